# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from .._calls import AsyncCaller, Caller, as_input
from .._codec import decode
from .._native import WebhookInput
from .enums import (
    CaptureMethod,
    PaymentMethodType,
)
from .models import (
    Address,
    Capabilities,
    Customer,
    Item,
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


class GatewayCalls(Caller):
    def capabilities(self) -> Capabilities:
        """What the gateway can do."""
        result: Capabilities = decode(Capabilities, self._call("capabilities", {}))
        return result

    def create_checkout(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Creates a payment on the provider's hosted checkout. Bring the buyer to its next action.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "create_checkout",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def create_payment_intent(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Creates a payment. Where the provider has only a hosted checkout, that is used.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "create_payment_intent",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def charge_payment_method(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Charges a saved payment method while the buyer is absent.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "charge_payment_method",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def retrieve_payment_intent(self, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef) -> PaymentIntent:
        """Reads a payment."""
        result: PaymentIntent = decode(PaymentIntent, self._call("retrieve_payment_intent", {"payment": payment}))
        return result

    def find_payment(
        self,
        fields: PaymentRef | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        created_at: int | None = None,
    ) -> PaymentIntent | None:
        """Finds a payment whose create had an unknown outcome, by its reference or attempt token.

        Args:
            id: The provider's id. Empty to find a payment whose id never arrived.
            amount: The amount that the payment was created with.
            currency: Its currency.
            reference: Its reference.
            attempt_token: Its attempt token.
            created_at: When it was created, in Unix seconds.
        """
        result: PaymentIntent | None = decode(
            PaymentIntent | None,
            self._call(
                "find_payment",
                {
                    "id": id,
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "created_at": created_at,
                },
                fields,
            ),
        )
        return result

    def confirm_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Confirms a payment.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "confirm_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def capture_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Takes held money: all of it, or `amount`.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "capture_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def cancel_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Cancels an unpaid payment, or releases a hold.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            self._call(
                "cancel_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def returned_payment_id(self, request: WebhookInput) -> str | None:
        """The provider's id of the payment that a returning buyer's request names. It is only a hint: read the
        payment.
        """
        result: str | None = decode(str | None, self._call("returned_payment_id", {"request": as_input(request)}))
        return result

    def create_refund(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: RefundRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reason: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Refund:
        """Refunds a payment: all that is left, or `amount`.

        Args:
            amount: How much, in minor units. The default is all that is left.
            currency: The currency of `amount`. The default is the payment's.
            reason: Why.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Refund = decode(
            Refund,
            self._call(
                "create_refund",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "reason": reason,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def retrieve_refund(
        self, refund_id: str, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef | None = None
    ) -> Refund:
        """Reads a refund. A few providers need its payment as well."""
        result: Refund = decode(Refund, self._call("retrieve_refund", {"refund_id": refund_id, "payment": payment}))
        return result

    def list_refunds(self, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef) -> list[Refund]:
        """Lists a payment's refunds."""
        result: list[Refund] = decode(list[Refund], self._call("list_refunds", {"payment": payment}))
        return result

    def create_customer(
        self,
        fields: Customer | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        email: str | None = None,
        name: str | None = None,
        phone: str | None = None,
        address: Address | Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
        description: str | None = None,
    ) -> Customer:
        """Creates a customer.

        Args:
            id: The provider's id.
            email: The e-mail address.
            name: The full name.
            phone: The phone number.
            address: The postal address.
            metadata: The application's own data.
            description: A note.
        """
        result: Customer = decode(
            Customer,
            self._call(
                "create_customer",
                {
                    "id": id,
                    "email": email,
                    "name": name,
                    "phone": phone,
                    "address": address,
                    "metadata": metadata,
                    "description": description,
                },
                fields,
            ),
        )
        return result

    def retrieve_customer(self, customer_id: str) -> Customer:
        """Reads a customer."""
        result: Customer = decode(Customer, self._call("retrieve_customer", {"customer_id": customer_id}))
        return result

    def update_customer(
        self,
        fields: Customer | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        email: str | None = None,
        name: str | None = None,
        phone: str | None = None,
        address: Address | Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
        description: str | None = None,
    ) -> Customer:
        """Changes the fields that are given, on the customer that `id` names.

        Args:
            id: The provider's id.
            email: The e-mail address.
            name: The full name.
            phone: The phone number.
            address: The postal address.
            metadata: The application's own data.
            description: A note.
        """
        result: Customer = decode(
            Customer,
            self._call(
                "update_customer",
                {
                    "id": id,
                    "email": email,
                    "name": name,
                    "phone": phone,
                    "address": address,
                    "metadata": metadata,
                    "description": description,
                },
                fields,
            ),
        )
        return result

    def delete_customer(self, customer_id: str) -> None:
        """Deletes a customer."""
        self._call("delete_customer", {"customer_id": customer_id})

    def create_payment_method(
        self,
        fields: PaymentMethod | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        type: PaymentMethodType | str | None = None,
        details: Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        billing_details: Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> PaymentMethod:
        """Creates a payment method. Normally the provider's script does this, so that no card number reaches the
        server.

        Args:
            id: The provider's id.
            type: The kind. Empty if the provider names one that is not listed.
            details: To create one, the provider's fields for its kind. In a reply: `brand`, `last4`,
                `exp_month` and `exp_year`.
            customer_id: The customer that it is saved for.
            billing_details: The holder's name, e-mail and address.
            metadata: The application's own data.
        """
        result: PaymentMethod = decode(
            PaymentMethod,
            self._call(
                "create_payment_method",
                {
                    "id": id,
                    "type": type,
                    "details": details,
                    "customer_id": customer_id,
                    "billing_details": billing_details,
                    "metadata": metadata,
                },
                fields,
            ),
        )
        return result

    def attach_payment_method(self, payment_method_id: str, customer_id: str) -> PaymentMethod:
        """Saves a payment method for a customer."""
        result: PaymentMethod = decode(
            PaymentMethod,
            self._call("attach_payment_method", {"payment_method_id": payment_method_id, "customer_id": customer_id}),
        )
        return result

    def detach_payment_method(self, payment_method_id: str, customer_id: str | None = None) -> None:
        """Removes a saved method. A few providers need its customer as well."""
        self._call("detach_payment_method", {"payment_method_id": payment_method_id, "customer_id": customer_id})

    def list_payment_methods(self, customer_id: str) -> list[PaymentMethod]:
        """Lists a customer's saved methods."""
        result: list[PaymentMethod] = decode(
            list[PaymentMethod], self._call("list_payment_methods", {"customer_id": customer_id})
        )
        return result

    def create_subscription(
        self,
        fields: SubscriptionRequest | Mapping[str, Any] | None = None,
        *,
        plan: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Subscription:
        """Creates a subscription: on a saved method if one is given, and else through the hosted checkout.

        Args:
            plan: The provider's id of the plan or price.
            reference: The application's own reference.
            attempt_token: A random token that the provider gives back with events, where it can.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe. The default is a new random key.
            options: Options of one provider.
        """
        result: Subscription = decode(
            Subscription,
            self._call(
                "create_subscription",
                {
                    "plan": plan,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    def retrieve_subscription(self, subscription_id: str) -> Subscription:
        """Reads a subscription."""
        result: Subscription = decode(
            Subscription, self._call("retrieve_subscription", {"subscription_id": subscription_id})
        )
        return result

    def cancel_subscription(self, subscription_id: str, at_period_end: bool | None = None) -> Subscription:
        """Ends a subscription, now or with the current period."""
        result: Subscription = decode(
            Subscription,
            self._call("cancel_subscription", {"subscription_id": subscription_id, "at_period_end": at_period_end}),
        )
        return result


class AsyncGatewayCalls(AsyncCaller):
    async def capabilities(self) -> Capabilities:
        """What the gateway can do."""
        result: Capabilities = decode(Capabilities, await self._call("capabilities", {}))
        return result

    async def create_checkout(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Creates a payment on the provider's hosted checkout. Bring the buyer to its next action.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "create_checkout",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def create_payment_intent(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Creates a payment. Where the provider has only a hosted checkout, that is used.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "create_payment_intent",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def charge_payment_method(
        self,
        fields: PaymentRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        description: str | None = None,
        items: Sequence[Item | Mapping[str, Any]] | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        save_payment_method: bool | None = None,
        client_token: bool | None = None,
        capture_method: CaptureMethod | str | None = None,
        confirm: bool | None = None,
        off_session: bool | None = None,
        receipt_email: str | None = None,
        statement_descriptor: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        webhook_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Charges a saved payment method while the buyer is absent.

        Args:
            amount: The amount, in minor units.
            currency: The ISO 4217 code. The default is `default_currency`.
            reference: The application's own reference, such as an order number. It is never altered: one that
                cannot travel is refused.
            attempt_token: A random token that the provider gives back with events, where it can.
            description: What is being paid for.
            items: The lines of the order. The provider is charged one line, for `amount`.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: The provider's id of the method to use.
            save_payment_method: Asks the provider to save the buyer's method for later charges.
            client_token: Asks for a token for the provider's script, in place of a redirect.
            capture_method: `manual` only authorises.
            confirm: Confirms the payment as it is created.
            off_session: Says that the buyer is absent.
            receipt_email: Where the provider sends its receipt.
            statement_descriptor: The text on the buyer's statement.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            webhook_url: Where the provider sends this payment's webhooks, if it takes an address with each
                payment.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "charge_payment_method",
                {
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "description": description,
                    "items": items,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "save_payment_method": save_payment_method,
                    "client_token": client_token,
                    "capture_method": capture_method,
                    "confirm": confirm,
                    "off_session": off_session,
                    "receipt_email": receipt_email,
                    "statement_descriptor": statement_descriptor,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "webhook_url": webhook_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def retrieve_payment_intent(
        self, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef
    ) -> PaymentIntent:
        """Reads a payment."""
        result: PaymentIntent = decode(PaymentIntent, await self._call("retrieve_payment_intent", {"payment": payment}))
        return result

    async def find_payment(
        self,
        fields: PaymentRef | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        created_at: int | None = None,
    ) -> PaymentIntent | None:
        """Finds a payment whose create had an unknown outcome, by its reference or attempt token.

        Args:
            id: The provider's id. Empty to find a payment whose id never arrived.
            amount: The amount that the payment was created with.
            currency: Its currency.
            reference: Its reference.
            attempt_token: Its attempt token.
            created_at: When it was created, in Unix seconds.
        """
        result: PaymentIntent | None = decode(
            PaymentIntent | None,
            await self._call(
                "find_payment",
                {
                    "id": id,
                    "amount": amount,
                    "currency": currency,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "created_at": created_at,
                },
                fields,
            ),
        )
        return result

    async def confirm_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Confirms a payment.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "confirm_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def capture_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Takes held money: all of it, or `amount`.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "capture_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def cancel_payment_intent(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: PaymentAction | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        reason: str | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> PaymentIntent:
        """Cancels an unpaid payment, or releases a hold.

        Args:
            amount: To capture a part: how much, in minor units.
            currency: The currency of `amount`. The default is the payment's.
            payment_method_id: To confirm: the method to use.
            return_url: To confirm: where the provider sends the buyer afterwards.
            reason: To cancel: why.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider.
        """
        result: PaymentIntent = decode(
            PaymentIntent,
            await self._call(
                "cancel_payment_intent",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "reason": reason,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def returned_payment_id(self, request: WebhookInput) -> str | None:
        """The provider's id of the payment that a returning buyer's request names. It is only a hint: read the
        payment.
        """
        result: str | None = decode(str | None, await self._call("returned_payment_id", {"request": as_input(request)}))
        return result

    async def create_refund(
        self,
        payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef,
        fields: RefundRequest | Mapping[str, Any] | None = None,
        *,
        amount: int | None = None,
        currency: str | None = None,
        reason: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Refund:
        """Refunds a payment: all that is left, or `amount`.

        Args:
            amount: How much, in minor units. The default is all that is left.
            currency: The currency of `amount`. The default is the payment's.
            reason: Why.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe, where the provider has such keys. The default
                is a new random key.
            options: Options of one provider, such as a fiscal receipt.
        """
        result: Refund = decode(
            Refund,
            await self._call(
                "create_refund",
                {
                    "payment": payment,
                    "amount": amount,
                    "currency": currency,
                    "reason": reason,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def retrieve_refund(
        self, refund_id: str, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef | None = None
    ) -> Refund:
        """Reads a refund. A few providers need its payment as well."""
        result: Refund = decode(
            Refund, await self._call("retrieve_refund", {"refund_id": refund_id, "payment": payment})
        )
        return result

    async def list_refunds(self, payment: str | PaymentIntent | Mapping[str, Any] | PaymentRef) -> list[Refund]:
        """Lists a payment's refunds."""
        result: list[Refund] = decode(list[Refund], await self._call("list_refunds", {"payment": payment}))
        return result

    async def create_customer(
        self,
        fields: Customer | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        email: str | None = None,
        name: str | None = None,
        phone: str | None = None,
        address: Address | Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
        description: str | None = None,
    ) -> Customer:
        """Creates a customer.

        Args:
            id: The provider's id.
            email: The e-mail address.
            name: The full name.
            phone: The phone number.
            address: The postal address.
            metadata: The application's own data.
            description: A note.
        """
        result: Customer = decode(
            Customer,
            await self._call(
                "create_customer",
                {
                    "id": id,
                    "email": email,
                    "name": name,
                    "phone": phone,
                    "address": address,
                    "metadata": metadata,
                    "description": description,
                },
                fields,
            ),
        )
        return result

    async def retrieve_customer(self, customer_id: str) -> Customer:
        """Reads a customer."""
        result: Customer = decode(Customer, await self._call("retrieve_customer", {"customer_id": customer_id}))
        return result

    async def update_customer(
        self,
        fields: Customer | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        email: str | None = None,
        name: str | None = None,
        phone: str | None = None,
        address: Address | Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
        description: str | None = None,
    ) -> Customer:
        """Changes the fields that are given, on the customer that `id` names.

        Args:
            id: The provider's id.
            email: The e-mail address.
            name: The full name.
            phone: The phone number.
            address: The postal address.
            metadata: The application's own data.
            description: A note.
        """
        result: Customer = decode(
            Customer,
            await self._call(
                "update_customer",
                {
                    "id": id,
                    "email": email,
                    "name": name,
                    "phone": phone,
                    "address": address,
                    "metadata": metadata,
                    "description": description,
                },
                fields,
            ),
        )
        return result

    async def delete_customer(self, customer_id: str) -> None:
        """Deletes a customer."""
        await self._call("delete_customer", {"customer_id": customer_id})

    async def create_payment_method(
        self,
        fields: PaymentMethod | Mapping[str, Any] | None = None,
        *,
        id: str | None = None,
        type: PaymentMethodType | str | None = None,
        details: Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        billing_details: Mapping[str, Any] | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> PaymentMethod:
        """Creates a payment method. Normally the provider's script does this, so that no card number reaches the
        server.

        Args:
            id: The provider's id.
            type: The kind. Empty if the provider names one that is not listed.
            details: To create one, the provider's fields for its kind. In a reply: `brand`, `last4`,
                `exp_month` and `exp_year`.
            customer_id: The customer that it is saved for.
            billing_details: The holder's name, e-mail and address.
            metadata: The application's own data.
        """
        result: PaymentMethod = decode(
            PaymentMethod,
            await self._call(
                "create_payment_method",
                {
                    "id": id,
                    "type": type,
                    "details": details,
                    "customer_id": customer_id,
                    "billing_details": billing_details,
                    "metadata": metadata,
                },
                fields,
            ),
        )
        return result

    async def attach_payment_method(self, payment_method_id: str, customer_id: str) -> PaymentMethod:
        """Saves a payment method for a customer."""
        result: PaymentMethod = decode(
            PaymentMethod,
            await self._call(
                "attach_payment_method", {"payment_method_id": payment_method_id, "customer_id": customer_id}
            ),
        )
        return result

    async def detach_payment_method(self, payment_method_id: str, customer_id: str | None = None) -> None:
        """Removes a saved method. A few providers need its customer as well."""
        await self._call("detach_payment_method", {"payment_method_id": payment_method_id, "customer_id": customer_id})

    async def list_payment_methods(self, customer_id: str) -> list[PaymentMethod]:
        """Lists a customer's saved methods."""
        result: list[PaymentMethod] = decode(
            list[PaymentMethod], await self._call("list_payment_methods", {"customer_id": customer_id})
        )
        return result

    async def create_subscription(
        self,
        fields: SubscriptionRequest | Mapping[str, Any] | None = None,
        *,
        plan: str | None = None,
        reference: str | None = None,
        attempt_token: str | None = None,
        customer: Customer | Mapping[str, Any] | None = None,
        customer_id: str | None = None,
        payment_method_id: str | None = None,
        return_url: str | None = None,
        cancel_url: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Subscription:
        """Creates a subscription: on a saved method if one is given, and else through the hosted checkout.

        Args:
            plan: The provider's id of the plan or price.
            reference: The application's own reference.
            attempt_token: A random token that the provider gives back with events, where it can.
            customer: The buyer.
            customer_id: The provider's id of the customer. The default is `customer.id`.
            payment_method_id: A saved method to charge, in place of the hosted checkout.
            return_url: Where the provider sends the buyer afterwards.
            cancel_url: Where the provider sends a buyer who gives up. The default is `return_url`.
            metadata: The application's own data.
            idempotency_key: Makes a repeat of this request safe. The default is a new random key.
            options: Options of one provider.
        """
        result: Subscription = decode(
            Subscription,
            await self._call(
                "create_subscription",
                {
                    "plan": plan,
                    "reference": reference,
                    "attempt_token": attempt_token,
                    "customer": customer,
                    "customer_id": customer_id,
                    "payment_method_id": payment_method_id,
                    "return_url": return_url,
                    "cancel_url": cancel_url,
                    "metadata": metadata,
                    "idempotency_key": idempotency_key,
                    "options": options,
                },
                fields,
            ),
        )
        return result

    async def retrieve_subscription(self, subscription_id: str) -> Subscription:
        """Reads a subscription."""
        result: Subscription = decode(
            Subscription, await self._call("retrieve_subscription", {"subscription_id": subscription_id})
        )
        return result

    async def cancel_subscription(self, subscription_id: str, at_period_end: bool | None = None) -> Subscription:
        """Ends a subscription, now or with the current period."""
        result: Subscription = decode(
            Subscription,
            await self._call(
                "cancel_subscription", {"subscription_id": subscription_id, "at_period_end": at_period_end}
            ),
        )
        return result
