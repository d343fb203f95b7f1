"""Layer 3."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, overload

from ._calls import Handle
from ._config import as_config
from ._generated.models import Event, Notice
from ._generated.payments import AsyncPaymentsCalls, PaymentsCalls
from ._host import weak_callback
from ._listener import Listener
from ._native import Payments as Ledger

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._config import ConfigSource

__all__ = ["AsyncPayments", "Payments"]

L = TypeVar("L", bound=Callable[[Event], object] | Callable[[Notice], object])


class _Payments:
    _native: Handle

    def __init__(self, config: ConfigSource) -> None:
        """Checks the config. The database is opened, and its tables made, when it is first needed."""
        self.config = as_config(config)
        """The config that it was made from. A `Gateway` made from this shares its connections."""
        self._use(Ledger(self.config._native))

    def _use(self, ledger: Ledger) -> None:
        self._native = self._ledger = ledger
        self._listeners: list[Listener] = []

    @overload
    def on(self, pattern: str, listener: Callable[[Event], object]) -> Callable[[Event], object]: ...
    @overload
    def on(self, pattern: str, listener: Callable[[Notice], object]) -> Callable[[Notice], object]: ...
    @overload
    def on(self, pattern: str) -> Callable[[L], L]: ...
    def on(self, pattern: str, listener: Callable[[Any], object] | None = None) -> Any:
        """Listens for a type such as `payment.succeeded`, a family such as `payment.*`, or `*`. It is also a decorator.

        A listener may be `async`. It runs after the commit, and gets its `Event` again if it raises: `event.id` stays
        the same. A process that has one listener must have them all, since it takes the events of every type.
        A pattern such as `webhook.unmatched` listens for a `Notice`, which is offered once.
        """
        if listener is None:
            return lambda function: self.on(pattern, function)
        self._listen(pattern, Listener(listener))
        return listener

    def _listen(self, pattern: str, listener: Listener) -> None:
        self._ledger.listen(pattern, weak_callback(listener.hear))
        self._listeners.append(listener)

    def without_listeners(self) -> Self:
        """A handle on the same ledger and connections that has no listeners, and leaves their events to `deliver`."""
        other = copy.copy(self)
        other._use(self._ledger.without_listeners())
        return other


class Payments(_Payments, PaymentsCalls):
    """The whole loop, on a database: each payment that a provider confirms is recorded once, and reaches the listeners.

    It can be shared between threads, and survives a fork.
    """


class AsyncPayments(_Payments, AsyncPaymentsCalls):
    """`Payments`, for asyncio. An `async` listener runs on the caller's loop, and a plain one on a thread."""
