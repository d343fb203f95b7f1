import secrets

import tillway
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST
from tillway.django import payments

from .catalogue import BUYER, PRODUCT, price_at
from .models import Order


def cart(request: HttpRequest) -> HttpResponse:
    prices = {name: tillway.format_amount(*price_at(name)) for name in payments.config.gateways}
    return render(request, "shop/cart.html", {"title": "Django shop", "product": PRODUCT, "prices": prices})


@require_POST
def checkout(request: HttpRequest) -> HttpResponse:
    gateway = request.POST.get("gateway", "")
    amount, currency = price_at(gateway)
    # Digits alone suit every provider.
    order = Order.objects.create(reference=str(10**8 + secrets.randbelow(9 * 10**8)))
    try:
        payment = payments.start(
            gateway, reference=order.reference, amount=amount, currency=currency, description=PRODUCT, customer=BUYER
        )
    except tillway.PaymentError as error:
        return render(request, "shop/page.html", {"title": "Sorry", "message": error.message}, status=400)
    return redirect(payment.pay_url or "/")


def order(request: HttpRequest, reference: str) -> HttpResponse:
    payment = payments.find(reference)
    if payment is None:
        raise Http404
    context = {
        "title": f"Order {reference}",
        "order": get_object_or_404(Order, reference=reference),
        "payment": payment,
        "price": tillway.format_amount(payment.amount, payment.currency),
    }
    return render(request, "shop/order.html", context)
