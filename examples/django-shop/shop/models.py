from django.db import models


class Order(models.Model):
    reference: "models.CharField[str, str]" = models.CharField(max_length=20, unique=True)
    paid: "models.BooleanField[bool, bool]" = models.BooleanField(default=False)
    fulfilled: "models.IntegerField[int, int]" = models.IntegerField(default=0)

    def __str__(self) -> str:
        return self.reference
