import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import tillway

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def examples():
    """The Python code blocks of a page."""
    return lambda page: re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


@pytest.fixture
def simulator():
    with tillway.Simulator(["stripe", "paypal", "yookassa", "fib"]) as running:
        yield running


@pytest.fixture
def config(simulator, tmp_path):
    return {
        "gateways": {name: simulator.config(name) for name in simulator.providers()},
        "default_gateway": "stripe",
        "default_currency": "USD",
        "database": f"sqlite:{tmp_path}/ledger.db",
        "public_url": "https://shop.example/payments",
    }


@pytest.fixture
def payments(config):
    return tillway.Payments(config)


@pytest.fixture
def pay(simulator, config):
    """The buyer pays at Stripe. Gives the webhook that reports the success."""

    def pay(payment):
        process = tillway.WebhookProcessor(config).process
        webhooks = simulator.pay("stripe", payment.payment_id)
        return next(webhook for webhook in webhooks[::-1] if process(webhook).event_type == "payment.succeeded")

    return pay


@pytest.fixture
def webhook(payments, pay):
    """The success of ORD-1, not yet delivered."""
    return pay(payments.start(reference="ORD-1", amount=2599))


@pytest.fixture
def run_python(tmp_path):
    """Runs a new interpreter in an empty folder, and gives what it printed."""

    def run(*arguments, python=sys.executable, **environment):
        done = subprocess.run(
            [python, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **environment},
            capture_output=True,
            text=True,
            timeout=1800,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
