"""What was overdue or went unrecorded on the days of measurement, in words fit for a protocol."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.urls import reverse
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import Laboratory, LapseWeight
from labsite.equipment.daily.ambient import ambient_url, devices_on, recorded
from labsite.equipment.daily.calibration import uncalibrated
from labsite.equipment.fitness import named_days, obstacles
from labsite.equipment.fitness.standing import intervals
from labsite.equipment.models import Check, CheckKind, Instrument, Room
from labsite.equipment.models.instrument import AUXILIARY


@dataclass(frozen=True)
class Lapse:
    """`weight` is a `LapseWeight`, and `url` leads to the page that mends it.

    `lost_day` is one whose measurements nothing can mend: they must be made again.
    """

    code: str
    weight: str
    text: str
    url: str
    lost_day: date | None = None


def _overdue(instrument: Instrument, kind: str, every: int, days: Collection[date]) -> list[date]:
    """The days that no check covers. One covers its own day and `every` days after."""
    span = min(days) - timedelta(days=every), max(days)
    good = Check.objects.good().filter(instrument=instrument, kind=kind, made_on__range=span)
    made = sorted(good.values_list("made_on", flat=True))

    def is_covered(day: date) -> bool:
        earlier = bisect_right(made, day)
        return earlier > 0 and (day - made[earlier - 1]).days <= every

    return [day for day in days if not is_covered(day)]


def _overdue_checks(instrument: Instrument, days: Collection[date]) -> Iterator[tuple[str, date]]:
    """Each overdue kind of check in words, with the first of its days."""
    text = _(
        "%(instrument)s: on %(days)s the periodic check “%(check)s” was overdue "
        "(days allowed between checks: %(interval)d)."
    )
    for kind, every in intervals(instrument).items():
        if late := _overdue(instrument, kind, every, days):
            facts = {"days": named_days(late), "check": CheckKind(kind).label, "interval": every}
            yield text % (facts | {"instrument": instrument}), min(late)


def _overdue_lapse(instrument: Instrument, weight: str, text: str, day: date) -> Lapse:
    url = reverse("equipment:upload_check", args=[instrument.pk])
    if day == clock.today():
        return Lapse("check_overdue", weight, text, url)
    # A protocol prints a deviation's words, and advice has no place there.
    if weight != LapseWeight.DEVIATION:
        text += " " + _(
            "A later check covers no earlier day. Unless one was made in time and only needs "
            "uploading, exclude these measurements and measure again after a check."
        )
    return Lapse("check_overdue", weight, text, "", day)


def _unfit_devices(room: Room, days: Collection[date]) -> Iterator[Lapse]:
    for device, on in devices_on(room, days).items():
        for obstacle in obstacles(device, on):
            if obstacle.kind == "unverified":
                url, remedy = device.get_absolute_url(), verification_remedy()
            else:
                url = ambient_url(room, min(obstacle.days))
                remedy = _("Correct the room's record of that day, without this device.")
            text = f"{obstacle.text} {remedy}"
            yield Lapse("auxiliary_unfit", LapseWeight.BLOCKS.value, text, url)


def verification_remedy() -> str:
    return _("Have its verification of that time entered, or measure again with a verified one.")


def lapses(instrument: Instrument, days: Collection[date]) -> list[Lapse]:
    if not days:
        return []
    overdue, missing = list(_overdue_checks(instrument, days)), uncalibrated(instrument, days)
    if not (overdue or missing):
        return []
    laboratory = Laboratory.load()
    weight = laboratory.overdue_check_weight
    found = [_overdue_lapse(instrument, weight, text, day) for text, day in overdue]
    if missing:
        text = _("%(instrument)s: no zero and white calibration is recorded for %(days)s.")
        text %= {"instrument": instrument, "days": named_days(missing)}
        url = f"{reverse('equipment:calibrate', args=[instrument.pk])}?day={missing[0]}"
        found.append(Lapse("calibration_missing", laboratory.missing_calibration_weight, text, url))
    return found


def room_lapses(room: Room | None, days: Collection[date]) -> list[Lapse]:
    if room is None:
        return []
    records = list(recorded(room, days).prefetch_related("devices"))
    unnamed = [
        record.day
        for record in records
        if record.values.keys()
        - {name for device in record.devices.all() for name in AUXILIARY.get(device.kind, ())}
    ]
    gaps = [
        (
            "ambient_missing",
            set(days) - {record.day for record in records},
            _("%(room)s: ambient conditions are not recorded for %(days)s."),
        ),
        (
            "auxiliary_unnamed",
            unnamed,
            _("%(room)s: not every condition of %(days)s names the device that measured it."),
        ),
    ]
    return [
        Lapse(
            code,
            LapseWeight.WARNS.value,
            text % {"room": room, "days": named_days(on)},
            ambient_url(room, min(on)),
        )
        for code, on, text in gaps
        if on
    ] + list(_unfit_devices(room, days))
