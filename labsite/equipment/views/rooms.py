"""Pages of rooms and their conditions."""

from typing import Any

from django.db.models import Prefetch
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.equipment.daily import ambient as steps
from labsite.equipment.forms.rooms import AmbientForm, RoomForm
from labsite.equipment.models import KEEPERS, Ambient, Room
from labsite.equipment.tables.daily import AmbientTable, RoomTable
from labsite.equipment.views.common import asked_day, may_keep, step_page, titled
from labsite.ui.once import once
from labsite.ui.pages import onward, posted


def _room_of(request: Request, pk: int) -> Room:
    return get_object_or_404(Room.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def rooms(request: Request) -> HttpResponse:
    today = Prefetch("days", Ambient.objects.filter(day=clock.today()), to_attr="today")
    rows = Room.objects.visible_to(request.user).prefetch_related(today)
    table = RoomTable(rows.order_by("is_retired", "name"), request)
    return render(request, "equipment/rooms.html", {"table": table})


@allow(*STAFF)
def room(request: Request, pk: int) -> HttpResponse:
    shown = _room_of(request, pk)
    context = {
        "room": shown,
        "today": clock.today(),
        "table": AmbientTable(shown, request),
        "may_keep": may_keep(request),
    }
    return render(request, "equipment/room.html", context)


def _room_page(request: Request, edited: Room, title: Any, back: str) -> HttpResponse:
    form = RoomForm(posted(request), instance=edited)

    def save(**_data: Any) -> str:
        steps.save_room(room=edited, by=request.user)
        return onward(request, edited, room=edited.pk)

    return step_page(
        request,
        form,
        save,
        template="equipment/room_form.html",
        title=title,
        changed=edited,
        back=onward(request, back),
    )


@allow(*STAFF)
@once
def add_room(request: Request) -> HttpResponse:
    return _room_page(request, Room(), _("New room"), reverse("equipment:rooms"))


@allow(*KEEPERS)
def edit_room(request: Request, pk: int) -> HttpResponse:
    edited = _room_of(request, pk)
    return _room_page(request, edited, edited.name, edited.get_absolute_url())


@allow(*TESTERS)
def ambient(request: Request, pk: int) -> HttpResponse:
    """Record a room's day, which is in the address so that the form starts from what it has."""
    place, day = _room_of(request, pk), asked_day(request)
    if day is None:
        return redirect(place)
    record = place.days.filter(day=day).first() or Ambient(room=place, day=day)
    if "day" not in request.GET and request.method == "GET":
        # Else a form that is sent after midnight would be filed under the next day.
        return redirect(steps.ambient_url(place, day, request.GET.get("next", "")))

    def save(devices: Any, reason: str = "", **_data: Any) -> None:
        steps.record_ambient(ambient=record, devices=list(devices), by=request.user, reason=reason)

    return step_page(
        request,
        AmbientForm(posted(request), instance=record),
        save,
        template="equipment/ambient.html",
        title=titled(_("ambient conditions"), record),
        intro=_("They serve every order that is measured in this room on this day."),
        back=onward(request, place),
    )
