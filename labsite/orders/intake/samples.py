"""Changes to an order's samples and measurements."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils.translation import gettext as _

from colorimetry.messages import Refusal
from colorimetry.readings import Reading
from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action, Event
from labsite.equipment.models import Instrument
from labsite.orders.intake.rules import (
    geometry_faults,
    require_instrument,
    require_offered,
    require_valid_details,
)
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Measurement, Order, Sample, Upload
from labsite.orders.results.calculating import BATCH, insert_rows, recalculate
from labsite.specifications.models import Version
from labsite.ui.forms import worded_refusals
from labsite.ui.words import spell


@dataclass(frozen=True)
class Entry:
    """A reading and where it goes. With no position it takes the sample's next free number."""

    reading: Reading
    sample: str
    position: str
    measured_on: date


def samples_by_name(order: Order) -> dict[str, Sample]:
    samples = list(order.samples.filter(is_excluded=False))
    versions = Version.objects.in_bulk({sample.specification_id for sample in samples} - {None})
    for sample in samples:
        # Shared, so that each version's reference is parsed once.
        sample.specification = versions.get(sample.specification_id)
    return {sample.name: sample for sample in samples}


def admit(order: Order, reading: Reading, sample: Sample | None) -> None:
    """Raise `Refusal` unless the reading may count for the sample, or for a new one."""
    version = sample.specification if sample else order.specification
    order.standard.admit(reading, order.rules_of(version))


def add_entries(
    order: Order,
    entries: Sequence[Entry],
    *,
    by: User,
    instrument: Instrument,
    upload: Upload | None = None,
) -> None:
    """Under the order's lock, and after `admit`: keep readings, making the samples they name."""
    samples = samples_by_name(order)
    new = [
        Sample(order=order, name=name, specification=order.specification, revision=1)
        for name in dict.fromkeys(entry.sample for entry in entries)
        if name not in samples
    ]
    for sample in new:
        sample.refresh_search_text()
    Sample.objects.bulk_create(new, batch_size=BATCH)
    insert_rows(Event, (trail.event(Action.CREATED, sample, by=by) for sample in new))
    samples |= {sample.name: sample for sample in new}

    taken: dict[int, set[str]] = defaultdict(set)
    for pk, position in Measurement.objects.counted_in(order).values_list("sample", "position"):
        taken[pk].add(position)
    for entry in entries:
        taken[samples[entry.sample].pk].add(entry.position)
    free = {pk: _free_numbers(positions) for pk, positions in taken.items()}
    insert_rows(
        Measurement,
        (
            Measurement.of(
                entry.reading,
                sample_id=samples[entry.sample].pk,
                position=entry.position or next(free[samples[entry.sample].pk]),
                upload_id=upload.pk if upload else None,
                instrument_id=instrument.pk,
                measured_on=entry.measured_on,
                created_by_id=by.pk,
            )
            for entry in entries
        ),
    )
    recalculate(order)


def _free_numbers(taken: set[str]) -> Iterator[str]:
    return (position for position in map(str, count(1)) if position not in taken)


