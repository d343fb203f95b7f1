"""Every kind of request that the BTCPay driver makes, against BTCPay Server's OpenAPI files."""

import json
import re

import pytest
from openapi import Spec

FILES = ["", ".invoices", ".pull-payments", ".stores-payment-methods"]


@pytest.fixture(scope="module")
def spec():
    spec = Spec(*(f"btcpay/swagger.template{name}.json" for name in FILES))
    # The files mean allOf as inheritance. Read strictly, its closed half would refuse every member of the other.
    spec.document["components"]["schemas"]["CreateInvoiceRequest"]["allOf"][1].pop("additionalProperties")
    return spec


@pytest.fixture
def btcpay(simulator, connect):
    return connect("btcpay", simulator.config("btcpay"))


def as_described(request):
    """The files list one invoice's routes only in their short form. Every version serves those under the store."""
    return {**request, "path": re.sub(r"/stores/[^/]+(?=/invoices/)", "", request["path"])}


def test_every_request_is_valid(spec, simulator, btcpay):
    paid = btcpay.create_checkout(
        amount=29000,
        currency="BTC",
        reference="Bestellung-Ü/№5",
        attempt_token="token",
        description="Tea",
        customer={"email": "buyer@example.com"},
        metadata={"table": "7"},
        return_url="https://shop.example/return?invoice={InvoiceId}",
        options={"checkout": {"expirationMinutes": 30, "speedPolicy": "LowSpeed", "paymentMethods": ["BTC-LN"]}},
    )["id"]
    assert btcpay.find_payment(id="", reference="Bestellung-Ü/№5")["id"] == paid
    assert btcpay.deliver(simulator.act("btcpay", paid, "pay")[-1])["amount"] == 29000
    btcpay.retrieve_refund(refund_id=btcpay.create_refund(payment=paid, amount=500, reason="Too small")["id"])
    btcpay.cancel_payment_intent(payment=btcpay.create_checkout(amount=21000, currency="SATS")["id"])

    requests = [as_described(request) for request in simulator.exchanges("btcpay")]
    assert [(request["path"], problem) for request in requests for problem in spec.problems(request)] == []
    written = {request["path"].rsplit("/", 1)[1] for request in requests if request["method"] == "POST"}
    assert written == {"invoices", "refund", "status"}


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (lambda invoice: invoice.update(amount=10), "is not of type 'string'"),
        (lambda invoice: invoice.update(orderId="ORD-1"), "orderId is not declared"),
        (lambda invoice: invoice["checkout"].update(speedPolicy="Warp"), "is not one of"),
    ],
)
def test_an_invalid_request_is_refused(spec, simulator, btcpay, spoil, problem):
    btcpay.create_checkout(amount=1000, currency="USD", reference="ORD-1")
    request = simulator.exchanges("btcpay")[-1]
    assert spec.problems(request) == []
    invoice = json.loads(request["body"])
    spoil(invoice)
    assert any(problem in found for found in spec.problems({**request, "body": json.dumps(invoice)}))
