import gc
import logging
import weakref

import pytest
import tillway


@pytest.mark.parametrize(("gateway", "currency"), [("stripe", "USD"), ("paypal", "EUR"), ("yookassa", "RUB")])
def test_a_payment_is_paid_once_and_refunded(simulator, payments, gateway, currency):
    heard = []
    payments.on("payment.succeeded", heard.append)
    payment = payments.start(gateway, reference="ORD-1", amount=2599, currency=currency, items=[{"name": "Tea"}])
    assert payment.is_open and payment.items == [tillway.Item(name="Tea")]

    replies = [payments.handle_webhook(webhook) for webhook in simulator.pay(gateway, payment.payment_id) * 2]

    assert {reply.status for reply in replies} == {200}
    assert replies[-1].outcome is tillway.ReplyOutcome.DUPLICATE
    assert [(event.type, event.payment.reference, event.payment.is_paid) for event in heard] == [
        (tillway.EventType.PAYMENT_SUCCEEDED, "ORD-1", True)
    ]
    assert payments.refund("ORD-1", amount=500).amount == 500
    assert payments.get("ORD-1").status is tillway.PaymentStatus.PARTIALLY_REFUNDED
    assert [entry.refunded for entry in simulator.books(gateway)] == [500]
    assert [item.reference for item in payments.list(gateway=gateway).items] == ["ORD-1"]


def test_each_status_is_in_at_most_one_group():
    groups = {status: status.is_paid + status.is_open + status.is_failed for status in tillway.PaymentStatus}
    assert {status for status, count in groups.items() if count != 1} == {"held", "refunded"}


def test_a_listener_that_raises_gets_its_event_again(webhook, payments, caplog):
    ids = []

    @payments.on("payment.succeeded")
    def fulfil(event):
        ids.append(event.id)
        if len(ids) == 1:
            raise LookupError("no such order")

    assert payments.handle_webhook(webhook).outcome == "listener_failed"
    assert payments.get_event(ids[0]).deliveries[0].last_error == "LookupError: no such order"
    assert [record.exc_info[0] for record in caplog.records if record.exc_info] == [LookupError]
    assert payments.handle_webhook(webhook).status == 200
    assert ids == [ids[0]] * 2


@pytest.mark.parametrize("interrupt", [KeyboardInterrupt, SystemExit])
def test_an_interrupt_in_a_listener_reaches_the_caller_and_loses_nothing(webhook, payments, interrupt):
    pending = [interrupt]

    @payments.on("payment.succeeded")
    def fulfil(event):
        if pending:
            raise pending.pop()

    with pytest.raises(interrupt):
        payments.handle_webhook(webhook)
    assert payments.deliver(ignore_backoff=True).delivered == 1


def test_a_listener_can_call_the_ledger(webhook, payments):
    payments.on("payment.succeeded", lambda event: payments.refund(event.reference))
    assert payments.handle_webhook(webhook).status == 200
    assert payments.get("ORD-1").status == "refunded"


def test_a_handle_without_listeners_leaves_their_events(webhook, payments):
    heard = []
    payments.on("payment.succeeded", heard.append)
    assert payments.without_listeners().handle_webhook(webhook).outcome == "applied"
    assert heard == []
    payments.deliver()
    assert len(heard) == 1


def test_bad_listeners_are_refused(payments):
    def generator(event):
        yield event

    with pytest.raises(tillway.InvalidRequestError, match='did you mean "payment.succeeded"'):
        payments.on("payment.succeded", print)
    for listener in (generator, "fulfil"):
        with pytest.raises(TypeError, match="listener"):
            payments.on("*", listener)


def test_a_generator_behind_a_wrapper_does_not_count_as_delivered(webhook, payments):
    def generator(event):
        yield event

    payments.on("payment.succeeded", lambda event: generator(event))
    assert payments.handle_webhook(webhook).outcome == "listener_failed"


def test_an_unset_variable_does_not_start_a_second_ledger():
    with pytest.raises(tillway.ConfigError, match="database.*blank"):
        tillway.Payments({"database": None})


def test_an_amount_by_position_is_not_taken_for_a_full_refund(payments):
    for amount in (500, 0):
        with pytest.raises(TypeError, match="by keyword"):
            payments.refund("ORD-1", amount)


def test_a_parsed_body_in_place_of_the_request_is_refused_by_name(payments):
    with pytest.raises(TypeError, match="raw body and headers, not dict"):
        payments.handle_webhook({"type": "payment_intent.succeeded"})


def test_a_notice_goes_to_its_listener_and_to_logging(payments, caplog):
    notices = []
    payments.on("webhook.verification_failed", notices.append)
    forged = tillway.WebhookInput("{}", {"X-Correlation-Id": "100%s"}, provider_id="stripe")
    with caplog.at_level(logging.INFO, "tillway"):
        reply = payments.handle_webhook(forged)
    assert [(type(notice), notice.reason) for notice in notices] == [(tillway.Notice, reply.reason_code)]
    assert [(record.name, record.levelname) for record in caplog.records] == [("tillway", "WARNING")]
    assert reply.correlation_id in caplog.text


def test_a_ledger_whose_listener_refers_to_it_is_collected(config):
    def make():
        payments = tillway.Payments(config)
        payments.on("*", lambda event: payments.get(event.reference))
        return weakref.ref(payments)

    reference = make()
    gc.collect()
    assert reference() is None
