from django.contrib import admin
from django.http import HttpResponse
from django.urls import include, path
from tillway.django.urls import routes


def refuse(view):
    return lambda request, **arguments: HttpResponse(status=418)


urlpatterns = [
    path("payments/", include("tillway.django.urls")),
    path("guarded/", include(routes(pages=[refuse]), namespace="guarded")),
    path("admin/", admin.site.urls),
]
