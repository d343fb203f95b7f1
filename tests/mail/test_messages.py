"""Who is told what."""

import html
from pathlib import Path

import pytest

BUYER, ADMIN = "buyer@example.com", "admin@example.com"
MARKUP = '<img src=x onerror="alert(1)"> & {{ 7 * 7 }} чай'
SUBJECTS = {
    "on_initiated": "Your payment for ORD-1 has been started",
    "on_failed": "Your payment for ORD-1 failed",
    "on_succeeded": "Receipt for ORD-1",
}


@pytest.fixture(autouse=True)
def server(serve):
    serve()


def subjects(mails):
    return [mail["Subject"] for mail in mails]


@pytest.mark.parametrize("off", [None, *SUBJECTS])
def test_each_mail_is_sent_once_in_order_unless_it_is_switched_off(make_shop, inbox, off):
    shop = make_shop({off: False} if off else None)
    payment = shop.start()
    shop.finish(payment, "decline")
    shop.finish(payment)
    assert inbox.mails == []
    shop.deliver()
    shop.deliver()
    assert subjects(inbox.to(BUYER)) == [subject for switch, subject in SUBJECTS.items() if switch != off]
    assert subjects(inbox.to(ADMIN)) == ["Payment failed: ORD-1, 25.99 USD", "Paid: ORD-1, 25.99 USD"]


@pytest.mark.parametrize("changes", [{"email": None}, {"mail": {"enabled": False}}])
def test_nothing_is_sent_until_it_is_configured(make_shop, inbox, changes):
    shop = make_shop(**changes)
    shop.finish(shop.start())
    assert (shop.deliver().delivered, inbox.mails) == (0, [])


def test_a_receipt_has_text_and_html_in_which_the_buyers_words_stay_text(make_shop, inbox):
    shop = make_shop({"on_initiated": False, "reply_to": "help@example.com", "admins": [ADMIN, "Two <b@example.com>"]})
    items = [{"name": MARKUP, "quantity": 2}]
    payment = shop.start(MARKUP, description=MARKUP, items=items, customer={"email": BUYER, "name": MARKUP})
    shop.finish(payment)
    shop.deliver()

    receipt, notice = inbox.mails
    assert (receipt.recipients, notice.recipients) == ([BUYER], [ADMIN, "b@example.com"])
    assert (receipt["From"], receipt["Reply-To"]) == ('"Tea, Ltd." <shop@example.com>', "help@example.com")
    assert receipt["Subject"] == f"Receipt for {MARKUP}" and receipt["Date"]
    assert receipt["Auto-Submitted"] == "auto-generated"
    for part in receipt.text, html.unescape(receipt.html):
        assert part.count(MARKUP) >= 4 and payment.status_url in part and "Tea & Co" in part
    assert "<img" not in receipt.html + notice.html and MARKUP in html.unescape(notice.html)


@pytest.mark.parametrize(
    ("gateway", "amount", "currency", "shown"),
    [("stripe", 2500, "JPY", "2,500 JPY"), ("fib", 25_000_000, "IQD", "25,000.000 IQD")],
)
def test_amounts_have_their_currencys_decimals(make_shop, inbox, gateway, amount, currency, shown):
    shop = make_shop()
    shop.finish(shop.start(gateway=gateway, amount=amount, currency=currency))
    shop.deliver()
    assert [f" {shown}" in mail.text and f">{shown}<" in mail.html for mail in inbox.mails] == [True] * 3


def test_a_wrong_amount_goes_to_the_admins_and_earns_no_receipt(make_shop, inbox):
    shop = make_shop({"on_initiated": False})
    shop.finish(shop.start(), "pay", 100)
    shop.deliver()
    [mail] = inbox.mails
    assert (mail.recipients, mail["Subject"]) == ([ADMIN], "Payment needs review: ORD-1, 1.00 USD")
    assert "Ordered: 25.99 USD" in mail.text and "amount_mismatch" in mail.text


