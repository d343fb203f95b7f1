"""The CHIP driver's requests, against those of CHIP's OpenAPI files that are at hand."""

import json

import pytest
from openapi import Spec

FILES = ["clients-create", "clients-recurring-tokens", "public-key", "purchases-create", "purchases-refund"]
BUYER = {
    "email": "buyer@example.com",
    "name": "Näme " * 40,
    "phone": "+60 123456789",
    "address": {"line1": "1 Jalan " * 20, "line2": "B", "city": "Ipoh", "state": "Perak", "country": "MY"},
}


@pytest.fixture(scope="module")
def spec():
    return Spec(*(f"chip/{name}.yaml" for name in FILES), base="/api/v1")


@pytest.fixture
def chip(simulator, connect):
    return connect("chip", simulator.config("chip"))


def test_every_described_request_is_valid(spec, simulator, chip):
    paid = chip.create_checkout(
        amount=5500,
        currency="MYR",
        reference="R" * 128,
        attempt_token="token",
        description="Ünïcode " * 40,
        customer=BUYER,
        metadata={"court": "7"},
        save_payment_method=True,
        return_url="https://shop.example/return",
        webhook_url="https://shop.example/webhook",
        options={"expires_at": 4102444800, "payment_methods": ["fpx"], "language": "ms", "send_receipt": True},
    )["id"]
    assert [chip.deliver(post)["amount"] for post in simulator.act("chip", paid, "pay")] == [5500, 5500]
    chip.create_refund(payment=paid, amount=500)
    chip.create_refund(payment=paid)
    chip.create_checkout(amount=100, currency="MYR", customer=BUYER, capture_method="manual")
    chip.list_payment_methods(customer_id=chip.create_customer(**BUYER)["id"])

    requests = simulator.exchanges("chip")
    assert [(request["path"], problem) for request in requests for problem in spec.problems(request)] == []
    reached = {request["path"].split("/")[-2] for request in requests}
    assert reached == {"purchases", "public_key", "refund", "clients", "recurring_tokens"}


def test_a_customers_id_stands_in_for_the_client(spec, simulator, chip):
    chip.create_checkout(amount=100, currency="MYR", customer_id=chip.create_customer(**BUYER)["id"])
    # The schema requires `client`, though its own text asks for exactly one of the two.
    assert spec.problems(simulator.exchanges("chip")[-1]) == ["$: 'client' is a required property"]


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda purchase: purchase.pop("brand_id"), "'brand_id' is a required property"),
        (lambda purchase: purchase["purchase"].update(total_override="1.00"), "is not of type 'integer'"),
        (lambda purchase: purchase.update(reference="R" * 129), "is too long"),
        (lambda purchase: purchase.update(failure_callback="https://a.example"), "failure_callback is not declared"),
    ],
)
def test_an_invalid_request_is_refused(spec, simulator, chip, spoil, problem):
    chip.create_checkout(amount=1000, currency="MYR", customer=BUYER)
    request = simulator.exchanges("chip")[-1]
    assert spec.problems(request) == []
    purchase = json.loads(request["body"])
    spoil(purchase)
    assert any(problem in found for found in spec.problems({**request, "body": json.dumps(purchase)}))
