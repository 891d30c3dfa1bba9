"""The kinds of equipment that the laboratory names."""

from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.equipment.forms.instruments import KindForm
from labsite.equipment.models import KEEPERS, EquipmentKind
from labsite.equipment.records import register
from labsite.equipment.tables.instruments import KindTable
from labsite.equipment.views.common import may_keep
from labsite.ui.forms import refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import form_page, onward, posted


@allow(*STAFF)
def kinds(request: Request) -> HttpResponse:
    rows = EquipmentKind.objects.visible_to(request.user).annotate(count=Count("instruments"))
    keeps = may_keep(request)
    table = KindTable(rows.order_by("name"), exclude=[] if keeps else ["actions"])
    return render(request, "equipment/kinds.html", {"table": table, "may_keep": keeps})


def _edit(request: Request, edited: EquipmentKind, title: str) -> HttpResponse:
    form = KindForm(posted(request), instance=edited)
    if form.is_valid():
        with refusals_shown_on(form):
            register.save_kind(kind=edited, by=request.user)
            return redirect(onward(request, edited, equipment_kind=edited.pk))
    return form_page(request, form, title=title, back=onward(request, edited))


@allow(*KEEPERS)
@once
def add_kind(request: Request) -> HttpResponse:
    return _edit(request, EquipmentKind(), _("New kind of equipment"))


@allow(*KEEPERS)
def edit_kind(request: Request, pk: int) -> HttpResponse:
    edited = get_object_or_404(EquipmentKind.objects.visible_to(request.user), pk=pk)
    return _edit(request, edited, str(edited))
