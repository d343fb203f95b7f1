from django.contrib import admin
from django.urls import include, path

from . import views

urlpatterns = [
    path("", views.cart),
    path("checkout", views.checkout),
    path("orders/<str:reference>", views.order),
    path("payments/", include("tillway.django.urls")),
    path("admin/", admin.site.urls),
]
