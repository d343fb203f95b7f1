"""Runs the application's drivers, validators and processors when the core asks."""

from __future__ import annotations

import traceback
import weakref
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, get_type_hints

from ._codec import decode
from ._driver import Driver
from ._errors import ConfigError, InternalError, PaymentError
from ._extensions import ProcessorRegistry, ProviderProcessor, ProviderValidator, SignatureVerifier, ValidatorRegistry
from ._generated.enums import Operation
from ._generated.models import Capabilities
from ._log import logger
from ._native import WebhookInput, call_function
from ._results import WebhookProcessingResult, WebhookValidationResult
from ._threads import resolve

Answer = tuple[Any, dict[str, Any] | None]


def weak_callback(method: Callable[[Any], Any]) -> Callable[[Any], Answer]:
    """The garbage collector cannot see into the core, so what that holds must not keep its own owner alive."""
    reference = weakref.WeakMethod(method)

    def callback(argument: Any) -> Answer:
        try:
            if (alive := reference()) is None:
                raise InternalError("its owner no longer exists")
            return alive(argument), None
        except PaymentError as error:
            return None, error.to_dict()
        except Exception as error:
            return None, InternalError(f"{type(error).__name__}: {error}").to_dict()

    return callback


def _overrides(driver: Driver, name: str) -> bool:
    return hasattr(Driver, name) and getattr(getattr(driver, name), "__func__", None) is not getattr(Driver, name)


def _capabilities(driver: Driver) -> Capabilities:
    written = [operation for operation in Operation if _overrides(driver, operation.value)]
    return driver.capabilities.replace(operations=list(dict.fromkeys([*written, *driver.capabilities.operations])))


@cache
def _parameters(method: str) -> dict[str, Any]:
    return get_type_hints(getattr(Driver, method))


class Host:
    def __init__(
        self,
        data: Mapping[str, Any],
        classes: Mapping[str, Callable[[dict[str, Any]], Driver]],
        validators: Iterable[ProviderValidator],
        processors: Iterable[ProviderProcessor],
        verifiers: Mapping[str, SignatureVerifier],
    ) -> None:
        gateways = call_function("host_gateways", {"config": data, "drivers": list(classes)})
        drivers = {gateway["name"]: classes[gateway["driver"]](gateway["settings"]) for gateway in gateways}
        for name, driver in drivers.items():
            if not isinstance(driver, Driver):
                raise ConfigError(f"the driver of {name!r} must be a subclass of tillway.Driver")
        found: dict[str, list[tuple[str, Any]]] = {
            "validator": [*ValidatorRegistry(validators)._items.items()],
            "processor": [*ProcessorRegistry(processors)._items.items()],
            "verifier": [*verifiers.items()],
        }
        found["validator"] += [(name, driver) for name, driver in drivers.items() if _overrides(driver, "validate")]
        found["processor"] += [(name, driver) for name, driver in drivers.items() if _overrides(driver, "process")]
        self.names = {
            "drivers": list(classes),
            "capabilities": {name: _capabilities(driver) for name, driver in drivers.items()},
            **{f"{target}s": [name for name, _ in pairs] for target, pairs in found.items()},
        }
        self._objects = {"driver": drivers, **{target: dict(pairs) for target, pairs in found.items()}}

    def callback(self) -> Callable[[Any], Answer]:
        return weak_callback(self._call)

    def _call(self, call: dict[str, Any]) -> Any:
        target, method = call["target"], call["method"]
        hints = _parameters(method) if target == "driver" else {"input": WebhookInput, "webhook_id": str}
        arguments = [decode(hint, call["arguments"][name]) for name, hint in hints.items() if name in call["arguments"]]
        try:
            result = resolve(getattr(self._objects[target][call["id"]], method)(*arguments))
        except Exception as error:
            if not isinstance(error, PaymentError):
                # The message may hold a secret. It travels in the core's error, which masks the gateway's own.
                frames = "".join(traceback.format_tb(error.__traceback__)[1:]).rstrip()
                logger.error("%s of %r raised %s\n%s", method, call["id"], type(error).__name__, frames)
            raise
        if target == "driver":
            return result
        expected = WebhookProcessingResult if target == "processor" else WebhookValidationResult
        if not isinstance(result, expected):
            raise InternalError(f"{method} must return a {expected.__name__}, not {type(result).__name__}")
        if isinstance(result, WebhookProcessingResult):
            fields = {name: getattr(result, name) for name in ("status", "event", "reason", "retryable")}
            return {**fields, "payload": result.raw_data and result.raw_data.payload}
        return result
