"""The bases of the generated enums."""

from __future__ import annotations

from enum import Enum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing_extensions import Self


class TextEnum(str, Enum):
    """Its members are equal to their text, and print as it."""

    def __str__(self) -> str:
        return str.__str__(self)


class Listed(TextEnum):
    @classmethod
    def all(cls) -> list[Self]:
        """Every member."""
        return list(cls)

    @classmethod
    def is_valid(cls, value: object) -> bool:
        """Whether `value` is a member's text."""
        return value in list(cls)


class StatusGroups(TextEnum):
    @property
    def is_paid(self) -> bool:
        """The money has been taken and accepted, and not all of it has been refunded."""
        return self in ("succeeded", "partially_refunded")

    @property
    def is_open(self) -> bool:
        """The buyer, the provider or a capture is still awaited."""
        return self in ("pending", "processing") or self.startswith("requires_")

    @property
    def is_failed(self) -> bool:
        """It has failed, been canceled or expired."""
        return self in ("failed", "canceled", "expired")
