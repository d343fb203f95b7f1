"""A real SMTP server on loopback, and a ledger that mails through it."""

import email
import email.policy
import socket
import ssl

import pytest
import tillway
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult


class Inbox:
    """Keeps each mail with its envelope, and refuses the recipients in `refused`."""

    def __init__(self):
        self.mails, self.logins, self.refused = [], [], set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return "451 4.3.0 Try again later"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.recipients = envelope.rcpt_tos
        mail.text, mail.html = (mail.get_body([kind]).get_content() for kind in ("plain", "html"))
        self.mails.append(mail)
        return "250 OK"

    def log_in(self, server, session, envelope, mechanism, login):
        self.logins.append((login.login.decode(), login.password.decode()))
        return AuthResult(success=login.password == b"right-password", handled=False)

    def to(self, address):
        return [mail for mail in self.mails if address in mail.recipients]


@pytest.fixture
def inbox():
    return Inbox()


@pytest.fixture
def port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def serve(inbox, port):
    running = []

    def serve(**options):
        running.append(Controller(inbox, "127.0.0.1", port, ready_timeout=60, server_hostname="localhost", **options))
        running[-1].start()

    yield serve
    for server in running:
        server.stop()


@pytest.fixture(scope="session")
def tls():
    """The server's context, and the config that trusts it."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    return context, {"root_certificates": authority.cert_pem.bytes().decode()}


class Shop:
    def __init__(self, simulator, config):
        self.simulator, self.payments = simulator, tillway.Payments(config)

    def start(self, reference="ORD-1", gateway="stripe", **order):
        order = {"amount": 2599, "currency": "USD", "customer": {"email": "buyer@example.com"}, **order}
        return self.payments.start(gateway, reference=reference, **order)

    def finish(self, payment, action="pay", *arguments):
        for webhook in getattr(self.simulator, action)(payment.gateway, payment.payment_id, *arguments) * 2:
            self.payments.handle_webhook(webhook)

    def deliver(self):
        return self.payments.deliver(ignore_backoff=True)

    def errors(self):
        records = self.payments.list_events().items
        return [delivery.last_error for record in records for delivery in record.deliveries if delivery.last_error]


@pytest.fixture
def make_shop(port, tmp_path):
    with tillway.Simulator(["stripe", "fib"]) as simulator:

        def make_shop(mail=None, **changes):
            gateways = {name: simulator.config(name) for name in simulator.providers()}
            gateways["manual"] = {"message": "Transfer {amount}.", "bank_details": {"IBAN": "XX00 1234"}}
            sender = '"Tea, Ltd." <shop@example.com>'
            config = {
                "database": f"sqlite:{tmp_path}/ledger.db",
                "public_url": "https://shop.example/payments",
                "shop_name": "Tea & Co",
                "gateways": gateways,
                "email": {"host": "127.0.0.1", "port": port, "from": sender, "admins": "admin@example.com"},
            }
            config["email"].update(mail or {})
            return Shop(simulator, {**config, **changes})

        yield make_shop
