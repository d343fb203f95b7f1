"""Joins the synchronous core to asyncio. That is imported only by those who use it."""

from __future__ import annotations

import os
import threading
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop

T = TypeVar("T")

MAX_THREADS = 256

# Not the loop's own executor: slow providers must not hold up DNS. A call from a listener uses the pool one level
# down, so that it never queues behind the calls that wait for it.
_pools: dict[int, ThreadPoolExecutor] = {}
_depth: ContextVar[int] = ContextVar("tillway_depth", default=0)
_worker = threading.local()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pools.clear)


async def run(function: Callable[..., T], *arguments: Any) -> T:
    """Runs `function` on a thread, in the caller's context. If the caller is cancelled, it still runs to its end."""
    import asyncio

    loop, depth = asyncio.get_running_loop(), _depth.get()
    pool = _pools.get(depth) or _pools.setdefault(depth, ThreadPoolExecutor(MAX_THREADS, "tillway"))

    def work() -> T:
        _depth.set(depth + 1)
        _worker.loop = loop
        try:
            return function(*arguments)
        finally:
            _worker.loop = None

    return await loop.run_in_executor(pool, copy_context().run, work)


def resolve(result: Any) -> Any:
    """Waits for what an `async` function of the application's returned: on its caller's loop, or else on a new one."""
    if not isinstance(result, Awaitable):
        return result
    import asyncio

    async def finish() -> Any:
        try:
            return await result
        except asyncio.CancelledError as error:
            raise RuntimeError("it was cancelled") from error

    loop: AbstractEventLoop | None = getattr(_worker, "loop", None)
    if loop is None:
        # This thread may be inside a loop already, which it is blocking.
        with ThreadPoolExecutor(1, "tillway") as pool:
            return pool.submit(copy_context().run, lambda: asyncio.run(finish())).result()
    future = asyncio.run_coroutine_threadsafe(finish(), loop)
    while not wait([future], timeout=0.5).done and not future.cancelled():
        if loop.is_closed() or not (loop.is_running() or threading.main_thread().is_alive()):
            raise RuntimeError("its event loop has ended")
    return future.result()
