"""Pages of reference materials, and of the precision that their checks show."""

from datetime import timedelta
from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.equipment.checks.precision import studies
from labsite.equipment.checks.uploading import KIND_OF_CHECK
from labsite.equipment.forms.filters import MaterialFilters, PeriodFilters
from labsite.equipment.forms.materials import MaterialForm, TabletForm
from labsite.equipment.inputs import File
from labsite.equipment.models import KEEPERS, CheckKind, Material, MaterialKind
from labsite.equipment.models.material import Quantity
from labsite.equipment.records import register
from labsite.equipment.tables.checks import (
    LATEST,
    CheckTable,
    MaterialTable,
    checks_used_table,
    precision_table,
)
from labsite.equipment.views.common import logged_download, may_keep, step_page
from labsite.ui.pages import posted
from labsite.ui.words import language
from reports.charts import spectra_chart
from reports.files import load

USUAL_PERIOD = timedelta(days=90)
# Tablets have a page of their own.
ENTERED_KINDS = [choice for choice in MaterialKind.choices if choice[0] != MaterialKind.TABLET]


def _material_of(request: Request, pk: int) -> Material:
    return get_object_or_404(Material.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def materials(request: Request) -> HttpResponse:
    rows = Material.objects.visible_to(request.user).defer("spectra")
    filters = MaterialFilters(request.GET, rows, request=request)
    context = {
        "filters": filters,
        "table": MaterialTable(filters, request),
        "kinds": ENTERED_KINDS,
        "may_keep": may_keep(request),
    }
    return render(request, "equipment/materials.html", context)


@allow(*STAFF)
def material(request: Request, pk: int) -> HttpResponse:
    shown = _material_of(request, pk)
    series = [(grey.name, grey.wavelengths, grey.values) for grey in shown.certified]
    context = {
        "material": shown,
        "spectra": spectra_chart(
            series, quantity=shown.quantity, language=language(), size=(900, 320)
        ),
        "checks": CheckTable(
            shown.checks.brief().select_related("instrument", "operator")[:LATEST],
            exclude=["material"],
            empty_text=_("No instrument has been checked on it yet."),
        ),
        "has_precision": KIND_OF_CHECK[shown.kind] == CheckKind.REPEATABILITY,
        "may_keep": may_keep(request),
    }
    return render(request, "equipment/material.html", context)


@allow(*STAFF)
def certified_file(request: Request, pk: int) -> HttpResponse:
    shown = _material_of(request, pk)
    if not shown.spectra_file:
        raise Http404
    return logged_download(request, File(shown.spectra_name, load(shown.spectra_file)), shown, None)


def _material_page(request: Request, edited: Material, title: str, back: str) -> HttpResponse:
    def save(file: File | None = None, scale: str = "", **_data: Any) -> Material:
        return register.save_material(material=edited, spectra=file, scale=scale, by=request.user)

    form = MaterialForm(posted(request), request.FILES or None, instance=edited)
    return step_page(request, form, save, title=title, back=back)


@allow(*KEEPERS)
def add_material(request: Request) -> HttpResponse:
    kind = request.GET.get("kind", MaterialKind.TILE)
    if kind not in dict(ENTERED_KINDS):
        raise Http404
    quantity = Quantity.EMISSION if kind == MaterialKind.LINES else Quantity.REFLECTANCE
    new = Material(kind=kind, quantity=quantity)
    return _material_page(
        request, new, capfirst(new.get_kind_display()), reverse("equipment:materials")
    )


@allow(*KEEPERS)
def edit_material(request: Request, pk: int) -> HttpResponse:
    edited = _material_of(request, pk)
    return _material_page(request, edited, str(edited), edited.get_absolute_url())


@allow(*STAFF)
def add_tablet(request: Request) -> HttpResponse:
    return step_page(
        request,
        TabletForm(posted(request), initial={"name": f"BaSO₄ {clock.today():%d.%m.%Y}"}),
        partial(register.register_tablet, by=request.user),
        title=_("New tablet"),
        intro=_(
            "A barium sulphate tablet is kept in a desiccator, and lasts one week "
            "(GOST R 71216, 7.5.2.3)."
        ),
        back=reverse("equipment:materials"),
    )


@allow(*STAFF)
def precision(request: Request, pk: int) -> HttpResponse:
    shown = _material_of(request, pk)
    filters = PeriodFilters(request.GET, shown.checks.all(), request=request)
    context: dict[str, Any] = {"material": shown, "filters": filters}
    if filters.is_valid():
        until = filters.form.cleaned_data["until"] or clock.today()
        since = filters.form.cleaned_data["since"] or until - USUAL_PERIOD
        found = studies(shown, since, until)
        tables = [(study, precision_table(study), checks_used_table(study)) for study in found]
        context |= {"since": since, "until": until, "studies": tables}
    return render(request, "equipment/precision.html", context)
