"""Measurements: where each belongs, and what the instrument gave."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from colorimetry.preview import describe
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.orders.forms import facts
from labsite.orders.forms.samples import PointForm
from labsite.orders.intake import placements, rules
from labsite.orders.models import Measurement, Order, Sample
from labsite.orders.views.common import holding, order_or_404, step_with_reason
from labsite.orders.views.readings import stored_values
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import onward, posted
from labsite.ui.table import Table
from labsite.ui.words import language
from reports.charts import spectra_chart

POINTS_SHOWN, NAMES_OFFERED, VALUES_LISTED = 60, 500, 2000


def _measurement_or_404(request: Request, pk: int) -> Measurement:
    measurements = Measurement.objects.visible_to(request.user)
    return get_object_or_404(measurements.select_related("order", "sample", "instrument"), pk=pk)


def names_offered(order: Order) -> Iterable[str]:
    counted = order.samples.filter(is_excluded=False).order_by("number")
    return counted.values_list("name", flat=True)[:NAMES_OFFERED]


@allow(*STAFF)
def points(request: Request, pk: int) -> HttpResponse:
    """A part of the order's page: the points of `?sample=`, or else of the reference."""
    order, sample = order_or_404(request, pk), None
    if (wanted := request.GET.get("sample", "")).isdecimal():
        sample = get_object_or_404(Sample, order=order, pk=wanted[:15])
    listed = order.measurements.filter(sample=sample, is_replaced=False)
    listed = listed.select_related("upload", "sample")
    found = listed.defer("upload__preview", "upload__rows").order_by("pk")[:POINTS_SHOWN]
    shown = sorted(found, key=lambda item: item.place_key)
    may_work, asked = order.is_open and request.user.is_tester, rules.series_asked(order)
    looks = describe([item.reading for item in shown]) if shown else []
    names = facts.of_former_names(order) if may_work else {}
    context: dict[str, Any] = {
        "order": order,
        "rows": [
            (item, look, PointForm(item, names).narrowed(asked) if may_work else None)
            for item, look in zip(shown, looks, strict=True)
        ],
        "has_both_modes": rules.has_both_modes(item.specular for item in shown),
        "more": sample if len(shown) == POINTS_SHOWN else None,
    }
    return render(request, "orders/table/points.html", context)


def _place(request: Request, point: Measurement, form: PointForm) -> None:
    data = dict(form.cleaned_data)
    if "position" not in form.changed_data:
        # The point then keeps its position only where that is free, and is no repeat unasked.
        data["position"] = None
    if "sample" not in form.changed_data:
        data["sample"] = None
    is_reference = "as_reference" in request.POST
    placements.place(point.order, [point.pk], by=request.user, as_reference=is_reference, **data)
    point.refresh_from_db()
    messages.success(request, _("The measurement is now: %(place)s.") % {"place": point})


@allow(*TESTERS)
@once
@holding(Measurement)
def move(request: Request, pk: int) -> HttpResponse:
    point = _measurement_or_404(request, pk)
    form = PointForm(point, facts.of_former_names(point.order), posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            _place(request, point, form)
            return redirect(onward(request, point.order))
    context = {"form": form, "point": point, "order": point.order}
    return render(request, "orders/move.html", context | {"names": names_offered(point.order)})


@allow(*STAFF)
def measurement_page(request: Request, pk: int) -> HttpResponse:
    measurement = _measurement_or_404(request, pk)
    reading, order = measurement.reading, measurement.order
    series = [(reading.name, reading.wavelengths, reading.values)]
    step = -(-len(reading.values) // VALUES_LISTED) or 1
    listed = zip(reading.wavelengths[::step].tolist(), reading.values[::step].tolist(), strict=True)
    context = {
        "step": step,
        "measurement": measurement,
        "order": order,
        "reading": reading,
        "look": describe([reading])[0],
        "chart": spectra_chart(series, quantity=reading.quantity, language=language()),
        "values": Table(list(listed), columns=stored_values(reading.quantity)),
        "may_work": order.is_open and request.user.is_tester and not measurement.is_replaced,
    }
    return render(request, "orders/measurement.html", context)


@allow(*TESTERS)
def exclude_measurement(request: Request, pk: int) -> HttpResponse:
    measurement = _measurement_or_404(request, pk)
    return step_with_reason(
        request,
        placements.exclude_measurement,
        measurement,
        back=onward(request, measurement.sample or measurement.order),
        title=_("Exclude measurement %(name)s") % {"name": measurement},
        intro=_("It stays on record, and counts nowhere. Both signers will see the reason."),
        submit=_("Exclude"),
        danger=True,
    )
