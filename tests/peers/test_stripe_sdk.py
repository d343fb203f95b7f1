"""Stripe's official Python SDK against the simulated Stripe."""

import pytest
import stripe


@pytest.fixture
def api(simulator):
    config = simulator.config("stripe")
    return stripe.StripeClient(config["api_key"], base_addresses={"api": config["base_url"]}).v1


def verified(simulator, webhook):
    signature = dict(webhook["headers"])["Stripe-Signature"]
    return stripe.Webhook.construct_event(webhook["raw_body"], signature, simulator.config("stripe")["webhook_secret"])


def test_completes_a_checkout_and_refunds_a_part(simulator, api):
    price = {"currency": "usd", "unit_amount": 1250, "product_data": {"name": "Notebook"}}
    session = api.checkout.sessions.create(
        {
            "mode": "payment",
            "success_url": "https://shop.example/return",
            "line_items": [{"quantity": 2, "price_data": price}],
        }
    )
    events = [verified(simulator, webhook) for webhook in simulator.act("stripe", session.id, "pay")]
    completed = next(event.data.object for event in events if event.type == "checkout.session.completed")
    assert (completed.id, completed.payment_status, completed.amount_total) == (session.id, "paid", 2500)

    refund = api.refunds.create({"payment_intent": completed.payment_intent, "amount": 500})
    assert refund.status == "succeeded"
    intent = api.payment_intents.retrieve(completed.payment_intent, {"expand": ["latest_charge"]})
    assert (intent.amount_received, intent.latest_charge.amount_refunded) == (2500, 500)


def test_raises_its_own_errors(simulator, api):
    customer = api.customers.create({"email": "buyer@example.com"})
    method = simulator.call("stripe", "test_method", kind="declines", customer=customer.id)
    charge = {"amount": 1000, "currency": "usd", "customer": customer.id, "payment_method": method}
    with pytest.raises(stripe.CardError) as declined:
        api.payment_intents.create({**charge, "confirm": True, "off_session": True})
    assert declined.value.code == "card_declined"

    api.payment_intents.create(charge, {"idempotency_key": "one"})
    with pytest.raises(stripe.IdempotencyError):
        api.payment_intents.create({**charge, "amount": 2000}, {"idempotency_key": "one"})
    with pytest.raises(stripe.InvalidRequestError) as missing:
        api.payment_intents.retrieve("pi_unknown")
    assert missing.value.code == "resource_missing"
