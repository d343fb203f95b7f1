"""Stand-ins that give the ledger its entries in the admin, and its permissions. They have no tables."""

from __future__ import annotations

from typing import Any, ClassVar

from django.db import models

__all__: list[str] = []


class _NoRows(models.Manager[Any]):
    """Keeps `dumpdata` from looking for a table."""

    def get_queryset(self) -> models.QuerySet[Any]:
        rows: models.QuerySet[Any] = super().get_queryset().none()
        return rows


class _StandIn(models.Model):
    id: models.CharField[str, str] = models.CharField(primary_key=True, max_length=255)

    objects: ClassVar[models.Manager[Any]] = _NoRows()

    class Meta:
        abstract = True
        managed = False
        base_manager_name = "objects"
        default_permissions: tuple[str, ...] = ("view", "change")

    def __str__(self) -> str:
        return self.id


class Payment(_StandIn):
    pass


class Event(_StandIn):
    pass


class Webhook(_StandIn):
    class Meta(_StandIn.Meta):
        default_permissions = ("view",)
