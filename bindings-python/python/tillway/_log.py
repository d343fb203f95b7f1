"""The logger that receives the core's lines."""

import logging

logger = logging.getLogger("tillway")
