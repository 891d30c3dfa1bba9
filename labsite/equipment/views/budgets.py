"""Pages of an instrument's uncertainty budget."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from colorimetry.methods.base import Characteristic
from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF, Role
from labsite.equipment.forms.budgets import BudgetForm, UncertaintyForm
from labsite.equipment.models import Budget, Instrument, Level
from labsite.equipment.records import budgets, register
from labsite.equipment.tables.instruments import TermTable
from labsite.equipment.views.common import instrument_of, step_page, titled
from labsite.ui.pages import posted

_INTROS: dict[str, Any] = {
    Level.TYPED: _(
        "One expanded uncertainty (k = 2) for each figure, whatever the colour. It understates "
        "the uncertainty of dark colours and overstates that of light ones."
    ),
    Level.LIMITS: _(
        "For an instrument of which only the limits of its type description are known. The "
        "uncertainty of each result is calculated from its spectrum."
    ),
    Level.FULL: _(
        "Each term is given by itself, and an empty one is zero. The uncertainty of each result "
        "is calculated from its spectrum. The model is this program's own, and no standard's."
    ),
}


def _figures(
    instrument: Instrument, values: Mapping[str, float]
) -> list[tuple[Characteristic, float]]:
    return [
        (item, values[key]) for key, item in instrument.characteristics.items() if key in values
    ]


def summary(instrument: Instrument) -> dict[str, Any]:
    """The context of equipment/budget_card.html."""
    in_force, today = budgets.InForce([instrument]), clock.today()
    return {
        "budget": in_force.version(instrument.pk, today),
        "budgets": instrument.budgets.all(),
        "typed": _figures(instrument, in_force.typed(instrument.pk, today)),
    }


@allow(*STAFF)
def budget(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Budget.objects.visible_to(request.user), pk=pk)
    instrument = shown.instrument
    later = instrument.budgets.filter(number__gt=shown.number).order_by("valid_from").first()
    context = {
        "budget": shown,
        "instrument": instrument,
        "replaced_by": later,
        "never_in_force": later and later.valid_from <= shown.valid_from,
        "terms": TermTable(shown.errors.rows() if shown.errors else []),
        "typed": _figures(instrument, shown.typed),
        "extra": _figures(instrument, shown.extra),
    }
    return render(request, "equipment/budget.html", context)


@allow(Role.MANAGER)
def add_budget(request: Request, pk: int) -> HttpResponse:
    instrument = instrument_of(request, pk)
    levels = budgets.levels_for(instrument)
    if not levels:
        raise Http404
    latest = instrument.budgets.first()
    wishes = [request.GET.get("level"), latest and latest.level, Level.LIMITS, Level.TYPED]
    level = next(str(wish) for wish in wishes if wish in levels)
    form = BudgetForm(posted(request), instrument=instrument, level=level)
    return step_page(
        request,
        form,
        lambda **_data: budgets.add_budget(
            instrument=instrument, by=request.user, **form.version()
        ),
        template="equipment/budget_form.html",
        instrument=instrument,
        levels=levels,
        intro=_INTROS[level],
        back=instrument.get_absolute_url(),
    )


@allow(Role.MANAGER)
def edit_uncertainty(request: Request, pk: int) -> HttpResponse:
    edited = instrument_of(request, pk)
    form = UncertaintyForm(posted(request), instance=edited)

    def save(**_data: Any) -> Instrument:
        edited.uncertainty = form.typed.values
        return register.save_instrument(instrument=edited, by=request.user)

    intro = _(
        "Expanded uncertainty (k = 2), in each characteristic's own units. It serves the days on "
        "which no version of the budget is in force. Leave empty what is not known."
    )
    return step_page(
        request,
        form,
        save,
        template="equipment/uncertainty.html",
        title=titled(_("expanded uncertainty"), edited),
        intro=intro,
        changed=edited,
        back=edited.get_absolute_url(),
    )
