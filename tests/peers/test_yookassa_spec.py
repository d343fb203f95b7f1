"""Every kind of request that the YooKassa driver makes, against YooKassa's OpenAPI file."""

import json
import re

import pytest
from openapi import Spec

ORDER = {"amount": 1999, "currency": "RUB", "reference": "Заказ 1", "return_url": "https://shop.example/return"}
ITEM = {"description": "Чай", "quantity": 1, "amount": {"value": "19.99", "currency": "RUB"}, "vat_code": 1}
RECEIPT = {"receipt": {"customer": {"email": "buyer@example.com"}, "items": [ITEM]}}


@pytest.fixture(scope="module")
def spec():
    return Spec("yookassa/yookassa-openapi-specification.yaml", base="/v3")


@pytest.fixture
def yookassa(simulator, connect):
    return connect("yookassa", simulator.config("yookassa"))


def test_every_request_is_valid(spec, simulator, yookassa):
    paid = yookassa.create_checkout(
        **ORDER,
        description="Длинное описание " * 20,
        customer_id="user-1",
        attempt_token="token",
        save_payment_method=True,
        idempotency_key="a key: " * 30,
        options={**RECEIPT, "locale": "en_US", "payment_method_type": "bank_card"},
    )["id"]
    method = yookassa.deliver(simulator.act("yookassa", paid, "pay")[0])["payment_method_id"]
    yookassa.charge_payment_method(**ORDER, payment_method_id=method)
    yookassa.create_payment_intent(**ORDER, client_token=True)
    assert yookassa.find_payment(id="", attempt_token="token")["id"] == paid

    refund = yookassa.create_refund(payment=paid, amount=500, reason="Причина " * 50, options=RECEIPT)
    yookassa.retrieve_refund(refund_id=refund["id"])
    yookassa.create_refund(payment=paid)

    for finish, arguments in [
        (yookassa.capture_payment_intent, {}),
        (yookassa.capture_payment_intent, {"amount": 1000, "options": RECEIPT}),
        (yookassa.cancel_payment_intent, {}),
    ]:
        held = yookassa.create_checkout(**ORDER, capture_method="manual")["id"]
        simulator.act("yookassa", held, "pay")
        finish(payment=held, **arguments)

    card = yookassa.create_payment_method(type="card", details={"return_url": ORDER["return_url"]})["id"]
    assert yookassa.deliver(simulator.act("yookassa", card, "pay")[0])["event_type"] == "payment_method.attached"

    requests = simulator.exchanges("yookassa")
    assert [(request["path"], problem) for request in requests for problem in spec.problems(request)] == []
    made = {request["method"] + " " + re.sub("[0-9a-f-]{36}", "*", request["path"][3:]) for request in requests}
    writes = ["payments", "payments/*/capture", "payments/*/cancel", "refunds", "payment_methods"]
    reads = ["payments", "payments/*", "refunds", "refunds/*", "payment_methods/*"]
    assert made == {f"POST /{path}" for path in writes} | {f"GET /{path}" for path in reads}


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda payment: payment.pop("amount"), "'amount' is a required property"),
        (lambda payment: payment["amount"].update(value=19.99), "is not of type 'string'"),
        (lambda payment: payment["amount"].update(currency="JPY"), "is not one of"),
        (lambda payment: payment.update(description="я" * 129), "is too long"),
        (lambda payment: payment.update(autocapture=True), "autocapture is not declared"),
    ],
)
def test_an_invalid_request_is_refused(spec, simulator, yookassa, spoil, problem):
    yookassa.create_checkout(**ORDER)
    request = simulator.exchanges("yookassa")[-1]
    assert spec.problems(request) == []
    payment = json.loads(request["body"])
    spoil(payment)
    assert any(problem in found for found in spec.problems({**request, "body": json.dumps(payment)}))
