"""Layer 2. A first webhook loads this file, so it imports next to nothing."""

from __future__ import annotations

from . import _native
from ._config import Config, as_config

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing_extensions import Self

    from ._config import ConfigSource


class WebhookProcessor(_native.Processor):
    """Verifies and normalises webhooks, with no storage.

    A bad, unknown or unsupported request is a returned value. Only a missing `provider_id` raises.
    """

    _config: Config

    def __new__(cls, config: ConfigSource) -> Self:
        checked = as_config(config)
        self = super().__new__(cls, checked._native)
        self._config = checked
        return self
