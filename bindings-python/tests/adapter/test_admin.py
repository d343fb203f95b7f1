import html
import re
import uuid

import pytest
from django.test import Client, override_settings
from tillway.django import signals

MARKUP = "<script>alert(1)</script>"


def staff(*permissions, **options):
    from django.contrib.auth.models import Permission, User

    user = User.objects.create(username=uuid.uuid4().hex, is_staff=True, is_superuser=not permissions)
    user.user_permissions.set(Permission.objects.filter(content_type__app_label="tillway", codename__in=permissions))
    client = Client(**options)
    client.force_login(user)
    return client


def links(page, model):
    return re.findall(rf'href="(/admin/tillway/{model}/[^"]+)"', page.text)


def buttons(page):
    return re.findall(r'action="/admin/tillway/\w+/[^/]+/(\w+)/"', page.text)


@pytest.fixture
def held(payments, simulator):
    payment = payments.start(reference=MARKUP, amount=2599, description=MARKUP, metadata={MARKUP: MARKUP})
    for webhook in simulator.pay("stripe", payment.payment_id, amount=1):
        payments.handle_webhook(webhook)
    return links(staff().get("/admin/tillway/payment/?needs_review=on"), "payment")[0]


def test_every_page_is_reached_by_its_links_and_escapes_what_it_shows(held):
    client = staff()
    assert 'href="/admin/tillway/webhook/"' in client.get("/admin/").text
    payment = client.get(held)
    assert "25.99 USD" in payment.text and "held" in payment.text
    urls = [*links(payment, "webhook"), *links(payment, "event"), "/admin/tillway/event/", "/admin/tillway/webhook/"]
    assert len(urls) > 4
    for page in [payment, *map(client.get, urls)]:
        assert page.status_code == 200
        assert MARKUP not in page.text and html.escape(MARKUP) in page.text


@pytest.mark.parametrize(("action", "status"), [("approve", "succeeded"), ("reject", "failed")])
def test_a_held_payment_is_settled_and_the_decision_is_logged(payments, held, action, status):
    from django.contrib.admin.models import LogEntry

    client = staff("view_payment", "change_payment")
    assert buttons(client.get(held)) == ["approve", "reject", "refresh"]
    assert f"is {status}." in client.post(f"{held}{action}/", {"reason": "too little"}, follow=True).text
    assert payments.get(MARKUP).status == status
    entry = LogEntry.objects.latest("id")
    assert (entry.get_admin_url(), entry.change_message) == (held, f"{action.capitalize()}: {MARKUP} is {status}.")


def test_an_action_needs_its_permission_a_post_and_a_csrf_token(payments, held):
    viewer = staff("view_payment")
    assert buttons(viewer.get(held)) == []
    assert viewer.post(f"{held}approve/").status_code == viewer.get("/admin/tillway/webhook/").status_code == 403
    assert staff("view_event").get(held).status_code == 403
    assert staff().get(f"{held}approve/").status_code == 405
    assert staff(enforce_csrf_checks=True).post(f"{held}approve/").status_code == 403
    assert Client().post(f"{held}approve/")["Location"].startswith("/admin/login/")
    assert payments.get(MARKUP).status == "held"


def test_a_refusal_is_shown_as_a_message(payments, webhook):
    page = staff().post(f"/admin/tillway/payment/{payments.get('ORD-1').id}/approve/", follow=True)
    assert '<li class="error">' in page.text and payments.get("ORD-1").is_open


def test_an_event_is_replayed(payments, webhook, connect):
    heard = []
    connect(signals.payment_succeeded, lambda event, **_: heard.append(event.id))
    payments.handle_webhook(webhook)
    client = staff()
    [url] = links(client.get("/admin/tillway/event/?event_type=payment.succeeded"), "event")
    assert "listeners: delivered" in client.post(f"{url}replay/", follow=True).text
    assert heard == [heard[0]] * 2


def test_a_long_list_has_pages_that_keep_the_filter(payments):
    for number in range(60):
        payments.start("manual", reference=f"M-{number}", amount=100)
    payments.start(reference="other", amount=100)
    client, query, seen = staff(), "?gateway=manual", []
    while query:
        page = client.get(f"/admin/tillway/payment/{query}")
        seen.append(links(page, "payment"))
        query = html.unescape("".join(re.findall(r'href="(\?[^"]+)" rel="next"', page.text)))
    assert len(seen) > 1 and len({url for urls in seen for url in urls}) == 60


def test_bad_addresses_and_a_lost_database_get_an_answer(config):
    client = staff()
    assert {client.get(f"/admin/tillway/{model}/x/").status_code for model in ("payment", "event", "webhook")} == {404}
    assert "valid choice" in client.get("/admin/tillway/payment/?status=x").text
    assert client.get("/admin/tillway/payment/?cursor=x").status_code == 400
    with override_settings(TILLWAY={**config, "database": "sqlite:no/such/folder.db"}):
        assert client.get("/admin/tillway/payment/").status_code == 503
