"""The project's `Payments`, which sends signals and keeps listeners out of Django's transactions."""

from __future__ import annotations

import re
import threading
from collections.abc import Awaitable, Mapping
from typing import Any, cast

from asgiref.sync import async_to_sync
from django.core.signals import setting_changed
from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.dispatch import Signal, receiver
from django.utils.functional import SimpleLazyObject, empty
from django.views.decorators.debug import sensitive_variables

from .._generated.enums import EventType, NoticeType
from .._generated.models import DeliveryReport, Event, Notice, ReconcileReport
from .._host import weak_callback
from .._listener import Listener, finish
from .._native import Payments as Ledger
from .._payments import Payments
from . import signals
from ._settings import make_config

_NOTICE_FAMILIES = {name.split(".")[0] for name in NoticeType}
_RAISES_NO_EVENT = re.compile(r"get|find|list|timeline|saved_methods|webhook_url|health|migrate|prune|reencrypt")


def _signal(name: str) -> Signal:
    return cast(Signal, getattr(signals, name.replace(".", "_")))


_EVENT_SIGNALS = [signals.any_event, *map(_signal, EventType)]


def has_receivers() -> bool:
    return any(signal.receivers for signal in _EVENT_SIGNALS)


def _finish(result: object) -> None:
    """On a loop of Tillway's own, `sync_to_async` and the ORM would wait for this very thread, which waits for them."""

    async def wait(awaitable: Awaitable[object]) -> object:
        return await awaitable

    finish(async_to_sync(wait)(result) if isinstance(result, Awaitable) else result)


def _send(chosen: list[Signal], **arguments: object) -> None:
    """Every receiver runs, and then the first failure fails the delivery."""
    failures = []
    for _, answer in [pair for signal in chosen for pair in signal.send_robust(Payments, **arguments)]:
        try:
            # Django awaits only a receiver that it can tell is async, and before 5.0 none.
            _finish(answer)
        except Exception as error:
            answer = error
        if isinstance(answer, Exception):
            failures.append(answer)
    if failures:
        raise failures[0]


def _send_event(event: Event) -> None:
    _send([_signal(event.type), signals.any_event], event=event, payment=event.payment)


def _send_notice(notice: Notice) -> None:
    _send([_signal(notice.type)], notice=notice)


_event_sender, _notice_sender = Listener(_send_event), Listener(_send_notice)

# What `payments.on` has added, for the ledger that replaces this one when a test changes the settings.
_added: list[tuple[str, Listener]] = []


def _is_in_transaction(connection: BaseDatabaseWrapper) -> bool:
    """The one that wraps a `TestCase` does not count. Nor does `AUTOCOMMIT = False`, which always has one."""
    if connection.in_atomic_block:
        return any(not getattr(block, "_from_testcase", False) for block in connection.atomic_blocks)
    return connection.connection is not None and connection.settings_dict["AUTOCOMMIT"] and not connection.autocommit


class _Router:
    """Inside a transaction, a rollback would undo a listener's work after its event was done. So they wait for it."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.quiet = ledger, ledger.without_listeners()
        self.sends_events, self._lock = False, threading.Lock()

    def listen(self, pattern: str, listener: Listener) -> None:
        for handle in (self.ledger, self.quiet) if pattern.split(".")[0] in _NOTICE_FAMILIES else (self.ledger,):
            handle.listen(pattern, weak_callback(listener.hear))

    def call(self, name: str, arguments: Mapping[str, Any]) -> Any:
        # Until there is a receiver, this process must leave the events to one that has some.
        if not self.sends_events and has_receivers():
            with self._lock:
                if not self.sends_events:
                    self.listen("*", _event_sender)
                    self.sends_events = True
        busy = next(filter(_is_in_transaction, connections.all(initialized_only=True)), None)
        if busy is None or _RAISES_NO_EVENT.match(name):
            return self.ledger.call(name, arguments)
        # Django has no hook for a commit by hand, so then the worker delivers.
        if busy.in_atomic_block:
            busy.on_commit(lambda: self._catch_up(arguments), robust=True)
        return self.quiet.call(name, arguments)

    def _catch_up(self, arguments: Mapping[str, Any]) -> None:
        payment = self.quiet.call("find", {"payment": arguments["payment"]}) if "payment" in arguments else None
        self.call("deliver", {"consumer": "listeners", "reference": (payment or arguments).get("reference")})


class _ProjectPayments(Payments):
    # Django's error reports would show the config among the local variables.
    @sensitive_variables()
    def __init__(self) -> None:
        super().__init__(make_config())
        self._native = router = _Router(self._ledger)
        for pattern, listener in [*((f"{family}.*", _notice_sender) for family in _NOTICE_FAMILIES), *_added]:
            router.listen(pattern, listener)

    def _listen(self, pattern: str, listener: Listener) -> None:
        if isinstance(self._native, _Router):
            adapted = Listener(lambda heard: _finish(listener.function(heard)))
            self._native.listen(pattern, adapted)
            _added.append((pattern, adapted))
        else:
            super()._listen(pattern, listener)


_lazy: Any = SimpleLazyObject(_ProjectPayments)

payments: Payments = _lazy
"""The ledger that `settings.TILLWAY` describes. It is made when it is first used."""


@receiver(setting_changed)
def _forget(setting: str, **_: object) -> None:
    if setting in ("TILLWAY", "TILLWAY_EXTENSIONS"):
        _lazy._wrapped = empty


def has_listeners() -> bool:
    return has_receivers() or any(pattern.split(".")[0] not in _NOTICE_FAMILIES for pattern, _ in _added)


def upkeep() -> tuple[ReconcileReport, DeliveryReport]:
    try:
        reconciled = payments.reconcile()
    finally:
        delivered = payments.deliver()
    return reconciled, delivered


def reconcile_and_deliver() -> None:
    """Asks the providers about open payments, and delivers the events that are due. Schedule it every minute or so."""
    upkeep()
