"""Every kind of request that the PayPal driver makes, against PayPal's OpenAPI files."""

import json

import pytest
from openapi import Spec

URLS = {"return_url": "https://shop.example/return", "cancel_url": "https://shop.example/cancel"}
FILES = ["checkout_orders_v2", "payments_payment_v2", "billing_subscriptions_v1", "notifications_webhooks_v1"]


@pytest.fixture(scope="module")
def specs():
    return [Spec(f"paypal/{name}.json") for name in FILES]


@pytest.fixture
def paypal(simulator, connect):
    return connect("paypal", simulator.config("paypal"))


def problems(specs, request):
    return next((spec for spec in specs if spec.describes(request)), specs[0]).problems(request)


def test_every_request_is_valid(specs, simulator, paypal):
    paid = paypal.create_checkout(
        amount=2599,
        currency="USD",
        reference="R" * 127,
        description="Ünïcode " * 40,
        statement_descriptor="A shop with a rather long name",
        idempotency_key="k" * 255,
        options={"invoice_id": "INV-1", "brand_name": "Shop", "locale": "en-GB"},
        **URLS,
    )["id"]
    simulator.act("paypal", paid, "pay")
    paypal.confirm_payment_intent(payment=paid)
    refund = paypal.create_refund(payment=paid, amount=500, reason="Too\nsmall " * 40)
    paypal.retrieve_refund(refund_id=refund["id"])
    paypal.create_refund(payment=paid)
    assert paypal.deliver(simulator.call("paypal", "take_webhooks")[-1])["payment_id"] == paid

    for finish, arguments in [(paypal.capture_payment_intent, {"amount": 1000}), (paypal.cancel_payment_intent, {})]:
        held = paypal.create_payment_intent(amount=1500, currency="JPY", capture_method="manual")["id"]
        simulator.act("paypal", held, "pay")
        paypal.confirm_payment_intent(payment=held)
        finish(payment=held, **arguments)

    plan = simulator.call("paypal", "test_plan", amount=900, currency="EUR")
    subscription = paypal.create_subscription(plan=plan, reference="SUB-1", **URLS)["id"]
    simulator.act("paypal", subscription, "pay")
    paypal.cancel_subscription(subscription_id=subscription)
    paypal.retrieve_subscription(subscription_id=subscription)

    # The files do not describe the token call.
    requests = [request for request in simulator.exchanges("paypal") if request["path"] != "/v1/oauth2/token"]
    found = [(request["path"], problem) for request in requests for problem in problems(specs, request)]
    # The files' pattern for a signature refuses Base64 that starts with + or /, which PayPal itself sends.
    assert [
        entry for entry in found if not entry[1].startswith(("$.transmission_sig: '+", "$.transmission_sig: '/"))
    ] == []
    written = {request["path"].rsplit("/", 1)[1] for request in requests if request["method"] == "POST"}
    assert written == {"orders", "capture", "authorize", "void", "refund", "subscriptions", "cancel"} | {
        "verify-webhook-signature"
    }


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda order, unit: order.pop("intent"), "'intent' is a required property"),
        (lambda order, unit: unit["amount"].update(value=10), "is not of type 'string'"),
        (lambda order, unit: unit["amount"].update(value="10,00"), "does not match"),
        (lambda order, unit: unit.update(custom_id="R" * 128), "is too long"),
        (lambda order, unit: unit.update(customid="R"), "customid is not declared"),
    ],
)
def test_an_invalid_request_is_refused(specs, simulator, paypal, spoil, problem):
    paypal.create_checkout(amount=1000, currency="USD", reference="ORD-1", **URLS)
    request = simulator.exchanges("paypal")[-1]
    assert problems(specs, request) == []
    order = json.loads(request["body"])
    spoil(order, order["purchase_units"][0])
    assert any(problem in found for found in problems(specs, {**request, "body": json.dumps(order)}))
