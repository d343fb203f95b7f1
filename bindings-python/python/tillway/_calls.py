"""What the generated methods call."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Protocol

from . import _threads
from ._codec import Model, plain
from ._errors import WrongTypeError
from ._native import WebhookInput


class Handle(Protocol):
    def call(self, name: str, arguments: Mapping[str, Any]) -> Any: ...


def as_input(request: object) -> WebhookInput:
    if not isinstance(request, WebhookInput):
        message = f"expected a WebhookInput with the request's raw body and headers, not {type(request).__name__}"
        raise WrongTypeError(message, param="request")
    return request


def merge(arguments: dict[str, Any], request: object) -> dict[str, Any]:
    """The fields of `request`, overridden by the keywords that were given."""
    fields = plain(request, "request") if isinstance(request, Model) else {} if request is None else request
    if not isinstance(fields, Mapping):
        given = type(request).__name__
        raise WrongTypeError(f"expected a model or a map of its fields, not {given}; give a single field by keyword")
    return {**fields, **{name: value for name, value in arguments.items() if value is not None}}


class Caller:
    _native: Handle

    def _call(self, name: str, arguments: dict[str, Any], request: object = None) -> Any:
        return self._native.call(name, merge(arguments, request))


class AsyncCaller:
    _native: Handle

    async def _call(self, name: str, arguments: dict[str, Any], request: object = None) -> Any:
        merged = merge(arguments, request)
        # The closure keeps `self`, and so its listeners, alive even if the caller is cancelled.
        return await _threads.run(lambda: self._native.call(name, merged))
