"""What still stands between an order and its signature."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.equipment import fitness
from labsite.equipment.models import Instrument
from labsite.orders.intake.rules import geometry_faults
from labsite.orders.models import Calculation, Measurement, Order
from labsite.orders.models.upload import BUSY_STATES, UNDECIDED_STATES

# Item в) of section 12 of ГОСТ Р 71216, and item c of section 4 of GB 11186.3.
PREPARED_SUBJECTS = {"paint"}
_ALWAYS_RECORDED = ("temperature", "humidity")


@dataclass(frozen=True)
class Blocker:
    """`url` leads to where it is mended."""

    text: str
    url: str = ""


def ambient_needed(order: Order) -> list[str]:
    return list(dict.fromkeys([*_ALWAYS_RECORDED, *order.standard.required_ambient]))


def _of_work(order: Order) -> list[Blocker]:
    found = []
    # An unreadable file counts too: the samples in it must not drop out unnoticed.
    if order.uploads.filter(state__in=(*BUSY_STATES, *UNDECIDED_STATES)).exists():
        url = reverse("orders:confirm", args=[order.pk])
        found.append(Blocker(_("Confirm the uploaded files, or set them aside."), url))
    calculation = Calculation.objects.get(order=order)
    if calculation.done != calculation.wanted:
        found.append(Blocker(_("The results are not calculated yet.")))
    samples = order.samples.filter(is_excluded=False)
    counted = Measurement.objects.filter(sample=OuterRef("pk"), exclusion_reason="")
    if not samples.exists():
        found.append(Blocker(_("Upload the measurements.")))
    for sample in samples.exclude(Exists(counted)).order_by("pk")[:5]:
        text = _("“%(name)s” has no measurements: add them, or exclude the sample.")
        found.append(Blocker(text % {"name": sample.name}, sample.get_absolute_url()))
    return found


def _of_description(order: Order) -> list[Blocker]:
    missing = [name for name in ambient_needed(order) if getattr(order, name) is None]
    if order.standard.subject in PREPARED_SUBJECTS and not order.preparation:
        samples = order.samples.filter(is_excluded=False)
        if samples.filter(preparation="").exists() or not samples.exists():
            missing.append("preparation")
    url = reverse("orders:edit", args=[order.pk])
    return [
        Blocker(
            _("Fill in: %(field)s.") % {"field": getattr(Order, name).field.verbose_name},
            f"{url}#id_{name}",
        )
        for name in missing
    ]


def _of_equipment(order: Order) -> list[Blocker]:
    days: dict[int, set[date]] = defaultdict(set)
    counted = Measurement.objects.counted_in(order)
    geometries: dict[int, set[str]] = defaultdict(set)
    for pk, day, geometry in counted.values_list(
        "instrument", "measured_on", "geometry"
    ).distinct():
        days[pk].add(day)
        geometries[pk].add(geometry)
    found = [
        Blocker(text, instrument.get_absolute_url())
        for instrument in Instrument.objects.filter(pk__in=days).order_by("pk")
        for text in fitness.blockers(instrument, days[instrument.pk])
        + geometry_faults(order, instrument, geometries[instrument.pk])
    ]
    first = min(map(min, days.values()), default=order.received_on)
    if first < order.received_on:
        text = _("A measurement of %(day)s is earlier than the receipt of the samples.")
        url = reverse("orders:edit", args=[order.pk])
        found.append(Blocker(text % {"day": f"{first:%d.%m.%Y}"}, url))
    return found


def blockers(order: Order) -> list[Blocker]:
    return _of_work(order) + _of_description(order) + _of_equipment(order)
