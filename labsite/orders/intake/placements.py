"""Changing what measurements are of. The measurements themselves never change."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from math import isfinite
from types import EllipsisType
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from colorimetry.messages import Refusal
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action, Event
from labsite.orders.bulk import BATCH
from labsite.orders.intake import names, samples, values
from labsite.orders.intake.rules import Admission, has_both_modes
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Backing, Measurement, Order, Sample, TypedValue, Upload
from labsite.orders.models.measurement import PLACEMENT
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.reference import mean_reference
from labsite.ui.words import spell

KEEP = ...


def _described(measurement: Measurement) -> dict[str, Any]:
    own = {name: getattr(measurement, name) for name in PLACEMENT}
    return own | {"sample": str(measurement.sample or "")}


def _move(
    order: Order,
    moved: Sequence[Measurement],
    target: Sample | None,
    *,
    by: User,
    reason: str,
    position: str | None = None,
    stage: float | EllipsisType | None = KEEP,
    backing: str | EllipsisType = KEEP,
) -> None:
    """Move points to `target`, or else to the reference. Repeats are neither parted nor made."""
    admission, keys = Admission(order), {item.pk for item in moved}
    staying = Measurement.objects.counted_in(order).filter(sample=target)
    taken, modes = defaultdict(set), {item.specular for item in moved}
    for item in staying.brief():
        modes.add(item.specular)
        if item.pk not in keys:
            taken[item.stage, item.backing].add(item.position)
    spare = has_both_modes(modes)
    settled: dict[tuple[Any, ...], str] = {}
    # What is there already keeps its position.
    for item in sorted(moved, key=lambda item: (item.sample != target, item.place_key)):
        try:
            if target:
                admission.for_sample(item.reading, target, spare=spare)
            else:
                admission.as_reference(item.reading, spare=spare)
        except Refusal as refusal:
            raise ValidationError(f"{item}: {spell(refusal.message)}") from refusal
        before, point = _described(item), (item.sample_id, item.position, item.stage, item.backing)
        item.stage = (item.stage if stage is KEEP else stage or None) if target else None
        item.backing = (item.backing if backing is KEEP else backing) if target else ""
        used = taken[item.stage, item.backing]
        if point not in settled:
            free = (text for text in map(str, count(1)) if text not in used)
            settled[point] = position or (next(free) if item.position in used else item.position)
            used.add(settled[point])
        item.sample, item.is_reference = target, target is None
        item.position, item.exclusion_reason = settled[point], ""
        after = _described(item)
        if changes := {
            key: [before[key], after[key]] for key in after if before[key] != after[key]
        }:
            item.save(update_fields=PLACEMENT)
            trail.log(Action.CHANGED, item, by=by, parent=order, changes=changes, reason=reason)
    if target:
        values.move(
            order, TypedValue.objects.filter(measurement__in=keys), target, by=by, reason=reason
        )
    if points := [item.reading for item in Measurement.objects.counted_in(order).of_reference()]:
        if not order.standard.uses_reference:
            raise ValidationError(_("This method has no reference sample."))
        mean_reference(order, points)


def _target(order: Order, sample: Sample | str, like: Sample | None, by: User) -> Sample:
    """The sample to move to. A new name makes one, of the same batch and rules as `like`."""
    name = sample.name if isinstance(sample, Sample) else sample.strip()
    same = {"pk": sample.pk} if isinstance(sample, Sample) else {"name": name}
    if found := order.samples.filter(is_excluded=False, **same).first():
        return found
    if isinstance(sample, Sample):
        raise ValidationError(_("The sample is left out of its order."), code="state")
    new = Sample(order=order, name=name, number=samples.next_number(order))
    new.specification = like.specification if like else order.specification
    for field in ("batch", "condition", "preparation", "details") if like else ():
        setattr(new, field, getattr(like, field))
    new.clean_fields()
    samples.save(new, by=by)
    return new


def _require_place(position: str, stage: Any, backing: Any) -> None:
    if len(position) > POSITION_LENGTH:
        text = _("A position has at most %(count)s characters.")
        raise ValidationError({"position": text % {"count": POSITION_LENGTH}})
    if stage not in (KEEP, None) and not (isfinite(stage) and stage >= 0):
        raise ValidationError({"stage": _("A stage of exposure is a number, not below zero.")})
    if backing not in (KEEP, "", *Backing.values):
        raise ValidationError({"backing": _("A backing is black or white.")})


def _require_single(order: Order, revived: Iterable[Measurement]) -> None:
    """Refuse to let an excluded reading count if its file has been uploaded again since."""
    sources = {item.upload_id for item in revived if item.upload_id}
    for upload in order.uploads.brief().filter(pk__in=sources):
        twins = order.uploads.filter(file=upload.file).exclude(pk=upload.pk)
        if twins.pending().exclude(corrects=upload).exists() or order.measurements.counted().filter(
            upload__in=twins
        ):
            text = _("%(name)s is in the order again, so this reading would count twice.")
            raise ValidationError(text % {"name": upload.name})


@transaction.atomic
def place(
    order: Order,
    measurement_ids: Collection[int],
    *,
    by: User,
    reason: str,
    sample: Sample | str | None = None,
    position: str | None = None,
    stage: float | EllipsisType | None = KEEP,
    backing: str | EllipsisType = KEEP,
    as_reference: bool = False,
) -> None:
    """Move measurements to a sample or to the reference; with neither, within their own samples.

    With no `position`, each keeps its own if that is free. An excluded measurement counts again.
    """
    require(by, *TESTERS)
    order, reason, position = locked_open(order.pk), given(reason), (position or "").strip()
    _require_place(position, stage, backing)
    moved = list(order.measurements.filter(pk__in=measurement_ids).select_related("sample"))
    if not moved:
        raise ValidationError(_("Tick the measurements."))
    if any(item.is_replaced for item in moved):
        raise ValidationError(_("Its file was corrected, so this reading would count twice."))
    _require_single(order, (item for item in moved if item.exclusion_reason))
    groups: dict[Sample | None, list[Measurement]] = defaultdict(list)
    if as_reference:
        groups[None] = moved
    elif sample:
        groups[_target(order, sample, moved[0].sample, by)] = moved
    else:
        for item in moved:
            own = item.sample
            groups[own and _target(order, own.after_merges(), None, by)].append(item)
    where: dict[str, Any] = {"position": position, "stage": stage, "backing": backing}
    for target, items in groups.items():
        _move(order, items, target, by=by, reason=reason, **where)
    recalculate(order)


def _points_of(order: Order, sample: Sample) -> list[Measurement]:
    points = Measurement.objects.counted_in(order).filter(sample=sample).select_related("sample")
    return sorted(points, key=lambda item: item.place_key)


@transaction.atomic
def merge(
    order: Order, sample_ids: Collection[int], *, by: User, reason: str, into: Sample | None = None
) -> Sample:
    """The samples are one. It keeps the description of `into`. Without that, a sample that was
    registered and still waits, or else the one with most readings, is the least likely typo."""
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    chosen = samples.chosen(order, {*sample_ids, *([into.pk] if into else [])})
    if len(chosen) < 2:
        raise ValidationError(_("Tick at least two samples."))
    counted = Measurement.objects.counted_in(order).filter(sample__in=chosen)
    readings = Counter(counted.values_list("sample", flat=True))
    likeliest = max(chosen, key=lambda item: (not readings[item.pk], readings[item.pk]))
    target = _target(order, into, None, by) if into else likeliest
    for sample in chosen:
        if sample != target:
            _move(order, _points_of(order, sample), target, by=by, reason=reason)
            typed = TypedValue.objects.counted().filter(sample=sample)
            values.move(order, typed, target, by=by, reason=reason)
            sample.is_excluded, sample.merged_into = True, target
            samples.save(sample, by=by, reason=reason)
            # Their labels must still lead to a sample that counts.
            for earlier in order.samples.filter(merged_into=sample):
                earlier.merged_into = target
                samples.save(earlier, by=by, reason=reason)
    recalculate(order)
    return target


@transaction.atomic
def split(order: Order, sample_id: int, *, by: User, reason: str) -> list[Sample]:
    """Each position but the first becomes a sample, named as in its file if that name is free.

    Nothing tells which of them a typed value was of, so it must be typed again.
    """
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    by_position: dict[str, list[Measurement]] = defaultdict(list)
    for sample in samples.chosen(order, [sample_id]):
        for item in _points_of(order, sample):
            by_position[item.position].append(item)
    if len(by_position) < 2:
        raise ValidationError(_("Only a sample with several positions can be split."))
    for value in TypedValue.objects.counted().tested().filter(sample=sample_id, measurement=None):
        values.exclude(order, value, by, reason)
    used, made = set(samples.samples_by_name(order)), []
    for position, items in list(by_position.items())[1:]:
        name = items[0].name.strip()[:NAME_LENGTH]
        if not name or name in used:
            name = names.unused(f"{items[0].sample} / {position}"[: NAME_LENGTH - 10], used)
        used.add(name)
        made.append(_target(order, name, items[0].sample, by))
        _move(order, items, made[-1], by=by, reason=reason, position="1")
    recalculate(order)
    return made


@transaction.atomic
def restore_sample(sample: Sample, *, by: User, reason: str) -> None:
    """Let an excluded sample count again. Its own excluded points stay excluded."""
    require(by, *TESTERS)
    order, reason = locked_open(sample.order_id), given(reason)
    sample = order.samples.get(pk=sample.pk)
    if not sample.is_excluded or sample.merged_into_id:
        raise ValidationError(_("Only an excluded sample can be restored."), code="state")
    if order.samples.filter(name=sample.name, is_excluded=False).exists():
        raise ValidationError(_("The order already has a sample of this name."))
    _require_single(order, sample.measurements.filter(exclusion_reason="").brief())
    own = sample.specification
    if own and own.specification.customer_id not in (None, order.customer_id):
        # The order's customer was corrected meanwhile.
        sample.specification = order.specification
    sample.is_excluded = False
    samples.save(sample, by=by, reason=reason)
    recalculate(order)


def _exclude(order_id: int, points: QuerySet, by: User, reason: str) -> int:
    """Exclude those of the points that still count, and give how many they were."""
    require(by, *TESTERS)
    order, reason = locked_open(order_id), given(reason)
    counted = points.filter(exclusion_reason="").select_related("sample").defer("values")
    events = [trail.event(Action.EXCLUDED, p, by=by, parent=order, reason=reason) for p in counted]
    Event.objects.bulk_create(events, batch_size=BATCH)
    counted.update(exclusion_reason=reason)
    recalculate(order)
    return len(events)


@transaction.atomic
def exclude_measurement(measurement: Measurement, *, by: User, reason: str) -> None:
    own = Measurement.objects.filter(pk=measurement.pk)
    if not _exclude(measurement.order_id, own, by, reason):
        raise ValidationError(_("The measurement is already excluded."))
    measurement.refresh_from_db(fields=["exclusion_reason"])


@transaction.atomic
def exclude_upload(upload: Upload, *, by: User, reason: str) -> None:
    """Exclude every measurement of a file. It may then be uploaded again."""
    assert upload.order_id  # Only a file of an order has measurements.
    _exclude(upload.order_id, upload.measurements.all(), by, reason)
