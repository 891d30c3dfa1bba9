"""Making an order for a protocol of a log's batches, with no new upload."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Customer, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.findings.finding import some
from labsite.orders.intake import editing, samples, values
from labsite.orders.locks import locked_in
from labsite.orders.models import OPEN_STATES, Measurement, Order, Sample, State, TypedValue, Upload
from labsite.orders.results.calculating import recalculate
from labsite.orders.routine.logs import require_log, require_settled
from labsite.specifications.models import Version

MOST_BATCHES = 200
M = TypeVar("M", bound=models.Model)


def _copy(record: M, **changed: Any) -> M:
    fields = (field.attname for field in record._meta.concrete_fields if not field.primary_key)
    return type(record)(**{name: getattr(record, name) for name in fields} | changed)


def standing_copies(chosen: Collection[Sample]) -> models.QuerySet[Sample]:
    copies = Sample.objects.filter(origin__in=chosen, is_excluded=False)
    return copies.exclude(order__state__in=(State.CANCELLED, State.WITHDRAWN))


def _require_free(chosen: Sequence[Sample], customer: Customer) -> None:
    if taken := list(standing_copies(chosen).values_list("name", "order__number")):
        text = _("These batches are already in an order for a protocol: %(names)s.")
        raise ValidationError(text % {"names": some(f"{name} ({at})" for name, at in taken)})
    used = Version.objects.filter(pk__in={sample.specification_id for sample in chosen})
    if used.exclude(Q(specification__customer=None) | Q(specification__customer=customer)).exists():
        raise ValidationError({"customer": _("The specification belongs to another customer.")})


def _copy_files(order: Order, points: Sequence[Measurement], by: User) -> dict[int | None, int]:
    """Each file gets a record of its own in the order, so that neither's correction touches the
    other. One that also holds other batches is not whole, and so is withheld from the customer."""
    taken, keys = Counter(point.upload_id for point in points), dict[int | None, int]()
    for upload in Upload.objects.filter(pk__in=taken).order_by("pk"):
        is_whole = upload.is_whole and taken[upload.pk] == upload.measurements.count()
        fresh = {"idempotency_key": "", "likeness": "", "corrects_id": None, "reason": ""}
        copy = _copy(upload, **fresh, order_id=order.pk, is_whole=is_whole, is_automatic=False)
        if upload.is_automatic:
            copy.uploaded_by = by
        elif upload.idempotency_key and upload.confirmed_by:
            # The watcher's token says nothing of who measured: see findings/testers.py.
            copy.uploaded_by = upload.confirmed_by
        copy.confirmed_by = by
        copy.save()
        changes = {"file": [None, copy.sha256], "order": [str(upload.order), str(order)]}
        trail.log(Action.CONFIRMED, copy, by=by, parent=order, changes=changes)
        keys[upload.pk] = copy.pk
    return keys


def _copy_records(log: Order, order: Order, chosen: Sequence[Sample], by: User) -> None:
    keys: dict[int | None, int] = {}
    for number, sample in enumerate(chosen, 1):
        copy = _copy(sample, order_id=order.pk, number=number, origin_id=sample.pk, revision=0)
        samples.save(copy, by=by)
        keys[sample.pk] = copy.pk
    own = Q(sample__in=chosen) | Q(is_reference=True)
    # The excluded go too, so that the signers are told of them.
    points = list(log.measurements.filter(own, is_replaced=False).order_by("pk"))
    files = _copy_files(order, points, by)
    copies = Measurement.objects.bulk_create(
        _copy(
            point,
            order_id=order.pk,
            sample_id=keys.get(point.sample_id),
            upload_id=files.get(point.upload_id),
        )
        for point in points
    )
    beside: dict[Any, int] = {old.pk: new.pk for old, new in zip(points, copies, strict=True)}
    typed = TypedValue.objects.counted().filter(sample__in=chosen).order_by("pk")
    of_copy = [
        _copy(
            value,
            order_id=order.pk,
            sample_id=keys[value.sample_id],
            measurement_id=beside.get(value.measurement_id),
        )
        for value in typed
    ]
    values.store(order, of_copy)
    days = {item.measured_on for records in (points, of_copy) for item in records}
    for record in log.ambient_days.filter(day__in=days):
        trail.save(_copy(record, order_id=order.pk, revision=0), by=by, parent=order)


def first_day(chosen: Collection[Sample]) -> date:
    points = Measurement.objects.counted().filter(sample__in=chosen)
    return points.aggregate(day=models.Min("measured_on"))["day"] or clock.today()


@transaction.atomic
def order_protocol(
    log: Order, sample_ids: Collection[int], *, customer: Customer, received_on: date, by: User
) -> Order:
    """A new order with copies of these batches, whose readings `by` thereby confirms."""
    require(by, *TESTERS)
    log = locked_in(log.pk, *OPEN_STATES, State.CLOSED)
    require_log(log)
    require_settled(log)
    chosen = list(log.samples.filter(pk__in=sample_ids, is_excluded=False).order_by("number"))
    if not 0 < len(chosen) == len(set(sample_ids)) <= MOST_BATCHES:
        text = _("Choose from 1 to %(most)s batches that count in this log.")
        raise ValidationError(text % {"most": MOST_BATCHES})
    _require_free(chosen, customer)
    if received_on > first_day(chosen):
        raise ValidationError({"received_on": _("This is later than the first measurement.")})
    order = editing.order_like(log, by)
    if customer != log.customer:
        order.basis = order.maker = order.protocol_form = ""
    order.customer, order.received_on, order.batch = customer, received_on, log.batch
    # Today's conditions would be a false record of the days of measurement.
    order.room, order.temperature, order.humidity = log.room, None, None
    order.pressure = order.voltage = None
    editing.open_order(order, by=by)
    _copy_records(log, order, chosen, by)
    recalculate(order)
    return order
