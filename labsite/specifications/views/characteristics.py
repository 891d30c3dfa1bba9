"""The list of the laboratory's own characteristics, and their U on an instrument."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Role
from labsite.equipment.models import KEEPERS, Instrument
from labsite.equipment.views.common import instrument_of, step_page, titled
from labsite.specifications import characteristics as steps
from labsite.specifications.models import Characteristic, Specification
from labsite.specifications.tables import CharacteristicTable
from labsite.ui.forms import NumberField, RecordForm, refusals_shown_on
from labsite.ui.once import once
from labsite.ui.pages import form_page, onward, posted, with_query


class CharacteristicForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Characteristic
        fields = (
            "name",
            "kind",
            "unit",
            "test_method",
            "decimals",
            "summary",
            "uncertainty",
            "equipment_kind",
            "is_outside_accreditation",
            "is_retired",
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            del self.fields["is_retired"]
        self.fields["summary"].help_text = _(
            "The worst is the one nearest to its limit, or farthest beyond it."
        )
        if self.instance.is_text and self.instance.is_in_use():
            for name in ("unit", "decimals", "summary", "uncertainty"):
                del self.fields[name]


class StatedUncertaintyForm(forms.Form):
    """A field for each characteristic. Only those that the person changed are saved."""

    def __init__(self, *args: Any, instrument: Instrument, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.items, stated = steps.measured_by(instrument), steps.stated_for(instrument)
        for item in self.items:
            self.fields[item.key] = NumberField(
                label=str(item),
                required=False,
                min_value=0,
                max_value=1e6,
                initial=stated[item.pk].uncertainty if item.pk in stated else None,
                show_hidden_initial=True,
            )

    def values(self) -> dict[Characteristic, float | None]:
        changed = [item for item in self.items if item.key in self.changed_data]
        return {item: self.cleaned_data[item.key] for item in changed}


def _characteristic_of(request: Request, pk: int) -> Characteristic:
    return get_object_or_404(Characteristic.objects.visible_to(request.user), pk=pk)


@allow(*STAFF)
def characteristics(request: Request) -> HttpResponse:
    rows = Characteristic.objects.visible_to(request.user).select_related("equipment_kind")
    names = {item.name for item in rows if not item.is_retired}
    context = {
        "table": CharacteristicTable(rows.order_by("is_retired", "pk")),
        "common": {key: item for key, item in steps.COMMON.items() if str(item.name) not in names},
    }
    return render(request, "specifications/characteristics.html", context)


@allow(*STAFF)
def characteristic(request: Request, pk: int) -> HttpResponse:
    shown = _characteristic_of(request, pk)
    limiting = Specification.objects.visible_to(request.user).filter(
        current__characteristics=shown, is_retired=False
    )
    context = {
        "characteristic": shown,
        "stated": shown.stated.exclude(uncertainty=None).select_related("instrument"),
        "specifications": limiting.order_by("search_text")[:50],
    }
    return render(request, "specifications/characteristic.html", context)


def _edit(request: Request, edited: Characteristic, **context: Any) -> HttpResponse:
    form, listed = CharacteristicForm(posted(request), instance=edited), context["back"]
    kind: Any = form.fields["equipment_kind"]
    kind.empty_label, kind.make_label = _("no particular kind"), _("New kind of equipment")
    kind.make_url = with_query(reverse("equipment:add_kind"), next=request.get_full_path())
    if chosen := request.GET.get("equipment_kind"):
        form.initial["equipment_kind"] = chosen
    if form.is_valid():
        with refusals_shown_on(form):
            steps.save_characteristic(characteristic=edited, by=request.user)
            messages.success(request, _("The characteristic is saved: %s.") % edited)
            return redirect(onward(request, listed))
    return form_page(request, form, **context | {"back": onward(request, listed)})


@allow(Role.MANAGER)
@once
def add_characteristic(request: Request) -> HttpResponse:
    start = steps.COMMON.get(request.GET.get("like", ""), steps.Common(""))
    made = Characteristic(name=str(start.name), unit=str(start.unit), kind=start.kind)
    listed = reverse("specifications:characteristics")
    return _edit(request, made, title=_("New characteristic"), back=listed)


@allow(Role.MANAGER)
def edit_characteristic(request: Request, pk: int) -> HttpResponse:
    edited = _characteristic_of(request, pk)
    intro = _("Open orders are calculated again. Protocols that have been issued do not change.")
    return _edit(request, edited, title=str(edited), intro=intro, back=edited.get_absolute_url())


@allow(*KEEPERS)
def edit_stated_uncertainty(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    form = StatedUncertaintyForm(posted(request), instrument=instrument)
    if not form.items:
        raise Http404
    return step_page(
        request,
        form,
        lambda **_data: steps.state_uncertainties(
            instrument=instrument, values=form.values(), by=request.user
        ),
        title=titled(_("expanded uncertainty"), instrument),
        intro=_(
            "Expanded uncertainty (k = 2) on this instrument, in each characteristic's own unit. "
            "If the characteristic states one too, the larger counts."
        ),
        back=instrument.get_absolute_url(),
    )
