"""Take payments through many providers with one API.

`Gateway` makes the calls to one provider, `WebhookProcessor` verifies and normalises one webhook, and `Payments` runs
the whole loop on a database. `Simulator` plays the providers on loopback.
"""

from ._config import Config as Config
from ._native import WebhookContext as WebhookContext
from ._native import WebhookInput as WebhookInput
from ._native import __version__ as __version__
from ._processor import WebhookProcessor as WebhookProcessor

# A first webhook needs only the names above. All others load when first used, and even `typing` is not imported.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._api import *  # noqa: F403
else:

    def _load(module):
        found = vars(__import__(f"tillway.{module}", fromlist=["*"]))
        return {name: found[name] for name in found.get("__all__", found) if name[0] != "_"}

    def __getattr__(name):
        if name == "__all__":
            return sorted({"Config", "WebhookContext", "WebhookInput", "WebhookProcessor", *_load("_api")})
        # The import system asks for a submodule here before it looks for the file.
        if not name.startswith("_") and name != "django":
            for module in ("_generated.webhook_enums", "_errors", "_api"):
                globals().update(_load(module))
                if name in globals():
                    return globals()[name]
        raise AttributeError(f"module 'tillway' has no attribute {name!r}")

    def __dir__():
        return [*__getattr__("__all__"), "__version__"]


del TYPE_CHECKING
