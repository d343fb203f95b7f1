from argparse import ArgumentParser
from typing import Any

from ... import payments
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Removes old webhooks and delivered events."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--older-than", type=int, metavar="DAYS", help="The default is 90.")

    def handle(self, *args: Any, **options: Any) -> None:
        report = payments.prune(older_than_days=options["older_than"])
        self.stdout.write(f"Removed {report.webhooks} webhooks and {report.events} events.")
