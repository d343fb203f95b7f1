"""The Django application."""

from django.apps import AppConfig
from django.core import checks

from ._checks import check_deployment, check_settings


class TillwayConfig(AppConfig):
    name = "tillway.django"
    label = "tillway"
    verbose_name = "Payments"

    def ready(self) -> None:
        checks.register(check_settings, "tillway")
        checks.register(check_deployment, "tillway", checks.Tags.security, deploy=True)
