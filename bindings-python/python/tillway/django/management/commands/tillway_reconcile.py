from argparse import ArgumentParser
from typing import Any

from ... import payments
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Asks the providers about one batch of open payments and refunds."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--limit", type=int, help="The most to check.")
        parser.add_argument("--all", action="store_true", help="Also those that are new, or not yet due again.")

    def handle(self, *args: Any, **options: Any) -> None:
        min_age = 0 if options["all"] else None
        report = payments.reconcile(limit=options["limit"], min_age_seconds=min_age, ignore_backoff=options["all"])
        self._show_reconciled(report)
