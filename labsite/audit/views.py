from collections.abc import Iterator
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow, require
from labsite.accounts.models import STAFF, Role, User
from labsite.audit import trail
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import kind_of, line_of, model_of
from labsite.audit.tables import EventTable, Filters
from labsite.ui.spreadsheets import spreadsheet
from labsite.ui.table import EXPORT_ROWS

READERS = (Role.MANAGER, Role.ADMINISTRATOR)


def _page(request: Request, events: QuerySet | Filters, **context: Any) -> HttpResponse:
    table = EventTable(events, request, context=context, order_by="-at")
    return render(request, "audit/trail.html", context | {"table": table})


def _filters(request: Request) -> Filters:
    return Filters(request.GET, Event.objects.visible_to(request.user), request=request)


@allow(*READERS)
def whole_trail(request: Request) -> HttpResponse:
    return _page(request, _filters(request))


@allow(*STAFF)
def record_history(request: Request, kind: str, pk: int) -> HttpResponse:
    model = model_of(kind)
    if model is None or not model.__module__.startswith(("labsite.", "reports.")):
        raise Http404
    record = get_object_or_404(model._default_manager, pk=pk)
    if isinstance(record, User) and record != request.user:
        require(request.user, *READERS)
    events = Event.objects.visible_to(request.user).about(record)
    return _page(request, events, record=record, key=key_of(record), kind=kind_of(kind))


def _rows(events: QuerySet) -> Iterator[list[Any]]:
    for line in map(line_of, events.iterator()):
        event, changes = line.event, "\n".join(map(str, line.changes))
        yield [
            event.pk,
            event.at,
            line.who,
            line.action,
            line.kind,
            event.record_name,
            changes,
            event.reason,
        ]


@allow(*READERS)
def export(request: Request, extension: str) -> HttpResponse:
    filters = _filters(request)
    events, filters.path = filters.qs, reverse("audit:trail")
    if not filters.is_valid():
        return _page(request, filters)
    if events.count() > EXPORT_ROWS:
        text = _("One file takes up to %(rows)s events. Choose a shorter period.")
        messages.error(request, text % {"rows": EXPORT_ROWS})
        return redirect(f"{filters.path}?{request.GET.urlencode()}")
    header = [
        "№",
        _("When"),
        _("Who"),
        _("Action"),
        _("Kind of record"),
        _("Record"),
        _("Particulars"),
        _("Reason"),
    ]
    response = spreadsheet("audit", extension, header, _rows(events))
    trail.log(Action.DOWNLOADED, None, by=request.user, name=f"audit.{extension}")
    return response
