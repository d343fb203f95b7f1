"""Runs one of the application's listeners to its end."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from typing import Any

from ._codec import decode
from ._errors import WrongTypeError
from ._generated.models import Event, Notice
from ._log import logger
from ._threads import resolve

_NOT_A_LISTENER = "a listener must be a function or an async function, and no generator"


def finish(result: object) -> None:
    """Waits for what a listener returned. A generator's body has not run, so its event must not count as delivered."""
    result = resolve(result)
    if inspect.isgenerator(result) or inspect.isasyncgen(result):
        raise WrongTypeError(_NOT_A_LISTENER, param="listener")


class Listener:
    def __init__(self, function: Callable[[Any], object]) -> None:
        if not callable(function) or inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
            raise WrongTypeError(_NOT_A_LISTENER, param="listener")
        self.function = function

    def hear(self, argument: tuple[bool, str]) -> None:
        is_notice, data = argument
        heard = decode(Notice if is_notice else Event, json.loads(data))
        try:
            finish(self.function(heard))
        except Exception:
            logger.exception("a listener for %s raised", heard.type)
            raise
