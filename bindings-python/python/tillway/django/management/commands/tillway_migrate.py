from typing import Any

from ... import payments
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Makes or upgrades the ledger's tables."

    def handle(self, *args: Any, **options: Any) -> None:
        report = payments.migrate()
        self.stdout.write(f"The ledger has format {report.format}; it had {report.previous_format}.")
