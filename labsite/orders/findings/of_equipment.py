"""The instruments and the room, on the days of measurement."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models.fields.json import KT
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite import clock
from labsite.equipment import fitness
from labsite.equipment.checks.drift import Span, drift_within
from labsite.equipment.daily import lapses as equipment
from labsite.equipment.models import Instrument, Room
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, DEVIATION, WARNS, Finding, some
from labsite.orders.findings.mismatches import (
    geometry_faults,
    instrument_mismatch,
    mismatch_in_words,
)
from labsite.orders.models import Measurement, Order
from labsite.orders.results.ambient import day_url
from labsite.orders.results.reference import takes_measured
from labsite.orders.results.tables import CHANGE
from labsite.specifications.models import ReferenceKind, Version
from labsite.ui.pages import with_query
from labsite.ui.words import plain_number, spell

_ALWAYS_RECORDED = ("temperature", "humidity")


def ambient_needed(order: Order) -> list[str]:
    return list(dict.fromkeys([*_ALWAYS_RECORDED, *order.standard.required_ambient]))


def _exclusion_url(case: Case, instrument: Instrument, day: date) -> str:
    """The first step of measuring again: leaving out what was measured on that day."""
    counted = Measurement.objects.counted_in(case.order)
    first = counted.filter(instrument=instrument, measured_on=day).brief().first()
    if first is None:
        return f"{case.url}#results"
    others = counted.filter(upload=first.upload_id).exclude(measured_on=day)
    if first.upload_id and not others.exists():
        return reverse("orders:exclude_upload", args=[first.upload_id])
    return reverse("orders:exclude_measurement", args=[first.pk])


def _unfit(case: Case, instrument: Instrument, obstacle: fitness.Obstacle) -> Finding:
    text, url = obstacle.text, instrument.get_absolute_url()
    if obstacle.kind == "unverified":
        text += " " + equipment.verification_remedy()
    elif obstacle.kind == "stopped":
        text += " " + _("Exclude these measurements, and measure again.")
        url = _exclusion_url(case, instrument, min(obstacle.days))
    return Finding("instrument_unfit", BLOCKS, text, url)


def fitness_on_days(case: Case) -> Iterator[Finding]:
    order, used = case.order, case.circumstances
    for instrument, days in used.equipment.items():
        for obstacle in fitness.obstacles(instrument, days):
            yield _unfit(case, instrument, obstacle)
    for pk, instrument in used.instruments.items():
        url = instrument.get_absolute_url()
        for text in geometry_faults(order, instrument, used.geometries[pk]):
            remedy = _("Have the record corrected, or correct the file's instrument or geometry.")
            yield Finding("geometry", BLOCKS, f"{text} {remedy}", url)
        for message in fitness.shortfalls_for(instrument, order.standard):
            yield Finding("instrument_falls_short", DEVIATION, spell(message), url)


def lapses(case: Case) -> Iterator[Finding]:
    used = case.circumstances
    for pk, instrument in used.instruments.items():
        for lapse in equipment.lapses(instrument, used.days[pk]):
            if lapse.lost_day and (lapse.weight == BLOCKS or case.order.is_open):
                url = _exclusion_url(case, instrument, lapse.lost_day)
            else:
                url = lapse.url and with_query(lapse.url, next=case.url)
            yield Finding(lapse.code, lapse.weight, lapse.text, url)
    for lapse in equipment.room_lapses(case.order.room, list(used.room_by_day)):
        # `ambient` asks for the same record, and blocks.
        if lapse.code == "ambient_missing" and _lacking_ambient(case):
            continue
        yield Finding(lapse.code, lapse.weight, lapse.text, with_query(lapse.url, next=case.url))


def _labels(names: list[str]) -> str:
    return "; ".join(str(getattr(Order, name).field.verbose_name) for name in names)


def _lacking_ambient(case: Case) -> dict[Any, list[str]]:
    """The conditions that are needed and unknown, by day."""
    order, used, of_colour = case.order, case.circumstances, ambient_needed(case.order)
    # Before anything is measured, only the typed conditions can be asked for.
    by_day: Mapping[Any, dict[str, float]] = used.ambient_by_day or {None: order.ambient}
    return {
        day: missing
        for day, known in by_day.items()
        for needed in [of_colour if day is None or day in used.colour_days else _ALWAYS_RECORDED]
        if (missing := [name for name in needed if name not in known])
    }


def ambient(case: Case) -> Iterator[Finding]:
    order, used, lacking = case.order, case.circumstances, _lacking_ambient(case)
    if order.room is None and (missing := lacking.pop(used.typed_day, [])):
        text = _("Fill in: %(field)s.") % {"field": _labels(missing)}
        yield Finding("ambient_missing", BLOCKS, text, case.field_url(missing[0]))
    if not (days := [day for day in lacking if day]):
        return
    facts = {"days": fitness.named_days(days), "fields": _labels(lacking[days[0]])}
    if order.room:
        text = _("%(room)s: record the ambient conditions for %(days)s (%(fields)s).")
        code, text = "ambient_missing", text % (facts | {"room": order.room})
    else:
        text = _(
            "Each day of measurement needs its own ambient conditions. Enter those of "
            "%(days)s (%(fields)s)."
        )
        code, text = "ambient_not_daily", text % facts
    yield Finding(code, BLOCKS, text, day_url(order, days[0]))


def ambient_overridden(case: Case) -> Iterator[Finding]:
    """Conditions entered in the order that the room's record of the same day does not repeat."""
    order, used = case.order, case.circumstances
    for day, printed in used.room_by_day.items():
        entered = used.entered_for(day)
        if names := [name for name, value in entered.items() if printed.get(name) != value]:
            text = _(
                "%(room)s, %(day)s: the room's record is used in place of the conditions entered "
                "in the order, and they differ: %(values)s."
            )
            values = "; ".join(
                f"{_labels([name])}: {plain_number(entered[name])} → "
                + (plain_number(printed[name]) if name in printed else "—")
                for name in names
            )
            text %= {"room": order.room, "day": f"{day:%d.%m.%Y}", "values": values}
            url = case.field_url(names[0]) if entered == order.ambient else day_url(order, day)
            yield Finding("ambient_overridden", WARNS, text, url)


