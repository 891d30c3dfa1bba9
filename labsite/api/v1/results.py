"""Figures and verdicts. A customer's contact gets only those of a protocol in force."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Literal

from django.db.models import Exists, F, OuterRef, Q
from django.http import Http404
from django.utils.translation import gettext as _
from ninja import Query, Router
from pydantic import BaseModel, Field

from colorimetry import methods
from colorimetry.rounding import round_half_away
from colorimetry.uncertainty.stored import estimate_in
from labsite.accounts.access import Request
from labsite.api.v1 import access
from labsite.api.v1.fields import Id, Message, Output, Verdict, all_worded, worded
from labsite.api.v1.orders import order_of
from labsite.api.v1.paging import Page, Paging
from labsite.api.v1.specifications import SpecificationUsed, used
from labsite.orders import models
from labsite.orders.intake import editing
from labsite.orders.models.evaluation import is_judged_unexposed
from labsite.orders.routine.drift import drifting
from labsite.orders.summaries.naming import key_of
from reports.models import Protocol

router = Router(tags=["results"])

_BEFORE_EXPOSURE = "The verdict is of an exposed panel as it was before: its change has no limit."


class Check(Output):
    characteristic: str
    illuminant: str
    subject: str = Field(description="The specimen or the pair, where the limit concerns one.")
    value: float | None
    rounded: float | None = Field(description="As printed. This is what the limits are held to.")
    lower: float | None
    upper: float | None
    stage: float | None = Field(None, description="Of exposure, for a change of colour.")
    uncertainty: float | None = Field(description="Expanded, as printed. The rule used this.")
    u: float | None = Field(None, description="The standard uncertainty, where it is known.")
    k: float | None = Field(None, description="The coverage factor.")
    probability: float | None = Field(None, description="Of conformity, from 0 to 1.")
    reason: Message | None = Field(None, description="Why this limit was not judged.")
    verdict: Verdict
    warning: bool = Field(description="It conforms, but is near a limit.")
    mode: str | None = Field(None, description="Of a figure of colour, where a limit names one.")
    text: str | None = Field(None, description="A description, in place of `value`.")
    requirement: str | None = Field(None, description="What a description was held to.")
    not_tested: bool = False
    before_exposure: bool = Field(False, description="A plain limit on a panel that is exposed.")


class Uncertainty(Output):
    u: float = Field(description="Standard.")
    k: float
    U: float = Field(description="Expanded, as printed.")


class Stage(Output):
    stage: float = Field(description="In the exposure's hours or cycles.")
    figures: dict[str, float | None] = Field(description="The changes of colour.")
    uncertainty: dict[str, Uncertainty]
    grade: str | None = Field(description="By the specification's own scale.")
    verdict: Verdict


class Setup(Output):
    """What the figures hold under. Each is null where it is unstated or does not apply."""

    quantity: str | None = Field(description="For glass: transmittance or reflectance.")
    illuminant: str | None
    observer: int | None
    geometry: str | None
    specular: str | None
    rho0: float | None = Field(description="The surface reflection that was taken away.")


class Result(Output):
    id: int = Field(description="A sample that is calculated again gets a new result.")
    order_id: int
    sample_id: int
    sample_number: int
    sample_name: str
    product: str
    batch: str
    method: str
    specification: SpecificationUsed | None
    tested_on: date
    is_issued: bool = Field(description="It stands in a protocol that is in force.")
    is_stale: bool = Field(
        description="An input has changed since. Until it is calculated again, its verdicts are "
        "`unjudged`."
    )
    is_under_way: bool = Field(description="`unjudged` only for stages of exposure yet to come.")
    is_before_exposure: bool = Field(description=_BEFORE_EXPOSURE)
    verdict: Verdict = Field(description="`none` where no limit was set.")
    setup: Setup
    figures: dict[str, float | None] = Field(description="By characteristic, at full precision.")
    uncertainty: dict[str, Uncertainty] = Field(description="Of the `figures` that have one.")
    stages: list[Stage] = Field(description="Of an exposure, ascending.")
    checks: list[Check]
    reasons: list[Message] = Field(description="Why it cannot be judged.")
    deviations: list[Message] = Field(description="From the standard.")
    untested: list[Message] = Field(description="Limits that could not be put to the test.")
    notes: list[Message]
    core: str = Field(description="The version of the calculations.")


class ResultPage(Page[Result]):
    pass


class Lot(Output):
    batch: str
    sample_ids: list[int]
    verdict: Verdict
    checks: list[Check]
    reasons: list[Message] = Field(description="Why it cannot be judged.")


class Drift(Output):
    characteristic: str
    direction: Literal["up", "down"]


class Outcome(Output):
    calculation: Literal["running", "failed", "done"]
    verdict: Verdict | None = Field(description="Null unless there are up-to-date results.")
    is_stale: bool = Field(
        default=False,
        description="An input has changed under results that no calculation is replacing.",
    )
    is_under_way: bool = Field(default=False, description="`unjudged` only for stages yet to come.")
    is_before_exposure: bool = Field(default=False, description=_BEFORE_EXPOSURE)
    lots: list[Lot] = Field(description="A lot of glass can fail though each sample passes.")
    deviations: list[Message] = Field(description="Those that concern the whole order.")
    drift: list[Drift] = Field(
        default=[], description="Over the last 60 samples, from 12 on. It is no part of a verdict."
    )


class Edition(BaseModel):
    issued: bool = Field(
        False,
        description="What the protocol in force holds, in place of the present work. "
        "A customer's contact always gets this.",
    )


class ResultFilters(Edition, Paging):
    order_id: Id | None = None
    sample_id: Id | None = None
    customer_id: Id | None = None
    verdict: Verdict | None = None


def _checks(method: str, checks: Iterable[dict[str, Any]]) -> list[Check]:
    def rounded(check: dict[str, Any]) -> float | None:
        # A check has had its own decimals since version 3.0.
        earlier = methods.method_of(method, "2.0").characteristic
        key = check["characteristic"]
        decimals = check["decimals"] if "decimals" in check else earlier(key).decimals
        return None if check["value"] is None else round_half_away(check["value"], decimals)

    def reason(check: dict[str, Any]) -> Message | None:
        return worded(check["reason"]) if check.get("reason") else None

    return [
        Check.model_validate(check | {"rounded": rounded(check), "reason": reason(check)})
        for check in checks
    ]


def _uncertainties(result: dict[str, Any], prefix: str = "") -> dict[str, Uncertainty]:
    found = {key: estimate_in(result, key.removeprefix(prefix)) for key in result["figures"]}
    return {key: Uncertainty.model_validate(item) for key, item in found.items() if item}


def _stages(details: dict[str, Any]) -> list[Stage]:
    return [
        Stage.model_validate(stage | {"uncertainty": _uncertainties(stage, "change_")})
        for stage in details.get("exposure", {}).get("stages", ())
    ]


def _setup(details: dict[str, Any]) -> Setup:
    stated = details.get("conditions", {}) | details
    return Setup(**{name: stated.get(name) or None for name in Setup.model_fields})


def _without_verdicts(result: Result) -> Result:
    reason = Message(code="out_of_date", text=_("The results are out of date."))
    result.is_stale, result.is_under_way = True, False
    result.verdict, result.reasons = "unjudged", [reason]
    for check in result.checks:
        check.verdict, check.reason = "unjudged", reason
        check.warning, check.probability = False, None
    for stage in result.stages:
        stage.verdict, stage.grade = "unjudged", None
    return result


def _result(row: Any) -> Result:
    result = row.result
    lists = ("reasons", "deviations", "untested", "notes")
    derived = {name: all_worded(result.get(name, ())) for name in lists}
    shown = Result.model_validate(
        vars(row)
        | derived
        | {
            "specification": used(row.specification),
            "is_stale": False,
            "is_under_way": row.is_under_way and getattr(row, "is_open", False),
            "is_before_exposure": is_judged_unexposed(result),
            "setup": _setup(result["details"]),
            "figures": result["figures"],
            "uncertainty": _uncertainties(result),
            "stages": _stages(result["details"]),
            "checks": _checks(row.method, result["checks"]),
        }
    )
    return _without_verdicts(shown) if getattr(row, "is_stale", False) else shown


def _outcome(order: models.Order, verdict: Any, lots: Any, deviations: Any) -> Outcome:
    return Outcome(
        calculation="done",
        verdict=verdict or None,
        lots=[
            Lot(
                batch=lot["lot"],
                sample_ids=[int(key) for key in lot["samples"]],
                verdict=lot["verdict"],
                checks=_checks(order.method, lot["checks"]),
                reasons=all_worded(lot["details"].get("reasons", ())),
            )
            for lot in lots
        ],
        deviations=all_worded(deviations),
    )


def _present_outcome(order: models.Order) -> Outcome:
    # In this order: an import ends by making a calculation due, so no moment shows neither.
    is_importing = order.uploads.filter(state=models.UploadState.IMPORTING).exists()
    stored = models.Calculation.objects.get(order=order)
    if order.state in (models.State.CANCELLED, models.State.WITHDRAWN):
        return _outcome(order, None, [], [])
    if is_importing or stored.is_running:
        return Outcome(calculation="running", verdict=None, lots=[], deviations=[])
    if stored.failed:
        return Outcome(calculation="failed", verdict=None, lots=[], deviations=[])
    if stored.is_outdated:
        # After an upgrade, the scheduler is about to start an open order's calculation.
        state: Literal["running", "done"] = "running" if order.is_open else "done"
        return Outcome(calculation=state, verdict=None, lots=[], deviations=[], is_stale=True)
    outcome = _outcome(order, stored.verdict, stored.lots, stored.deviations)
    outcome.is_under_way = stored.is_under_way and order.is_open
    outcome.is_before_exposure = stored.is_before_exposure
    found = ((key_of(figure), way) for figure, way in drifting(stored).items())
    outcome.drift = [
        Drift.model_validate({"characteristic": key, "direction": way})
        for key, way in dict.fromkeys(found)
    ]
    return outcome


@router.get("/results", response=ResultPage, auth=access.ANYONE)
def list_results(request: Request, query: Query[ResultFilters]) -> ResultPage:
    """One for each measured sample. A batch is accepted on its order's outcome, not on these."""
    rows = query.narrow(
        models.Evaluation.objects.visible_to(request.user),
        order_id="order",
        sample_id="sample",
        customer_id="customer",
    )
    if query.issued or not request.user.is_lab_staff:
        rows, stale = rows.filter(is_issued=True), Q(pk__in=[])
    else:
        stale = Q(order__in=models.Calculation.objects.outdated().values("order"))
        is_open = Exists(models.Order.objects.open().filter(pk=OuterRef("order")))
        rows = rows.filter(is_current=True).annotate(is_stale=stale, is_open=is_open)
    if query.verdict:
        found = Q(verdict=query.verdict)
        rows = rows.filter(found | stale if query.verdict == "unjudged" else found & ~stale)
    rows = rows.select_related("specification").defer("specification__content")
    rows = rows.annotate(sample_number=F("sample__number"))
    return ResultPage.of(rows, query, _result)


