from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Protocol, TypeAlias, final, type_check_only

from typing_extensions import Self, disjoint_base

from ._generated.context import ContextFields
from ._values import WebhookRawData

__all__ = [
    "__version__",
    "WebhookInput",
    "WebhookContext",
    "Config",
    "Processor",
    "Gateway",
    "Payments",
    "Simulator",
    "call_function",
    "run_command",
]

__version__: str

@type_check_only
class _HasItems(Protocol):
    def items(self) -> Iterable[tuple[Any, Any]]: ...

_Fields: TypeAlias = _HasItems | Iterable[Sequence[str | bytes]]
_Callback: TypeAlias = Callable[[Any], tuple[Any, dict[str, Any] | None]]

@final
class WebhookInput:
    """One HTTP request, exactly as it arrived. It is immutable.

    Args:
        raw_body: The exact bytes of the body. A body that was parsed and written again never verifies.
        headers: Any mapping, or pairs. A value is a string, or a list of them.
        query_params: The parsed query. It is read only if `query_string` is empty.
        body_params: The parsed form. It is read only if `raw_body` is empty.
        provider_id: The gateway's name. The application chooses it by the route.
        query_string: The query as it was sent.
        method: The HTTP method. The default is POST.
        remote_addr: The client's IP address, as the application's proxy settings give it.
    """

    def __new__(
        cls,
        raw_body: bytes | bytearray | memoryview | str | None = None,
        headers: _Fields | None = None,
        query_params: _Fields | None = None,
        body_params: _Fields | None = None,
        provider_id: str | None = None,
        *,
        query_string: str | bytes | None = None,
        method: str | None = None,
        remote_addr: str | None = None,
    ) -> Self: ...
    @property
    def raw_body(self) -> bytes: ...
    @property
    def headers(self) -> dict[str, str | list[str]]: ...
    @property
    def query_params(self) -> dict[str, str | list[str]]: ...
    @property
    def body_params(self) -> dict[str, str | list[str]]: ...
    @property
    def provider_id(self) -> str | None: ...
    @property
    def query_string(self) -> str | None: ...
    @property
    def method(self) -> str: ...
    @property
    def remote_addr(self) -> str | None: ...
    def get_header(self, name: str) -> list[str]:
        """Every value of a header, whatever the case of its name."""

    def get_headers(self) -> dict[str, str | list[str]]:
        """The headers, as they were given."""

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""

    def to_dict(self) -> dict[str, Any]:
        """The request as data that JSON can hold. A body that is not UTF-8 is `raw_body_base64`."""

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Reads what `to_dict` wrote."""

    def __eq__(self, value: object, /) -> bool: ...
    __hash__: ClassVar[None]  # type: ignore[assignment]

@final
class WebhookContext(ContextFields):
    """The answer for one webhook. Its event's fields are empty unless the request passed verification."""

    @property
    def raw_input(self) -> WebhookInput:
        """The request."""

    @property
    def raw_data(self) -> WebhookRawData:
        """The request with its payload, which is decoded each time that this is read."""

    def to_dict(self) -> dict[str, Any]:
        """Every field but the request and its payload, as data that JSON can hold."""

@final
class Config:
    def __new__(
        cls, data: Mapping[str, Any], extensions: tuple[Mapping[str, Any], _Callback] | None = None
    ) -> Self: ...
    @property
    def gateways(self) -> list[str]: ...

@disjoint_base
class Processor:
    def __new__(cls, config: Config) -> Self: ...
    def process(self, input: WebhookInput, now: int | None = None) -> WebhookContext:
        """Verifies and normalises a request. `now`, in Unix seconds, overrides the clock."""

@final
class Gateway:
    def __new__(cls, config: Config, name: str | None) -> Self: ...
    @property
    def name(self) -> str: ...
    @property
    def driver(self) -> str: ...
    def call(self, name: str, arguments: Mapping[str, Any]) -> Any: ...

@final
class Payments:
    def __new__(cls, config: Config) -> Self: ...
    def call(self, name: str, arguments: Mapping[str, Any]) -> Any: ...
    def listen(self, pattern: str, listener: _Callback) -> None: ...
    def without_listeners(self) -> Payments: ...

@final
class Simulator:
    def __new__(cls, options: Mapping[str, Any]) -> Self: ...
    def call(self, name: str, arguments: Mapping[str, Any]) -> Any: ...
    def close(self) -> None: ...

def call_function(name: str, arguments: Mapping[str, Any]) -> Any: ...
def run_command(arguments: Sequence[str]) -> int: ...
