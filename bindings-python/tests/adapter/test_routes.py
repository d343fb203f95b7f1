import asyncio
import re
from contextlib import suppress

import pytest
from django.apps import apps
from django.db import connections, transaction
from django.test import AsyncClient, RequestFactory, override_settings
from django.urls import reverse
from tillway.django import signals, webhook_input


def in_transaction():
    return any(connection.in_atomic_block for connection in connections.all())


def test_a_webhook_sends_its_signal_once_and_outside_every_transaction(webhook, post, connect):
    heard = []
    connect(signals.payment_succeeded, lambda event, payment, **_: heard.append((payment.reference, in_transaction())))
    assert [post(webhook).status_code, post(webhook, "/payments/webhooks/stripe/").status_code] == [200, 200]
    assert heard == [("ORD-1", False)]


def test_a_webhook_is_handled_under_asgi_with_an_async_receiver(webhook, connect):
    heard = []

    async def receive(payment, **_):
        heard.append(payment.reference)

    connect(signals.payment_succeeded, receive)
    headers = {"Stripe-Signature": webhook.get_header("Stripe-Signature")[0]}
    request = AsyncClient().post("/payments/webhooks/stripe", webhook.raw_body, "application/json", headers=headers)
    assert (asyncio.run(request).status_code, heard) == (200, ["ORD-1"])


def test_an_async_listener_can_use_the_orm_under_asgi(payments, webhook, monkeypatch):
    monkeypatch.setattr("tillway.django._ledger._added", [])
    heard = []

    @payments.on("payment.succeeded")
    async def fulfil(event):
        heard.append(await asyncio.wait_for(apps.get_model("auth.Group").objects.acount(), 10))

    headers = {"Stripe-Signature": webhook.get_header("Stripe-Signature")[0]}
    request = AsyncClient().post("/payments/webhooks/stripe", webhook.raw_body, "application/json", headers=headers)
    assert (asyncio.run(request).status_code, heard) == (200, [0])


def test_a_receiver_that_raises_fails_the_reply_but_not_the_others(webhook, post, connect):
    failures, heard = [LookupError()], []

    def fail_once(**_):
        if failures:
            raise failures.pop()

    connect(signals.payment_succeeded, fail_once)
    connect(signals.payment_succeeded, lambda event, **_: heard.append(event.id))
    assert [post(webhook).status_code, post(webhook).status_code] == [500, 200]
    assert heard == [heard[0]] * 2


def test_a_coroutine_that_django_does_not_await_is_still_run(webhook, post, connect):
    heard = []

    async def receive(payment):
        heard.append(payment.reference)

    # As under a plain decorator, and for any async receiver on Django 4.2.
    connect(signals.payment_succeeded, lambda payment, **_: receive(payment))
    assert (post(webhook).status_code, heard) == (200, ["ORD-1"])


def test_a_generator_is_no_receiver(webhook, post, connect):
    def receive(**_):
        yield

    connect(signals.payment_succeeded, receive)
    assert post(webhook).status_code == 500


def test_events_wait_until_there_is_a_receiver(payments, webhook, post, connect):
    assert post(webhook).status_code == 200
    heard = []
    connect(signals.any_event, lambda event, **_: heard.append(event.type))
    payments.deliver()
    assert (heard[0], heard[-1]) == ("payment.initiated", "payment.succeeded")


@pytest.mark.parametrize("alias", ["default", "other"])
def test_a_call_inside_a_transaction_runs_its_receivers_after_the_commit(payments, connect, alias):
    heard = []
    connect(signals.payment_succeeded, lambda **_: heard.append(in_transaction()))
    payments.start("manual", reference="ORD-1", amount=2599)
    with transaction.atomic(alias):
        assert payments.approve("ORD-1").is_paid
        assert heard == []
    assert heard == [False]


def test_a_transaction_that_is_managed_by_hand_leaves_the_event_for_the_worker(payments, connect):
    heard = []
    connect(signals.payment_succeeded, lambda **_: heard.append(transaction.get_autocommit()))
    payments.start("manual", reference="ORD-1", amount=2599)
    transaction.set_autocommit(False)
    try:
        payments.approve("ORD-1")
    finally:
        transaction.rollback()
        transaction.set_autocommit(True)
    payments.deliver()
    assert heard == [True]


def test_a_rollback_leaves_the_event_for_the_worker(payments, webhook, connect):
    heard = []
    connect(signals.payment_succeeded, lambda **_: heard.append("event"))
    connect(signals.webhook_received, lambda notice, **_: heard.append("notice"))
    with suppress(LookupError), transaction.atomic():
        payments.handle_webhook(webhook)
        raise LookupError
    assert heard == ["notice"]
    payments.deliver()
    assert heard == ["notice", "event"]


