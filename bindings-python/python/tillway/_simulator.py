"""The providers, simulated on loopback."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from . import _native
from ._generated.simulator import SimulatorCalls

if TYPE_CHECKING:
    from typing_extensions import Self

__all__ = ["Simulator"]


class Simulator(SimulatorCalls):
    """The providers, simulated on loopback until `close`, or the end of a `with` block.

    Args:
        providers: The drivers to simulate. All of them by default.
        port: The first of the ports to listen on. Free ones are chosen by default.
    """

    def __init__(self, providers: Sequence[str] | None = None, *, port: int | None = None) -> None:
        self._native = self._running = _native.Simulator({"providers": providers, "port": port})

    def close(self) -> None:
        """Stops the providers."""
        self._running.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