@transaction.atomic
def type_in(order: Order, entry: Entry, *, by: User, instrument: Instrument) -> Measurement:
    """Coordinates read off a tristimulus colorimeter."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    require_instrument(instrument, order)
    if entry.measured_on > clock.today():
        raise ValidationError({"measured_on": _("The date is in the future.")})
    if faults := geometry_faults(order, instrument, {entry.reading.geometry}):
        raise ValidationError({"geometry": faults})
    with worded_refusals():
        admit(order, entry.reading, samples_by_name(order).get(entry.sample))
    add_entries(order, [entry], by=by, instrument=instrument)
    measurement = Measurement.objects.counted_in(order).latest("pk")
    changes = {"stated": [None, measurement.stated]}
    trail.log(Action.CREATED, measurement, by=by, parent=order, changes=changes)
    return measurement


def _save(sample: Sample, *, by: User, action: Action | None = None, reason: str = "") -> None:
    trail.save(sample, by=by, action=action, parent=sample.order, reason=reason)


@transaction.atomic
def edit_sample(sample: Sample, *, by: User) -> Sample:
    """Save a new sample, or the changed description of one."""
    require(by, *TESTERS)
    order = locked_open(sample.order_id)
    if sample.pk is None:
        require_offered(sample.specification, order)
    sample.clean_fields()
    require_valid_details(sample.details, order)
    if order.samples.filter(name=sample.name, is_excluded=False).exclude(pk=sample.pk).exists():
        raise ValidationError({"name": _("The order already has a sample of this name.")})
    _save(sample, by=by)
    recalculate(order)
    return sample


def _rejudge(
    order: Order, samples: Iterable[Sample], version: Version | None, by: User, reason: str
) -> None:
    moved = {sample.pk: sample for sample in samples if sample.specification != version}
    rules = order.rules_of(version)
    for measurement in Measurement.objects.counted_in(order).iterator():
        try:
            if measurement.sample_id in moved:
                order.standard.admit(measurement.reading, rules)
        except Refusal as refusal:
            raise ValidationError(f"{measurement}: {spell(refusal.message)}") from refusal
    for sample in moved.values():
        sample.specification = version
        _save(sample, by=by, reason=reason)
    recalculate(order)


def _counted(order: Order) -> Iterable[Sample]:
    return samples_by_name(order).values()


@transaction.atomic
def assign_specification(
    order: Order, sample_ids: Collection[int], version: Version | None, *, by: User, reason: str
) -> None:
    """Judge these samples by another specification, or by none."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    require_offered(version, order)
    chosen = [sample for sample in _counted(order) if sample.pk in sample_ids]
    if any(sample.specification_id for sample in chosen):
        reason = given(reason)
    _rejudge(order, chosen, version, by, reason)


def superseded_versions(order: Order) -> list[Version]:
    """Those that the order uses, and that their specifications have since replaced."""
    used = set(order.samples.filter(is_excluded=False).values_list("specification", flat=True))
    versions = Version.objects.filter(pk__in=(used | {order.specification_id}) - {None})
    return list(
        versions.exclude(specification__current=F("pk"))
        .filter(specification__is_retired=False)
        .select_related("specification__current")
    )


@transaction.atomic
def move_to_current_versions(order: Order, *, by: User, reason: str) -> None:
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    for old in superseded_versions(order):
        current = old.specification.current
        using = [sample for sample in _counted(order) if sample.specification_id == old.pk]
        _rejudge(order, using, current, by, reason)
        if order.specification_id == old.pk:
            order.specification = current
            trail.save(order, by=by, reason=reason)


@transaction.atomic
def exclude_samples(order: Order, sample_ids: Collection[int], *, by: User, reason: str) -> None:
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    for sample in _counted(order):
        if sample.pk in sample_ids:
            sample.is_excluded = True
            _save(sample, by=by, action=Action.EXCLUDED, reason=reason)
    recalculate(order)


@transaction.atomic
def exclude_measurement(measurement: Measurement, *, by: User, reason: str) -> None:
    require(by, *TESTERS)
    order = locked_open(measurement.sample.order_id)
    measurement.refresh_from_db(fields=["exclusion_reason"])
    if measurement.exclusion_reason:
        raise ValidationError(_("The measurement is already excluded."))
    measurement.exclusion_reason = given(reason)
    measurement.save(update_fields=["exclusion_reason"])
    trail.log(Action.EXCLUDED, measurement, by=by, parent=order, reason=reason)
    recalculate(order)


@transaction.atomic
def exclude_upload(upload: Upload, *, by: User, reason: str) -> None:
    """Every measurement of a file that was confirmed by mistake. It may then be uploaded again."""
    require(by, *TESTERS)
    assert upload.order_id  # Only a file of an order has measurements.
    order, reason = locked_open(upload.order_id), given(reason)
    counted = upload.measurements.filter(exclusion_reason="").select_related("sample")
    events = [
        trail.event(Action.EXCLUDED, measurement, by=by, parent=order, reason=reason)
        for measurement in counted.defer("wavelengths", "values")
    ]
    Event.objects.bulk_create(events, batch_size=BATCH)
    counted.update(exclusion_reason=reason)
    recalculate(order)
