"""The instruments and the room, on the days of measurement."""

from collections.abc import Iterator

from django.db.models.fields.json import KT
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.equipment import fitness
from labsite.equipment import lapses as equipment
from labsite.equipment.ambient import ambient_url
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, DEVIATION, WARNS, Finding
from labsite.orders.intake.rules import geometry_faults, instrument_mismatch, instrument_named
from labsite.orders.models import Measurement, Order
from labsite.ui.pages import with_query
from labsite.ui.words import spell

_ALWAYS_RECORDED = ("temperature", "humidity")


def ambient_needed(order: Order) -> list[str]:
    return list(dict.fromkeys([*_ALWAYS_RECORDED, *order.standard.required_ambient]))


def fitness_on_days(case: Case) -> Iterator[Finding]:
    order, used = case.order, case.circumstances
    for pk, instrument in used.instruments.items():
        url = instrument.get_absolute_url()
        for text in fitness.blockers(instrument, used.days[pk]):
            yield Finding("instrument_unfit", BLOCKS, text, url)
        for text in geometry_faults(order, instrument, used.geometries[pk]):
            yield Finding("geometry", BLOCKS, text, url)
        for message in fitness.shortfalls_for(instrument, order.standard):
            yield Finding("instrument_falls_short", DEVIATION, spell(message), url)


def lapses(case: Case) -> Iterator[Finding]:
    used = case.circumstances
    found = [
        lapse
        for pk, instrument in used.instruments.items()
        for lapse in equipment.lapses(instrument, used.days[pk])
    ]
    found += equipment.room_lapses(case.order.room, list(used.room_by_day))
    for lapse in found:
        yield Finding(lapse.code, lapse.weight, lapse.text, with_query(lapse.url, next=case.url))


def _labels(names: list[str]) -> str:
    return "; ".join(str(getattr(Order, name).field.verbose_name) for name in names)


def ambient(case: Case) -> Iterator[Finding]:
    order, used, needed = case.order, case.circumstances, ambient_needed(case.order)
    if order.room is None:
        if missing := [name for name in needed if name not in order.ambient]:
            text = _("Fill in: %(field)s.") % {"field": _labels(missing)}
            yield Finding("ambient_missing", BLOCKS, text, case.field_url(missing[0]))
    elif days := [day for day, known in used.ambient_by_day.items() if set(needed) - set(known)]:
        missing = [name for name in needed if name not in used.ambient_by_day[days[0]]]
        text = _("%(room)s: record the ambient conditions for %(days)s (%(fields)s).")
        text %= {"room": order.room, "days": fitness.named_days(days), "fields": _labels(missing)}
        yield Finding("ambient_missing", BLOCKS, text, ambient_url(order.room, days[0], case.url))
    typed = [day for day in used.all_days if day not in used.room_by_day]
    if len(used.all_days) > 1 and typed and order.ambient:
        text = _(
            "The order was measured on several days, and the conditions typed into it stand "
            "for %(days)s. Record each day for the room."
        ) % {"days": fitness.named_days(typed)}
        url = ambient_url(order.room, typed[0], case.url) if order.room else case.field_url("room")
        yield Finding("ambient_not_daily", WARNS, text, url)


def other_days(case: Case) -> Iterator[Finding]:
    """The outcome has the deviations of one day's conditions. These are of the others."""
    used, room = case.circumstances, case.order.room
    told = used.deviations_of(used.ambient)
    for day, values in used.ambient_by_day.items():
        for message in used.deviations_of(values):
            if message not in told:
                url = ambient_url(room, day, case.url) if room else ""
                yield Finding("ambient", DEVIATION, f"{day:%d.%m.%Y}: {spell(message)}", url)


def budget_revised(case: Case) -> Iterator[Finding]:
    """A smaller budget, entered once the results were seen, can turn a verdict."""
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
            text = _("The file names the instrument “%(stated)s”, but %(chosen)s is chosen.")
            text %= {"stated": instrument_named(model, serial), "chosen": instrument}
            is_mendable = upload_id and case.order.is_open
            url = reverse("orders:reopen_upload", args=[upload_id]) if is_mendable else case.url
            yield Finding("other_instrument", WARNS, text, url)
