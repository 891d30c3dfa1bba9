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
from labsite.equipment.forms.filters import PeriodFilters, RegisterFilters, chosen
from labsite.equipment.forms.materials import MaterialForm, TabletForm
from labsite.equipment.inputs import File
from labsite.equipment.models import KEEPERS, CheckKind, Material, MaterialKind
from labsite.equipment.models.material import Quantity
from labsite.equipment.records import register
from labsite.equipment.views.common import logged_download, may_keep, step_page
from labsite.equipment.views.instruments import LATEST
from labsite.ui.lists import paged
from labsite.ui.pages import posted
from labsite.ui.search import search
from labsite.ui.words import language
from reports.charts import spectra_chart
from reports.files import load

# What has just expired stays in the list, so that it is noticed.
EXPIRED_SHOWN = timedelta(days=14)
USUAL_PERIOD = timedelta(days=90)
# Tablets have a page of their own.
ENTERED_KINDS = [choice for choice in MaterialKind.choices if choice[0] != MaterialKind.TABLET]


def _material_of(request: Request, pk: int) -> Material:
    return get_object_or_404(Material.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def materials(request: Request) -> HttpResponse:
    filters = RegisterFilters(request.GET)
    wanted = chosen(filters)
    rows = search(Material.objects.visible_to(request.user).defer("spectra"), wanted.get("q", ""))
    if "old" not in wanted:
        rows = rows.filter(is_retired=False, valid_until__gte=clock.today() - EXPIRED_SHOWN)
    listing = paged(
        request, rows, {"name": "search_text", "kind": "kind", "until": "valid_until"}, "name"
    )
    context = {
        "filters": filters,
        "listing": listing,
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
        "checks": shown.checks.brief().select_related("instrument", "operator")[:LATEST],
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
    shown, filters = _material_of(request, pk), PeriodFilters(request.GET)
    wanted = chosen(filters)
    until = wanted.get("until", clock.today())
    since = wanted.get("since", until - USUAL_PERIOD)
    context = {
        "material": shown,
        "filters": filters,
        "since": since,
        "until": until,
        "studies": studies(shown, since, until),
    }
    return render(request, "equipment/precision.html", context)