@router.get("/orders/{int:id}/outcome", response=Outcome, auth=access.ANYONE)
def get_outcome(request: Request, id: int, query: Query[Edition]) -> Outcome:
    """The verdict on the whole order. With `issued`, it is 404 while no protocol is in force."""
    order = order_of(request, id)
    if request.user.is_lab_staff and not query.issued:
        return _present_outcome(order)
    protocols = Protocol.objects.visible_to(request.user)
    in_force = protocols.filter(order_id=id, state=Protocol.State.ISSUED)
    parts = ("verdict", "snapshot__outcome__lots", "snapshot__outcome__deviations")
    if not (stored := in_force.values_list(*parts).first()):
        raise Http404
    outcome = _outcome(order, *stored)
    exposed = order.evaluations.filter(is_issued=True, result__before_exposure=True)
    results = exposed.values_list("result", flat=True)
    outcome.is_before_exposure = any(map(is_judged_unexposed, results))
    return outcome


@router.post("/orders/{int:id}/recalculate", response=Outcome, auth=access.TESTERS)
def recalculate_order(request: Request, id: int) -> Outcome:
    """After a failure. A change of any input starts the calculation by itself."""
    order = order_of(request, id)
    editing.calculate_again(order, by=request.user)
    return _present_outcome(order)