def test_a_plain_listener_outlasts_a_change_of_settings(payments, config, webhook, post, monkeypatch):
    monkeypatch.setattr("tillway.django._ledger._added", [])
    heard = []
    payments.on("payment.succeeded", heard.append)
    with override_settings(TILLWAY={**config, "shop_name": "Other"}):
        post(webhook)
    assert len(heard) == 1


def test_a_forgery_is_logged_under_the_address_that_django_gives(payments, webhook, post):
    forged = webhook.replace(raw_body=b"{}")
    assert post(forged, REMOTE_ADDR="192.0.2.1", HTTP_X_FORWARDED_FOR="192.0.2.99").status_code == 401
    assert [record.remote_addr for record in payments.list_webhooks().items] == ["192.0.2.1"]


@pytest.mark.parametrize(
    ("proxies", "peer", "forwarded", "expected"),
    [
        (["10.0.0.0/8"], "10.0.0.1", "192.0.2.1", "192.0.2.1"),
        (["10.0.0.0/8"], "10.0.0.1", "192.0.2.99, 192.0.2.1, 10.0.0.2", "192.0.2.1"),
        (["10.0.0.0/8"], "192.0.2.1", "192.0.2.99", "192.0.2.1"),
        (["10.0.0.0/8"], "10.0.0.1", "", "10.0.0.1"),
        (["10.0.0.0/8"], "10.0.0.1", "192.0.2.99, unknown", "10.0.0.1"),
        (["10.0.0.0/8"], "", "192.0.2.99", None),
        (["10.0.0.1"], "::ffff:10.0.0.1", "192.0.2.1:4711", "192.0.2.1"),
        (["::1"], "::1", "[2001:db8::1]:4711", "2001:db8::1"),
        (1, "", "192.0.2.99, 192.0.2.1", "192.0.2.1"),
        (2, "10.0.0.1", "192.0.2.99, 2001:db8::1, 10.0.0.2", "2001:db8::1"),
        (2, "10.0.0.1", "192.0.2.99", "10.0.0.1"),
        (0, "10.0.0.1", "192.0.2.99", "10.0.0.1"),
    ],
)
def test_only_a_trusted_proxy_can_name_the_client(proxies, peer, forwarded, expected):
    request = RequestFactory().post("/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded)
    with override_settings(TILLWAY_TRUSTED_PROXIES=proxies):
        assert webhook_input(request).remote_addr == expected


def test_the_routes_follow_the_trusted_proxies(payments, webhook, post):
    with override_settings(TILLWAY_TRUSTED_PROXIES=["127.0.0.1"]):
        post(webhook, HTTP_X_FORWARDED_FOR="192.0.2.1")
        assert [record.remote_addr for record in payments.list_webhooks().items] == ["192.0.2.1"]


def test_a_body_past_either_limit_is_too_large(webhook, post):
    assert [post(webhook.replace(raw_body=b" " * size)).status_code for size in (2**21 + 1, 2**22)] == [413, 413]


def test_a_gateways_name_cannot_reach_another_route(webhook, post):
    assert post(webhook, "/payments/webhooks/stripe%3Fx").status_code == 404


def test_the_buyers_forms_need_the_csrf_token_that_their_page_holds(payments, client):
    url = reverse("tillway:pay", args=[payments.start("manual", reference="ORD-1", amount=2599).token])
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', client.get(url).text)[1]
    assert client.post(url, {"proof": "sent"}).status_code == 403
    assert client.post(reverse("tillway:lookup")).status_code == 403
    assert client.post(url, {"proof": "sent", "csrfmiddlewaretoken": token}).status_code == 303
    assert payments.get("ORD-1").proof == "sent"


def test_the_buyers_return_is_verified_and_redirected(payments, simulator, client):
    payment = payments.start(reference="ORD-1", amount=2599, success_url="/thanks/{reference}")
    simulator.pay("stripe", payment.payment_id)
    query = simulator.buyer_return("stripe", payment.payment_id).query_string
    assert client.post(f"{reverse('tillway:return', args=['stripe'])}?{query}")["Location"] == "/thanks/ORD-1"
    assert payments.get("ORD-1").is_paid


def test_routes_take_decorators(webhook, client, post):
    assert client.get(reverse("guarded:lookup")).status_code == 418
    assert post(webhook, reverse("guarded:callback", args=["stripe"])).status_code == 200


def test_a_multipart_form_that_django_has_read_is_passed_as_its_fields():
    request = RequestFactory().post("/?a=%C3%A9", {"b": ["1", "2"]})
    assert request.POST
    incoming = webhook_input(request, "p")
    assert (incoming.raw_body, incoming.body_params, incoming.query_string) == (b"", {"b": ["1", "2"]}, "a=%C3%A9")
