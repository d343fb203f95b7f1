"""Makes the config from `settings.TILLWAY` and `settings.TILLWAY_EXTENSIONS`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from .._config import Config, read
from .._errors import ConfigError

SQLITE = "sqlite:"


def project_folder() -> Path:
    """Paths start here, so that the web process and a scheduled job open the same files wherever they are started."""
    if base := getattr(settings, "BASE_DIR", None):
        return Path(base).resolve()
    name = getattr(settings, "SETTINGS_MODULE", None) or os.environ.get("DJANGO_SETTINGS_MODULE")
    file = name and import_module(name).__file__
    return Path(file).resolve().parent if file else Path.cwd()


def config_data() -> dict[str, Any]:
    source = getattr(settings, "TILLWAY", None)
    if not isinstance(source, Mapping | str | os.PathLike):
        raise ConfigError("settings.TILLWAY must be the config as a dict, or the path of its TOML or JSON file")
    folder = project_folder()
    data = {"database": f"{SQLITE}tillway.db", **(source if isinstance(source, Mapping) else read(folder / source))}
    if isinstance(data["database"], str) and data["database"].strip().startswith(SQLITE):
        file = data["database"].strip().removeprefix(SQLITE).removeprefix("//")
        if file not in ("", ":memory:"):
            _refuse_djangos_own(folder / file)
            data["database"] = f"{SQLITE}{folder / file}"
    if data.get("templates") and isinstance(data["templates"], str | os.PathLike):
        data["templates"] = folder / data["templates"]
    return data


def _refuse_djangos_own(file: Path) -> None:
    """Two copies of SQLite in one process break each other's file locks."""
    names = [
        database.get("NAME") for database in settings.DATABASES.values() if "sqlite" in str(database.get("ENGINE"))
    ]
    if any(name and Path(str(name)).resolve() == file.resolve() for name in names):
        raise ConfigError("database: the ledger needs a SQLite file of its own, not Django's", param="database")


def _load(value: Any) -> Any:
    try:
        return import_string(value) if isinstance(value, str) else value
    except ImportError as error:
        raise ConfigError(f"settings.TILLWAY_EXTENSIONS: {error}") from error


def _instance(value: Any) -> Any:
    loaded = _load(value)
    return loaded() if isinstance(loaded, type) else loaded


def make_config() -> Config:
    given = dict(getattr(settings, "TILLWAY_EXTENSIONS", {}))
    extensions: dict[str, Any] = {
        "drivers": {name: _load(driver) for name, driver in given.pop("drivers", {}).items()},
        "validators": [_instance(validator) for validator in given.pop("validators", ())],
        "processors": [_instance(processor) for processor in given.pop("processors", ())],
        "verifiers": {name: _instance(verifier) for name, verifier in given.pop("verifiers", {}).items()},
        "allow_unverified": given.pop("allow_unverified", ()),
    }
    if given:
        raise ConfigError(f"settings.TILLWAY_EXTENSIONS: unknown key {min(given)!r}; use {', '.join(extensions)}")
    return Config(config_data(), **extensions)
