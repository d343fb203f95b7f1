"""The official `midtransclient` SDK against the simulated Midtrans, and the driver on what the SDK made."""

from collections.abc import Callable
from typing import Any

import midtransclient
import pytest
from harness import Gateway, Simulator
from midtransclient.config import ApiConfig
from midtransclient.error_midtrans import MidtransAPIError

ORDER = {"transaction_details": {"order_id": "ORD-1", "gross_amount": 145000}}


@pytest.fixture
def snap(simulator: Simulator, monkeypatch: pytest.MonkeyPatch) -> midtransclient.Snap:
    config = simulator.config("midtrans")
    assert config["base_url"].startswith("http://127.0.0.1:")
    monkeypatch.setattr(ApiConfig, "get_core_api_base_url", lambda _: config["base_url"])
    monkeypatch.setattr(ApiConfig, "get_snap_base_url", lambda _: config["base_url"] + "/snap/v1")
    return midtransclient.Snap(server_key=config["server_key"])


def refusal(call: Callable[..., object], *arguments: object) -> tuple[int, str | None]:
    """The HTTP status, and the status in the body."""
    with pytest.raises(MidtransAPIError) as raised:
        call(*arguments)
    return raised.value.http_status_code, raised.value.api_response_dict.get("status_code")


def test_an_order_is_paid_and_refunded(snap: midtransclient.Snap, simulator: Simulator) -> None:
    url = snap.create_transaction_redirect_url(ORDER)
    assert simulator.call("midtrans", "open", next_action={"type": "redirect", "url": url}) == "ORD-1"
    assert refusal(snap.transactions.status, "ORD-1") == (200, "404")

    [webhook] = simulator.act("midtrans", "ORD-1", "pay")
    paid = snap.transactions.notification(webhook["raw_body"])
    assert (paid["transaction_status"], paid["gross_amount"]) == ("settlement", "145000.00")
    assert refusal(snap.create_transaction, ORDER) == (400, None)
    assert refusal(snap.transactions.cancel, "ORD-1") == (200, "412")

    part = {"refund_key": "first", "amount": 45000}
    assert snap.transactions.refund("ORD-1", part)["transaction_status"] == "partial_refund"
    assert refusal(snap.transactions.refund, "ORD-1", part) == (200, "406")
    assert refusal(snap.transactions.refund, "ORD-1", {"refund_key": "second", "amount": 100001}) == (200, "414")
    assert snap.transactions.status("ORD-1")["refund_amount"] == "45000.00"


def test_a_hold_is_captured_and_canceled(snap: midtransclient.Snap, simulator: Simulator) -> None:
    snap.create_transaction({**ORDER, "credit_card": {"type": "authorize"}})
    simulator.act("midtrans", "ORD-1", "pay")
    held = snap.transactions.status("ORD-1")
    assert held["transaction_status"] == "authorize"
    core = midtransclient.CoreApi(server_key=snap.api_config.server_key)
    assert (
        core.capture({"transaction_id": held["transaction_id"], "gross_amount": 100000})["gross_amount"] == "100000.00"
    )
    assert core.transactions.cancel("ORD-1")["transaction_status"] == "cancel"


def test_an_expired_transaction_is_no_error(snap: midtransclient.Snap, simulator: Simulator) -> None:
    snap.create_transaction(ORDER)
    simulator.act("midtrans", "ORD-1", "leave_pending")
    snap.transactions.expire("ORD-1")
    assert snap.transactions.status("ORD-1")["status_code"] == "407"


def test_snap_refuses_with_http_statuses(snap: midtransclient.Snap) -> None:
    items = [{"name": "Tea", "price": 1000, "quantity": 2}]
    assert refusal(snap.create_transaction, {**ORDER, "item_details": items}) == (400, None)
    assert refusal(midtransclient.Snap(server_key="wrong").create_transaction, ORDER) == (401, None)


def test_the_driver_reads_the_sdks_order(
    snap: midtransclient.Snap, simulator: Simulator, connect: Callable[[str, dict[str, Any]], Gateway]
) -> None:
    snap.create_transaction(ORDER)
    [webhook] = simulator.act("midtrans", "ORD-1", "pay")
    context = connect("midtrans", simulator.config("midtrans")).deliver(webhook)
    assert (context["event_type"], context["reference"], context["amount"]) == ("payment.succeeded", "ORD-1", 14500000)