def other_days(case: Case) -> Iterator[Finding]:
    """Deviations in the conditions of further days: the outcome has only one day's."""
    used = case.circumstances
    told = used.deviations_of(used.ambient)
    for day, values in used.ambient_of_colour.items():
        for message in used.deviations_of(values):
            if message not in told:
                url = day_url(case.order, day)
                yield Finding("ambient", DEVIATION, f"{day:%d.%m.%Y}: {spell(message)}", url)


def room_conditions(case: Case) -> Iterator[Finding]:
    """Days outside those that the laboratory allows in the room (ISO/IEC 17025, 6.3)."""
    room = case.order.room
    if room is None or not room.allowed:
        return
    for day, values in case.circumstances.ambient_by_day.items():
        if departures := room.departures(values):
            text = _("%(room)s, %(day)s: the conditions were outside the allowed ones: %(values)s.")
            text %= {"room": room, "day": f"{day:%d.%m.%Y}", "values": departures}
            yield Finding("room_conditions", DEVIATION, text, day_url(case.order, day))


def no_room(case: Case) -> Iterator[Finding]:
    """An order that names no room, with conditions that some room does not allow."""
    if case.order.room_id:
        return
    rooms = [room for room in Room.objects.in_use() if room.allowed]
    days = case.circumstances.ambient_by_day.values() if rooms else ()
    if names := [room.name for room in rooms if any(map(room.departures, days))]:
        text = _(
            "The order names no room, and its conditions are outside those allowed in: %(names)s."
        )
        yield Finding("room_unnamed", WARNS, text % {"names": some(names)}, case.field_url("room"))


