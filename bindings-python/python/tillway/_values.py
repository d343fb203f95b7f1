"""The webhook values that are not generated, because they have rules or methods of their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from ._codec import Model, decode
from ._errors import InvalidRequestError
from ._generated.enums import EntityKind
from ._generated.webhook_enums import WebhookEventType
from ._native import call_function

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._generated.models import WebhookCapability
    from ._results import WebhookProcessingResult

__all__ = ["WebhookCapabilities", "WebhookRawData", "WebhookReason", "WebhookReasonCode"]

WebhookReasonCode: TypeAlias = str
"""A stable code, such as `stripe_signature_mismatch`. The set is open."""


@dataclass(frozen=True)
class WebhookReason(Model):
    """Why a webhook was not processed. No part may be blank."""

    code: WebhookReasonCode
    message: str
    """The cause, and the likely mistake, for a developer."""
    provider_event_type: str | None = None
    """The provider's own name for the event, if it was read."""

    def __post_init__(self) -> None:
        for name, value in self.to_dict().items():
            if not (isinstance(value, str) and value.strip()) and (name, value) != ("provider_event_type", None):
                raise InvalidRequestError(f"a reason's {name} must be a text that is not blank", param=name)


@dataclass(frozen=True, repr=False)
class WebhookRawData:
    """The request behind a context."""

    raw_body: bytes
    headers: dict[str, str | list[str]] = field(default_factory=dict)
    payload: Any = None
    """The decoded body or merged form. Empty if validation failed."""
    provider_event_type: str | None = None
    """The provider's own name for the event. Empty if validation failed."""
    query_params: dict[str, str | list[str]] = field(default_factory=dict)
    body_params: dict[str, str | list[str]] = field(default_factory=dict)

    def get_headers(self) -> dict[str, str | list[str]]:
        """The headers, as they were given."""
        return self.headers


class WebhookCapabilities(tuple["WebhookCapability", ...]):
    """Which event types a gateway's webhooks can report. This is for discovery, and decides nothing."""

    def __new__(cls, entries: Iterable[WebhookCapability | Mapping[str, Any]] = ()) -> Self:
        from ._generated.models import WebhookCapability

        return super().__new__(cls, [decode(WebhookCapability, entry, "webhooks") for entry in entries])

    @classmethod
    def supporting(cls, *supported: WebhookEventType | str) -> Self:
        """Declares these event types supported, and all others unsupported."""
        return cls(call_function("webhook_capabilities", {"supported": supported}))

    def all(self) -> list[WebhookCapability]:
        """Every entry."""
        return list(self)

    def supports(self, event_type: WebhookEventType | str) -> bool:
        """Whether the event type is reported, at least in some cases."""
        return any(entry.event_type == event_type and entry.support_status != "unsupported" for entry in self)

    def unsupported_result_for(
        self,
        event_type: WebhookEventType | str,
        entity_kind: EntityKind | str,
        provider_event_type: str | None = None,
        raw_data: WebhookRawData | None = None,
    ) -> WebhookProcessingResult | None:
        """An `unsupported_event` result, if there is such an entry and it is declared unsupported."""
        from ._results import WebhookProcessingResult

        wanted = (event_type, entity_kind, "unsupported")
        if any((entry.event_type, entry.entity_kind, entry.support_status) == wanted for entry in self):
            return WebhookProcessingResult.unsupported_event(event_type, provider_event_type, raw_data)
        return None
