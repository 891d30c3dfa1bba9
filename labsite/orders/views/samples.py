"""A sample's results, and the measurements behind them."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from colorimetry.preview import describe
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.orders.forms.samples import ChosenSamplesForm, SampleForm
from labsite.orders.intake import placements, samples
from labsite.orders.models import Measurement, Sample
from labsite.orders.results.inputs import Inputs
from labsite.orders.views.common import locked_notice, order_or_404, step_with_reason
from labsite.ui.forms import refusals_shown_on
from labsite.ui.lists import paged
from labsite.ui.methods import OptionsForm
from labsite.ui.pages import posted, refusals_flashed
from labsite.ui.words import language
from reports.charts import spectra_chart
from reports.results import render_sample


def _sample_or_404(request: Request, pk: int) -> Sample:
    # Whether a calculation runs is read first, so that one which ends meanwhile is not missed.
    rows = Sample.objects.visible_to(request.user).select_related("order__calculation")
    return get_object_or_404(rows, pk=pk)


def _measurement_or_404(request: Request, pk: int) -> Measurement:
    measurements = Measurement.objects.visible_to(request.user)
    return get_object_or_404(measurements.select_related("sample__order", "instrument"), pk=pk)


def _results(sample: Sample) -> dict[str, Any]:
    inputs = Inputs.of(sample.order, only=[sample.pk])
    evaluation = sample.evaluations.current().first()
    if not inputs.measured:
        return {}
    # Only an open order's records can have moved on since its results were calculated.
    is_fresh = evaluation and evaluation.inputs == inputs.fingerprints[str(sample.pk)]
    if sample.order.is_open and not is_fresh:
        return {"is_stale": True}
    if evaluation is None:
        return {}
    links = {str(item.pk): item.get_absolute_url() for item in inputs.measurements[sample.pk]}
    links[""] = next(iter(links.values())) if len(links) == 1 else "#measurements"
    results = render_sample(inputs.job, evaluation.result, language(), links=links)
    return {"evaluation": evaluation, "results": results}


@allow(*STAFF)
def sample_page(request: Request, pk: int) -> HttpResponse:
    sample = _sample_or_404(request, pk)
    measurements = sample.measurements.select_related("instrument", "upload").defer(
        "wavelengths", "values", "upload__preview", "upload__rows"
    )
    others = sample.order.samples.filter(is_excluded=False)
    context = _results(sample) | {
        "sample": sample,
        "order": sample.order,
        "listing": paged(request, measurements, {"added": "pk"}, "added"),
        "previous": others.filter(pk__lt=pk).order_by("-pk").first(),
        "next": others.filter(pk__gt=pk).order_by("pk").first(),
        "may_work": sample.order.is_open and request.user.is_tester and not sample.is_excluded,
    }
    return render(request, "orders/sample.html", context)


@allow(*TESTERS)
def edit_sample(request: Request, pk: int) -> HttpResponse:
    sample = _sample_or_404(request, pk)
    order, data = sample.order, posted(request)
    if not order.is_open and data is None:
        return locked_notice(request, order)
    form = SampleForm(data, instance=sample)
    options = order.standard.sample_details
    details = OptionsForm(options, data, initial=sample.details or order.details, prefix="details")
    if all([form.is_valid(), details.is_valid()]):
        # Unless they differ, the sample goes on following the order's.
        if sample.details or details.has_changed():
            sample.details = details.cleaned_data
        with refusals_shown_on(form):
            return redirect(samples.edit_sample(sample, by=request.user))
    context = {
        "form": form,
        "details": details,
        "title": _("The sample's description"),
        "back": sample.get_absolute_url(),
    }
    return render(request, "orders/edit_sample.html", context)


@allow(*TESTERS)
@require_POST
def change_chosen(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = ChosenSamplesForm(order, request.POST)
    if not form.is_valid():
        for errors in form.errors.values():
            messages.error(request, " ".join(map(str, errors)))
        return redirect(order)
    chosen = {sample.pk for sample in form.cleaned_data["chosen"]}
    how = {"by": request.user, "reason": form.cleaned_data["reason"]}
    with refusals_flashed(request):
        if "exclude" in request.POST:
            samples.exclude_samples(order, chosen, **how)
        elif "assign" in request.POST:
            samples.assign_specification(order, chosen, form.cleaned_data["specification"], **how)
    return redirect(order)


@allow(*STAFF)
def measurement_page(request: Request, pk: int) -> HttpResponse:
    measurement = _measurement_or_404(request, pk)
    reading, order = measurement.reading, measurement.sample.order
    series = [(reading.name, reading.wavelengths, reading.values)]
    context = {
        "measurement": measurement,
        "order": order,
        "reading": reading,
        "look": describe([reading])[0],
        "chart": spectra_chart(series, quantity=reading.quantity, language=language()),
        "values": list(zip(reading.wavelengths.tolist(), reading.values.tolist(), strict=True)),
        "may_work": order.is_open and request.user.is_tester and not measurement.exclusion_reason,
    }
    return render(request, "orders/measurement.html", context)


@allow(*TESTERS)
def exclude_measurement(request: Request, pk: int) -> HttpResponse:
    measurement = _measurement_or_404(request, pk)
    return step_with_reason(
        request,
        placements.exclude_measurement,
        measurement,
        back=measurement.sample.get_absolute_url(),
        title=_("Exclude measurement %(name)s") % {"name": measurement},
        intro=_("It stays on record, and counts nowhere. This cannot be undone."),
        submit=_("Exclude"),
        danger=True,
    )
