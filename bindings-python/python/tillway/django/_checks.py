"""System checks. None of them opens the database or calls a provider."""

from __future__ import annotations

from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.core import checks
from django.urls import NoReverseMatch, reverse

from .._errors import PaymentError
from .._gateway import Gateway
from ._ledger import has_listeners, payments
from ._proxies import trusted_proxies
from ._settings import config_data


def check_settings(**_: Any) -> list[checks.CheckMessage]:
    try:
        trusted_proxies()
        webhook_url = payments.webhook_url("gateway")
    except PaymentError as error:
        return [checks.Error(f"Tillway's settings are not valid: {error}", id="tillway.E001")]
    problems = _check_routes(webhook_url)
    if not has_listeners() and not config_data().get("outgoing_webhook"):
        hint = "Connect a receiver to tillway.django.signals.payment_succeeded, and import it in AppConfig.ready()."
        problems.append(checks.Warning("Nothing listens for payments.", hint=hint, id="tillway.W004"))
    return problems


def _check_routes(webhook_url: str | None) -> list[checks.CheckMessage]:
    try:
        path = reverse("tillway:webhook", args=["gateway"]) if getattr(settings, "ROOT_URLCONF", None) else None
    except NoReverseMatch:
        path = None
    if path is None:
        hint = 'Add path("payments/", include("tillway.django.urls")) to urlpatterns.'
        return [checks.Warning("Tillway's routes are not included.", hint=hint, id="tillway.W001")]
    root = path.removesuffix("/webhooks/gateway")
    hint = f'Set "public_url" to the address of the routes, such as "https://shop.example{root}".'
    if webhook_url is None:
        return [checks.Warning("settings.TILLWAY has no public_url.", hint=hint, id="tillway.W002")]
    # A proxy or a script name may add a prefix that is unknown here.
    if not unquote(urlsplit(webhook_url).path).endswith(unquote(path)):
        return [checks.Warning(f"public_url does not end in {root!r}.", hint=hint, id="tillway.W003")]
    return []


def check_deployment(**_: Any) -> list[checks.CheckMessage]:
    try:
        data, config = config_data(), payments.config
    except PaymentError:
        return []
    problems = {
        "W101": urlsplit(str(data.get("public_url"))).scheme == "http" and "public_url does not use HTTPS.",
        "W102": not data.get("encryption_key") and "There is no encryption_key, so webhooks are stored in the clear.",
        "W103": data["database"] == "sqlite::memory:" and "The ledger is in memory, and ends with the process.",
    }
    if in_test_mode := [name for name in config.gateways if Gateway(config, name).capabilities().livemode is False]:
        problems["W104"] = f"These gateways have test credentials: {', '.join(in_test_mode)}."
    return [checks.Warning(text, id=f"tillway.{code}") for code, text in problems.items() if text]
