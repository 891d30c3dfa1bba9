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
from labsite.audit.models import Action, Event, key_of
from labsite.orders.findings.finding import some
from labsite.orders.findings.testers import authors_of
from labsite.orders.intake import editing, samples, values
from labsite.orders.locks import locked_in
from labsite.orders.models import (
    OPEN_STATES,
    Measurement,
    Order,
    OrderAmbient,
    Sample,
    State,
    TypedValue,
    Upload,
    UploadState,
)
from labsite.orders.models.upload import WAITING_STATES
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.routine.logs import require_log, require_settled
from labsite.specifications.models import Version

MOST_BATCHES = 200
M = TypeVar("M", bound=models.Model)


def _copy(record: M, **changed: Any) -> M:
    fields = (field.attname for field in record._meta.concrete_fields if not field.primary_key)
    return type(record)(**{name: getattr(record, name) for name in fields} | changed)


def watched(uploads: models.QuerySet[Upload]) -> models.QuerySet[Upload]:
    """Those that the folder watcher sent and no person confirmed: their tester is presumed."""
    return uploads.filter(state=UploadState.DONE, is_automatic=True).exclude(idempotency_key="")


def _require_free(chosen: Sequence[Sample], customer: Customer) -> None:
    copies = Sample.objects.filter(pk__in=[sample.pk for sample in chosen]).standing_copies()
    if taken := list(copies.values_list("name", "order__number")):
        text = _("These batches are already in an order for a protocol: %(names)s.")
        raise ValidationError(text % {"names": some(f"{name} ({at})" for name, at in taken)})
    used = Version.objects.filter(pk__in={sample.specification_id for sample in chosen})
    if used.exclude(Q(specification__customer=None) | Q(specification__customer=customer)).exists():
        raise ValidationError({"customer": _("The specification belongs to another customer.")})


def _readings_taken(uploads: Sequence[Upload]) -> dict[str, Any]:
    """By each file's key, if a person confirmed it: how many readings it has and were taken."""
    keys = [key_of(upload) for upload in uploads if not upload.is_automatic]
    confirmed = Event.objects.filter(record__in=keys, action=Action.CONFIRMED).order_by("pk")
    told = confirmed.values_list("record", "changes")
    return {key: changes["rows"] for key, changes in told if "rows" in changes}


def _copy_files(
    log: Order, order: Order, points: Sequence[Measurement], by: User, tester: User | None
) -> dict[int | None, int]:
    """Each file gets a record of its own in the order, so that neither's correction touches the
    other. One that also holds other batches is not whole, and so is withheld from the customer."""
    taken, keys = Counter(point.upload_id for point in points), dict[int | None, int]()
    uploads = list(Upload.objects.filter(pk__in=taken).order_by("pk"))
    alike = log.uploads.filter(file__in=[upload.file for upload in uploads])
    if waiting := alike.filter(state__in=WAITING_STATES, corrects__isnull=False).brief().first():
        text = _("%(name)s is being corrected. Confirm it in the log, or set it aside.")
        raise ValidationError(text % {"name": waiting.name}, code="state")
    authors, rows = authors_of(alike), _readings_taken(uploads)
    if tester:
        authors |= dict.fromkeys(watched(alike).values_list("file", flat=True), tester.pk)
    for upload in uploads:
        is_whole = upload.is_whole and taken[upload.pk] == upload.measurements.count()
        fresh = {"idempotency_key": "", "likeness": "", "corrects_id": None, "reason": ""}
        copy = _copy(upload, **fresh, order_id=order.pk, is_whole=is_whole, is_automatic=False)
        copy.uploaded_by_id, copy.confirmed_by = authors.get(upload.file) or by.pk, by
        copy.save()
        changes: dict[str, Any] = {
            "file": [None, copy.sha256],
            "order": [str(log), str(order)],
            "tested_by": [None, str(copy.uploaded_by)],
        }
        changes |= {"rows": rows[key]} if (key := key_of(upload)) in rows else {}
        trail.log(Action.CONFIRMED, copy, by=by, parent=order, changes=changes)
        keys[upload.pk] = copy.pk
    return keys


def _copy_conditions(log: Order, order: Order, days: set[date], by: User) -> None:
    """Those typed in the log's description serve one day, which need not be the order's first."""
    records = [
        _copy(r, order_id=order.pk, revision=0) for r in log.ambient_days.filter(day__in=days)
    ]
    day = Circumstances(log).typed_day
    if log.ambient and day in days:
        records.append(OrderAmbient(order=order, day=day, **log.ambient))
    for record in records:
        trail.save(record, by=by, parent=order)


def _copy_records(
    log: Order, order: Order, chosen: Sequence[Sample], by: User, tester: User | None
) -> None:
    keys: dict[int | None, int] = {}
    for number, sample in enumerate(chosen, 1):
        copy = _copy(sample, order_id=order.pk, number=number, origin_id=sample.pk, revision=0)
        samples.save(copy, by=by)
        keys[sample.pk] = copy.pk
    own = Q(sample__in=chosen) | Q(is_reference=True)
    # The excluded go too: they can be restored, and a value's first form names its tester.
    points = list(log.measurements.filter(own, is_replaced=False).order_by("pk"))
    files = _copy_files(log, order, points, by, tester)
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
    typed = TypedValue.objects.filter(sample__in=chosen).order_by("pk")
    of_copy = [
        _copy(
            value,
            order_id=order.pk,
            sample_id=keys[value.sample_id],
            measurement_id=beside.get(value.measurement_id),
        )
        for value in typed
        if value.measurement_id is None or value.measurement_id in beside
    ]
    values.store(order, of_copy)
    days = {item.measured_on for records in (points, of_copy) for item in records}
    _copy_conditions(log, order, days, by)


def first_day(chosen: Collection[Sample]) -> date:
    points = Measurement.objects.counted().filter(sample__in=chosen)
    return points.aggregate(day=models.Min("measured_on"))["day"] or clock.today()


@transaction.atomic
def order_protocol(
    log: Order,
    sample_ids: Collection[int],
    *,
    customer: Customer,
    received_on: date,
    by: User,
    tester: User | None = None,
) -> Order:
    """A new order with copies of these batches, whose readings `by` thereby confirms.

    A `tester` takes the place of the presumed one, in the files that are `watched`.
    """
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
    order.deviations, order.observations = log.deviations, log.observations
    order.condition, order.sampling = log.condition, log.sampling
    # Today's conditions would be a false record of the days of measurement.
    order.room, order.temperature, order.humidity = log.room, None, None
    order.pressure = order.voltage = None
    editing.open_order(order, by=by)
    versions = {sample.specification_id for sample in chosen}
    if len(versions) == 1 and versions != {order.specification_id}:
        # The batches keep the version that judged them, which a new order could not choose.
        order.specification = chosen[0].specification
        trail.save(order, by=by)
    _copy_records(log, order, chosen, by, tester)
    recalculate(order)
    return order
