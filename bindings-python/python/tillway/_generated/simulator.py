# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._calls import Caller
from .._codec import decode
from .._native import WebhookInput
from .enums import (
    TestMethod,
)
from .models import (
    BookEntry,
    DeliveryAttempt,
    DeliverySettings,
    Exchange,
    Fault,
    FaultKind,
    NextAction,
    SampleEvent,
)


class SimulatorCalls(Caller):
    def providers(self) -> list[str]:
        """The names of the simulated providers."""
        result: list[str] = decode(list[str], self._call("providers", {}))
        return result

    def config(self, name: str) -> dict[str, Any]:
        """A gateway's config that points at the simulated provider."""
        result: dict[str, Any] = decode(dict[str, Any], self._call("config", {"name": name}))
        return result

    def connect(self, public_url: str) -> None:
        """Has every provider send its webhooks and its buyers to the routes under this address, which is on
        loopback.
        """
        self._call("connect", {"public_url": public_url})

    def configure(self, name: str, settings: Mapping[str, Any]) -> None:
        """Changes the simulated account's settings, such as `pending_refunds`."""
        self._call("configure", {"name": name, "settings": settings})

    def test_method(self, name: str, kind: TestMethod | str | None = None, customer_id: str | None = None) -> str:
        """The id of a new saved payment method, which behaves as `kind` says when it is charged."""
        result: str = decode(str, self._call("test_method", {"name": name, "kind": kind, "customer_id": customer_id}))
        return result

    def test_plan(self, name: str, amount: int, currency: str) -> str:
        """The id of a new monthly plan."""
        result: str = decode(str, self._call("test_plan", {"name": name, "amount": amount, "currency": currency}))
        return result

    def open(self, name: str, next_action: NextAction | Mapping[str, Any]) -> str | None:
        """The buyer opens a link or submits a form. Needed only for a payment that another process created."""
        result: str | None = decode(str | None, self._call("open", {"name": name, "next_action": next_action}))
        return result

    def pay(self, name: str, payment_id: str, amount: int | None = None) -> list[WebhookInput]:
        """The buyer pays, by default the amount that was asked for. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("pay", {"name": name, "payment_id": payment_id, "amount": amount})
        )
        return result

    def decline(self, name: str, payment_id: str, reason: str | None = None) -> list[WebhookInput]:
        """The buyer's bank refuses. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("decline", {"name": name, "payment_id": payment_id, "reason": reason})
        )
        return result

    def leave_pending(self, name: str, payment_id: str) -> list[WebhookInput]:
        """The buyer submits, and the outcome stays open until `pay` or `decline`. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("leave_pending", {"name": name, "payment_id": payment_id})
        )
        return result

    def cancel(self, name: str, id: str) -> list[WebhookInput]:
        """The buyer gives up a payment, or ends a subscription. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(list[WebhookInput], self._call("cancel", {"name": name, "id": id}))
        return result

    def expire(self, name: str, payment_id: str) -> list[WebhookInput]:
        """An unpaid payment or an uncaptured hold lapses. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("expire", {"name": name, "payment_id": payment_id})
        )
        return result

    def dispute(self, name: str, payment_id: str) -> list[WebhookInput]:
        """The buyer disputes a paid payment. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("dispute", {"name": name, "payment_id": payment_id})
        )
        return result

    def close_dispute(self, name: str, payment_id: str, won: bool) -> list[WebhookInput]:
        """A dispute ends. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("close_dispute", {"name": name, "payment_id": payment_id, "won": won})
        )
        return result

    def refund(self, name: str, payment_id: str, amount: int | None = None) -> list[WebhookInput]:
        """The merchant refunds in the provider's dashboard. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("refund", {"name": name, "payment_id": payment_id, "amount": amount})
        )
        return result

    def settle_refund(self, name: str, id: str) -> list[WebhookInput]:
        """A pending refund goes through. Takes its id, or the payment's. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(list[WebhookInput], self._call("settle_refund", {"name": name, "id": id}))
        return result

    def fail_refund(self, name: str, id: str) -> list[WebhookInput]:
        """A refund fails. Takes its id, or the payment's. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(list[WebhookInput], self._call("fail_refund", {"name": name, "id": id}))
        return result

    def renew(self, name: str, subscription_id: str) -> list[WebhookInput]:
        """A subscription's next period is charged. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("renew", {"name": name, "subscription_id": subscription_id})
        )
        return result

    def fail_renewal(self, name: str, subscription_id: str) -> list[WebhookInput]:
        """The charge for a subscription's next period is declined. Gives the signed webhooks."""
        result: list[WebhookInput] = decode(
            list[WebhookInput], self._call("fail_renewal", {"name": name, "subscription_id": subscription_id})
        )
        return result

    def buyer_return(self, name: str, id: str) -> WebhookInput | None:
        """The request with which the buyer's browser came back after the latest action on `id`, if it did."""
        result: WebhookInput | None = decode(WebhookInput | None, self._call("buyer_return", {"name": name, "id": id}))
        return result

    def take_webhooks(self, name: str) -> list[WebhookInput]:
        """Takes the webhooks that API calls and the checkout page have caused while delivery was off, oldest
        first.
        """
        result: list[WebhookInput] = decode(list[WebhookInput], self._call("take_webhooks", {"name": name}))
        return result

    def sample_event(
        self,
        name: str,
        fields: SampleEvent | Mapping[str, Any] | None = None,
        *,
        event_type: str | None = None,
        reference: str | None = None,
        amount: int | None = None,
        currency: str | None = None,
        payment_id: str | None = None,
    ) -> WebhookInput:
        """A made-up event, signed with the simulated account's credentials.

        Args:
            event_type: Tillway's name for it, such as `payment.succeeded`.
            reference: The merchant's order reference.
            amount: In ISO 4217 minor units.
            currency: By default, the provider's usual currency.
            payment_id: The provider's id of the payment. By default, a new one.
        """
        result: WebhookInput = decode(
            WebhookInput,
            self._call(
                "sample_event",
                {
                    "name": name,
                    "event_type": event_type,
                    "reference": reference,
                    "amount": amount,
                    "currency": currency,
                    "payment_id": payment_id,
                },
                fields,
            ),
        )
        return result

    def deliver_to(self, name: str, url: str) -> None:
        """Sends the provider's webhooks from now on to `url`, which must be on loopback."""
        self._call("deliver_to", {"name": name, "url": url})

    def set_delivery(
        self,
        name: str,
        fields: DeliverySettings | Mapping[str, Any] | None = None,
        *,
        enabled: bool | None = None,
        url: str | None = None,
        repeat: int | None = None,
        reorder: bool | None = None,
        drop: int | None = None,
        hold: bool | None = None,
    ) -> None:
        """Replaces the delivery settings: to repeat, reorder, drop or hold webhooks, or to switch delivery off.

        Args:
            enabled: Delivers to each payment's own callback URL. A `url` implies it.
            url: The receiver of every webhook, on loopback.
            repeat: Sends each webhook this many further times.
            reorder: Sends the newest waiting webhook first.
            drop: Loses the next this many webhooks.
            hold: Keeps webhooks waiting until this is switched off again.
        """
        self._call(
            "set_delivery",
            {
                "name": name,
                "enabled": enabled,
                "url": url,
                "repeat": repeat,
                "reorder": reorder,
                "drop": drop,
                "hold": hold,
            },
            fields,
        )

    def wait_for_deliveries(self, name: str) -> list[DeliveryAttempt]:
        """Waits until every webhook that is due has been sent, and gives the last 1,000 attempts."""
        result: list[DeliveryAttempt] = decode(list[DeliveryAttempt], self._call("wait_for_deliveries", {"name": name}))
        return result

    def inject(
        self,
        name: str,
        fields: Fault | Mapping[str, Any] | None = None,
        *,
        kind: FaultKind | Mapping[str, Any] | None = None,
        times: int | None = None,
        method: str | None = None,
        path: str | None = None,
        after: bool | None = None,
    ) -> None:
        """Makes the provider's next API calls fail or stall.

        Args:
            kind: What goes wrong.
            times: How many calls it strikes; one by default, and with `null` all until cleared.
            method: Only calls with this method.
            path: Only calls whose path contains this text.
            after: The request takes effect first, and only its reply is lost.
        """
        self._call(
            "inject",
            {"name": name, "kind": kind, "times": times, "method": method, "path": path, "after": after},
            fields,
        )

    def clear_faults(self, name: str) -> None:
        """Removes the provider's faults."""
        self._call("clear_faults", {"name": name})

    def books(self, name: str) -> list[BookEntry]:
        """Every payment that the provider knows, oldest first."""
        result: list[BookEntry] = decode(list[BookEntry], self._call("books", {"name": name}))
        return result

    def exchanges(self, name: str) -> list[Exchange]:
        """The last 500 API calls, oldest first."""
        result: list[Exchange] = decode(list[Exchange], self._call("exchanges", {"name": name}))
        return result
