"""Pages of instruments and their verifications."""

from copy import copy
from functools import partial
from typing import Any

from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.equipment.checks import charts
from labsite.equipment.fitness import shortfalls_for
from labsite.equipment.fitness.standing import standings
from labsite.equipment.forms.filters import InstrumentFilters
from labsite.equipment.forms.instruments import (
    DeviceForm,
    FirstVerificationForm,
    VerificationForm,
    form_for,
)
from labsite.equipment.inputs import File
from labsite.equipment.models import (
    KEEPERS,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Verification,
)
from labsite.equipment.models.instrument import AUXILIARY, COLOUR_KINDS
from labsite.equipment.records import register
from labsite.equipment.tables.checks import LATEST, CheckTable, DueTable
from labsite.equipment.tables.instruments import (
    AttestationTable,
    InstrumentTable,
    OutageTable,
    VerificationTable,
)
from labsite.equipment.views.budgets import summary
from labsite.equipment.views.common import instrument_of, logged_download, may_keep, step_page
from labsite.ui.forms import ReasonForm, refusals_shown_on
from labsite.ui.methods import offered_methods
from labsite.ui.once import once
from labsite.ui.pages import onward, posted, with_query
from reports.files import load


def _verification_of(request: Request, pk: int) -> Verification:
    return get_object_or_404(Verification.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def instruments(request: Request) -> HttpResponse:
    rows = Instrument.objects.visible_to(request.user).select_related("own_kind")
    filters = InstrumentFilters(request.GET, rows, request=request)
    context = {
        "filters": filters,
        "table": InstrumentTable(filters, request),
        "may_keep": may_keep(request),
        "has_kinds": EquipmentKind.objects.exists(),
    }
    return render(request, "equipment/instruments.html", context)


@allow(*STAFF)
def instrument(request: Request, pk: int) -> HttpResponse:
    shown = instrument_of(request, pk)
    outages = list(shown.outages.select_related("cause").reverse())
    standing, keeps = standings([shown])[0], may_keep(request)
    certificates = AttestationTable if shown.is_attested else VerificationTable
    checks = shown.checks.brief().select_related("material", "operator")[:LATEST]
    offered = [method for method in offered_methods() if method in shown.standards]
    context = {
        "instrument": shown,
        "standing": standing,
        "verifications": certificates(shown.verifications.reverse(), context={"may_keep": keeps}),
        "outages": OutageTable(outages),
        "is_out": any(outage.is_open for outage in outages),
        "checks": CheckTable(
            checks,
            exclude=["instrument"],
            empty_text=_("No checks yet. Measure a reference material and upload the file."),
        ),
        "due": DueTable(standing.due),
        "charts": charts.current_charts(shown),
        "standards": [(method, shortfalls_for(shown, method)) for method in offered],
        "calibration": shown.calibrations.standing().first(),
        "may_keep": keeps,
    }
    return render(request, "equipment/instrument.html", context | summary(shown))


def _form(request: Request, edited: Instrument, like: str) -> DeviceForm:
    """The instrument's form. `like` is any kind that the wanted form serves."""
    (form_class, kinds), method = form_for(like), request.GET.get("method", "")
    if like in COLOUR_KINDS and method in METHODS:
        kinds = METHODS[method].instrument_kinds
    elif like in COLOUR_KINDS and edited.pk is None:
        kinds = {kind for offered in offered_methods() for kind in offered.instrument_kinds}
    form = form_class(posted(request), instance=edited, kinds=kinds)
    if like == InstrumentKind.OTHER:
        field: Any = form.fields["own_kind"]
        field.make_label = _("New kind of equipment")
        field.make_url = with_query(reverse("equipment:add_kind"), next=request.get_full_path())
        form.initial["own_kind"] = request.GET.get("equipment_kind") or edited.own_kind_id
    elif not EquipmentKind.objects.exists():
        form.fields.pop("own_kind", None)
    return form


@allow(*KEEPERS)
@once
def add_instrument(request: Request, kind: str = InstrumentKind.SPECTROPHOTOMETER) -> HttpResponse:
    made = Instrument()
    form = _form(request, made, kind)
    first = FirstVerificationForm(posted(request), request.FILES or None)
    if all([form.is_valid(), first.is_valid()]):
        with refusals_shown_on(form), transaction.atomic():
            register.save_instrument(instrument=made, by=request.user)
            if first.has_changed():
                first.instance.instrument, scan = made, first.cleaned_data["file"]
                register.save_verification(verification=first.instance, scan=scan, by=request.user)
            return redirect(onward(request, made, instrument=made.pk))
    context = {
        "form": form,
        "verification": first,
        "title": _("New auxiliary instrument") if kind in AUXILIARY else _("New instrument"),
        "may_be_attested": kind == InstrumentKind.OTHER,
        "back": onward(request, reverse("equipment:instruments")),
    }
    return render(request, "equipment/instrument_form.html", context)


@allow(*KEEPERS)
def edit_instrument(request: Request, pk: int) -> HttpResponse:
    edited = instrument_of(request, pk)
    title = str(edited)
    return step_page(
        request,
        _form(request, edited, edited.kind),
        lambda **_data: register.save_instrument(instrument=edited, by=request.user),
        template="equipment/instrument_form.html",
        title=title,
        changed=edited,
        back=edited.get_absolute_url(),
    )


def _verification_page(request: Request, edited: Verification) -> HttpResponse:
    def save(file: File | None = None, reason: str = "", **_data: Any) -> Verification:
        return register.save_verification(
            verification=edited, scan=file, by=request.user, reason=reason
        )

    # Apart from the form's own copy, which takes the dates that were typed.
    stored = copy(edited)
    form = VerificationForm(posted(request), request.FILES or None, instance=edited)
    is_attested = edited.instrument.is_attested
    text = (
        _("Attestation of %(instrument)s") if is_attested else _("Verification of %(instrument)s")
    )
    title = text % {"instrument": edited.instrument}
    return step_page(
        request, form, save, title=title, changed=stored, back=edited.get_absolute_url()
    )


@allow(*KEEPERS)
@once
def add_verification(request: Request, pk: int) -> HttpResponse:
    return _verification_page(request, Verification(instrument=instrument_of(request, pk)))


@allow(*KEEPERS)
def edit_verification(request: Request, pk: int) -> HttpResponse:
    return _verification_page(request, _verification_of(request, pk))


@allow(*KEEPERS)
def annul_verification(request: Request, pk: int) -> HttpResponse:
    verification = _verification_of(request, pk)
    return step_page(
        request,
        ReasonForm(posted(request)),
        partial(register.annul_verification, verification=verification, by=request.user),
        title=_("Annul verification %(number)s") % {"number": verification},
        intro=_("It will cover no day at all. Protocols that have been issued do not change."),
        changed=verification,
        submit=_("Annul"),
        danger=True,
        back=verification.get_absolute_url(),
    )


@allow(*STAFF)
def scan(request: Request, pk: int) -> HttpResponse:
    verification = _verification_of(request, pk)
    if not verification.scan:
        raise Http404
    file = File(verification.scan_name, load(verification.scan))
    return logged_download(request, file, verification, verification.instrument)
