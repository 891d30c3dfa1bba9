"""Registering an order's samples, and changing their descriptions."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Max, QuerySet
from django.utils.translation import gettext as _

from colorimetry.messages import Refusal
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action, Event
from labsite.orders.bulk import insert_rows
from labsite.orders.intake.rules import (
    Admission,
    has_both_modes,
    require_offered,
    require_valid_details,
)
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Measurement, Order, Sample
from labsite.orders.models.sample import natural
from labsite.orders.results.calculating import recalculate
from labsite.specifications.models import Version
from labsite.ui.revisions import Revision, changed_elsewhere
from labsite.ui.search import fold
from labsite.ui.words import plain_number, spell

OF_SAMPLE, OF_SPECIMEN = ("name", "marking", "batch"), ("thickness", "cut_from")


def samples_by_name(order: Order, among: QuerySet | None = None) -> dict[str, Sample]:
    """Those that count in the order, or only these of them."""
    counted = order.samples.filter(is_excluded=False) if among is None else among
    samples = list(counted.order_by("number"))
    versions = Version.objects.in_bulk({sample.specification_id for sample in samples} - {None})
    for sample in samples:
        # Shared, so that each version's reference is parsed once.
        sample.specification = versions.get(sample.specification_id)
    return {sample.name: sample for sample in samples}


def chosen(order: Order, sample_ids: Collection[int]) -> list[Sample]:
    """Those of them that count in the order."""
    return [item for item in samples_by_name(order).values() if item.pk in sample_ids]


def standing_of(sample: Sample) -> str:
    """Why a sample counts no longer, in words. Empty while it counts."""
    if sample.merged_into:
        text = _("“%(name)s” is merged into “%(other)s”")
        return text % {"name": sample, "other": sample.merged_into}
    return _("“%(name)s” is left out of the order") % {"name": sample} if sample.is_excluded else ""


def next_number(order: Order) -> int:
    """Under the order's lock: the number for its next sample."""
    return int(order.samples.aggregate(last=Max("number"))["last"] or 0) + 1


def take_in(
    order: Order, named: Mapping[str, tuple[str, User]], known: Mapping[str, Sample]
) -> dict[str, int]:
    """Under the order's lock: the keys of the samples that files name, each with its file's batch
    and who confirmed it. Those not `known` are made, and numbered as they come."""
    for name, (batch, by) in named.items():
        if batch and name in known and not known[name].batch:
            known[name].batch = batch
            save(known[name], by=by)
    first, new = next_number(order), {name: named[name] for name in named if name not in known}
    rows = (
        {"number": number, "name": name, "batch": batch, "search_text": fold(f"{name} {batch}")}
        for number, (name, (batch, _by)) in enumerate(new.items(), first)
    )
    insert_rows(
        Sample, rows, order_id=order.pk, specification_id=order.specification_id, revision=1
    )
    keys = dict(order.samples.filter(number__gte=first).values_list("name", "pk"))
    label = Sample._meta.label_lower
    events = (
        {
            "record": f"{label}:{keys[name]}",
            "record_name": name,
            "search_text": fold(f"{by} {name}"),
        }
        | {"actor_id": by.pk, "actor_name": str(by)}
        for name, (_batch, by) in new.items()
    )
    insert_rows(Event, events, action=Action.CREATED.value)
    return keys | {name: sample.pk for name, sample in known.items()}


def _validate(sample: Sample, order: Order) -> None:
    sample.name = sample.name.strip()
    sample.clean_fields(exclude=["order", "specification", "merged_into"])
    require_valid_details(sample.details, order)


