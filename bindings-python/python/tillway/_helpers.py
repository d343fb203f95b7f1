"""Amounts and signatures, for those who write a gateway or show a price."""

from __future__ import annotations

from base64 import b64encode
from decimal import Decimal
from typing import Any

from ._errors import WrongTypeError
from ._generated.enums import Hash
from ._native import call_function

__all__ = ["format_amount", "from_decimal", "hmac", "to_decimal", "verify_hmac", "verify_rsa_sha256"]


def _call(name: str, **arguments: Any) -> Any:
    return call_function(name, arguments)


def _base64(data: bytes | str) -> str:
    return b64encode(data.encode() if isinstance(data, str) else data).decode()


def to_decimal(amount: int, currency: str) -> str:
    """Major units with the currency's own decimals: 2599 USD is "25.99"."""
    return str(_call("to_decimal", amount=amount, currency=currency))


def from_decimal(value: str | Decimal, currency: str) -> int:
    """Reads major units exactly: "25.99" USD is 2599. What minor units cannot express is refused."""
    if not isinstance(value, str | Decimal):
        message = f"give major units as a str or a Decimal, not {type(value).__name__}"
        raise WrongTypeError(message, code="invalid_amount", param="value")
    return int(_call("from_decimal", text=value if isinstance(value, str) else f"{value:f}", currency=currency))


def format_amount(amount: int, currency: str) -> str:
    """An amount for people: 127899 MYR is "1,278.99 MYR"."""
    return str(_call("format_amount", amount=amount, currency=currency))


def hmac(algorithm: Hash | str, key: bytes | str, data: bytes | str) -> str:
    """The lower-case hex HMAC of `data`."""
    return str(_call("hmac", algorithm=algorithm, key_base64=_base64(key), data_base64=_base64(data)))


def verify_hmac(algorithm: Hash | str, key: bytes | str, data: bytes | str, signature: str | None) -> bool:
    """Whether `signature` is the HMAC of `data`, in hex or Base64. It takes constant time. An absent one never is."""
    arguments = {"key_base64": _base64(key), "data_base64": _base64(data), "signature": signature or ""}
    return bool(_call("verify_hmac", algorithm=algorithm, **arguments))


def verify_rsa_sha256(public_key: str, data: bytes | str, signature: bytes) -> bool:
    """Whether the decoded `signature` is an RSA PKCS#1 v1.5 signature of `data` with SHA-256, under a PEM key."""
    arguments = {"data_base64": _base64(data), "signature_base64": b64encode(signature).decode()}
    return bool(_call("verify_rsa_sha256", public_key=public_key, **arguments))
