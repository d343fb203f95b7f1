"""The exceptions, split by what the caller does next."""

from __future__ import annotations

from functools import partial
from typing import Any, ClassVar

from ._generated.enums import ErrorKind

__all__ = [
    "AuthenticationError",
    "ConfigError",
    "DeclinedError",
    "InternalError",
    "InvalidRequestError",
    "OutcomeUnknownError",
    "PaymentError",
    "RateLimitError",
    "StorageError",
    "UnavailableError",
    "UnsupportedError",
]


class PaymentError(Exception):
    """The base of every error that Tillway raises."""

    kind: ClassVar[ErrorKind] = ErrorKind.INTERNAL
    """What the caller should do. Each subclass has its own."""

    def __init__(
        self,
        message: str,
        *,
        code: str | None = None,
        retryable: bool | None = None,
        provider_code: str | None = None,
        error_type: str | None = None,
        decline_code: str | None = None,
        param: str | None = None,
        request_id: str | None = None,
        http_status: int | None = None,
        payment_id: str | None = None,
        details: Any = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        """The cause, for a developer."""
        self.code = code or str(self.kind)
        """A stable code, such as `not_found` or `circuit_open`. The kind's text where there is no finer one."""
        self.retryable = isinstance(self, RateLimitError | UnavailableError) if retryable is None else retryable
        """Whether making the same call again is safe and may help."""
        self.provider_code = provider_code
        """The provider's own code, such as `card_declined`."""
        self.error_type = error_type
        """The provider's own class of error."""
        self.decline_code = decline_code
        """Why the payment was declined, in the provider's words."""
        self.param = param
        """The field or config key at fault."""
        self.request_id = request_id
        """The id to quote to the provider's support."""
        self.http_status = http_status
        """The status of the provider's reply."""
        self.payment_id = payment_id
        """The provider's id of the payment that the failed call left behind."""
        self.details = details
        """The provider's reply, with secrets and card numbers masked."""

    def to_dict(self) -> dict[str, Any]:
        """The error's fields, as data that JSON can hold."""
        return {"kind": str(self.kind), **{name: getattr(self, name) for name in _FIELDS}}


class ConfigError(PaymentError, ValueError):
    """Fix the configuration."""

    kind = ErrorKind.CONFIG


class InvalidRequestError(PaymentError, ValueError):
    """Fix the request. Nothing happened."""

    kind = ErrorKind.INVALID_REQUEST


class DeclinedError(PaymentError):
    """Ask the buyer for another way to pay."""

    kind = ErrorKind.DECLINED


class AuthenticationError(PaymentError):
    """Fix the credentials, or their permissions."""

    kind = ErrorKind.AUTHENTICATION


class RateLimitError(PaymentError):
    """Slow down and try again."""

    kind = ErrorKind.RATE_LIMIT


class UnavailableError(PaymentError):
    """Try again later. Nothing happened."""

    kind = ErrorKind.UNAVAILABLE


class OutcomeUnknownError(PaymentError):
    """The provider may have acted. Look the result up; do not send the request anew."""

    kind = ErrorKind.OUTCOME_UNKNOWN


class UnsupportedError(PaymentError):
    """The provider has no such operation."""

    kind = ErrorKind.UNSUPPORTED


class StorageError(PaymentError):
    """The database failed."""

    kind = ErrorKind.STORAGE


class InternalError(PaymentError):
    """A fault in Tillway, or in an extension."""

    kind = ErrorKind.INTERNAL


class WrongTypeError(InvalidRequestError, TypeError):
    """An argument of the wrong type. Callers catch it as either of its bases."""


_FIELDS = tuple(vars(PaymentError("")))
_BY_KIND = {error.kind: error for error in PaymentError.__subclasses__()}


def from_details(details: dict[str, Any], error: type[PaymentError] | None = None) -> PaymentError:
    return (error or _BY_KIND[details["kind"]])(**{name: details[name] for name in _FIELDS})


wrong_type = partial(from_details, error=WrongTypeError)

# Tracebacks show the name that the application can import.
for _error in (PaymentError, *_BY_KIND.values()):
    _error.__module__ = "tillway"
