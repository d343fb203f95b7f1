"""Models to plain data and back."""

from __future__ import annotations

import dataclasses
import os
import sys
from collections.abc import Callable, Mapping, Sequence, Set
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, ClassVar, Union, get_args, get_origin, get_type_hints

from ._errors import InvalidRequestError, WrongTypeError
from ._native import WebhookInput

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._enum import StatusGroups

# Classes that stand for a text, by module. One that has not been imported cannot have been given.
_TEXT_CLASSES = {"uuid": "UUID", "django.utils.functional": "Promise"}


class Model:
    """An immutable value. A map may be given for a nested model, and a text for an enum."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    def __post_init__(self) -> None:
        for name, hint in typed_fields(self.__class__).items():
            object.__setattr__(self, name, decode(hint, getattr(self, name), name))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Makes the model from a map of its fields."""
        model: Self = decode(cls, data, cls.__name__)
        return model

    def to_dict(self) -> dict[str, Any]:
        """Every field, as data that JSON can hold."""
        return {name: _to_data(getattr(self, name)) for name in self.__dataclass_fields__}

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)


class StatusHelpers(Model):
    if TYPE_CHECKING:

        @property
        def status(self) -> StatusGroups: ...

    @property
    def is_paid(self) -> bool:
        """The money has been taken and accepted, and not all of it has been refunded."""
        return self.status.is_paid

    @property
    def is_open(self) -> bool:
        """The buyer, the provider or a capture is still awaited."""
        return self.status.is_open

    @property
    def is_failed(self) -> bool:
        """It has failed, been canceled or expired."""
        return self.status.is_failed


def _to_data(value: Any) -> Any:
    if isinstance(value, Model | WebhookInput):
        return value.to_dict()
    if isinstance(value, list | tuple):
        return [_to_data(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _to_data(item) for key, item in value.items()}
    return value.value if isinstance(value, Enum) else value


def _is_plain(hint: Any) -> bool:
    origin = get_origin(hint)
    if origin in (UnionType, Union, list):
        return all(map(_is_plain, get_args(hint)))
    return hint in (str, int, bool, bytes, NoneType, Any) or origin not in (None, tuple)


def _find_typed_fields(model: type) -> dict[str, Any]:
    hints = get_type_hints(model)
    return {field.name: hints[field.name] for field in dataclasses.fields(model) if not _is_plain(hints[field.name])}


typed_fields: Callable[[type], dict[str, Any]] = cache(_find_typed_fields)
"""A model's fields that hold a model or an enum, with their types."""


def decode(hint: Any, value: Any, param: str | None = None) -> Any:
    """Gives plain data the type `hint`. `param` names a value from the application, which is checked strictly."""
    origin = get_origin(hint)
    if value is None:
        return None
    if origin in (UnionType, Union):
        return decode(get_args(hint)[0], value, param)
    if origin is list:
        return [decode(get_args(hint)[0], item, param) for item in value]
    if origin is tuple:
        return tuple(value)
    if origin is not None or _is_plain(hint) or isinstance(value, hint):
        return value
    if issubclass(hint, Enum):
        try:
            return hint(value)
        except ValueError:
            raise InvalidRequestError(f"{param} must be one of {', '.join(map(str, hint))}", param=param) from None
    if hint is WebhookInput:
        return WebhookInput.from_dict(value)
    return _decode_model(hint, value, param) if issubclass(hint, Model) else hint(value)


def _decode_model(model: type[Model], value: Any, param: str | None) -> Model:
    if not isinstance(value, Mapping):
        raise WrongTypeError(f"{param} must be a {model.__name__} or a map, not {type(value).__name__}", param=param)
    typed = typed_fields(model)
    fields = {
        name: decode(typed[name], item, param and name) if name in typed else item
        for name, item in value.items()
        if item is not None and (param or name in model.__dataclass_fields__)
    }
    try:
        return model(**fields)
    except TypeError as error:
        raise WrongTypeError(str(error).replace(".__init__()", ""), param=param) from None


def plain(value: object, name: str) -> Any:
    """One step towards plain data, for a value that the native module does not know."""
    if isinstance(value, Model):
        return {key: item for key in value.__dataclass_fields__ if (item := getattr(value, key)) is not None}
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if any(isinstance(value, getattr(sys.modules.get(module), cls, ())) for module, cls in _TEXT_CLASSES.items()):
        return str(value)
    if isinstance(value, Sequence | Set) and not isinstance(value, bytes | bytearray | memoryview):
        return list(value)
    given = type(value).__name__
    if name.endswith("amount"):
        message = f"{name} must be an int in minor units, such as 2599 for 25.99, not {given}; see tillway.from_decimal"
        raise WrongTypeError(message, code="invalid_amount", param=name)
    raise WrongTypeError(f"{name} cannot be a {given}: give a str, an int, a bool, a list or a map", param=name)
