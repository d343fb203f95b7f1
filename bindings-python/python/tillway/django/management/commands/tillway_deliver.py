from argparse import ArgumentParser
from typing import Any

from ... import payments
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Delivers the events that are due: to the receivers, the outgoing webhook and e-mail."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--reference", help="Only this reference's events.")
        parser.add_argument("--all", action="store_true", help="Also those that are not yet due again.")
        parser.add_argument("--replay", action="append", default=[], metavar="EVENT", help="First queue this again.")

    def handle(self, *args: Any, **options: Any) -> None:
        for event_id in options["replay"]:
            payments.replay(event_id)
        self._show_delivered(payments.deliver(reference=options["reference"], ignore_backoff=options["all"]))
