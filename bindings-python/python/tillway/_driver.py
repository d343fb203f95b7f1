"""The base of a gateway that is written in Python."""

from __future__ import annotations

from typing import Any

from ._errors import UnsupportedError
from ._generated.driver import DriverMethods
from ._generated.models import Capabilities
from ._native import WebhookInput
from ._results import WebhookProcessingResult, WebhookValidationResult

__all__ = ["Driver"]


class Driver(DriverMethods):
    """A provider of the application's own. Override what it can do, and give the class to `Config` in `drivers`.

    Raise the `PaymentError` that says what happened. Any other exception from a write counts as an unknown outcome.
    One instance serves all threads.
    """

    capabilities: Capabilities = Capabilities()
    """How the provider behaves. The methods that are overridden are added to its `operations`."""

    def __init__(self, settings: dict[str, Any], /) -> None:
        self.settings = settings
        """The gateway's own keys in the config."""

    def validate(self, input: WebhookInput, /) -> WebhookValidationResult:
        """Decides whether a webhook really comes from the provider."""
        raise UnsupportedError("this gateway has no webhooks")

    def process(self, input: WebhookInput, /) -> WebhookProcessingResult:
        """Reads the event from a webhook that has passed `validate`."""
        raise UnsupportedError("this gateway has no webhooks")
