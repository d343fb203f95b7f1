"""The public names that `tillway` loads when one of them is first used."""

# ruff: noqa: F403

from ._driver import *
from ._errors import *
from ._extensions import *
from ._gateway import *
from ._generated.enums import *
from ._generated.models import *
from ._generated.webhook_enums import *
from ._helpers import *
from ._payments import *
from ._results import *
from ._simulator import *
from ._values import *
