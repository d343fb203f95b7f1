"""The Stripe driver against localstripe, a stateful Stripe written by others."""

import queue
import socket
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlencode
from urllib.request import Request

import pytest
from harness import LOOPBACK, PaymentError

KEY, SECRET = "sk_test_12345", "whsec_localstripe"

# Its own command listens on every interface, and shares one state file with every other run.
SERVER = """
import sys
from aiohttp import web
from localstripe import resources, server
resources.Store.dump_to_disk = lambda self: None
web.run_app(server.app, host="127.0.0.1", port=int(sys.argv[1]), print=None)
"""


@pytest.fixture(scope="module")
def origin():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen([sys.executable, "-c", SERVER, str(port)]) as server:
        try:
            deadline = time.monotonic() + 60
            while not listening(port):
                assert server.poll() is None and time.monotonic() < deadline, "localstripe did not start"
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def post(url, /, **fields):
    LOOPBACK.open(Request(url, urlencode(fields).encode(), {"Authorization": f"Bearer {KEY}"}), timeout=30).close()


@pytest.fixture(scope="module")
def webhooks(origin):
    received = queue.Queue()

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            received.put({"raw_body": body.decode(), "headers": dict(self.headers)})
            self.send_response(204)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        post(f"{origin}/_config/webhooks/tillway", url=f"http://127.0.0.1:{server.server_port}/", secret=SECRET)
        yield received
        server.shutdown()


@pytest.fixture
def stripe(origin, webhooks, connect):
    return connect("stripe", {"api_key": KEY, "webhook_secret": SECRET, "base_url": origin})


def saved_card(stripe, number):
    customer = stripe.create_customer(email="buyer@example.com")["id"]
    card = {"number": number, "exp_month": 12, "exp_year": 2040, "cvc": "123"}
    method = stripe.create_payment_method(type="card", details=card, customer_id=customer)
    return {"customer_id": customer, "payment_method_id": method["id"]}


def event_about(stripe, webhooks, payment_id):
    while True:
        request = webhooks.get(timeout=30)
        context = stripe.process(**request)
        assert context["status"] != "validation_failed", context
        if context["payment_id"] == payment_id:
            return request, context


def test_pays_refunds_and_verifies_the_webhook(stripe, webhooks):
    card = saved_card(stripe, "4242424242424242")
    intent = stripe.create_payment_intent(amount=2599, currency="EUR", reference="ORD-1", **card)
    assert intent["status"] == "requires_confirmation"
    assert stripe.confirm_payment_intent(payment=intent["id"])["status"] == "succeeded"

    request, context = event_about(stripe, webhooks, intent["id"])
    seen = [context[key] for key in ("status", "event_type", "reference", "amount", "currency")]
    assert seen == ["processed", "payment.succeeded", "ORD-1", 2599, "EUR"]
    tampered = stripe.process(**{**request, "raw_body": request["raw_body"].replace("2599", "2598")})
    assert tampered["reason_code"] == "stripe_signature_mismatch"

    refund = stripe.create_refund(payment=intent["id"], amount=500, reason="One item was missing")
    assert (refund["status"], refund["amount"], refund["currency"]) == ("succeeded", 500, "EUR")
    assert stripe.retrieve_refund(refund_id=refund["id"])["amount"] == 500
    assert [listed["id"] for listed in stripe.list_refunds(payment=intent["id"])] == [refund["id"]]
    assert stripe.retrieve_payment_intent(payment=intent["id"])["refunded_total"] == 500


def test_holds_then_captures(stripe):
    card = saved_card(stripe, "4242424242424242")
    held = stripe.charge_payment_method(amount=3000, currency="USD", capture_method="manual", **card)
    assert held["status"] == "requires_capture"
    assert stripe.capture_payment_intent(payment=held["id"], amount=2000)["status"] == "succeeded"


def test_cancels(stripe):
    intent = stripe.create_payment_intent(amount=1000, currency="USD")
    assert stripe.cancel_payment_intent(payment=intent["id"])["status"] == "canceled"


def test_a_decline_is_an_error_of_its_own_kind(stripe):
    card = saved_card(stripe, "4000000000000341")
    with pytest.raises(PaymentError) as raised:
        stripe.charge_payment_method(amount=1000, currency="USD", **card)
    assert (raised.value.fields["kind"], raised.value.fields["provider_code"]) == ("declined", "card_declined")


def test_keeps_customers_and_their_cards(stripe):
    card = saved_card(stripe, "4242424242424242")
    customer = card["customer_id"]
    assert stripe.update_customer(id=customer, name="Zoë & Co")["name"] == "Zoë & Co"
    assert [method["details"]["last4"] for method in stripe.list_payment_methods(customer_id=customer)] == ["4242"]
    stripe.detach_payment_method(payment_method_id=card["payment_method_id"])
    assert stripe.list_payment_methods(customer_id=customer) == []
    stripe.delete_customer(customer_id=customer)
    with pytest.raises(PaymentError) as raised:
        stripe.retrieve_customer(customer_id=customer)
    assert raised.value.fields["code"] == "not_found"
