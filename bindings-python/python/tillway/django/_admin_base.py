"""An admin for rows that live in the ledger: a filtered list, a page for each, and actions on it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import TYPE_CHECKING, Any, ClassVar

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.utils import quote, unquote
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse, reverse_lazy
from django.utils.html import format_html
from django.utils.timezone import localtime
from django.views.decorators.http import require_POST, require_safe

from .._errors import PaymentError
from ._views import outside_transactions

if TYPE_CHECKING:
    _ModelAdmin = admin.ModelAdmin[Any]
else:
    _ModelAdmin = admin.ModelAdmin


@dataclass
class Table:
    """Rows by column name. Templates escape every cell."""

    title: str
    rows: Sequence[dict[str, object]]


@dataclass
class Detail:
    title: str
    fields: dict[str, object]
    tables: Sequence[Table] = ()
    text: str | None = None
    actions: Sequence[str] = ()


def when(seconds: int | None) -> str | None:
    if seconds is None:
        return None
    moment = datetime.fromtimestamp(seconds, timezone.utc)
    return f"{localtime(moment) if settings.USE_TZ else moment.astimezone():%Y-%m-%d %H:%M:%S %Z}"


def choice(values: Iterable[str]) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[("", "All"), *((str(value), str(value)) for value in values)], required=False)


class LedgerAdmin(_ModelAdmin):
    _filters: ClassVar[type[forms.Form]]
    # Each is given the row's id and the form's `reason`, and says what it did.
    _ledger_actions: ClassVar[dict[str, Callable[[str, str | None], str]]] = {}

    def _rows(self, filters: dict[str, Any]) -> tuple[list[dict[str, object]], str | None]:
        """A page of rows, and the cursor of the next."""
        raise NotImplementedError

    def _detail(self, key: str) -> Detail:
        raise NotImplementedError

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        views: dict[str, tuple[str, Callable[..., HttpResponse]]] = {
            "changelist": ("", require_safe(self._list)),
            "change": ("<str:key>/", require_safe(self._show)),
            "act": ("<str:key>/<str:action>/", require_POST(self._act)),
        }
        prefix = f"tillway_{self.opts.model_name}"
        return [path(route, self._protect(view), name=f"{prefix}_{name}") for name, (route, view) in views.items()]

    def _protect(self, view: Callable[..., HttpResponse]) -> Callable[..., Any]:
        protected = outside_transactions(self.admin_site.admin_view(view))
        # Where LoginRequiredMiddleware sends a visitor.
        protected.login_url = reverse_lazy("admin:login", current_app=self.admin_site.name)  # type: ignore[attr-defined]
        return protected

    def _url(self, model: str | None, view: str, *arguments: str) -> str:
        return reverse(f"admin:tillway_{model}_{view}", args=arguments, current_app=self.admin_site.name)

    def _link(self, model: str, key: str, text: object = None) -> str:
        return format_html('<a href="{}">{}</a>', self._url(model, "change", quote(key)), text or key)

    def _render(self, request: HttpRequest, template: str, status: int = 200, **context: object) -> HttpResponse:
        request.current_app = self.admin_site.name
        context = {**self.admin_site.each_context(request), "opts": self.opts, **context}
        return TemplateResponse(request, f"admin/tillway/{template}.html", context, status=status)

    def _failure(self, request: HttpRequest, error: PaymentError) -> HttpResponse:
        if error.code == "not_found":
            raise Http404(error.message)
        status = 400 if error.kind == "invalid_request" else 503
        return self._render(request, "base", status, title="The ledger cannot show this", error=error.message)

    def _list(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        form = self._filters(request.GET)
        chosen = {name: value for name, value in form.cleaned_data.items() if value} if form.is_valid() else None
        try:
            rows, cursor = ([], None) if chosen is None else self._rows({**chosen, "cursor": request.GET.get("cursor")})
        except PaymentError as error:
            return self._failure(request, error)
        query = request.GET.copy()
        query["cursor"] = cursor or ""
        title = str(self.opts.verbose_name_plural).capitalize()
        return self._render(request, "list", title=title, form=form, rows=rows, older=cursor and query.urlencode())

    def _show(self, request: HttpRequest, key: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        try:
            detail = self._detail(unquote(key))
        except PaymentError as error:
            return self._failure(request, error)
        offered = detail.actions if self.has_change_permission(request) else ()
        actions = {name: self._url(self.opts.model_name, "act", key, name) for name in offered}
        return self._render(request, "detail", title=detail.title, detail=detail, actions=actions)

    def _act(self, request: HttpRequest, key: str, action: str) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        if action not in self._ledger_actions:
            raise Http404
        try:
            outcome = self._ledger_actions[action](unquote(key), request.POST.get("reason", "").strip() or None)
        except PaymentError as error:
            self.message_user(request, error.message, messages.ERROR)
        else:
            self.log_change(request, self.model(id=unquote(key)), f"{action.capitalize()}: {outcome}")
            self.message_user(request, outcome, messages.SUCCESS)
        return HttpResponseRedirect(self._url(self.opts.model_name, "change", key))
