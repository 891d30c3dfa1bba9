"""A sample's results, and what is done to samples."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.accreditation.models import Scope
from labsite.orders.forms.order import OrderOptions
from labsite.orders.forms.samples import ChosenSamplesForm, SampleForm
from labsite.orders.intake import editing, placements, samples
from labsite.orders.models import Calculation, Order, Sample, State
from labsite.orders.results.calculating import catch_up
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.stored import own_as_judged, shown_evaluations
from labsite.orders.views.common import (
    holding,
    locked_notice,
    order_or_404,
    same_view,
    step_with_reason,
)
from labsite.orders.views.readings import ReadingsOfSample, TypedValues
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import posted, refusals_flashed, with_query
from labsite.ui.table import PAGE_SIZE
from labsite.ui.words import language
from reports.results import render_sample


def _sample_or_404(request: Request, pk: int) -> Sample:
    # Whether a calculation runs is read first, so that one which ends meanwhile is not missed.
    rows = Sample.objects.visible_to(request.user).select_related("order__calculation")
    return get_object_or_404(rows, pk=pk)


def _results(sample: Sample) -> dict[str, Any]:
    inputs = Inputs.of(sample.order, only=[sample.pk])
    evaluation = shown_evaluations(sample.order).filter(sample=sample).first()
    if sample not in inputs.measured:
        return {}
    is_fresh = evaluation and evaluation.inputs == inputs.fingerprints[str(sample.pk)]
    if sample.order.is_open and not is_fresh:
        catch_up(sample.order, inputs.circumstances)
        seen, now = sample.order.calculation, Calculation.objects.get(order=sample.order)
        return {"is_stale": True, "are_coming": seen.is_running or now.wanted != seen.wanted}
    if sample.order.state == State.SUBMITTED and sample.order.calculation.is_outdated:
        return {"is_stale": True}
    if evaluation is None:
        return {}
    links = {str(item.pk): item.get_absolute_url() for item in inputs.measurements[sample.pk]}
    links[""] = next(iter(links.values())) if len(links) == 1 else "#measurements"
    extras = {
        "specimens": sample.specimens,
        "unaccredited": Scope.of(sample.order.method).unaccredited,
    }
    # A characteristic may have been renamed since the protocol.
    own = {item.key: item for item in (*inputs.job.characteristics, *own_as_judged(sample.order))}
    job = replace(inputs.job, characteristics=list(own.values()))
    results = render_sample(job, evaluation.result, language(), links=links, **extras)
    return {"evaluation": evaluation, "results": results}


@allow(*STAFF)
def sample_page(request: Request, pk: int) -> HttpResponse:
    sample = _sample_or_404(request, pk)
    measurements = sample.measurements.select_related("instrument", "upload").defer(
        "wavelengths", "values", "upload__preview", "upload__rows"
    )
    others = sample.order.samples.filter(is_excluded=False)
    values = sample.typed_values.select_related(
        "characteristic", "instrument", "created_by", "measurement"
    )
    may_work = sample.order.is_open and request.user.is_tester and not sample.is_excluded
    context = _results(sample) | {
        "sample": sample,
        "order": sample.order,
        "readings": ReadingsOfSample(
            measurements.order_by("pk"), request, context={"sample": sample, "may_work": may_work}
        ),
        "values": TypedValues(values.order_by("characteristic", "pk"), attrs={"id": "values"}),
        "previous": others.filter(number__lt=sample.number).order_by("-number").first(),
        "next": others.filter(number__gt=sample.number).order_by("number").first(),
        "may_work": may_work,
    }
    return render(request, "orders/sample.html", context)


@allow(*TESTERS)
@holding(Sample)
def edit_sample(request: Request, pk: int) -> HttpResponse:
    sample = _sample_or_404(request, pk)
    order, data = sample.order, posted(request)
    if not order.is_open and data is None:
        return locked_notice(request, order)
    form = SampleForm(data, instance=sample)
    options = order.standard.sample_details
    details = OrderOptions(
        options, data, initial=sample.details or order.shared_details, prefix="details"
    )
    if all([form.is_valid(), details.is_valid()]):
        # Unless they differ, the sample goes on following the order's.
        if sample.details or set(details.changed_data) - {"seen"}:
            sample.details = details.cleaned_data
        with refusals_shown_on(form):
            return redirect(samples.edit_sample(sample, by=request.user))
    context = {
        "form": form,
        "details": details,
        "title": _("The sample's description") + f": {sample}",
        "order": sample.order,
        "back": sample.get_absolute_url(),
    }
    return render(request, "orders/edit_sample.html", context)


@allow(*TESTERS)
def restore_sample(request: Request, pk: int) -> HttpResponse:
    sample = _sample_or_404(request, pk)
    return step_with_reason(
        request,
        placements.restore_sample,
        sample,
        back=sample.order.get_absolute_url(),
        title=_("Restore sample “%(name)s”") % {"name": sample},
        intro=_("It counts again, with the readings that it had."),
        submit=_("Restore"),
    )


def _change(request: Request, order: Order, data: dict[str, Any]) -> None:
    """Exclude, rejudge, merge or split the ticked samples. The last two need no typed reason."""
    chosen, by, reason = {sample.pk for sample in data["chosen"]}, request.user, data["reason"]
    if "exclude" in request.POST:
        samples.exclude_samples(order, chosen, by=by, reason=reason)
    elif "assign" in request.POST:
        editing.judge_by(order, chosen, data["specification"], by=by, reason=reason)
    elif "merge" in request.POST:
        into = placements.merge(order, chosen, by=by, reason=reason or _("They are one sample"))
        messages.success(request, _("The samples are merged into “%(name)s”.") % {"name": into})
    elif "split" in request.POST:
        with transaction.atomic():
            for pk in sorted(chosen):
                placements.split(order, pk, by=by, reason=reason or _("They are different samples"))


@allow(*TESTERS)
@require_POST
@once
@holding(Order)
def change_chosen(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = ChosenSamplesForm(order, request.POST)
    ticks = urlencode({"tick": request.POST.getlist("chosen")[:PAGE_SIZE]}, doseq=True)
    with refusals_flashed(request):
        if not form.is_valid():
            raise ValidationError([text for errors in form.errors.values() for text in errors])
        if "labels" in request.POST:
            return redirect(
                f"{reverse('orders:labels', args=[pk])}?{ticks.replace('tick', 'chosen')}"
            )
        _change(request, order, form.cleaned_data)
        return redirect(same_view(request, order))
    # What was ticked and chosen stays so.
    typed = {name: request.POST.get(name, "")[:500] for name in ("specification", "reason")}
    back = with_query(same_view(request, order), **typed)
    return redirect(f"{back}&{ticks}")
