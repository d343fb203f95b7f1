"""What the commands share."""

from __future__ import annotations

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from ..._errors import PaymentError
from ..._generated.models import DeliveryReport, ReconcileReport


class LedgerCommand(BaseCommand):
    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except PaymentError as error:
            raise CommandError(error.message) from error

    def _show_reconciled(self, report: ReconcileReport) -> None:
        self.stdout.write(f"Checked {report.checked} payments.{' More are due.' * report.more}")
        for change in report.changes:
            self.stdout.write(f"{change.payment.reference}: {change.previous_status} -> {change.payment.status}")
        for failure in report.failures:
            self.stderr.write(f"{failure.reference} at {failure.gateway}: {failure.message}")

    def _show_delivered(self, report: DeliveryReport) -> None:
        counts = f"Delivered {report.delivered} events; {report.failed} failed, {report.set_aside} set aside."
        self.stdout.write(f"{counts}{' More are due.' * report.more}")
