"""Tillway for Django: add `"tillway.django"` to `INSTALLED_APPS`, set `TILLWAY`, and include `tillway.django.urls`."""

from ._ledger import payments, reconcile_and_deliver
from ._views import webhook_input

__all__ = ["payments", "reconcile_and_deliver", "webhook_input"]
