from typing import Any

from ... import payments
from .._base import LedgerCommand


class Command(LedgerCommand):
    help = "Shows what waits in the ledger, and the webhook address to give each provider."

    def handle(self, *args: Any, **options: Any) -> None:
        urls = {f"{name} webhooks": payments.webhook_url(name) for name in payments.config.gateways}
        for name, value in {**payments.health().to_dict(), **urls}.items():
            self.stdout.write(f"{name}: {value}")
