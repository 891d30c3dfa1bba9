"""Keeping an order's results in step with its records."""

from collections.abc import Iterable

from django.db import connections, transaction
from django.db.models import F, Model

from colorimetry import methods
from colorimetry.methods.results import Outcome, SampleResult
from labsite.jobs.work import work
from labsite.orders.locks import locked
from labsite.orders.models import Calculation, Evaluation, Order, Sample
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.signals import results_changed
from labsite.orders.results.tables import failed_checks

BATCH = 500


def insert_rows(model: type[Model], rows: Iterable[Model]) -> None:
    """As `bulk_create`, but the rows do not learn their keys. COPY takes a third of the time."""
    database = connections["default"]
    if database.vendor != "postgresql":
        model._default_manager.bulk_create(rows, batch_size=BATCH)
        return
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    # All are made first, since no query can run during a COPY.
    values = [[f.get_db_prep_save(f.pre_save(row, True), database) for f in fields] for row in rows]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    statement = f'COPY "{model._meta.db_table}" ({columns}) FROM STDIN'
    with database.cursor() as cursor, database.wrap_database_errors, cursor.copy(statement) as copy:
        for row in values:
            copy.write_row(row)


def recalculate(order: Order) -> None:
    """Call it under the order's lock, after any change that may move a result."""
    Calculation.objects.filter(order=order).update(wanted=F("wanted") + 1, failed=False)
    calculate.request(order.pk)


def _give_up(order_id: int) -> None:
    Calculation.objects.filter(order=order_id).exclude(done=F("wanted")).update(failed=True)


@work("orders.calculate", give_up=_give_up)
def calculate(order_id: int) -> None:
    # The count is read before the inputs, so any change that they miss makes it stale.
    started = Calculation.objects.get(order=order_id)
    if started.done == started.wanted:
        return
    inputs = Inputs.of(Order.objects.get(pk=order_id))
    outcome = methods.evaluate(inputs.job)
    with transaction.atomic():
        order = locked(order_id)
        calculation = Calculation.objects.get(order=order)
        if (calculation.wanted, calculation.done) != (started.wanted, started.done):
            return
        if order.is_open:
            _keep(inputs, outcome, calculation)
        calculation.done, calculation.failed = calculation.wanted, False
        calculation.save()


def _keep(inputs: Inputs, outcome: Outcome, calculation: Calculation) -> None:
    current = inputs.order.evaluations.current().values_list("pk", "sample", "inputs")
    unchanged, superseded = set(), []
    for pk, sample_id, fingerprint in current:
        if inputs.fingerprints.get(str(sample_id)) == fingerprint:
            unchanged.add(sample_id)
        else:
            superseded.append(pk)
    for start in range(0, len(superseded), BATCH):
        Evaluation.objects.filter(pk__in=superseded[start : start + BATCH]).update(is_current=False)
    insert_rows(
        Evaluation,
        (
            _evaluation(inputs, sample, result, outcome["core"])
            for sample, result in zip(inputs.measured, outcome["samples"], strict=True)
            if sample.pk not in unchanged
        ),
    )
    calculation.inputs, calculation.core = inputs.fingerprint, outcome["core"]
    calculation.sample_count = len(inputs.measured)
    calculation.verdict = outcome["verdict"] if inputs.measured else ""
    calculation.lots, calculation.deviations = outcome["lots"], outcome["deviations"]
    results_changed.send(Order, order=inputs.order)


def _evaluation(inputs: Inputs, sample: Sample, result: SampleResult, core: str) -> Evaluation:
    order = inputs.order
    latest = max(inputs.measurements[sample.pk], key=lambda item: (item.measured_on, item.pk))
    failed = {check["characteristic"] for check in failed_checks(result)}
    return Evaluation(
        sample_id=sample.pk,
        core=core,
        inputs=inputs.fingerprints[result["key"]],
        result=result,
        order_id=order.pk,
        customer_id=order.customer_id,
        method=order.method,
        product=order.product,
        batch=sample.batch or order.batch,
        sample_name=sample.name,
        specification_id=sample.specification_id,
        instrument_id=latest.instrument_id,
        technician_id=latest.created_by_id,
        tested_on=latest.measured_on,
        verdict=result["verdict"],
        failed_limits=f",{','.join(sorted(failed))}," if failed else "",
    )


def drop_results(order: Order) -> None:
    """The results of a cancelled or withdrawn order stay on record, and count nowhere."""
    order.evaluations.current().update(is_current=False)
    results_changed.send(Order, order=order)


def stored_outcome(order: Order) -> Outcome:
    calculation = Calculation.objects.get(order=order)
    results = order.evaluations.current().order_by("sample__number")
    return {
        "core": calculation.core,
        "verdict": calculation.verdict,
        "samples": list(results.values_list("result", flat=True)),
        "lots": calculation.lots,
        "deviations": calculation.deviations,
    }
