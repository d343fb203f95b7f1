import asyncio
import contextvars
import os
import signal
import threading
import time

import pytest
import tillway
from tillway import _threads


def wait_for_calls(simulator, count):
    deadline = time.monotonic() + 60
    while len(simulator.exchanges("stripe")) < count:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_python_runs_while_a_call_waits(simulator, config):
    simulator.inject("stripe", kind={"type": "stall"})
    outcome = []

    def call():
        with pytest.raises(tillway.PaymentError) as caught:
            tillway.Gateway(config).retrieve_customer("cus_1")
        outcome.append(caught.value)

    thread = threading.Thread(target=call)
    thread.start()
    wait_for_calls(simulator, 1)
    assert outcome == []
    simulator.close()
    thread.join()
    assert len(outcome) == 1


def test_the_loop_and_its_executor_run_while_64_calls_stall(simulator, config):
    async def main():
        simulator.inject("stripe", kind={"type": "stall"}, times=64)
        stripe = tillway.AsyncGateway(config)
        calls = [asyncio.ensure_future(stripe.retrieve_customer("cus_1")) for _ in range(64)]
        await asyncio.to_thread(wait_for_calls, simulator, 64)
        context = await tillway.AsyncWebhookProcessor(config).process(simulator.sample_event("stripe"))
        assert context.status == "processed"
        assert not any(call.done() for call in calls)
        simulator.close()
        return await asyncio.gather(*calls, return_exceptions=True)

    assert {type(error) for error in asyncio.run(main())} == {tillway.UnavailableError}


def test_an_async_listener_runs_on_the_callers_loop_and_can_call_the_ledger(pay, config, monkeypatch):
    # With one thread, a nested call that queued behind its own caller would never start.
    monkeypatch.setattr(_threads, "MAX_THREADS", 1)
    monkeypatch.setattr(_threads, "_pools", {})
    request_id = contextvars.ContextVar("request_id")
    payments, heard = tillway.AsyncPayments(config), []

    @payments.on("payment.succeeded")
    async def fulfil(event):
        refund = await payments.refund(event.reference, amount=500)
        heard.append((asyncio.get_running_loop(), request_id.get(), refund.amount))

    async def main():
        request_id.set("r1")
        payment = await payments.start(reference="ORD-1", amount=2599)
        reply = await payments.handle_webhook(pay(payment))
        assert (reply.outcome, heard) == ("applied", [(asyncio.get_running_loop(), "r1", 500)])

    asyncio.run(main())


@pytest.mark.parametrize("failure", [RuntimeError, asyncio.CancelledError])
def test_an_async_listener_that_fails_fails_the_reply(pay, config, failure):
    payments = tillway.AsyncPayments(config)

    @payments.on("payment.succeeded")
    async def fulfil(event):
        await asyncio.sleep(0)
        raise failure

    async def main():
        payment = await payments.start(reference="ORD-1", amount=2599)
        return await payments.handle_webhook(pay(payment))

    assert asyncio.run(main()).outcome == "listener_failed"


def test_an_event_outlives_the_loop_that_was_running_its_listener(webhook, config, payments):
    async def main():
        started, ledger = asyncio.Event(), tillway.AsyncPayments(config)

        @ledger.on("payment.succeeded")
        async def fulfil(event):
            started.set()
            await asyncio.Future()

        task = asyncio.ensure_future(ledger.handle_webhook(webhook))
        await asyncio.wait_for(started.wait(), 30)
        task.cancel()

    asyncio.run(main())
    heard, deadline = [], time.monotonic() + 30
    payments.on("payment.succeeded", heard.append)
    while not heard and time.monotonic() < deadline:
        payments.deliver(ignore_backoff=True)
    assert len(heard) == 1


def test_the_plain_ledger_awaits_an_async_listener(pay, payments):
    heard = []

    @payments.on("payment.*")
    async def fulfil(event):
        await asyncio.sleep(0)
        heard.append(event.type)

    async def inside_a_loop(payment):
        payments.handle_webhook(pay(payment))

    asyncio.run(inside_a_loop(payments.start(reference="ORD-1", amount=2599)))
    assert (heard[0], heard[-1]) == ("payment.initiated", "payment.succeeded")


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_children_and_a_busy_parent_lose_nothing(simulator, config, payments):
    ledger = tillway.AsyncPayments(config)
    asyncio.run(ledger.start(reference="before-async", amount=100))
    payments.start(reference="before", amount=100)
    stop, parents = threading.Event(), []

    def keep_busy():
        while not stop.is_set():
            parents.append(payments.start(reference=f"parent-{len(parents)}", amount=100))

    def child(number):
        signal.alarm(120)
        payments.start(reference=f"child-{number}", amount=100)
        asyncio.run(asyncio.wait_for(ledger.start(reference=f"child-async-{number}", amount=100), 60))

    thread = threading.Thread(target=keep_busy)
    thread.start()
    children = []
    for number in range(8):
        if not (pid := os.fork()):
            try:
                child(number)
                os._exit(0)
            finally:
                os._exit(1)
        children.append(pid)
    statuses = [os.waitpid(pid, 0)[1] for pid in children]
    stop.set()
    thread.join()

    assert statuses == [0] * 8
    stored = [tillway.Payments(config).find(entry.reference) for entry in simulator.books("stripe")]
    assert len(stored) == 2 + 16 + len(parents)
    assert {payment.status for payment in stored} == {"requires_action"}
