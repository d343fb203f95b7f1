# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

import builtins
from collections.abc import Mapping, Sequence
from typing import Any

from .._calls import AsyncCaller, Caller, as_input
from .._codec import decode
from .._native import WebhookInput
from .enums import (
    CaptureMethod,
    Consumer,
    EventType,
    PaymentStatus,
    ReplyOutcome,
)
from .models import (
    CapturePayment,
    Customer,
    DeliverOptions,
    DeliveryReport,
    EventFilter,
    EventPage,
    EventRecord,
    Health,
    Item,
    MigrationReport,
    Payment,
    PaymentFilter,
    PaymentPage,
    PaymentRefund,
    PruneOptions,
    PruneReport,
    ReconcileOptions,
    ReconcileReport,
    RefundPayment,
    RegisterPayment,
    Reply,
    ReturnResult,
    RouteOptions,
    RouteReply,
    SavedMethod,
    StartPayment,
    StartSubscription,
    SubscriptionRecord,
    Timeline,
    WebhookFilter,
    WebhookPage,
    WebhookRecord,
)


class PaymentsCalls(Caller):
    def start(
        self,
        gateway: str | None = None,
        fields: StartPayment | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        metadata: Mapping[str, Any] | None = None,
        success_url: str | None = None,
        failure_url: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        capture_method: CaptureMethod | str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Payment:
        """Starts a payment with the named gateway, or the default one. Then send the buyer to its pay URL or next
        action.

        The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens
        a new attempt and cancels the older ones where it can. On a paid reference it is an error,
        `already_paid`.

        Args:
            reference: The application's own reference, such as an order number: at most 255 bytes.
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            customer: The buyer.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            metadata: The application's own data.
            success_url: Where the buyer goes after paying.
            failure_url: Where the buyer goes after a failure.
            return_url: Where the provider sends the buyer, in place of the route under `public_url`.
            cancel_url: Where the provider sends a buyer who gives up. The default is the return URL.
            webhook_url: Where the provider sends this payment's webhooks, in place of the route under
                `public_url`.
            capture_method: `manual` only authorises, until `capture` is called.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of the hosted checkout.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Payment = decode(
            Payment,
            self._call(
                "start",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "amount": amount,
                    "currency": currency,
                    "customer": customer,
                    "description": description,
                    "items": items,
                    "metadata": metadata,
                    "success_url": success_url,
                    "failure_url": failure_url,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "capture_method": capture_method,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def register(
        self,
        gateway: str | None = None,
        fields: RegisterPayment | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        payment_id: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        description: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        capture_method: CaptureMethod | str | None = None,
    ) -> Payment:
        """Records a payment that was made without `start`, and applies the webhooks that have waited for its id.

        Args:
            reference: The application's own reference.
            payment_id: The provider's id.
            amount: The amount to expect, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            customer: The buyer.
            description: What is being paid for.
            metadata: The application's own data.
            capture_method: `manual` if an authorisation is to wait for `capture`.
        """
        result: Payment = decode(
            Payment,
            self._call(
                "register",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "payment_id": payment_id,
                    "amount": amount,
                    "currency": currency,
                    "customer": customer,
                    "description": description,
                    "metadata": metadata,
                    "capture_method": capture_method,
                },
                fields,
            ),
        )
        return result

    def get(self, reference: str) -> Payment:
        """The payment with this reference: its paid attempt, else its newest. An unknown one is the error
        `not_found`.
        """
        result: Payment = decode(Payment, self._call("get", {"reference": reference}))
        return result

    def find(self, payment: str) -> Payment | None:
        """The payment that a reference, a ledger's id or a provider's id names, if there is one."""
        result: Payment | None = decode(Payment | None, self._call("find", {"payment": payment}))
        return result

    def list(
        self,
        fields: PaymentFilter | Mapping[str, Any] | None = None,
        *,
        status: PaymentStatus | str | None = None,
        gateway: str | None = None,
        reference: str | None = None,
        email: str | None = None,
        needs_review: bool | None = None,
        created_from: int | None = None,
        created_before: int | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> PaymentPage:
        """A page of attempts, newest first.

        Args:
            status: Only those with this status.
            gateway: Only those of this gateway.
            reference: Only those with exactly this reference.
            email: Only those of the buyer with this address, in either case.
            needs_review: Only those that do, or do not, need a review.
            created_from: Only those stored at or after this time.
            created_before: Only those stored before this time.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: PaymentPage = decode(
            PaymentPage,
            self._call(
                "list",
                {
                    "status": status,
                    "gateway": gateway,
                    "reference": reference,
                    "email": email,
                    "needs_review": needs_review,
                    "created_from": created_from,
                    "created_before": created_before,
                    "limit": limit,
                    "cursor": cursor,
                },
                fields,
            ),
        )
        return result

    def timeline(self, payment: str) -> Timeline:
        """The attempts of a payment's reference, with its webhooks and events in order."""
        result: Timeline = decode(Timeline, self._call("timeline", {"payment": payment}))
        return result

    def refresh(self, payment: str) -> Payment:
        """Asks the provider now how a payment stands, and records the answer."""
        result: Payment = decode(Payment, self._call("refresh", {"payment": payment}))
        return result

    def capture(
        self,
        payment: str,
        fields: CapturePayment | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Payment:
        """Takes the money of an authorised payment: all of it, or `amount`.

        Args:
            amount: The part to capture, in minor units. The default is all of it.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Payment = decode(
            Payment, self._call("capture", {"payment": payment, "amount": amount, "options": options}, fields)
        )
        return result

    def cancel(self, payment: str) -> Payment:
        """Calls an unpaid payment off at its provider, or releases its authorisation."""
        result: Payment = decode(Payment, self._call("cancel", {"payment": payment}))
        return result

    def refund(
        self,
        payment: str,
        fields: RefundPayment | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentRefund:
        """Gives money back: all that is left, or `amount`. `payment` is a reference or a provider's id.

        A repeat with the same idempotency key gives the first refund. Without a key, a refund is refused while
        an equal one is unresolved.

        Args:
            amount: The amount, in minor units. The default is all that is left.
            reason: Why it is refunded.
            idempotency_key: Identifies the refund within its reference: a repeat gives the first one back.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentRefund = decode(
            PaymentRefund,
            self._call(
                "refund",
                {
                    "payment": payment,
                    "amount": amount,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def resolve_refund(self, payment: str, refund_id: str, succeeded: bool) -> PaymentRefund:
        """Records what a person found out at the provider about a refund whose outcome is unknown."""
        result: PaymentRefund = decode(
            PaymentRefund,
            self._call("resolve_refund", {"payment": payment, "refund_id": refund_id, "succeeded": succeeded}),
        )
        return result

    def approve(self, payment: str) -> Payment:
        """Accepts a held or manual payment, which raises `payment.succeeded` if its money has been taken."""
        result: Payment = decode(Payment, self._call("approve", {"payment": payment}))
        return result

    def reject(self, payment: str, reason: str | None = None) -> Payment:
        """Fails a held or manual payment. Money that was taken is not refunded."""
        result: Payment = decode(Payment, self._call("reject", {"payment": payment, "reason": reason}))
        return result

    def dismiss_review(self, payment: str) -> Payment:
        """Clears the need for a review on a payment that is not held, and changes nothing else."""
        result: Payment = decode(Payment, self._call("dismiss_review", {"payment": payment}))
        return result

    def submit_proof(self, payment: str, proof: str) -> Payment:
        """Stores the buyer's note of how an open manual payment was made. The first raises `payment.needs_review`."""
        result: Payment = decode(Payment, self._call("submit_proof", {"payment": payment, "proof": proof}))
        return result

    def handle_webhook(self, request: WebhookInput) -> Reply:
        """Verifies a provider's webhook, records it once, and runs the listeners. Send the reply as it is."""
        result: Reply = decode(Reply, self._call("handle_webhook", {"request": as_input(request)}))
        return result

    def handle_return(self, request: WebhookInput) -> ReturnResult:
        """Handles the buyer's return: asks the provider, and records its answer. Nothing in the request is
        trusted.
        """
        result: ReturnResult = decode(ReturnResult, self._call("handle_return", {"request": as_input(request)}))
        return result

    def handle_request(
        self,
        path: str,
        request: WebhookInput,
        fields: RouteOptions | Mapping[str, Any] | None = None,
        *,
        form_fields: Mapping[str, Any] | None = None,
    ) -> RouteReply:
        """Answers any of the routes. `path` is the part of the address below `public_url`, such as
        `/webhooks/stripe`.

        Args:
            form_fields: Hidden fields for the forms that post back to these routes, such as a CSRF token. No
                provider sees them.
        """
        result: RouteReply = decode(
            RouteReply,
            self._call(
                "handle_request", {"path": path, "request": as_input(request), "form_fields": form_fields}, fields
            ),
        )
        return result

    def reconcile(
        self,
        fields: ReconcileOptions | Mapping[str, Any] | None = None,
        *,
        min_age_seconds: int | None = None,
        limit: int | None = None,
        ignore_backoff: bool | None = None,
    ) -> ReconcileReport:
        """Asks the providers about payments, refunds and subscriptions that are open or of unknown outcome.

        Run it every minute or so. Several workers never check the same one.

        Args:
            min_age_seconds: Leaves alone what changed more recently. The default is
                `reconcile_min_age_seconds`.
            limit: The most payments, and the most subscriptions, to check: 100 by default.
            ignore_backoff: Also checks those whose next check is not due yet.
        """
        result: ReconcileReport = decode(
            ReconcileReport,
            self._call(
                "reconcile",
                {"min_age_seconds": min_age_seconds, "limit": limit, "ignore_backoff": ignore_backoff},
                fields,
            ),
        )
        return result

    def deliver(
        self,
        fields: DeliverOptions | Mapping[str, Any] | None = None,
        *,
        limit: int | None = None,
        reference: str | None = None,
        consumer: Consumer | str | None = None,
        ignore_backoff: bool | None = None,
    ) -> DeliveryReport:
        """Delivers the events that are due: to the listeners if there are any, the outgoing webhook, and e-mail.

        Args:
            limit: The most references to deliver events of, for each consumer: 1,000 by default.
            reference: Only the events of this reference.
            consumer: Only to this consumer.
            ignore_backoff: Also tries the events whose next try is not due yet.
        """
        result: DeliveryReport = decode(
            DeliveryReport,
            self._call(
                "deliver",
                {"limit": limit, "reference": reference, "consumer": consumer, "ignore_backoff": ignore_backoff},
                fields,
            ),
        )
        return result

    def replay(self, event_id: str, consumer: Consumer | str | None = None) -> EventRecord:
        """Queues an event again, for the next `deliver`: for `consumer`, else for those that set it aside, else
        for all.
        """
        result: EventRecord = decode(EventRecord, self._call("replay", {"event_id": event_id, "consumer": consumer}))
        return result

    def list_events(
        self,
        fields: EventFilter | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        event_type: EventType | str | None = None,
        undelivered: bool | None = None,
        set_aside: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> EventPage:
        """A page of events with their deliveries, newest first.

        Args:
            reference: Only those of this reference.
            event_type: Only those of this type.
            undelivered: Only those that some consumer has not had yet.
            set_aside: Only those that wait for `replay`.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: EventPage = decode(
            EventPage,
            self._call(
                "list_events",
                {
                    "reference": reference,
                    "event_type": event_type,
                    "undelivered": undelivered,
                    "set_aside": set_aside,
                    "limit": limit,
                    "cursor": cursor,
                },
                fields,
            ),
        )
        return result

    def get_event(self, event_id: str) -> EventRecord:
        """One event with its deliveries."""
        result: EventRecord = decode(EventRecord, self._call("get_event", {"event_id": event_id}))
        return result

    def list_webhooks(
        self,
        fields: WebhookFilter | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        gateway: str | None = None,
        outcome: ReplyOutcome | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> WebhookPage:
        """A page of the audit log, newest first, without headers and bodies.

        Args:
            reference: Only those linked to this reference.
            gateway: Only those of this gateway.
            outcome: Only those with this outcome.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: WebhookPage = decode(
            WebhookPage,
            self._call(
                "list_webhooks",
                {"reference": reference, "gateway": gateway, "outcome": outcome, "limit": limit, "cursor": cursor},
                fields,
            ),
        )
        return result

    def get_webhook(self, webhook_id: str) -> WebhookRecord:
        """One entry of the audit log, with its headers and body."""
        result: WebhookRecord = decode(WebhookRecord, self._call("get_webhook", {"webhook_id": webhook_id}))
        return result

    def start_subscription(
        self,
        gateway: str | None = None,
        fields: StartSubscription | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        plan: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        payment_method_id: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        success_url: str | None = None,
        failure_url: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> SubscriptionRecord:
        """Starts a subscription with the named gateway, or the default one. Then see its next action.

        Args:
            reference: The application's own reference. No payment from `start` may have the same.
            plan: The provider's id of the plan or price.
            customer: The subscriber.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            metadata: The application's own data.
            success_url: Where the buyer goes after subscribing.
            failure_url: Where the buyer goes otherwise.
            return_url: Where the provider sends the buyer, in place of the route under `public_url`.
            cancel_url: Where the provider sends a buyer who gives up. The default is the return URL.
            options: Options of one provider.
        """
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            self._call(
                "start_subscription",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "plan": plan,
                    "customer": customer,
                    "payment_method_id": payment_method_id,
                    "metadata": metadata,
                    "success_url": success_url,
                    "failure_url": failure_url,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def register_subscription(self, gateway: str, reference: str, subscription_id: str) -> SubscriptionRecord:
        """Records a subscription that was made elsewhere, and asks the provider how it stands."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            self._call(
                "register_subscription",
                {"gateway": gateway, "reference": reference, "subscription_id": subscription_id},
            ),
        )
        return result

    def get_subscription(self, reference: str) -> SubscriptionRecord:
        """The subscription with this reference: the running one, else the newest."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord, self._call("get_subscription", {"reference": reference})
        )
        return result

    def cancel_subscription(self, reference: str, at_period_end: bool | None = None) -> SubscriptionRecord:
        """Ends a subscription, now or with the period that is paid for."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            self._call("cancel_subscription", {"reference": reference, "at_period_end": at_period_end}),
        )
        return result

    def saved_methods(self, gateway: str, customer_id: str) -> builtins.list[SavedMethod]:
        """The methods that the provider has reported as saved for its customer, and that can be charged."""
        result: builtins.list[SavedMethod] = decode(
            builtins.list[SavedMethod], self._call("saved_methods", {"gateway": gateway, "customer_id": customer_id})
        )
        return result

    def webhook_url(self, gateway: str) -> str | None:
        """The address to give the gateway's provider for its webhooks, if `public_url` is set."""
        result: str | None = decode(str | None, self._call("webhook_url", {"gateway": gateway}))
        return result

    def migrate(self) -> MigrationReport:
        """Makes or upgrades the ledger's tables. Unless `auto_migrate` is off, the first use does so by itself."""
        result: MigrationReport = decode(MigrationReport, self._call("migrate", {}))
        return result

    def health(self) -> Health:
        """Connects to the database, and counts what waits for a worker or a person."""
        result: Health = decode(Health, self._call("health", {}))
        return result

    def prune(
        self,
        fields: PruneOptions | Mapping[str, Any] | None = None,
        *,
        older_than_days: int | None = None,
        undelivered: bool | None = None,
    ) -> PruneReport:
        """Removes old webhooks and delivered events. A pruned webhook is still known as a duplicate.

        Args:
            older_than_days: The age past which webhooks and events are removed: 90 days by default.
            undelivered: Also removes events that some consumer has not had, as in an application that has no
                listeners.
        """
        result: PruneReport = decode(
            PruneReport, self._call("prune", {"older_than_days": older_than_days, "undelivered": undelivered}, fields)
        )
        return result

    def reencrypt(self) -> int:
        """Encrypts the audit log with the first `encryption_key`, so that the others can be dropped. Gives how
        many changed.
        """
        result: int = decode(int, self._call("reencrypt", {}))
        return result


class AsyncPaymentsCalls(AsyncCaller):
    async def start(
        self,
        gateway: str | None = None,
        fields: StartPayment | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        metadata: Mapping[str, Any] | None = None,
        success_url: str | None = None,
        failure_url: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        capture_method: CaptureMethod | str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Payment:
        """Starts a payment with the named gateway, or the default one. Then send the buyer to its pay URL or next
        action.

        The same call again gives the open attempt. After a failure, or with another gateway or amount, it opens
        a new attempt and cancels the older ones where it can. On a paid reference it is an error,
        `already_paid`.

        Args:
            reference: The application's own reference, such as an order number: at most 255 bytes.
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            customer: The buyer.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            metadata: The application's own data.
            success_url: Where the buyer goes after paying.
            failure_url: Where the buyer goes after a failure.
            return_url: Where the provider sends the buyer, in place of the route under `public_url`.
            cancel_url: Where the provider sends a buyer who gives up. The default is the return URL.
            webhook_url: Where the provider sends this payment's webhooks, in place of the route under
                `public_url`.
            capture_method: `manual` only authorises, until `capture` is called.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of the hosted checkout.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Payment = decode(
            Payment,
            await self._call(
                "start",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "amount": amount,
                    "currency": currency,
                    "customer": customer,
                    "description": description,
                    "items": items,
                    "metadata": metadata,
                    "success_url": success_url,
                    "failure_url": failure_url,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "capture_method": capture_method,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def register(
        self,
        gateway: str | None = None,
        fields: RegisterPayment | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        payment_id: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        description: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        capture_method: CaptureMethod | str | None = None,
    ) -> Payment:
        """Records a payment that was made without `start`, and applies the webhooks that have waited for its id.

        Args:
            reference: The application's own reference.
            payment_id: The provider's id.
            amount: The amount to expect, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            customer: The buyer.
            description: What is being paid for.
            metadata: The application's own data.
            capture_method: `manual` if an authorisation is to wait for `capture`.
        """
        result: Payment = decode(
            Payment,
            await self._call(
                "register",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "payment_id": payment_id,
                    "amount": amount,
                    "currency": currency,
                    "customer": customer,
                    "description": description,
                    "metadata": metadata,
                    "capture_method": capture_method,
                },
                fields,
            ),
        )
        return result

    async def get(self, reference: str) -> Payment:
        """The payment with this reference: its paid attempt, else its newest. An unknown one is the error
        `not_found`.
        """
        result: Payment = decode(Payment, await self._call("get", {"reference": reference}))
        return result

    async def find(self, payment: str) -> Payment | None:
        """The payment that a reference, a ledger's id or a provider's id names, if there is one."""
        result: Payment | None = decode(Payment | None, await self._call("find", {"payment": payment}))
        return result

    async def list(
        self,
        fields: PaymentFilter | Mapping[str, Any] | None = None,
        *,
        status: PaymentStatus | str | None = None,
        gateway: str | None = None,
        reference: str | None = None,
        email: str | None = None,
        needs_review: bool | None = None,
        created_from: int | None = None,
        created_before: int | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> PaymentPage:
        """A page of attempts, newest first.

        Args:
            status: Only those with this status.
            gateway: Only those of this gateway.
            reference: Only those with exactly this reference.
            email: Only those of the buyer with this address, in either case.
            needs_review: Only those that do, or do not, need a review.
            created_from: Only those stored at or after this time.
            created_before: Only those stored before this time.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: PaymentPage = decode(
            PaymentPage,
            await self._call(
                "list",
                {
                    "status": status,
                    "gateway": gateway,
                    "reference": reference,
                    "email": email,
                    "needs_review": needs_review,
                    "created_from": created_from,
                    "created_before": created_before,
                    "limit": limit,
                    "cursor": cursor,
                },
                fields,
            ),
        )
        return result

    async def timeline(self, payment: str) -> Timeline:
        """The attempts of a payment's reference, with its webhooks and events in order."""
        result: Timeline = decode(Timeline, await self._call("timeline", {"payment": payment}))
        return result

    async def refresh(self, payment: str) -> Payment:
        """Asks the provider now how a payment stands, and records the answer."""
        result: Payment = decode(Payment, await self._call("refresh", {"payment": payment}))
        return result

    async def capture(
        self,
        payment: str,
        fields: CapturePayment | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Payment:
        """Takes the money of an authorised payment: all of it, or `amount`.

        Args:
            amount: The part to capture, in minor units. The default is all of it.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Payment = decode(
            Payment, await self._call("capture", {"payment": payment, "amount": amount, "options": options}, fields)
        )
        return result

    async def cancel(self, payment: str) -> Payment:
        """Calls an unpaid payment off at its provider, or releases its authorisation."""
        result: Payment = decode(Payment, await self._call("cancel", {"payment": payment}))
        return result

    async def refund(
        self,
        payment: str,
        fields: RefundPayment | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentRefund:
        """Gives money back: all that is left, or `amount`. `payment` is a reference or a provider's id.

        A repeat with the same idempotency key gives the first refund. Without a key, a refund is refused while
        an equal one is unresolved.

        Args:
            amount: The amount, in minor units. The default is all that is left.
            reason: Why it is refunded.
            idempotency_key: Identifies the refund within its reference: a repeat gives the first one back.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentRefund = decode(
            PaymentRefund,
            await self._call(
                "refund",
                {
                    "payment": payment,
                    "amount": amount,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def resolve_refund(self, payment: str, refund_id: str, succeeded: bool) -> PaymentRefund:
        """Records what a person found out at the provider about a refund whose outcome is unknown."""
        result: PaymentRefund = decode(
            PaymentRefund,
            await self._call("resolve_refund", {"payment": payment, "refund_id": refund_id, "succeeded": succeeded}),
        )
        return result

    async def approve(self, payment: str) -> Payment:
        """Accepts a held or manual payment, which raises `payment.succeeded` if its money has been taken."""
        result: Payment = decode(Payment, await self._call("approve", {"payment": payment}))
        return result

    async def reject(self, payment: str, reason: str | None = None) -> Payment:
        """Fails a held or manual payment. Money that was taken is not refunded."""
        result: Payment = decode(Payment, await self._call("reject", {"payment": payment, "reason": reason}))
        return result

    async def dismiss_review(self, payment: str) -> Payment:
        """Clears the need for a review on a payment that is not held, and changes nothing else."""
        result: Payment = decode(Payment, await self._call("dismiss_review", {"payment": payment}))
        return result

    async def submit_proof(self, payment: str, proof: str) -> Payment:
        """Stores the buyer's note of how an open manual payment was made. The first raises `payment.needs_review`."""
        result: Payment = decode(Payment, await self._call("submit_proof", {"payment": payment, "proof": proof}))
        return result

    async def handle_webhook(self, request: WebhookInput) -> Reply:
        """Verifies a provider's webhook, records it once, and runs the listeners. Send the reply as it is."""
        result: Reply = decode(Reply, await self._call("handle_webhook", {"request": as_input(request)}))
        return result

    async def handle_return(self, request: WebhookInput) -> ReturnResult:
        """Handles the buyer's return: asks the provider, and records its answer. Nothing in the request is
        trusted.
        """
        result: ReturnResult = decode(ReturnResult, await self._call("handle_return", {"request": as_input(request)}))
        return result

    async def handle_request(
        self,
        path: str,
        request: WebhookInput,
        fields: RouteOptions | Mapping[str, Any] | None = None,
        *,
        form_fields: Mapping[str, Any] | None = None,
    ) -> RouteReply:
        """Answers any of the routes. `path` is the part of the address below `public_url`, such as
        `/webhooks/stripe`.

        Args:
            form_fields: Hidden fields for the forms that post back to these routes, such as a CSRF token. No
                provider sees them.
        """
        result: RouteReply = decode(
            RouteReply,
            await self._call(
                "handle_request", {"path": path, "request": as_input(request), "form_fields": form_fields}, fields
            ),
        )
        return result

    async def reconcile(
        self,
        fields: ReconcileOptions | Mapping[str, Any] | None = None,
        *,
        min_age_seconds: int | None = None,
        limit: int | None = None,
        ignore_backoff: bool | None = None,
    ) -> ReconcileReport:
        """Asks the providers about payments, refunds and subscriptions that are open or of unknown outcome.

        Run it every minute or so. Several workers never check the same one.

        Args:
            min_age_seconds: Leaves alone what changed more recently. The default is
                `reconcile_min_age_seconds`.
            limit: The most payments, and the most subscriptions, to check: 100 by default.
            ignore_backoff: Also checks those whose next check is not due yet.
        """
        result: ReconcileReport = decode(
            ReconcileReport,
            await self._call(
                "reconcile",
                {"min_age_seconds": min_age_seconds, "limit": limit, "ignore_backoff": ignore_backoff},
                fields,
            ),
        )
        return result

    async def deliver(
        self,
        fields: DeliverOptions | Mapping[str, Any] | None = None,
        *,
        limit: int | None = None,
        reference: str | None = None,
        consumer: Consumer | str | None = None,
        ignore_backoff: bool | None = None,
    ) -> DeliveryReport:
        """Delivers the events that are due: to the listeners if there are any, the outgoing webhook, and e-mail.

        Args:
            limit: The most references to deliver events of, for each consumer: 1,000 by default.
            reference: Only the events of this reference.
            consumer: Only to this consumer.
            ignore_backoff: Also tries the events whose next try is not due yet.
        """
        result: DeliveryReport = decode(
            DeliveryReport,
            await self._call(
                "deliver",
                {"limit": limit, "reference": reference, "consumer": consumer, "ignore_backoff": ignore_backoff},
                fields,
            ),
        )
        return result

    async def replay(self, event_id: str, consumer: Consumer | str | None = None) -> EventRecord:
        """Queues an event again, for the next `deliver`: for `consumer`, else for those that set it aside, else
        for all.
        """
        result: EventRecord = decode(
            EventRecord, await self._call("replay", {"event_id": event_id, "consumer": consumer})
        )
        return result

    async def list_events(
        self,
        fields: EventFilter | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        event_type: EventType | str | None = None,
        undelivered: bool | None = None,
        set_aside: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> EventPage:
        """A page of events with their deliveries, newest first.

        Args:
            reference: Only those of this reference.
            event_type: Only those of this type.
            undelivered: Only those that some consumer has not had yet.
            set_aside: Only those that wait for `replay`.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: EventPage = decode(
            EventPage,
            await self._call(
                "list_events",
                {
                    "reference": reference,
                    "event_type": event_type,
                    "undelivered": undelivered,
                    "set_aside": set_aside,
                    "limit": limit,
                    "cursor": cursor,
                },
                fields,
            ),
        )
        return result

    async def get_event(self, event_id: str) -> EventRecord:
        """One event with its deliveries."""
        result: EventRecord = decode(EventRecord, await self._call("get_event", {"event_id": event_id}))
        return result

    async def list_webhooks(
        self,
        fields: WebhookFilter | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        gateway: str | None = None,
        outcome: ReplyOutcome | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
    ) -> WebhookPage:
        """A page of the audit log, newest first, without headers and bodies.

        Args:
            reference: Only those linked to this reference.
            gateway: Only those of this gateway.
            outcome: Only those with this outcome.
            limit: The size of the page: 50 by default, and at most 1,000.
            cursor: The `next_cursor` of the page before.
        """
        result: WebhookPage = decode(
            WebhookPage,
            await self._call(
                "list_webhooks",
                {"reference": reference, "gateway": gateway, "outcome": outcome, "limit": limit, "cursor": cursor},
                fields,
            ),
        )
        return result

    async def get_webhook(self, webhook_id: str) -> WebhookRecord:
        """One entry of the audit log, with its headers and body."""
        result: WebhookRecord = decode(WebhookRecord, await self._call("get_webhook", {"webhook_id": webhook_id}))
        return result

    async def start_subscription(
        self,
        gateway: str | None = None,
        fields: StartSubscription | Mapping[str, Any] | None = None,
        *,
        reference: str | None = None,
        plan: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        payment_method_id: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        success_url: str | None = None,
        failure_url: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> SubscriptionRecord:
        """Starts a subscription with the named gateway, or the default one. Then see its next action.

        Args:
            reference: The application's own reference. No payment from `start` may have the same.
            plan: The provider's id of the plan or price.
            customer: The subscriber.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            metadata: The application's own data.
            success_url: Where the buyer goes after subscribing.
            failure_url: Where the buyer goes otherwise.
            return_url: Where the provider sends the buyer, in place of the route under `public_url`.
            cancel_url: Where the provider sends a buyer who gives up. The default is the return URL.
            options: Options of one provider.
        """
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            await self._call(
                "start_subscription",
                {
                    "gateway": gateway,
                    "reference": reference,
                    "plan": plan,
                    "customer": customer,
                    "payment_method_id": payment_method_id,
                    "metadata": metadata,
                    "success_url": success_url,
                    "failure_url": failure_url,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def register_subscription(self, gateway: str, reference: str, subscription_id: str) -> SubscriptionRecord:
        """Records a subscription that was made elsewhere, and asks the provider how it stands."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            await self._call(
                "register_subscription",
                {"gateway": gateway, "reference": reference, "subscription_id": subscription_id},
            ),
        )
        return result

    async def get_subscription(self, reference: str) -> SubscriptionRecord:
        """The subscription with this reference: the running one, else the newest."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord, await self._call("get_subscription", {"reference": reference})
        )
        return result

    async def cancel_subscription(self, reference: str, at_period_end: bool | None = None) -> SubscriptionRecord:
        """Ends a subscription, now or with the period that is paid for."""
        result: SubscriptionRecord = decode(
            SubscriptionRecord,
            await self._call("cancel_subscription", {"reference": reference, "at_period_end": at_period_end}),
        )
        return result

    async def saved_methods(self, gateway: str, customer_id: str) -> builtins.list[SavedMethod]:
        """The methods that the provider has reported as saved for its customer, and that can be charged."""
        result: builtins.list[SavedMethod] = decode(
            builtins.list[SavedMethod],
            await self._call("saved_methods", {"gateway": gateway, "customer_id": customer_id}),
        )
        return result

    async def webhook_url(self, gateway: str) -> str | None:
        """The address to give the gateway's provider for its webhooks, if `public_url` is set."""
        result: str | None = decode(str | None, await self._call("webhook_url", {"gateway": gateway}))
        return result

    async def migrate(self) -> MigrationReport:
        """Makes or upgrades the ledger's tables. Unless `auto_migrate` is off, the first use does so by itself."""
        result: MigrationReport = decode(MigrationReport, await self._call("migrate", {}))
        return result

    async def health(self) -> Health:
        """Connects to the database, and counts what waits for a worker or a person."""
        result: Health = decode(Health, await self._call("health", {}))
        return result

    async def prune(
        self,
        fields: PruneOptions | Mapping[str, Any] | None = None,
        *,
        older_than_days: int | None = None,
        undelivered: bool | None = None,
    ) -> PruneReport:
        """Removes old webhooks and delivered events. A pruned webhook is still known as a duplicate.

        Args:
            older_than_days: The age past which webhooks and events are removed: 90 days by default.
            undelivered: Also removes events that some consumer has not had, as in an application that has no
                listeners.
        """
        result: PruneReport = decode(
            PruneReport,
            await self._call("prune", {"older_than_days": older_than_days, "undelivered": undelivered}, fields),
        )
        return result

    async def reencrypt(self) -> int:
        """Encrypts the audit log with the first `encryption_key`, so that the others can be dropped. Gives how
        many changed.
        """
        result: int = decode(int, await self._call("reencrypt", {}))
        return result
