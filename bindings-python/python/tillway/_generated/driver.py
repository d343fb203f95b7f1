# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from .._errors import UnsupportedError
from .._native import WebhookInput
from .models import (
    Customer,
    PaymentAction,
    PaymentIntent,
    PaymentMethod,
    PaymentRef,
    PaymentRequest,
    Refund,
    RefundRequest,
    Subscription,
    SubscriptionRequest,
)


class DriverMethods:
    def create_checkout(self, request: PaymentRequest, /) -> PaymentIntent:
        """Creates a payment that the buyer finishes by its next action. The currency and the idempotency key are
        set.
        """
        raise UnsupportedError("this gateway has no create_checkout")

    def create_payment_intent(self, request: PaymentRequest, /) -> PaymentIntent:
        """Creates a payment. Without it, the checkout is used."""
        raise UnsupportedError("this gateway has no create_payment_intent")

    def charge_payment_method(self, request: PaymentRequest, /) -> PaymentIntent:
        """Charges a saved method while the buyer is absent."""
        raise UnsupportedError("this gateway has no charge_payment_method")

    def retrieve_payment_intent(self, payment: PaymentRef, /) -> PaymentIntent:
        """Reads a payment. For one that the provider does not know, raise an invalid request with the code
        `not_found`.
        """
        raise UnsupportedError("this gateway has no retrieve_payment_intent")

    def find_payment(self, payment: PaymentRef, /) -> PaymentIntent | None:
        """Finds a payment whose id never arrived, by its reference or attempt token."""
        raise UnsupportedError("this gateway has no find_payment")

    def confirm_payment_intent(self, payment: PaymentRef, action: PaymentAction, /) -> PaymentIntent:
        """Confirms a payment."""
        raise UnsupportedError("this gateway has no confirm_payment_intent")

    def capture_payment_intent(self, payment: PaymentRef, action: PaymentAction, /) -> PaymentIntent:
        """Takes held money."""
        raise UnsupportedError("this gateway has no capture_payment_intent")

    def cancel_payment_intent(self, payment: PaymentRef, action: PaymentAction, /) -> PaymentIntent:
        """Cancels an unpaid payment, or releases a hold."""
        raise UnsupportedError("this gateway has no cancel_payment_intent")

    def create_refund(self, payment: PaymentRef, request: RefundRequest, /) -> Refund:
        """Refunds a payment. A part is asked for only if `partial_refund` is declared."""
        raise UnsupportedError("this gateway has no create_refund")

    def retrieve_refund(self, refund_id: str, payment: PaymentRef, /) -> Refund:
        """Reads a refund."""
        raise UnsupportedError("this gateway has no retrieve_refund")

    def list_refunds(self, payment: PaymentRef, /) -> list[Refund]:
        """Lists all of a payment's refunds."""
        raise UnsupportedError("this gateway has no list_refunds")

    def create_customer(self, customer: Customer, idempotency_key: str, /) -> Customer:
        """Creates a customer."""
        raise UnsupportedError("this gateway has no create_customer")

    def retrieve_customer(self, customer_id: str, /) -> Customer:
        """Reads a customer."""
        raise UnsupportedError("this gateway has no retrieve_customer")

    def update_customer(self, customer_id: str, customer: Customer, idempotency_key: str, /) -> Customer:
        """Changes the fields that are set."""
        raise UnsupportedError("this gateway has no update_customer")

    def delete_customer(self, customer_id: str, /) -> None:
        """Deletes a customer."""
        raise UnsupportedError("this gateway has no delete_customer")

    def create_payment_method(self, method: PaymentMethod, idempotency_key: str, /) -> PaymentMethod:
        """Creates a payment method."""
        raise UnsupportedError("this gateway has no create_payment_method")

    def attach_payment_method(self, payment_method_id: str, customer_id: str, idempotency_key: str, /) -> PaymentMethod:
        """Saves a method for a customer."""
        raise UnsupportedError("this gateway has no attach_payment_method")

    def detach_payment_method(self, payment_method_id: str, customer_id: str | None, idempotency_key: str, /) -> None:
        """Removes a saved method."""
        raise UnsupportedError("this gateway has no detach_payment_method")

    def list_payment_methods(self, customer_id: str, /) -> list[PaymentMethod]:
        """Lists all of a customer's saved methods."""
        raise UnsupportedError("this gateway has no list_payment_methods")

    def create_subscription(self, request: SubscriptionRequest, /) -> Subscription:
        """Creates a subscription."""
        raise UnsupportedError("this gateway has no create_subscription")

    def retrieve_subscription(self, subscription_id: str, /) -> Subscription:
        """Reads a subscription."""
        raise UnsupportedError("this gateway has no retrieve_subscription")

    def cancel_subscription(self, subscription_id: str, at_period_end: bool, idempotency_key: str, /) -> Subscription:
        """Ends a subscription, now or with the current period."""
        raise UnsupportedError("this gateway has no cancel_subscription")

    def returned_payment_id(self, request: WebhookInput, /) -> str | None:
        """The provider's id of the payment that a returning buyer's request names. The provider is then asked."""
        raise UnsupportedError("this gateway has no returned_payment_id")
