"""Rooms, and their conditions day by day."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from urllib.parse import urlencode

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import STAFF, TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment import fitness
from labsite.equipment.inputs import require_past, stated
from labsite.equipment.models import KEEPERS, Ambient, Instrument, Room
from labsite.equipment.models.instrument import AUXILIARY
from labsite.ui.search import fold
from reports import snapshot


@transaction.atomic
def save_room(*, room: Room, by: User) -> Room:
    """Save a room. Any of the staff may add one; protocols print it, so keepers alone edit."""
    require(by, *(KEEPERS if room.pk else STAFF))
    others = Room.objects.exclude(pk=room.pk).values_list("name", flat=True)
    if fold(room.name) in map(fold, others):
        raise ValidationError({"name": _("There is already a room of this name.")})
    return trail.save(room, by=by)


def _require_readings(ambient: Ambient, devices: Sequence[Instrument]) -> None:
    if not ambient.values:
        raise ValidationError(_("Give at least one value."))
    for device in devices:
        if not ambient.values.keys() & AUXILIARY.get(device.kind, ()):
            text = _("%(instrument)s measures none of the values that are given.")
            raise ValidationError({"devices": text % {"instrument": device}})


@transaction.atomic
def record_ambient(
    *, ambient: Ambient, devices: Sequence[Instrument], by: User, reason: str = ""
) -> Ambient:
    """Save a room's day. Changing a value or dropping a device needs a reason; adding does not."""
    require(by, *TESTERS)
    require_past(ambient.day, "day")
    _require_readings(ambient, devices)
    Room.objects.select_for_update(no_key=True).get(pk=ambient.room_id)
    stored = Ambient.objects.filter(room=ambient.room_id, day=ambient.day).first()
    if stored and (stored.pk, stored.revision) != (ambient.pk, ambient.revision):
        raise trail.conflict()
    before = set(stored.devices.all()) if stored else set()
    if stored is None:
        ambient.recorded_by = by
    elif before - set(devices) or stored.values.items() - ambient.values.items():
        reason = stated(reason)
    ambient.clean_fields()
    trail.save(ambient, by=by, parent=ambient.room, reason=reason)
    if before != set(devices):
        ambient.devices.set(devices)
        changes = {"devices": [sorted(map(str, listed)) for listed in (before, devices)]}
        trail.log(
            Action.CHANGED, ambient, by=by, parent=ambient.room, changes=changes, reason=reason
        )
    return ambient


def recorded(room: Room | None, days: Collection[date]) -> QuerySet[Ambient]:
    if room is None:
        return Ambient.objects.none()
    return Ambient.objects.filter(room=room, day__in=days).order_by("day")


def ambient_on(room: Room | None, days: Collection[date]) -> dict[date, dict[str, float]]:
    return {record.day: record.values for record in recorded(room, days)}


def devices_on(room: Room | None, days: Collection[date]) -> dict[Instrument, list[date]]:
    used = defaultdict(list)
    for record in recorded(room, days).prefetch_related("devices"):
        for device in record.devices.all():
            used[device].append(record.day)
    return dict(sorted(used.items(), key=lambda pair: pair[0].pk))


def auxiliary_on(room: Room | None, days: Collection[date]) -> list[snapshot.Instrument]:
    """The devices that read the room on these days, as a protocol names them."""
    return [fitness.describe(device, on) for device, on in devices_on(room, days).items()]


def ambient_url(room: Room, day: date, next: str = "") -> str:
    query = {"day": day.isoformat()} | ({"next": next} if next else {})
    return f"{reverse('equipment:ambient', args=[room.pk])}?{urlencode(query)}"
