"""Headless Chromium, and the servers that it visits. SCREENSHOTS=folder keeps a picture of each step."""

import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SHOPS = {
    "django": [sys.executable, "examples/django-shop/serve.py"],
    "express": ["node", "examples/express-shop/server.mjs"],
    "laravel": ["php", "examples/laravel-shop/serve.php"],
}

expect.set_options(timeout=30_000)


@contextmanager
def running(command, ready):
    """Gives the address that the command prints after the words `ready`."""
    environment = {**os.environ, "PORT": "0"}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        watchdog = threading.Timer(120, process.terminate)
        watchdog.start()
        try:
            found = next(filter(None, (re.match(f"{ready} (http://\\S+)", line) for line in process.stdout)), None)
            watchdog.cancel()
            assert found, f"{command} did not start"
            yield found[1]
        finally:
            watchdog.cancel()
            process.terminate()


@pytest.fixture(scope="session", params=SHOPS)
def shop(request):
    with running(SHOPS[request.param], "Listening on") as origin:
        yield origin


@pytest.fixture
def console():
    with running([sys.executable, "-m", "tillway", "simulator", "--port", "0"], "Open the console at") as origin:
        yield origin


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or pytest.fail("Chromium is not installed")
    only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--no-sandbox", only_loopback])


@pytest.fixture
def new_page(browser):
    """Opens a phone-sized page. A dialog, a script's error or an outside request fails the test."""
    contexts, faults = [], []

    def new_page(**options):
        context = browser.new_context(**{"viewport": {"width": 360, "height": 640}, **options})
        contexts.append(context)
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        context.on("weberror", lambda error: faults.append(error.error.message))
        context.on("request", lambda sent: sent.url.startswith("http://127.0.0.1:") or faults.append(sent.url))
        return context.new_page()

    yield new_page
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def look(request):
    """Checks that a page fits its window."""

    def look(page, name):
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{name} scrolls sideways"
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{request.node.name}-{name}.png"), full_page=True)

    return look
