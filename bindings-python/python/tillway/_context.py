"""The parts of `WebhookContext` that are seldom read, and so are made here on demand."""

from __future__ import annotations

from typing import Any

from ._codec import decode, typed_fields
from ._generated.context import ContextFields
from ._native import WebhookInput
from ._values import WebhookRawData


def field(data: dict[str, Any], name: str) -> Any:
    if name not in data:
        raise AttributeError(f"'WebhookContext' object has no attribute {name!r}")
    return decode(typed_fields(ContextFields).get(name, Any), data[name])


def raw_data(request: WebhookInput, payload: Any, provider_event_type: str | None) -> WebhookRawData:
    return WebhookRawData(
        request.raw_body, request.headers, payload, provider_event_type, request.query_params, request.body_params
    )
