"""Layer 1, and the `async` form of layer 2."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native, _threads
from ._calls import Handle
from ._codec import decode
from ._config import as_config
from ._generated.enums import Operation
from ._generated.gateway import AsyncGatewayCalls, GatewayCalls
from ._processor import WebhookProcessor

if TYPE_CHECKING:
    from ._config import ConfigSource

__all__ = ["AsyncGateway", "AsyncWebhookProcessor", "Gateway"]


class _Gateway:
    _native: Handle

    def __init__(self, config: ConfigSource, name: str | None = None) -> None:
        """The gateway with this name, or else the config's default one."""
        self._config = as_config(config)
        self._native = gateway = _native.Gateway(self._config._native, name)
        self.name = gateway.name
        """Its name in the config."""
        self.driver = gateway.driver
        """The name of its driver."""

    def supports(self, operation: Operation | str) -> bool:
        """Whether it offers `operation`. Any other raises `UnsupportedError`."""
        return decode(Operation, operation, "operation") in self._native.call("capabilities", {})["operations"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class Gateway(_Gateway, GatewayCalls):
    """The calls to one provider, with no storage."""


class AsyncGateway(_Gateway, AsyncGatewayCalls):
    """`Gateway`, for asyncio."""


class AsyncWebhookProcessor:
    """`WebhookProcessor`, for asyncio. Some providers' webhooks are verified by a call to their API."""

    def __init__(self, config: ConfigSource) -> None:
        self._processor = WebhookProcessor(config)

    async def process(self, input: _native.WebhookInput, now: int | None = None) -> _native.WebhookContext:
        """Verifies and normalises a request. `now`, in Unix seconds, overrides the clock."""
        return await _threads.run(self._processor.process, input, now)
