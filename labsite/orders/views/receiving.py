"""Receiving samples: registering and labelling them, and the papers that come with them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import segno
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, TESTERS
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.forms import facts
from labsite.orders.forms.cells import Cells
from labsite.orders.forms.receiving import AttachmentForm, ReceivingForm
from labsite.orders.intake import attachments, samples
from labsite.orders.intake.samples import OF_SPECIMEN
from labsite.orders.models import Attachment, Measurement, Order, Sample
from labsite.orders.models.sample import natural
from labsite.orders.views.common import (
    holding,
    locked_notice,
    order_or_404,
    saved_cells,
    step_with_reason,
)
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import download, posted
from labsite.ui.table import Table
from reports import files

# Five sheets of 21.
LABELLED_AT_ONCE = 105


@allow(*TESTERS)
@once
@holding(Order)
def register(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    if not order.is_open and request.method != "POST":
        return locked_notice(request, order)
    form = ReceivingForm(order, posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            made = samples.register(order, form.samples, by=request.user)
            messages.success(request, _("Samples registered: %(count)s.") % {"count": len(made)})
            return redirect("orders:labels", pk) if "labels" in request.POST else redirect(order)
    return render(request, "orders/receive.html", {"order": order, "form": form})


def _labels_of(sample: Sample) -> Iterator[dict[str, Any]]:
    for position in [specimen["position"] for specimen in sample.specimens] or [""]:
        code = sample.code_of(position) if position else sample.code
        picture = segno.make_qr(code, error="q", mask=2).svg_data_uri(border=2)
        yield {"sample": sample, "position": position, "code": code, "picture": picture}


@allow(*STAFF)
def labels(request: Request, pk: int) -> HttpResponse:
    """Labels to print. They name no customer, so that whoever measures need not know whose."""
    order = order_or_404(request, pk)
    rows = order.samples.filter(is_excluded=False)
    if chosen := [key[:15] for key in request.GET.getlist("chosen") if key.isdecimal()]:
        rows = rows.filter(pk__in=chosen)
    listing = Table(rows.order_by("number"), request, page_size=LABELLED_AT_ONCE)
    context = {
        "order": order,
        "listing": listing,
        "labels": [label for sample in listing.records for label in _labels_of(sample)],
        "on_roll": request.GET.get("paper") == "roll",
    }
    return render(request, "orders/labels.html", context)


@allow(*TESTERS)
def specimens(request: Request, pk: int) -> HttpResponse:
    order, cells = order_or_404(request, pk), Cells(posted(request))
    if not order.is_open and request.method != "POST":
        return locked_notice(request, order)
    if saved_cells(request, order, cells):
        return redirect(order)
    listing = Table(order.samples.filter(is_excluded=False).order_by("number"), request)
    shown, positions = listing.records, defaultdict(set)
    counted = Measurement.objects.counted_in(order).filter(sample__in=shown)
    for sample_id, position in counted.values_list("sample", "position"):
        positions[sample_id].add(position)
    rows = [
        (sample, position, [cells.cell(sample, name, position) for name in OF_SPECIMEN])
        for sample in shown
        for position in sorted(
            positions[sample.pk] | {item["position"] for item in sample.specimens}, key=natural
        )
    ]
    context = {"order": order, "listing": listing, "rows": rows, "cells": cells}
    return render(request, "orders/specimens.html", context)


@allow(*TESTERS)
@holding(Order)
def attach(request: Request, pk: int) -> HttpResponse:
    order = order_or_404(request, pk)
    form = AttachmentForm(posted(request), facts=facts.of_customer(order))
    if form.is_valid():
        with refusals_shown_on(form), transaction.atomic():
            if not (sent := request.FILES.getlist("papers")):
                raise ValidationError(_("Choose a file."))
            for file in sent:
                name, note = file.name or "", form.cleaned_data["note"]
                attachments.require_size(name, file.size or 0)
                attachments.attach(order, file.read(), name, by=request.user, note=note)
            return redirect(order)
    context = {"order": order, "form": form, "most": attachments.MOST_MEGABYTES}
    return render(request, "orders/attach.html", context)


def attachment_or_404(request: Request, pk: int) -> Attachment:
    return get_object_or_404(Attachment.objects.visible_to(request.user), pk=pk, is_removed=False)


@allow(*STAFF)
def attachment(request: Request, pk: int) -> HttpResponse:
    found = attachment_or_404(request, pk)
    response = download(files.load(found.file), found.name)
    trail.log(Action.DOWNLOADED, found, by=request.user, parent=found.order)
    return response


@allow(*TESTERS)
def remove_attachment(request: Request, pk: int) -> HttpResponse:
    found = attachment_or_404(request, pk)
    return step_with_reason(
        request,
        attachments.remove,
        found,
        back=found.order.get_absolute_url(),
        title=_("Remove “%(name)s” from the order") % {"name": found.name},
        submit=_("Remove"),
        danger=True,
    )
