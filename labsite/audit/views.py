from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.access import Request, allow, require
from labsite.accounts.models import STAFF, Role, User
from labsite.audit import trail
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import kind_of, kinds, line_of, model_of
from labsite.ui.forms import DayField, PeriodForm
from labsite.ui.lists import paged
from labsite.ui.search import search
from labsite.ui.spreadsheets import spreadsheet
from labsite.ui.tables import EXPORT_ROWS
from labsite.ui.widgets import RecordFilter

READERS = (Role.MANAGER, Role.ADMINISTRATOR)
# The trail grows for ever, and counting it all would be most of its page's time.
COUNTED_AHEAD = 5_000

_SORTS = {"at": "at", "who": "actor_name"}


class Filters(PeriodForm):
    q = forms.CharField(label=_("Search"), required=False)
    person = RecordFilter(User.objects.all(), "full_name", label=_("Who"), empty_label="")
    action = forms.ChoiceField(
        label=_("Action"),
        required=False,
        choices=lambda: [("", ""), *sorted(Action.choices, key=lambda pair: str(pair[1]))],
    )
    kind = forms.ChoiceField(
        label=_("Kind of record"), required=False, choices=lambda: [("", ""), *kinds()]
    )
    since = DayField(label=_("From the date"), required=False)
    until = DayField(label=_("Up to the date"), required=False)

    def narrow(self, events: QuerySet) -> QuerySet:
        if not self.is_valid():
            return events.none()
        wanted = self.cleaned_data
        if wanted["person"]:
            # A failed login has no actor, but is about the person.
            person = wanted["person"]
            events = events.filter(Q(actor=person) | Q(record=key_of(person), actor=None))
        if wanted["action"]:
            events = events.filter(action=wanted["action"])
        if wanted["kind"]:
            events = events.filter(record__startswith=f"{wanted['kind']}:")
        if wanted["since"]:
            events = events.filter(at__gte=clock.midnight(wanted["since"]))
        if wanted["until"]:
            events = events.filter(at__lt=clock.midnight(wanted["until"] + timedelta(days=1)))
        return search(events, wanted["q"])


def _page(request: Request, events: QuerySet, **context: Any) -> HttpResponse:
    listing = paged(request, events, _SORTS, "-at", counted_ahead=COUNTED_AHEAD)
    context |= {"listing": listing, "lines": [line_of(event) for event in listing.page]}
    return render(request, "audit/trail.html", context)


@allow(*READERS)
def whole_trail(request: Request) -> HttpResponse:
    filters = Filters(request.GET)
    return _page(request, filters.narrow(Event.objects.visible_to(request.user)), filters=filters)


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
    filters, trail_path = Filters(request.GET), reverse("audit:trail")
    events = filters.narrow(Event.objects.visible_to(request.user))
    if not filters.is_valid():
        return _page(request, events, filters=filters, list_path=trail_path)
    if events.count() > EXPORT_ROWS:
        text = _("One file takes up to %(rows)s events. Choose a shorter period.")
        messages.error(request, text % {"rows": EXPORT_ROWS})
        return redirect(f"{trail_path}?{request.GET.urlencode()}")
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
