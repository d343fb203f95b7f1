"""Hands Django's requests to the core's routes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.core.handlers.wsgi import WSGIRequest
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.http.request import RawPostDataException
from django.middleware.csrf import get_token

from .._native import WebhookInput
from ._ledger import payments
from ._proxies import client_address


def webhook_input(request: HttpRequest, gateway: str | None = None) -> WebhookInput:
    """A request as Tillway takes it, for a view of your own. The address follows `TILLWAY_TRUSTED_PROXIES`."""
    try:
        body, form = request.body, None
    except RawPostDataException:
        if request.content_type != "multipart/form-data":
            raise
        # A middleware has read the form, and Django keeps only the fields of a multipart one.
        body, form = b"", request.POST
    query = request.META.get("QUERY_STRING", "")
    return WebhookInput(
        raw_body=body,
        headers=request.headers,
        body_params=form,
        provider_id=gateway,
        query_string=query.encode("latin-1", "replace") if isinstance(request, WSGIRequest) else query,
        method=request.method,
        remote_addr=client_address(request),
    )


def answer(request: HttpRequest, route: str, arguments: dict[str, str], *, is_page: bool) -> HttpResponse:
    path = route.format_map({name: quote(value, safe="") for name, value in arguments.items()})
    try:
        incoming = webhook_input(request)
    except RequestDataTooBig:
        return HttpResponse("The body is larger than DATA_UPLOAD_MAX_MEMORY_SIZE.", "text/plain", status=413)
    form_fields = {"csrfmiddlewaretoken": get_token(request)} if is_page else None
    reply = payments.handle_request(f"/{path}{'/' * request.path.endswith('/')}", incoming, form_fields=form_fields)
    return HttpResponse(reply.body, status=reply.status, headers=reply.headers)


def outside_transactions(view: Callable[..., Any]) -> Callable[..., Any]:
    """Takes a view out of `ATOMIC_REQUESTS`, on every database."""
    for alias in settings.DATABASES:
        view = transaction.non_atomic_requests(alias)(view)
    return view
