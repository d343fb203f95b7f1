"""What the application's validators, parsers and processors return."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ._codec import Model, decode
from ._errors import InvalidRequestError
from ._generated.models import WebhookEvent
from ._generated.webhook_enums import WebhookEventType
from ._generated.webhook_enums import WebhookProcessingStatus as Status
from ._native import WebhookInput
from ._values import WebhookRawData, WebhookReason

__all__ = ["WebhookPayload", "WebhookProcessingResult", "WebhookValidationResult"]


@dataclass(frozen=True)
class WebhookValidationResult(Model):
    """A validator's verdict. A success has no reason, and a failure has one."""

    is_valid: bool
    reason: WebhookReason | None = None
    retryable: bool = False
    """The check could not be made, so the provider should send the request again."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.is_valid is not (self.reason is None):
            raise InvalidRequestError("a valid result has no reason, and an invalid one needs one", param="reason")

    @classmethod
    def success(cls) -> WebhookValidationResult:
        """The request is authentic."""
        return cls(True)

    @classmethod
    def failure(cls, reason: WebhookReason) -> WebhookValidationResult:
        """The request is refused."""
        return cls(False, reason)

    @classmethod
    def unavailable(cls, reason: WebhookReason) -> WebhookValidationResult:
        """The check could not be made, so the provider should send the request again."""
        return cls(False, reason, retryable=True)


@dataclass(frozen=True)
class WebhookPayload:
    """What passes from a parser to a mapper."""

    provider_id: str | None = None
    event_type: WebhookEventType | None = None
    provider_event_type: str | None = None
    data: dict[str, Any] = field(default_factory=dict, repr=False)
    """The decoded body."""
    payment_status: str | None = None
    """The provider's own status."""
    raw_data: WebhookRawData | None = None

    @classmethod
    def from_json(
        cls, input: WebhookInput, event_type: WebhookEventType | None, provider_event_type: str | None = None
    ) -> WebhookPayload:
        """The payload of a JSON body. If that is no object, `data` is empty. A number with a fraction stays a text."""
        try:
            decoded = json.loads(input.raw_body, parse_float=str, parse_constant=str)
        except (ValueError, RecursionError):
            decoded = None
        data = decoded if isinstance(decoded, dict) else {}
        raw = WebhookRawData(
            input.raw_body, input.headers, data, provider_event_type, input.query_params, input.body_params
        )
        return cls(input.provider_id, event_type, provider_event_type, data, raw_data=raw)


@dataclass(frozen=True)
class WebhookProcessingResult:
    """What a processor returns. Make it with one of its class methods."""

    status: Status
    event: WebhookEvent = field(default_factory=WebhookEvent)
    reason: WebhookReason | None = None
    raw_data: WebhookRawData | None = None
    retryable: bool = False
    """The provider does not confirm the event yet, so it should send it again."""

    @property
    def event_type(self) -> WebhookEventType | None:
        """What happened."""
        return self.event.event_type

    @property
    def payment_status(self) -> str | None:
        """The provider's own status."""
        return self.event.payment_status

    @classmethod
    def processed(
        cls,
        event: WebhookEvent | WebhookEventType | str,
        raw_data: WebhookRawData | None = None,
        payment_status: str | None = None,
    ) -> WebhookProcessingResult:
        """A verified event, or only its type. The ledger needs its `payment_id`, `amount` and `currency`."""
        known = event if isinstance(event, WebhookEvent) else WebhookEvent.from_dict({"event_type": event})
        return cls(
            Status.PROCESSED, known.replace(payment_status=payment_status or known.payment_status), None, raw_data
        )

    @classmethod
    def validation_failed(
        cls, reason: WebhookReason | None = None, raw_data: WebhookRawData | None = None, *, retryable: bool = False
    ) -> WebhookProcessingResult:
        """A refusal."""
        reason = reason or WebhookReason("validation_failed", "the request could not be verified")
        return cls(Status.VALIDATION_FAILED, reason=reason, raw_data=raw_data, retryable=retryable)

    @classmethod
    def missing_provider_processor(
        cls, provider_id: str, raw_data: WebhookRawData | None = None
    ) -> WebhookProcessingResult:
        """A refusal, because nothing handles this id."""
        reason = WebhookReason("missing_provider_processor", f"nothing handles webhooks for {provider_id!r}")
        return cls.validation_failed(reason, raw_data)

    @classmethod
    def unknown_event(
        cls, provider_event_type: str | None = None, raw_data: WebhookRawData | None = None
    ) -> WebhookProcessingResult:
        """An event whose type is absent or unmapped."""
        message = "the event's type is absent, or not a known one"
        reason = WebhookReason("unknown_event_type", message, _name(provider_event_type))
        return cls(Status.UNKNOWN_EVENT, reason=reason, raw_data=raw_data)

    @classmethod
    def unsupported_event(
        cls,
        event_type: WebhookEventType | str | None,
        provider_event_type: str | None = None,
        raw_data: WebhookRawData | None = None,
    ) -> WebhookProcessingResult:
        """An event that is recognised, but out of scope."""
        message = "this gateway does not handle events of this type"
        reason = WebhookReason("unsupported_event_type", message, _name(provider_event_type))
        event = WebhookEvent(event_type=decode(WebhookEventType, event_type, "event_type"))
        return cls(Status.UNSUPPORTED_EVENT, event, reason, raw_data)


def _name(sent: object) -> str | None:
    """A provider's name for an event comes from the request, and may be anything."""
    return sent if isinstance(sent, str) and sent.strip() else None
