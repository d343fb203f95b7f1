"""TLS, logins, and servers that fail."""

import socket

import pytest
import tillway

LOGIN = {"security": "starttls", "username": "shop", "password": "right-password"}


def test_starttls_comes_before_the_login(make_shop, serve, inbox, tls):
    serve(tls_context=tls[0], require_starttls=True, auth_required=True, authenticator=inbox.log_in)
    shop = make_shop(LOGIN, http=tls[1])
    shop.start()
    assert shop.deliver().delivered == 1, shop.errors()
    assert (inbox.logins, len(inbox.mails)) == ([("shop", "right-password")], 1)


def test_tls_from_the_first_byte(make_shop, serve, inbox, tls):
    serve(ssl_context=tls[0])
    shop = make_shop({"security": "tls"}, http=tls[1])
    shop.start()
    assert shop.deliver().delivered == len(inbox.mails) == 1, shop.errors()


@pytest.mark.parametrize(("offers_tls", "cause"), [(False, "STARTTLS"), (True, "certificate")])
def test_no_password_goes_to_a_server_without_trusted_tls(make_shop, serve, inbox, tls, offers_tls, cause):
    serve(tls_context=tls[0] if offers_tls else None, auth_require_tls=False, authenticator=inbox.log_in)
    shop = make_shop(LOGIN)
    shop.start()
    assert shop.deliver().failed == 1
    assert (inbox.logins, inbox.mails) == ([], []) and cause in shop.errors()[0]


def test_a_refused_login_is_reported_without_the_password(make_shop, serve, inbox, tls):
    serve(tls_context=tls[0], auth_required=True, authenticator=inbox.log_in)
    shop = make_shop({**LOGIN, "password": "wrong-password"}, http=tls[1])
    shop.start()
    assert shop.deliver().failed == 1
    assert "535" in shop.errors()[0] and "wrong-password" not in shop.errors()[0]


def test_a_server_that_is_down_delays_only_the_mail(make_shop, serve, inbox):
    shop, fulfilled = make_shop({"on_initiated": False}), []
    shop.payments.on("payment.succeeded", fulfilled.append)
    shop.finish(shop.start())
    paid = shop.payments.get("ORD-1")
    assert shop.deliver().failed == 2

    serve()
    assert shop.payments.deliver().delivered == 0, "it backs off"
    assert shop.deliver().delivered == len(inbox.mails) == 2
    assert paid.is_paid and shop.payments.get("ORD-1") == paid and len(fulfilled) == 1


def test_a_server_that_never_answers_is_given_up_on(make_shop, port):
    with socket.create_server(("127.0.0.1", port)):
        shop = make_shop(http={"timeout_seconds": 1})
        shop.start(gateway="manual")
        assert shop.deliver().failed == 1


def test_a_refused_buyer_is_set_aside_and_can_be_replayed(make_shop, serve, inbox):
    serve()
    inbox.refused.add("buyer@example.com")
    shop = make_shop({"on_initiated": False}, max_delivery_tries=2)
    shop.finish(shop.start())
    assert [shop.deliver().set_aside for _ in range(3)] == [0, 1, 0]
    paid, set_aside = inbox.mails
    assert paid["Subject"].startswith("Paid") and "Try again later" in set_aside.text

    inbox.refused.clear()
    shop.payments.replay(set_aside.text.split()[-1])
    shop.deliver()
    assert [mail["Subject"] for mail in inbox.mails[2:]] == ["Receipt for ORD-1"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"from": None}, "email.from"),
        ({"from": "a@example.com\r\nBcc: b@example.com"}, "email.from"),
        ({"admins": ["nobody"]}, "email.admins"),
        ({"host": None, "hots": "127.0.0.1"}, "host"),
        ({"username": "shop"}, "together"),
        ({**LOGIN, "host": "smtp.example", "security": "none"}, "in the clear"),
    ],
)
def test_a_fault_in_the_config_is_named_at_once(make_shop, changes, cause):
    with pytest.raises(tillway.PaymentError, match=cause):
        make_shop(changes)
