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
        names = vars(__import__(f"tillway.{module}", fromlist=["*"]))
        return {name: value for name, value in names.items() if name[0] != "_"}

    def __getattr__(name):
        if name == "__all__":
            return sorted({"Config", "WebhookContext", "WebhookInput", "WebhookProcessor", *_load("_api")})
        # The import system asks for a submodule here before it looks for the file.
        if name[0] != "_" and name != "django":
            globals().update(_load("_api"))
        if name not in globals():
            raise AttributeError(f"module 'tillway' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return [*__getattr__("__all__"), "__version__"]


del TYPE_CHECKING
