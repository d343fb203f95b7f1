"""Staff pages for payments and their timelines, events, and the webhook log."""

from __future__ import annotations

from typing import Any

from django import forms
from django.contrib import admin

from .._errors import InvalidRequestError
from .._gateway import Gateway
from .._generated.enums import EventType, PaymentStatus, ReplyOutcome
from .._generated.models import EventRecord, Payment, TimelineEntry, WebhookRecord
from .._helpers import format_amount
from . import models
from ._admin_base import Detail, LedgerAdmin, Table, choice, when
from ._ledger import payments

__all__ = ["EventAdmin", "PaymentAdmin", "WebhookAdmin"]

_Rows = tuple[list[dict[str, object]], str | None]


def _money(amount: int, currency: str) -> str:
    try:
        return format_amount(amount, currency)
    except InvalidRequestError:
        return f"{amount} minor units of {currency}"


def _standing(payment: Payment) -> str:
    return f"{payment.reference} is {payment.status}."


def _offered(payment: Payment) -> list[str]:
    """The buttons worth showing. The ledger has the last word on each."""
    is_known = payment.gateway in payments.config.gateways
    is_manual = is_known and Gateway(payments.config, payment.gateway).capabilities().manual
    is_held = payment.status == PaymentStatus.HELD
    shown = {
        "approve": is_held or (is_manual and payment.is_open),
        "reject": is_held or (payment.is_open and (is_manual or payment.needs_review)),
        "dismiss": payment.needs_review and not is_held,
        "refresh": is_known and not is_manual,
    }
    return [action for action, is_shown in shown.items() if is_shown]


@admin.register(models.Payment)
class PaymentAdmin(LedgerAdmin):
    class _Filters(forms.Form):
        reference = forms.CharField(required=False)
        email = forms.CharField(required=False)
        gateway = forms.CharField(required=False)
        status = choice(PaymentStatus)
        needs_review = forms.BooleanField(required=False)

    _filters = _Filters
    _ledger_actions = {
        "approve": lambda key, reason: _standing(payments.approve(key)),
        "reject": lambda key, reason: _standing(payments.reject(key, reason)),
        "dismiss": lambda key, reason: _standing(payments.dismiss_review(key)),
        "refresh": lambda key, reason: _standing(payments.refresh(key)),
    }

    def _row(self, payment: Payment) -> dict[str, object]:
        return {
            "Reference": self._link("payment", payment.id, payment.reference),
            "Attempt": payment.attempt,
            "Gateway": payment.gateway,
            "Amount": _money(payment.amount, payment.currency),
            "Status": payment.status,
            "To review": payment.review_reason if payment.needs_review else None,
            "Buyer": payment.customer and (payment.customer.email or payment.customer.name),
            "Created": when(payment.created_at),
        }

    def _entry(self, entry: TimelineEntry) -> dict[str, object]:
        webhook = entry.webhook and self._link("webhook", entry.webhook.id)
        event = entry.event and self._link("event", entry.event.event.id)
        return {"Time": when(entry.at), "What": entry.summary, "Record": webhook or event}

    def _rows(self, filters: dict[str, Any]) -> _Rows:
        page = payments.list(filters)
        return [self._row(payment) for payment in page.items], page.next_cursor

    def _detail(self, key: str) -> Detail:
        timeline = payments.timeline(key)
        payment = next((it for it in timeline.attempts if it.id == key), None) or payments.find(key)
        if payment is None:
            raise InvalidRequestError("there is no such payment", code="not_found")
        currency = payment.captured_currency or payment.currency
        fields = {
            **self._row(payment),
            "Reference": payment.reference,
            "Description": payment.description,
            "Provider's id": payment.payment_id,
            "Mode": {True: "live", False: "test", None: None}[payment.livemode],
            "Captured": _money(payment.captured_amount, currency),
            "Refunded": _money(payment.refunded_amount, currency),
            "Paid": when(payment.paid_at),
            "Failure": payment.failure_reason,
            "Disputed": "yes" if payment.disputed else None,
            "Buyer's proof": payment.proof,
        }
        refunds: list[dict[str, object]] = [
            {
                "Created": when(refund.created_at),
                "Amount": _money(refund.amount, currency),
                "Status": refund.status,
                "Provider's id": refund.refund_id,
                "Reason": refund.failure_reason or refund.reason,
            }
            for refund in payment.refunds
        ]
        tables = [
            Table("Timeline", [self._entry(entry) for entry in timeline.entries]),
            Table("Refunds", refunds),
            Table("Other attempts", [self._row(other) for other in timeline.attempts if other.id != payment.id]),
            Table("Metadata", [{"Name": name, "Value": value} for name, value in payment.metadata.items()]),
        ]
        return Detail(f"Payment {payment.reference}", fields, tables, actions=_offered(payment))


