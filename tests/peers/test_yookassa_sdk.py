"""YooKassa's official Python SDK, against the simulator."""

import json

import pytest
from yookassa import Configuration, Payment, Refund, Settings
from yookassa.domain.common import SecurityHelper
from yookassa.domain.exceptions import BadRequestError, NotFoundError, UnauthorizedError
from yookassa.domain.notification import WebhookNotificationFactory


def rubles(value):
    return {"value": value, "currency": "RUB"}


def order(**changes):
    confirmation = {"type": "redirect", "return_url": "https://shop.example/return"}
    return {"amount": rubles("19.99"), "confirmation": confirmation, "metadata": {"reference": "Заказ 1"}, **changes}


@pytest.fixture(autouse=True)
def config(simulator):
    config = simulator.config("yookassa")
    Configuration.configure(config["shop_id"], config["secret_key"], api_url=config["base_url"])
    return config


def test_a_payment_is_paid_and_refunded(simulator, connect, config):
    created = Payment.create(order(capture=True))
    assert (created.status, created.paid, created.test) == ("pending", False, True)
    assert created.confirmation.confirmation_url.endswith(created.id)

    [webhook] = simulator.act("yookassa", created.id, "pay")
    notification = WebhookNotificationFactory().create(json.loads(webhook["raw_body"]))
    assert (notification.event, notification.object.id) == ("payment.succeeded", created.id)
    assert SecurityHelper().is_ip_trusted(webhook["remote_addr"])
    context = connect("yookassa", config).deliver(webhook)
    assert (context["event_type"], context["amount"], context["reference"]) == ("payment.succeeded", 1999, "Заказ 1")

    refund = Refund.create({"payment_id": created.id, "amount": rubles("5.00")})
    assert Refund.find_one(refund.id).status == "succeeded"
    paid = Payment.find_one(created.id)
    assert (paid.status, str(paid.refunded_amount.value)) == ("succeeded", "5.00")
    assert [item.id for item in Payment.list({"status": "succeeded"}).items] == [created.id]


def test_a_hold_is_captured_in_part_or_canceled(simulator):
    first, second = Payment.create(order()), Payment.create(order())
    for payment in (first, second):
        assert simulator.act("yookassa", payment.id, "pay")[0]["event"] == "payment.waiting_for_capture"
    captured = Payment.capture(first.id, {"amount": rubles("10.00")})
    assert (captured.status, str(captured.amount.value)) == ("succeeded", "10.00")
    assert Payment.cancel(second.id).cancellation_details.reason == "canceled_by_merchant"


def test_a_saved_card_is_charged_with_a_receipt(simulator):
    first = Payment.create(order(capture=True, save_payment_method=True))
    simulator.act("yookassa", first.id, "pay")
    card = Payment.find_one(first.id).payment_method
    assert (card.saved, card.card.last4) == (True, "4444")
    item = {"description": "Чай", "quantity": 1, "amount": rubles("1.00"), "vat_code": 1}
    receipt = {"customer": {"email": "buyer@example.com"}, "items": [item]}
    again = Payment.create(
        {"amount": rubles("1.00"), "capture": True, "payment_method_id": card.id, "receipt": receipt}
    )
    assert (again.status, again.receipt_registration) == ("succeeded", "succeeded")


def test_refusals_are_the_sdks_own_errors(config):
    assert Settings.get_account_settings()["account_id"] == config["shop_id"]
    created = Payment.create(order(), "key-1")
    assert Payment.create(order(), "key-1").id == created.id
    with pytest.raises(BadRequestError):
        Payment.create(order(amount=rubles("1.00")), "key-1")
    with pytest.raises(BadRequestError):
        Payment.cancel(created.id)
    with pytest.raises(NotFoundError):
        Refund.find_one(created.id)
    Configuration.configure(config["shop_id"], "test_wrong", api_url=config["base_url"])
    with pytest.raises(UnauthorizedError):
        Payment.find_one(created.id)