def test_a_bank_transfer_mails_its_instructions_and_the_buyers_note(make_shop, inbox):
    shop = make_shop()
    shop.start(gateway="manual")
    shop.payments.submit_proof("ORD-1", MARKUP)
    shop.deliver()
    [instructions], [review] = inbox.to(BUYER), inbox.to(ADMIN)
    assert all("XX00 1234" in part and "Transfer 25.99 USD." in part for part in (instructions.text, instructions.html))
    assert MARKUP in review.text and "<img" not in review.html


def test_the_admins_hear_of_an_event_that_is_set_aside(make_shop, inbox):
    shop = make_shop(max_delivery_tries=1)
    heard = []

    @shop.payments.on("payment.succeeded")
    def fulfil(event):
        heard.append(event.id)
        raise LookupError("no such order")

    shop.finish(shop.start())
    [mail] = inbox.mails
    assert (mail.recipients, mail["Subject"]) == ([ADMIN], "Event set aside: ORD-1, 25.99 USD")
    assert "no such order" in mail.text and f"tillway events replay {heard[0]}" in mail.text


@pytest.mark.parametrize(
    "address",
    [
        f"{BUYER}\r\nBcc: other@example.com",
        f"{BUYER}>\r\nRCPT TO:<other@example.com",
        f"{BUYER}, other@example.com",
        '"a\r\n Bcc: other"@example.com',
        "Other <other@example.com>",
        "nobody",
    ],
)
def test_only_one_bare_address_gets_mail(make_shop, inbox, address):
    shop = make_shop()
    shop.start(gateway="manual", customer={"email": address})
    shop.payments.approve("ORD-1")
    assert shop.deliver().failed == 0
    assert [(mail.recipients, mail["Bcc"]) for mail in inbox.mails] == [([ADMIN], None)]


@pytest.mark.parametrize("reference", ["A\u2028Bcc: other@example.com", "=?utf-8?q?A=0D=0ABcc:_x?=", "é" * 120])
def test_a_reference_stays_the_subjects_text(make_shop, inbox, reference):
    shop = make_shop()
    shop.start(reference, "manual")
    shop.deliver()
    [mail] = inbox.mails
    assert mail["Subject"] == f"Your payment for {reference} has been started".replace("\u2028", " ")
    assert (mail.recipients, mail["Bcc"]) == ([BUYER], None)


@pytest.mark.parametrize("line_break", ["\r\n", "\r", "\n.\n", "\r\n.\r\n"])
def test_a_name_in_a_subject_adds_no_header(make_shop, inbox, tmp_path, line_break):
    (tmp_path / "buyer_mail.txt").write_text("For {{ payment.customer.name }}\n\n{{ payment.customer.name }} End")
    shop = make_shop(templates=str(tmp_path))
    shop.start(gateway="manual", customer={"email": BUYER, "name": f"A{line_break}Bcc: other@example.com"})
    shop.deliver()
    [mail] = inbox.mails
    assert (mail.recipients, mail["Bcc"], mail.text.strip()[-3:]) == ([BUYER], None, "End")


def test_the_manuals_template_replaces_the_text(make_shop, inbox, tmp_path):
    manual = (Path(__file__).parents[2] / "docs/email.md").read_text()
    (tmp_path / "buyer_mail.txt").write_text(manual.split("```jinja\n")[1].split("```")[0], newline="\r\n")
    (tmp_path / "buyer_mail.html").write_text("<b>{{ subject }}</b>")
    shop = make_shop({"on_initiated": False}, templates=str(tmp_path))
    shop.finish(shop.start())
    shop.deliver()
    [mail] = inbox.to(BUYER)
    assert (mail["Subject"], mail.text.strip()) == ("Tea & Co: ORD-1", "Wir haben 25.99 USD erhalten.")
    assert mail.html.strip() == "<b>Tea &amp; Co: ORD-1</b>"
