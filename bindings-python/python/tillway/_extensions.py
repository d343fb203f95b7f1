"""The interfaces of the application's own webhook code, their registries, and a processor made of parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Generic, Protocol, TypeVar

from ._errors import ConfigError
from ._generated.webhook_enums import WebhookEventType
from ._native import WebhookInput
from ._results import WebhookPayload, WebhookProcessingResult, WebhookValidationResult
from ._values import WebhookRawData

__all__ = [
    "EventRecognizer",
    "PayloadParser",
    "PaymentMapper",
    "ProcessorRegistry",
    "ProviderProcessor",
    "ProviderValidator",
    "SignatureVerifier",
    "ValidatorRegistry",
    "WebhookPipeline",
]


class ProviderValidator(Protocol):
    """Decides whether a request really comes from a provider."""

    def provider_id(self) -> str:
        """The id that it serves."""

    def validate(self, input: WebhookInput, /) -> WebhookValidationResult:
        """Checks the request."""


class ProviderProcessor(Protocol):
    """Reads the event from a request that has passed its validator."""

    def provider_id(self) -> str:
        """The id that it serves."""

    def process(self, input: WebhookInput, /) -> WebhookProcessingResult:
        """Recognises, parses and maps the event."""


class SignatureVerifier(Protocol):
    """A replacement for the PayPal driver's signature check."""

    def verify(self, input: WebhookInput, webhook_id: str, /) -> WebhookValidationResult:
        """Checks that PayPal signed the request for this webhook id."""


class EventRecognizer(Protocol):
    """Finds an event's type."""

    def recognize_provider_event_type(self, input: WebhookInput, /) -> str | None:
        """The provider's own name for the event."""

    def recognize_event_type(self, provider_event_type: str, /) -> WebhookEventType | None:
        """The type that this name stands for."""


class PayloadParser(Protocol):
    """Decodes a recognised event."""

    def parse_payload(
        self, input: WebhookInput, event_type: WebhookEventType, provider_event_type: str | None = None, /
    ) -> WebhookPayload:
        """Decodes the request. A subclass inherits this, which reads JSON."""
        return WebhookPayload.from_json(input, event_type, provider_event_type)


class PaymentMapper(Protocol):
    """Turns a decoded event into a result."""

    def map_payment_webhook(self, payload: WebhookPayload, /) -> WebhookProcessingResult:
        """The result."""

    def extract_payment_status(self, payload: WebhookPayload, /) -> str | None:
        """The provider's own status, for a result that has none."""
        return payload.payment_status


class WebhookPipeline:
    """A processor that recognises the event, parses its payload, then maps it."""

    def __init__(
        self, provider_id: str, recognizer: EventRecognizer, parser: PayloadParser, mapper: PaymentMapper
    ) -> None:
        self._provider_id, self._recognizer, self._parser, self._mapper = provider_id, recognizer, parser, mapper

    def provider_id(self) -> str:
        """The id that it serves."""
        return self._provider_id

    def process(self, input: WebhookInput, /) -> WebhookProcessingResult:
        """Takes the request through the three parts."""
        name = self._recognizer.recognize_provider_event_type(input)
        event_type = None if name is None else self._recognizer.recognize_event_type(name)
        if event_type is None:
            return WebhookProcessingResult.unknown_event(name)
        payload = self._parser.parse_payload(input, event_type, name)
        result = self._mapper.map_payment_webhook(payload)
        event = result.event.replace(
            provider_event_type=result.event.provider_event_type or name,
            payment_status=result.payment_status or self._mapper.extract_payment_status(payload),
        )
        raw_data = result.raw_data or payload.raw_data or WebhookRawData(input.raw_body, input.headers, payload.data)
        return replace(result, event=event, raw_data=raw_data)


T = TypeVar("T", ProviderValidator, ProviderProcessor)


class _Registry(Generic[T]):
    def __init__(self, items: Iterable[T] = ()) -> None:
        """A blank or repeated id is refused."""
        self._items: dict[str, T] = {}
        for item in items:
            provider_id = item.provider_id() if callable(item.provider_id) else item.provider_id
            if not isinstance(provider_id, str) or not provider_id.strip():
                raise ConfigError(f"{type(item).__name__} has a blank provider id")
            if provider_id in self._items:
                raise ConfigError(f"{provider_id!r} is registered more than once")
            self._items[provider_id] = item

    def get(self, provider_id: str) -> T | None:
        """The one with exactly this id."""
        return self._items.get(provider_id)

    def has(self, provider_id: str) -> bool:
        """Whether there is one with exactly this id."""
        return provider_id in self._items

    def __iter__(self) -> Iterator[T]:
        return iter(self._items.values())


class ValidatorRegistry(_Registry[ProviderValidator]):
    """Validators by provider id. `Config` takes it as its `validators`."""


class ProcessorRegistry(_Registry[ProviderProcessor]):
    """Processors by provider id. `Config` takes it as its `processors`."""

    def missing_processor_result(
        self, provider_id: str, raw_data: WebhookRawData | None = None
    ) -> WebhookProcessingResult:
        """The result for an id that nothing handles."""
        return WebhookProcessingResult.missing_provider_processor(provider_id, raw_data)
