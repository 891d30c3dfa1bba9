"""Keeping an order's results in step with its records."""

from collections.abc import Collection
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import orjson
from django.db import transaction
from django.db.models import F, Q
from django.utils.translation import gettext_noop

from colorimetry.limits import worst
from colorimetry.methods import dependence
from colorimetry.methods.results import (
    CORE_VERSION,
    Outcome,
    SampleResult,
    figure_key,
    is_under_way,
)
from labsite.jobs.progress import report
from labsite.jobs.work import work
from labsite.orders.bulk import BATCH, insert_rows
from labsite.orders.locks import locked
from labsite.orders.models import Calculation, Evaluation, Order, Sample
from labsite.orders.models.evaluation import is_judged_unexposed
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.evaluating import evaluate_into
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.signals import results_changed
from labsite.orders.results.summary import Summary, extended, summarise
from labsite.orders.results.tables import failed_checks

_MOST_IN_MEMORY = 2**20
# More samples than this are left to a worker, which shows its progress and holds no lock.
MOST_ADDED = 200


def recalculate(order: Order) -> None:
    """Queue the order's calculation. Call it in the transaction of any change that may move a
    result, under the order's lock or its calculation's.
    """
    Calculation.objects.filter(order=order).update(wanted=F("wanted") + 1, failed=False)
    calculate.request(order.pk)


def catch_up(order: Order, circumstances: Circumstances | None = None) -> None:
    """Calculate an open order again if the program has changed under it, or if a record was
    saved at the moment when the order came to rest on it, so that neither saw the other.
    """
    circumstances = circumstances or Circumstances(order)
    if order.is_open and circumstances.have_changed(Calculation.objects.get(order=order)):
        _start_once(order.pk)


def catch_up_with_core() -> None:
    """After an upgrade, queue the open orders that an earlier core calculated."""
    settled = Calculation.objects.filter(done=F("wanted"), sample_count__gt=0)
    older = settled.filter(order__in=Order.objects.open()).exclude(core=CORE_VERSION)
    for order_id in older.values_list("order", flat=True):
        _start_once(order_id)


@transaction.atomic
def _start_once(order_id: int) -> None:
    order = locked(order_id)
    if order.is_open and Calculation.objects.filter(order=order, done=F("wanted")).exists():
        recalculate(order)


def _give_up(order_id: int) -> None:
    Calculation.objects.filter(order=order_id).exclude(done=F("wanted")).update(failed=True)


@work("orders.calculate", give_up=_give_up)
def calculate(order_id: int) -> None:
    # The count is read before the inputs, so any change that they miss makes it stale.
    started = Calculation.objects.get(order=order_id)
    if started.is_settled:
        return
    report(gettext_noop("Reading the measurements"))
    inputs = Inputs.of(Order.objects.get(pk=order_id))
    with SpooledTemporaryFile(_MOST_IN_MEMORY) as results:
        outcome = evaluate_into(results, inputs.job)
        summary = _summary(inputs, outcome)
        report(gettext_noop("Storing the results"))
        with transaction.atomic():
            order = locked(order_id)
            calculation = Calculation.objects.select_for_update(no_key=True).get(order=order)
            if (calculation.wanted, calculation.done) != (started.wanted, started.done):
                return
            if order.is_open:
                _replace_results(inputs, outcome, results, calculation)
                calculation.summary = summary
            calculation.is_overtaken = calculation.inputs != inputs.fingerprint
            # Saving makes the dashboard read the results, which can reuse this memory.
            del inputs, outcome
            calculation.done, calculation.failed = calculation.wanted, False
            calculation.save()


def _summary(inputs: Inputs, outcome: Outcome) -> Summary:
    keys = (sample.specification for sample in inputs.job.samples)
    method = inputs.order.standard.knowing(inputs.job.characteristics)
    return summarise(method, list(zip(keys, outcome["samples"], strict=True)), inputs.main_mode)


def add_results(order: Order, sample_ids: Collection[int]) -> None:
    """Add the results of new samples, in place of `recalculate`, if nothing else has changed.

    They alone are loaded and evaluated, at once, unless the other results could change too.
    """
    calculation = Calculation.objects.select_for_update(no_key=True).get(order=order)
    is_current = calculation.is_settled and calculation.core == CORE_VERSION
    is_few = calculation.sample_count > 0 and len(sample_ids) <= MOST_ADDED
    if not (is_current and is_few and _extend(order, sample_ids, calculation)):
        recalculate(order)