def budget_revised(case: Case) -> Iterator[Finding]:
    """Budgets revised after the measurements: a smaller one can turn a verdict."""
    used, counted = case.circumstances, Measurement.objects.counted_in(case.order)
    versions = {pair: used.in_force.version(*pair) for pair in used.budgets}
    for (pk, day), budget in versions.items():
        if not budget or budget.number == 1:
            continue
        if counted.filter(
            instrument=pk, measured_on=day, created_at__lt=budget.created_at
        ).exists():
            text = _(
                "%(instrument)s: the budget of uncertainty was changed after the measurements. "
                "Reason: “%(reason)s”."
            ) % {"instrument": used.instruments[pk], "reason": budget.reason}
            yield Finding("budget_revised", WARNS, text, budget.get_absolute_url())


def _reference_days(case: Case, version: Version | None, instrument_id: int) -> set[date]:
    """When a sample's reference was measured, unless another instrument is known to have."""
    used = case.circumstances
    if used.reference_days and takes_measured(case.order, version):
        return {day for pk, day in used.reference_days if pk == instrument_id}
    if version is None or version.kind_of_reference != ReferenceKind.PHYSICAL:
        return set()
    if version.reference_measured_with_id not in (None, instrument_id):
        return set()
    if version.reference_measured_on:
        return {version.reference_measured_on}
    # With no day stated, it is at least as old as the first version that has it.
    stored = Version.objects.filter(specification=version.specification_id)
    days = stored.values_list("created_at", "reference_lab")
    return {clock.day_of(min(at for at, lab in days if lab == version.reference_lab))}


def _compared_days(case: Case) -> dict[int, set[Span]]:
    """By instrument, the days of the two sides of each difference, where they are not one."""
    used, counted = case.circumstances, Measurement.objects.counted_in(case.order).of_samples()
    pairs: dict[int, set[Span]] = defaultdict(set)
    for pk, day, key in counted.values_list(
        "instrument", "measured_on", "sample__specification"
    ).distinct():
        others = _reference_days(case, used.versions.get(key), pk)
        if case.order.standard.compares_samples or CHANGE in case.summary["columns"]:
            # Products are compared with each other, and stages with the start.
            others.add(min(used.days[pk]))
        pairs[pk] |= {(min(day, other), max(day, other)) for other in others - {day}}
    return pairs


def drift(case: Case) -> Iterator[Finding]:
    """Drift between two compared days. It does not cancel, and U has it only from the budget."""
    used = case.circumstances
    for pk, spans in _compared_days(case).items() if used.days else ():
        budgets = {span: used.in_force.errors(pk, span[1]) for span in spans}
        bare = [span for span, one in budgets.items() if not (one and one.terms.get("drift"))]
        if bare and (found := drift_within(used.instruments[pk], bare)):
            text = _(
                "%(instrument)s: the control chart shows drift between %(first)s and %(last)s, "
                "the days of measurements that are compared, and the budget has no term for it. "
                "Measure both on one day, or have the drift entered in the budget."
            )
            first, last = (f"{day:%d.%m.%Y}" for day in found.span)
            text %= {"instrument": used.instruments[pk], "first": first, "last": last}
            url = reverse("equipment:control_chart", args=[found.baseline])
            yield Finding("drift_uncounted", WARNS, text, url)


def other_instrument(case: Case) -> Iterator[Finding]:
    if not case.circumstances.days:
        return
    counted = Measurement.objects.counted_in(case.order)
    named = counted.filter(stated__has_any_keys=["instrument", "serial"])
    said = named.values_list("upload", "instrument", KT("stated__instrument"), KT("stated__serial"))
    for upload_id, pk, model, serial in sorted(said.distinct(), key=str):
        model, serial = str(model or ""), str(serial or "")
        instrument = case.circumstances.instruments.get(pk)
        if instrument and instrument_mismatch(model, instrument, serial):
            text = mismatch_in_words(model, serial, instrument)
            is_mendable = upload_id and case.order.is_open
            url = reverse("orders:reopen_upload", args=[upload_id]) if is_mendable else case.url
            yield Finding("other_instrument", WARNS, text, url)
