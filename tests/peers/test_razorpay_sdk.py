"""The official `razorpay` SDK against the simulated Razorpay, and the driver on what the SDK made."""

from collections.abc import Callable
from typing import Any

import pytest
import razorpay
from harness import Gateway, Simulator
from razorpay.errors import BadRequestError, SignatureVerificationError

ORDER = {"amount": 149900, "currency": "INR", "receipt": "ORD/1", "notes": {"reference": "ORD/1"}}


def client(config: dict[str, Any]) -> razorpay.Client:
    assert config["base_url"].startswith("http://127.0.0.1:")
    return razorpay.Client(auth=(config["key_id"], config["key_secret"]), base_url=config["base_url"])


@pytest.fixture
def sdk(simulator: Simulator) -> razorpay.Client:
    return client(simulator.config("razorpay"))


def test_an_order_is_held_captured_and_refunded(sdk: razorpay.Client, simulator: Simulator) -> None:
    order = sdk.order.create({**ORDER, "payment_capture": 0})
    assert (order["status"], order["amount_due"]) == ("created", 149900)
    assert [found["id"] for found in sdk.order.all({"receipt": "ORD/1"})["items"]] == [order["id"]]

    simulator.act("razorpay", order["id"], "decline")
    simulator.act("razorpay", order["id"], "pay")
    held, failed = sdk.order.payments(order["id"])["items"]
    assert (held["status"], failed["status"]) == ("authorized", "failed")
    with pytest.raises(BadRequestError, match="equal to the amount authorized"):
        sdk.payment.capture(held["id"], 100, {"currency": "INR"})
    assert sdk.payment.capture(held["id"], 149900, {"currency": "INR"})["captured"] is True

    refund = sdk.payment.refund(held["id"], {"amount": 50000})
    assert sdk.refund.fetch(refund["id"])["status"] == "processed"
    assert sdk.payment.fetch_multiple_refund(held["id"])["items"] == [refund]
    assert sdk.payment.fetch(held["id"])["amount_refunded"] == 50000
    assert sdk.order.fetch(order["id"])["status"] == "paid"


def test_refusals_are_the_sdks_errors(sdk: razorpay.Client, simulator: Simulator) -> None:
    with pytest.raises(BadRequestError, match="INR 1.00"):
        sdk.order.create({**ORDER, "amount": 99})
    with pytest.raises(BadRequestError, match="should not be sent"):
        sdk.order.create({**ORDER, "colour": "red"})
    with pytest.raises(BadRequestError, match="does not exist"):
        sdk.order.fetch("order_Unknown0000000")
    with pytest.raises(BadRequestError, match="Authentication failed"):
        client({**simulator.config("razorpay"), "key_secret": "wrong"}).order.create(ORDER)


def test_the_sdk_verifies_the_simulators_signatures(sdk: razorpay.Client, simulator: Simulator) -> None:
    simulator.call("razorpay", "configure", settings={"return_url": "https://shop.example/return"})
    order, secret = sdk.order.create(ORDER), simulator.config("razorpay")["webhook_secret"]
    webhooks = simulator.act("razorpay", order["id"], "pay")
    assert [webhook["event"] for webhook in webhooks] == ["payment.authorized", "payment.captured", "order.paid"]
    for webhook in webhooks:
        body, signature = webhook["raw_body"], dict(webhook["headers"])["X-Razorpay-Signature"]
        assert sdk.utility.verify_webhook_signature(body, signature, secret)
        with pytest.raises(SignatureVerificationError):
            sdk.utility.verify_webhook_signature(body.replace("\\/", "/"), signature, secret)
    assert sdk.utility.verify_payment_signature(
        dict(simulator.call("razorpay", "buyer_return", id=order["id"])["fields"])
    )


def test_the_driver_reads_the_sdks_order(
    sdk: razorpay.Client, simulator: Simulator, connect: Callable[[str, dict[str, Any]], Gateway]
) -> None:
    order = sdk.order.create({"amount": 9900, "currency": "INR", "receipt": "ORD-2"})
    assert order["notes"] == []
    context = connect("razorpay", simulator.config("razorpay")).deliver(
        simulator.act("razorpay", order["id"], "pay")[-1]
    )
    assert (context["event_type"], context["payment_id"]) == ("payment.succeeded", order["id"])
    assert (context["reference"], context["amount"]) == ("ORD-2", 9900)