def _leaves_others_unchanged(
    inputs: Inputs, sample_ids: Collection[int], stored: Calculation
) -> bool:
    """Whether the stored results would be the same if these samples were evaluated with them."""
    if not dependence.is_separable(inputs.job):
        return False
    points = [point for pk in sample_ids for point in inputs.measurements[pk]]
    # Both of two equal spectra get a warning.
    same = Q(values__in={bytes(point.values) for point in points} - {b""})
    if inputs.order.measurements.filter(same).exclude(sample__in=sample_ids).exists():
        return False
    now = inputs.circumstances
    if not now.have_changed(stored):
        return True
    # They may only have brought a new day or instrument.
    before = Circumstances(inputs.order, without=sample_ids)
    return (
        not before.have_changed(stored)
        and before.characteristics.keys() == now.characteristics.keys()
        and any(before.budgets.values()) == any(now.budgets.values())
    )


def _extend(order: Order, sample_ids: Collection[int], calculation: Calculation) -> bool:
    inputs = Inputs.of(order, only=sample_ids)
    if not _leaves_others_unchanged(inputs, sample_ids, calculation):
        return False
    results = BytesIO()
    outcome = evaluate_into(results, inputs.job)
    if not (summary := extended(calculation.summary, _summary(inputs, outcome))):
        return False
    _store(inputs, outcome, results)
    earlier = {"verdict": calculation.verdict, "under_way": calculation.is_under_way}
    calculation.is_under_way = is_under_way([earlier, *outcome["samples"]])
    calculation.verdict = worst([calculation.verdict, outcome["verdict"]])
    calculation.summary, calculation.deviations = summary, outcome["deviations"]
    calculation.inputs = inputs.fingerprint_after(calculation.inputs)
    calculation.sample_count += len(inputs.measured)
    calculation.done = calculation.wanted = calculation.wanted + 1
    # Saving it would make the dashboard read every result.
    fields = (field.name for field in Calculation._meta.concrete_fields if not field.primary_key)
    Calculation.objects.filter(pk=order.pk).update(**{f: getattr(calculation, f) for f in fields})
    results_changed.send(Order, order=order, added=sample_ids)
    return True


def _store(
    inputs: Inputs, outcome: Outcome, results: IO[bytes], unchanged: Collection[int] = ()
) -> None:
    order, fingerprints = inputs.order, inputs.fingerprints
    rows = (
        _row(inputs, sample, result)
        | {"inputs": fingerprints[result["key"]], "result": orjson.Fragment(line.rstrip())}
        for sample, result, line in zip(inputs.measured, outcome["samples"], results, strict=True)
        if sample.pk not in unchanged
    )
    of_order = {"customer_id": order.customer_id, "method": order.method, "product": order.product}
    insert_rows(Evaluation, rows, order_id=order.pk, core=outcome["core"], **of_order)


def _replace_results(
    inputs: Inputs, outcome: Outcome, results: IO[bytes], calculation: Calculation
) -> None:
    # Only the warnings of equal spectra depend on samples that a fingerprint leaves out.
    warnings = {result["key"]: result.get("warnings") for result in outcome["samples"]}
    current = inputs.order.evaluations.current()
    unchanged, superseded = set(), []
    for pk, sample_id, *stored in current.values_list("pk", "sample", "inputs", "result__warnings"):
        key = str(sample_id)
        if stored == [inputs.fingerprints.get(key), warnings.get(key)]:
            unchanged.add(sample_id)
        else:
            superseded.append(pk)
    for start in range(0, len(superseded), BATCH):
        Evaluation.objects.filter(pk__in=superseded[start : start + BATCH]).update(is_current=False)
    _store(inputs, outcome, results, unchanged)
    calculation.inputs, calculation.core = inputs.fingerprint, outcome["core"]
    calculation.sample_count = len(inputs.measured)
    calculation.verdict = outcome["verdict"] if inputs.measured else ""
    calculation.is_under_way = outcome.get("under_way", False)
    calculation.is_before_exposure = any(map(is_judged_unexposed, outcome["samples"]))
    calculation.lots, calculation.deviations = outcome["lots"], outcome["deviations"]
    results_changed.send(Order, order=inputs.order)


def _row(inputs: Inputs, sample: Sample, result: SampleResult) -> dict[str, Any]:
    latest: Any = max(inputs.sources(sample), key=lambda item: (item.measured_on, item.pk))
    failed = {figure_key(check) for check in failed_checks(result)}
    return {
        "sample_id": sample.pk,
        "batch": sample.batch or inputs.order.batch,
        "sample_name": sample.name,
        "specification_id": sample.specification_id,
        "instrument_id": latest.instrument_id,
        "technician_id": latest.created_by_id,
        "tested_on": latest.measured_on,
        "verdict": result["verdict"],
        "is_under_way": result.get("under_way", False),
        "failed_limits": f",{','.join(sorted(failed))}," if failed else "",
    }


def drop_results(order: Order) -> None:
    """The results of a cancelled or withdrawn order stay on record, and count nowhere."""
    order.evaluations.current().update(is_current=False)
    results_changed.send(Order, order=order)
