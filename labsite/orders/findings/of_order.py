"""All that a person should know of an order before signing it. A new rule is a line in `RULES`."""

from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.orders.findings import (
    of_description,
    of_equipment,
    of_log,
    of_people,
    of_results,
    of_values,
    of_work,
)
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, DEVIATION, Finding, gathered
from labsite.orders.models import Order
from labsite.orders.results.circumstances import Circumstances

# A protocol has no other source for their deviations.
_PRINTED = (
    of_description.other_product,
    of_description.reference,
    of_equipment.lapses,
    of_equipment.other_days,
    of_equipment.room_conditions,
)
RULES = (
    of_work.files_waiting,
    of_work.calculation,
    of_work.unmeasured,
    of_values.findings,
    of_description.required_fields,
    of_description.own_fields,
    of_description.receipt,
    of_people.testers,
    of_people.signed,
    of_equipment.fitness_on_days,
    of_equipment.ambient,
    *_PRINTED,
    of_equipment.ambient_overridden,
    of_equipment.no_room,
    of_equipment.other_instrument,
    of_equipment.budget_revised,
    of_equipment.drift,
    of_work.readings_left_out,
    of_work.columns_left_out,
    of_work.questions_unanswered,
    of_work.counted_again,
    of_work.files_corrected,
    of_work.stages_too_soon,
    of_work.specimens,
    of_results.deviations,
    of_results.warnings,
    of_results.far_from_reference,
    of_results.unjudged,
    of_results.doubtful,
    of_description.reference_doubts,
    of_description.specifications,
    of_description.names_alike,
    of_work.exclusions_and_moves,
    of_log.findings,
)


def _once_signed(finding: Finding, order: Order) -> Finding:
    """What is mended in the order itself can be mended only after its return."""
    if finding.weight != BLOCKS or not finding.url.startswith(reverse("orders:list")):
        return finding
    remedy = _("Return the order for rework: it will be calculated and signed again.")
    url = reverse("orders:return", args=[order.pk])
    return replace(finding, text=f"{finding.text} {remedy}", url=url, is_for_manager=True)


def of_order(order: Order, circumstances: Circumstances | None = None) -> list[Finding]:
    return of_case(Case(order, circumstances))


def of_case(case: Case) -> list[Finding]:
    found = gathered(finding for rule in RULES for finding in rule(case))
    order = case.order
    return found if order.is_open else [_once_signed(finding, order) for finding in found]


def to_print(case: Case) -> list[str]:
    """The deviations that are neither in the outcome nor in the instruments' descriptions."""
    found = gathered(finding for rule in _PRINTED for finding in rule(case))
    return [finding.text for finding in found if finding.weight == DEVIATION]
