import time
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.db import close_old_connections

from ...._errors import StorageError, UnavailableError
from ..._ledger import upkeep
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Reconciles and delivers until it is stopped. It can be killed at any point, and several can run at once."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--once", action="store_true", help="Do what is due, then exit: for cron.")
        parser.add_argument("--interval", type=float, default=10, metavar="SECONDS", help="The default is 10.")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["once"]:
            self._round(options["verbosity"] > 1)
            return
        with suppress(KeyboardInterrupt):
            while True:
                # As between requests: the receivers' connections may have lapsed.
                close_old_connections()
                try:
                    more = self._round(options["verbosity"] > 1)
                except (StorageError, UnavailableError) as error:
                    self.stderr.write(error.message)
                    more = False
                time.sleep(0 if more else options["interval"])

    def _round(self, verbose: bool) -> bool:
        """Says nothing when there was nothing to do. Gives whether a backlog is being worked off."""
        reconciled, delivered = upkeep()
        if verbose or reconciled.changes or reconciled.failures:
            self._show_reconciled(reconciled)
        if verbose or delivered.delivered or delivered.failed or delivered.set_aside:
            self._show_delivered(delivered)
        return (reconciled.more and not reconciled.failures) or (delivered.more and delivered.delivered > 0)
