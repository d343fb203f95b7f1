"""A Django project with ATOMIC_REQUESTS on two databases, and every stock middleware that could get in the way."""

import django
import pytest
from django.conf import settings
from django.core.management import call_command
from django.test import Client, override_settings

CONTRIB = ["admin", "auth", "contenttypes", "messages", "sessions"]
MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
]
PROCESSORS = [
    "django.template.context_processors.request",
    "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages",
]


@pytest.fixture(scope="session", autouse=True)
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    database = {"ENGINE": "django.db.backends.sqlite3", "ATOMIC_REQUESTS": True}
    templates = {"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}
    settings.configure(
        BASE_DIR=folder,
        SECRET_KEY="only for tests",
        ALLOWED_HOSTS=["testserver"],
        ROOT_URLCONF="project_urls",
        STATIC_URL="/static/",
        INSTALLED_APPS=[*(f"django.contrib.{name}" for name in CONTRIB), "tillway.django"],
        MIDDLEWARE=MIDDLEWARE,
        DATABASES={alias: {**database, "NAME": folder / f"{alias}.sqlite3"} for alias in ("default", "other")},
        TEMPLATES=[{**templates, "OPTIONS": {"context_processors": PROCESSORS}}],
    )
    django.setup()
    call_command("migrate", verbosity=0)
    return folder


@pytest.fixture(autouse=True)
def payments(project, config):
    from tillway.django import payments

    config["gateways"]["manual"] = {"message": "Transfer {amount}."}
    with override_settings(TILLWAY=config):
        yield payments


@pytest.fixture
def client():
    return Client(enforce_csrf_checks=True)


@pytest.fixture
def post(client):
    """Posts a webhook as its provider would."""

    def post(webhook, path="/payments/webhooks/stripe", **extra):
        return client.post(path, webhook.raw_body, "application/json", headers=webhook.headers, **extra)

    return post


@pytest.fixture
def connect():
    """Connects a receiver for the length of one test."""
    connected = []

    def connect(signal, receiver):
        signal.connect(receiver, weak=False)
        connected.append((signal, receiver))

    yield connect
    for signal, receiver in connected:
        signal.disconnect(receiver)
