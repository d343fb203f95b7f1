"""The Django shop over HTTP, with the simulator's own webhooks."""

import html
import os
import re
import subprocess
import sys
import time
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest


@pytest.fixture(scope="module")
def origin(root):
    command = [sys.executable, root / "examples/django-shop/serve.py"]
    with subprocess.Popen(command, env={**os.environ, "PORT": "0"}, stdout=subprocess.PIPE, text=True) as shop:
        try:
            yield next(line for line in shop.stdout if line.startswith("Listening on")).split()[-1]
        finally:
            shop.terminate()
    assert shop.returncode == 0


class Browser:
    def __init__(self):
        self.opener = build_opener(HTTPCookieProcessor(), ProxyHandler({}))

    def open(self, url, form=None):
        with self.opener.open(url, form and urlencode(form).encode(), timeout=60) as response:
            self.url, self.page = response.url, response.read().decode()

    def submit(self, **fields):
        action = re.search(r'<form[^>]*action="([^"]*)"', self.page)
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', self.page))
        self.open(urljoin(self.url, html.unescape(action[1]) if action else ""), {**hidden, **fields})

    def text(self, element):
        return re.search(rf'id="{element}">([^<]*)', self.page)[1]


def test_every_gateway_starts_a_payment(origin):
    browser = Browser()
    browser.open(origin)
    gateways = re.findall(r'<option value="(\w+)"', browser.page)
    assert len(gateways) == 15
    for gateway in gateways:
        browser.open(origin)
        browser.submit(gateway=gateway)
        assert browser.url.startswith("http://127.0.0.1:") and browser.url != f"{origin}/checkout"
        assert "<script>alert" not in browser.page


def test_an_order_is_fulfilled_once(origin):
    browser = Browser()
    browser.open(origin)
    browser.submit(gateway="stripe")
    browser.submit(action="pay")
    deadline = time.monotonic() + 30
    while browser.text("fulfilled") == "0" and time.monotonic() < deadline:
        browser.open(browser.url)
    assert (browser.text("status"), browser.text("fulfilled")) == ("succeeded", "1")
    assert "&lt;script&gt;" in browser.page
