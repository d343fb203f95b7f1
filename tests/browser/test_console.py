"""The simulator's console, and the buyer's pages that the shops do not reach."""

import pytest
import tillway
from playwright.sync_api import expect


@pytest.fixture
def page(new_page, console):
    page = new_page(viewport={"width": 1200, "height": 800})
    page.goto(console)
    return page


def start(page, account, scenario="checkout"):
    """Gives the address of the pay page."""
    page.select_option("#account", account)
    expect(page.locator("#ledger")).to_be_hidden()
    page.get_by_label("Scenario").select_option(scenario)
    page.get_by_role("button", name="Start a payment").click()
    return page.get_by_role("link", name="Open the pay page").get_attribute("href")


def pay(buyer):
    expect(buyer.get_by_role("banner")).to_contain_text("Simulation.")
    buyer.get_by_role("button", name="Pay", exact=True).click()
    expect(buyer.locator("#state")).to_have_text("Paid")


def test_webhooks_are_dropped_resent_and_reordered(page, look):
    expect(page.get_by_role("banner")).to_contain_text("No money moves")
    start(page, "simulated/stripe")
    with page.expect_response(lambda reply: "deliver" in reply.request.post_data):
        page.get_by_label("Drop").check()
    page.get_by_role("button", name="The buyer pays", exact=True).click()
    completed = page.locator("#webhooks details", has_text="checkout.session.completed")
    expect(completed).to_contain_text("dropped")
    expect(page.locator("#status")).to_have_text("requires_action")

    completed.locator("summary").click()
    for outcome in "200 applied", "200 duplicate":
        completed.get_by_role("button", name="Resend").click()
        expect(completed).to_contain_text(outcome)
    expect(page.locator("#status")).to_have_text("succeeded")

    for box in "Drop", "Hold", "Newest first":
        with page.expect_response(lambda reply: "deliver" in reply.request.post_data):
            page.get_by_label(box).click()
    page.get_by_role("button", name="Refund").click()
    expect(page.locator("#webhooks summary").first).to_contain_text("not sent")
    page.get_by_label("Hold").uncheck()
    expect(page.locator("#webhooks")).not_to_contain_text("not sent")
    expect(page.locator("#status")).to_have_text("refunded")
    expect(page.locator("#timeline").get_by_text("payment.succeeded", exact=True)).to_have_count(1)

    page.locator("#exchanges summary").last.click()
    expect(page.locator("#exchanges pre:visible").first).to_contain_text("Teapot <b>Deluxe</b>")
    look(page, "wide")
    page.set_viewport_size({"width": 360, "height": 640})
    look(page, "phone")


def test_each_providers_script_is_launched(page, new_page, look):
    buyer = new_page()
    for driver in "razorpay", "midtrans", "yookassa":
        buyer.goto(start(page, f"simulated/{driver}", "script"), wait_until="commit")
        pay(buyer)
        expect(page.locator("#status")).to_have_text("succeeded")
    look(buyer, "paid")


def test_a_script_that_does_not_load_is_reported(page, new_page, look):
    buyer = new_page()
    buyer.route("**/checkout.js", lambda route: route.abort())
    buyer.goto(start(page, "simulated/razorpay"))
    expect(buyer.get_by_role("alert")).to_contain_text("could not be opened")
    look(buyer, "failed")


def test_a_form_works_without_javascript(page, new_page):
    buyer = new_page(java_script_enabled=False)
    buyer.goto(start(page, "simulated/senangpay"))
    buyer.get_by_role("button", name="Continue to payment").click()
    pay(buyer)


def test_typed_credentials_reach_their_provider_and_leave_the_page(page, new_page, look):
    with tillway.Simulator(["stripe"]) as provider:
        settings = provider.config("stripe")
        page.get_by_text("Use a provider's test account").click()
        page.get_by_label("Driver").select_option("stripe")
        page.get_by_label("base_url").fill(settings["base_url"])
        page.get_by_label("api_key").fill("sk_live_typed")
        page.get_by_role("button", name="Use this account").click()
        expect(page.get_by_role("alert")).to_contain_text("real money")
        look(page, "refused")

        page.get_by_label("api_key").fill(settings["api_key"])
        page.get_by_role("button", name="Use this account").click()
        expect(page.locator("#account")).to_have_value("test/stripe")
        buyer = new_page()
        buyer.goto(start(page, "test/stripe"))
        pay(buyer)
        expect(page.locator("#status")).to_have_text("succeeded")
        assert [entry.captured for entry in provider.books("stripe")] == [2500]
    assert "/v1/checkout/sessions" in page.content() and settings["api_key"] not in page.content()
    assert page.evaluate("[...document.querySelectorAll('[type=password]')].every(({ value }) => !value)")