def _replay(key: str, reason: str | None) -> str:
    event = payments.replay(key).event
    payments.deliver(reference=event.reference, ignore_backoff=event.reference is not None)
    return f"{event.id} was queued again. {_deliveries(payments.get_event(key))}."


def _deliveries(record: EventRecord) -> str:
    return ", ".join(f"{delivery.consumer}: {delivery.status}" for delivery in record.deliveries)


@admin.register(models.Event)
class EventAdmin(LedgerAdmin):
    class _Filters(forms.Form):
        reference = forms.CharField(required=False)
        event_type = choice(EventType)
        undelivered = forms.BooleanField(required=False)
        set_aside = forms.BooleanField(required=False)

    _filters = _Filters
    _ledger_actions = {"replay": _replay}

    def _row(self, record: EventRecord) -> dict[str, object]:
        event = record.event
        return {
            "Event": self._link("event", event.id),
            "Type": event.type,
            "Reference": self._link("payment", event.payment.id, event.reference) if event.payment else event.reference,
            "Delivery": _deliveries(record),
            "Created": when(event.created_at),
        }

    def _rows(self, filters: dict[str, Any]) -> _Rows:
        page = payments.list_events(filters)
        return [self._row(record) for record in page.items], page.next_cursor

    def _detail(self, key: str) -> Detail:
        record = payments.get_event(key)
        event = record.event
        fields = {
            **self._row(record),
            "Event": event.id,
            "Reason": event.reason,
            "Correlation id": event.correlation_id,
        }
        deliveries: list[dict[str, object]] = [
            {
                "Consumer": delivery.consumer,
                "Status": delivery.status,
                "Tries": delivery.tries,
                "Next try": when(delivery.next_try_at),
                "Last error": delivery.last_error,
            }
            for delivery in record.deliveries
        ]
        return Detail(f"Event {event.type}", fields, [Table("Deliveries", deliveries)], actions=["replay"])


@admin.register(models.Webhook)
class WebhookAdmin(LedgerAdmin):
    class _Filters(forms.Form):
        reference = forms.CharField(required=False)
        gateway = forms.CharField(required=False)
        outcome = choice(ReplyOutcome)

    _filters = _Filters

    def _row(self, webhook: WebhookRecord) -> dict[str, object]:
        return {
            "Webhook": self._link("webhook", webhook.id),
            "Gateway": webhook.gateway,
            "Event": webhook.provider_event_type,
            "Outcome": webhook.outcome,
            "Reason": webhook.reason_code,
            "Reference": webhook.reference,
            "Repeats": webhook.repeats,
            "Received": when(webhook.received_at),
        }

    def _rows(self, filters: dict[str, Any]) -> _Rows:
        page = payments.list_webhooks(filters)
        return [self._row(webhook) for webhook in page.items], page.next_cursor

    def _detail(self, key: str) -> Detail:
        webhook = payments.get_webhook(key)
        fields = {
            **self._row(webhook),
            "Webhook": webhook.id,
            "Provider's id": webhook.payment_id,
            "Sender": webhook.remote_addr,
            "Correlation id": webhook.correlation_id,
            "Body": "cut short" if webhook.truncated else "in Base64" if webhook.body_base64 else None,
        }
        headers = Table("Headers", [{"Name": name, "Value": value} for name, value in webhook.headers.items()])
        return Detail(f"Webhook from {webhook.gateway}", fields, [headers], webhook.body or webhook.body_base64)
