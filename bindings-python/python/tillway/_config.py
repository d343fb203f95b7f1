"""A checked configuration. A first webhook loads this file, so it imports next to nothing."""

from __future__ import annotations

import os

from . import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Any, TypeAlias

    from ._driver import Driver
    from ._extensions import ProviderProcessor, ProviderValidator, SignatureVerifier

    ConfigData: TypeAlias = Mapping[str, Any] | str | os.PathLike[str]
    ConfigSource: TypeAlias = "Config | ConfigData"


class Config:
    """A checked configuration, with the application's own extensions.

    Objects that are made from one `Config` share its connections, tokens and circuit breakers.

    Args:
        source: A map, or the path of a TOML or JSON file in which `${NAME}` reads the environment.
        drivers: `Driver` classes, by the name that a gateway's `driver` key gives.
        validators: Webhook validators. For a gateway's name, one runs before the driver's own checks.
        processors: Webhook processors. Each needs a validator with the same id.
        verifiers: Replacements for the signature check of PayPal gateways, by gateway name.
        allow_unverified: The ids of processors that may run with no validator, so that anyone can forge their webhooks.
    """

    def __init__(
        self,
        source: ConfigData | None = None,
        *,
        drivers: Mapping[str, Callable[[dict[str, Any]], Driver]] | None = None,
        validators: Iterable[ProviderValidator] = (),
        processors: Iterable[ProviderProcessor] = (),
        verifiers: Mapping[str, SignatureVerifier] | None = None,
        allow_unverified: Iterable[str] = (),
    ) -> None:
        data = read({} if source is None else source)
        if hasattr(data, "get") and data.get("database", "") is None:
            # The core takes None for an absent key, and the ledger would quietly start in the default database.
            data = {**data, "database": ""}
        extensions = None
        if drivers or validators or processors or verifiers:
            from ._host import Host

            self._host = Host(data, drivers or {}, validators, processors, verifiers or {})
            extensions = ({**self._host.names, "allow_unverified": list(allow_unverified)}, self._host.callback())
        self._native = _native.Config(data, extensions)

    @property
    def gateways(self) -> list[str]:
        """The names of the enabled gateways."""
        return self._native.gateways

    def __repr__(self) -> str:
        return f"<Config with gateways {self.gateways}>"


def read(source: ConfigData) -> Mapping[str, Any]:
    if isinstance(source, str | os.PathLike):
        data: dict[str, Any] = _native.call_function("read_config", {"path": os.fspath(source)})
        return data
    return source


def as_config(source: ConfigSource) -> Config:
    return source if isinstance(source, Config) else Config(source)
