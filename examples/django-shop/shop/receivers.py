import tillway
from django.db.models import F
from django.dispatch import receiver
from tillway.django.signals import payment_succeeded

from .models import Order


@receiver(payment_succeeded)
def fulfil(payment: tillway.Payment, **kwargs: object) -> None:
    # An event can come again, so the order itself says whether the work is done.
    Order.objects.filter(reference=payment.reference, paid=False).update(paid=True, fulfilled=F("fulfilled") + 1)
