"""A buyer in each example shop, from the cart to the paid page."""

import re

import pytest
from playwright.sync_api import expect

PRODUCT = 'Teapot <b>"Deluxe"</b> & cups <script>alert(1)</script>'


def check_out(page, shop, gateway):
    page.goto(shop)
    page.select_option("select[name=gateway]", gateway)
    page.click("form[action='/checkout'] button")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def at_provider(page):
    expect(page.get_by_role("banner")).to_contain_text("Simulation.")


def is_fulfilled_once(page, shop):
    expect(page).to_have_url(re.compile(f"^{shop}/orders/"))
    expect(page.locator("#status")).to_have_text("succeeded")
    # The return and the webhook race, and the winner may still be running the listener.
    for _ in range(100):
        page.reload()
        if page.inner_text("#fulfilled") != "0":
            break
        page.wait_for_timeout(100)
    assert page.inner_text("#fulfilled") == "1"


# In turn: redirects, forms, and the provider's script. iPay88 and Razorpay send the buyer back by POST.
@pytest.mark.parametrize("gateway", ["paypal", "robokassa", "senangpay", "ipay88", "razorpay"])
def test_a_purchase(page, shop, gateway):
    check_out(page, shop, gateway)
    at_provider(page)
    press(page, "Pay")
    is_fulfilled_once(page, shop)


def test_a_decline_and_then_a_success(page, shop, look):
    check_out(page, shop, "stripe")
    expect(page.get_by_text(PRODUCT)).to_be_visible()
    look(page, "checkout")
    press(page, "Decline")
    expect(page.get_by_role("alert")).to_have_text("Payment declined")
    press(page, "Pay")
    is_fulfilled_once(page, shop)
    look(page, "order")


def test_a_qr_code_page_moves_on_when_the_app_has_paid(page, new_page, shop, look):
    check_out(page, shop, "fib")
    expect(page.get_by_text(PRODUCT)).to_be_visible()
    page.wait_for_function("document.querySelector('img.qr').naturalWidth > 0")
    look(page, "qr")
    app = new_page()
    app.goto(page.get_by_role("link", name="Open the personal app").get_attribute("href"))
    press(app, "Pay")
    is_fulfilled_once(page, shop)


def test_a_pending_payment_moves_on_when_it_is_paid(page, new_page, shop, look):
    check_out(page, shop, "stripe")
    at_provider(page)
    bank = new_page()
    bank.goto(page.url)
    press(page, "Leave pending")
    expect(page.locator("#state")).to_have_attribute("data-state", "pending")
    look(page, "pending")
    press(bank, "Pay")
    is_fulfilled_once(page, shop)


def test_a_bank_transfer_takes_a_note_and_can_be_looked_up(page, shop, look):
    check_out(page, shop, "manual")
    expect(page.get_by_text(PRODUCT)).to_be_visible()
    look(page, "instructions")
    reference = page.locator("dt:text-is('Reference') + dd").inner_text()
    page.get_by_label("Already paid?").fill(PRODUCT)
    press(page, "Send")
    expect(page.get_by_text("We have your note")).to_be_visible()

    page.goto(f"{shop}/payments/status")
    for email, outcome in ("other@example.com", "No payment has"), ("buyer@example.com", "We have your note"):
        look(page, "lookup")
        page.get_by_label("Reference").fill(reference)
        page.get_by_label("E-mail address").fill(email)
        press(page, "Find it")
        expect(page.get_by_text(outcome)).to_be_visible()
