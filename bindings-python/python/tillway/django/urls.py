"""The routes under `public_url`: `path("payments/", include("tillway.django.urls"))`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, re_path
from django.views.decorators.csrf import csrf_exempt

from ._views import answer, outside_transactions

__all__ = ["app_name", "routes", "urlpatterns"]

_Decorators = Sequence[Callable[[Any], Any]]

_PROVIDERS = {
    "webhook": "webhooks/{gateway}",
    "callback": "webhooks/{gateway}/callback",
    "return": "return/{gateway}",
}
_PAGES = {"pay": "pay/{token}", "status": "status/{token}", "lookup": "status"}

app_name = "tillway"


def _pattern(name: str, route: str, decorators: _Decorators) -> URLPattern:
    def handle(request: HttpRequest, **arguments: str) -> HttpResponse:
        return answer(request, route, arguments, is_page=name in _PAGES)

    view: Callable[..., HttpResponse] = handle
    for decorate in reversed(decorators):
        view = decorate(view)
    view = outside_transactions(view if name in _PAGES else csrf_exempt(view))
    # Neither a provider nor a guest can pass LoginRequiredMiddleware.
    view.login_required = False  # type: ignore[attr-defined]
    regex = route.replace("{", "(?P<").replace("}", ">[^/]+)")
    pattern: URLPattern = re_path(f"^{regex}/?$", view, name=name)
    return pattern


def routes(*, providers: _Decorators = (), pages: _Decorators = ()) -> tuple[list[URLPattern], str]:
    """The routes with view decorators of your own, for `include`. The first decorator is the outermost.

    Args:
        providers: For the webhooks and the buyer's return, which are exempt from CSRF checks.
        pages: For the pay, status and look-up pages.
    """
    groups = [(_PROVIDERS, providers), (_PAGES, pages)]
    return [_pattern(name, route, own) for group, own in groups for name, route in group.items()], app_name


urlpatterns = routes()[0]