@transaction.atomic
def register(order: Order, new: Sequence[Sample], *, by: User) -> list[Sample]:
    """Receive samples before any file. They are numbered in the order given."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    names = set(order.samples.filter(is_excluded=False).values_list("name", flat=True))
    for number, sample in enumerate(new, next_number(order)):
        sample.number, sample.specification = number, order.specification
        _validate(sample, order)
        if sample.name in names:
            text = _("There would be two samples named “%(name)s”.")
            raise ValidationError(text % {"name": sample.name})
        names.add(sample.name)
    for sample in new:
        sample.order = order
        save(sample, by=by)
    recalculate(order)
    return list(new)


def save(sample: Sample, *, by: User, action: Action | None = None, reason: str = "") -> None:
    trail.save(sample, by=by, action=action, parent=sample.order, reason=reason)


@transaction.atomic
def edit_sample(sample: Sample, *, by: User) -> Sample:
    """Save a new sample, or the changed description of one."""
    require(by, *TESTERS)
    order = locked_open(sample.order_id)
    if sample.pk is None:
        require_offered(sample.specification, order)
        sample.number = next_number(order)
    elif gone := standing_of(order.samples.get(pk=sample.pk)):
        raise ValidationError(_("Nothing was saved: %(cause)s.") % {"cause": gone}, code="state")
    _validate(sample, order)
    if order.samples.filter(name=sample.name, is_excluded=False).exclude(pk=sample.pk).exists():
        raise ValidationError({"name": _("The order already has a sample of this name.")})
    save(sample, by=by)
    recalculate(order)
    return sample


class Edit(NamedTuple):
    """A changed cell of the table of samples. A `position` names a specimen."""

    sample_id: int
    field: str
    position: str
    value: Any


def value_in(sample: Sample, field: str, position: str = "") -> Any:
    return sample.specimen(position).get(field) if position else getattr(sample, field)


def _put(sample: Sample, edit: Edit) -> None:
    if not edit.position:
        setattr(sample, edit.field, edit.value)
        return
    if not sample.specimen(edit.position):
        sample.specimens.append({"position": edit.position, "thickness": None, "cut_from": ""})
        sample.specimens.sort(key=lambda specimen: natural(specimen["position"]))
    sample.specimen(edit.position)[edit.field] = edit.value


def _refusal(sample: Sample | None, key: str, edit: Edit, seen: Revision) -> str:
    if sample is None:
        return _("The sample is left out of its order.")
    if gone := standing_of(sample):
        return _("“%(value)s” was not saved: %(cause)s.") % {"value": edit.value, "cause": gone}
    stored = value_in(sample, edit.field, edit.position)
    if seen.disputes(key, stored=stored, sent=edit.value):
        return changed_elsewhere(plain_number(stored) if isinstance(stored, float) else stored)
    return ""


@transaction.atomic
def describe_samples(order: Order, edits: Mapping[str, Edit], *, by: User, seen: Revision) -> None:
    """All the edits, or none: refusals have the keys of `edits`. Two samples may swap names."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    counted = order.samples.filter(is_excluded=False)
    stored = order.samples.in_bulk({edit.sample_id for edit in edits.values()})
    edited, errors = deepcopy(stored), {}
    for key, edit in edits.items():
        if refusal := _refusal(stored.get(edit.sample_id), key, edit, seen):
            errors[key] = refusal
        else:
            _put(edited[edit.sample_id], edit)
    names = dict(counted.values_list("pk", "name"))
    names |= {pk: item.name for pk, item in edited.items() if pk in names}
    for key, edit in edits.items():
        if edit.field == "name" and list(names.values()).count(edit.value) > 1:
            errors.setdefault(key, _("The order already has a sample of this name."))
    if errors:
        raise ValidationError(errors)
    for pk, sample in edited.items():
        if sample.name != stored[pk].name:
            # Frees the name for another sample of this step. No typed name begins with a space.
            counted.filter(pk=pk).update(name=f" {pk}")
    for pk, sample in edited.items():
        if changes := trail.differences(stored[pk], sample):
            sample.revision += 1
            sample.save()
            trail.log(Action.CHANGED, sample, by=by, parent=order, changes=changes)
    recalculate(order)


def _rejudge(
    order: Order, samples: Iterable[Sample], version: Version | None, by: User, reason: str
) -> None:
    moved = {sample.pk: sample for sample in samples if sample.specification != version}
    admission = Admission(order)
    counted, modes = Measurement.objects.counted_in(order), defaultdict(set)
    for sample_id, specular in counted.values_list("sample", "specular").distinct():
        modes[sample_id].add(specular)
    for measurement in counted.iterator():
        try:
            if measurement.sample_id in moved:
                spare = has_both_modes(modes[measurement.sample_id])
                admission.under(measurement.reading, version, spare=spare)
        except Refusal as refusal:
            raise ValidationError(f"{measurement}: {spell(refusal.message)}") from refusal
    for sample in moved.values():
        sample.specification = version
        save(sample, by=by, reason=reason)
    recalculate(order)


@transaction.atomic
def assign_specification(
    order: Order, sample_ids: Collection[int], version: Version | None, *, by: User, reason: str
) -> None:
    """Judge these samples by another specification, or by none."""
    require(by, *TESTERS)
    order = locked_open(order.pk)
    require_offered(version, order)
    moved = chosen(order, sample_ids)
    if any(sample.specification_id for sample in moved):
        reason = given(reason)
    _rejudge(order, moved, version, by, reason)


def superseded_versions(order: Order) -> list[Version]:
    """Those that the order uses, and that their specifications have since replaced."""
    used = set(order.samples.filter(is_excluded=False).values_list("specification", flat=True))
    versions = Version.objects.filter(pk__in=(used | {order.specification_id}) - {None})
    replaced = versions.exclude(specification__current=F("pk"))
    return list(replaced.filter(specification__is_retired=False))


def version_moves(order: Order) -> dict[Version, Version]:
    """Each superseded version that the order uses, with the current one."""
    return {old: new for old in superseded_versions(order) if (new := old.specification.current)}


@transaction.atomic
def move_to_current_versions(
    order: Order, *, by: User, reason: str, moves: Mapping[Version, Version] | None = None
) -> None:
    """`moves` are the `version_moves` that the person was shown."""
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    for old, current in (version_moves(order) if moves is None else moves).items():
        using = order.samples.filter(is_excluded=False, specification=old).order_by("number")
        _rejudge(order, using, current, by, reason)
        if order.specification_id == old.pk:
            order.specification = current
            trail.save(order, by=by, reason=reason)


@transaction.atomic
def exclude_samples(order: Order, sample_ids: Collection[int], *, by: User, reason: str) -> None:
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), given(reason)
    for sample in chosen(order, sample_ids):
        sample.is_excluded = True
        save(sample, by=by, action=Action.EXCLUDED, reason=reason)
    recalculate(order)
