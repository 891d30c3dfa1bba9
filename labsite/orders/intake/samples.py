"""Registering an order's samples, and changing their descriptions."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Max
from django.utils.translation import gettext as _

from colorimetry.messages import Refusal
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action, Event
from labsite.orders.bulk import insert_rows
from labsite.orders.intake.rules import Admission, require_offered, require_valid_details
from labsite.orders.locks import given, locked_open
from labsite.orders.models import Measurement, Order, Sample, UploadState
from labsite.orders.results.calculating import recalculate
from labsite.specifications.models import Version
from labsite.ui.search import fold
from labsite.ui.words import spell


def samples_by_name(order: Order) -> dict[str, Sample]:
    samples = list(order.samples.filter(is_excluded=False).order_by("number"))
    versions = Version.objects.in_bulk({sample.specification_id for sample in samples} - {None})
    for sample in samples:
        # Shared, so that each version's reference is parsed once.
        sample.specification = versions.get(sample.specification_id)
    return {sample.name: sample for sample in samples}


def standing_of(sample: Sample) -> str:
    """Why a sample counts no longer, in words. Empty while it counts."""
    if sample.merged_into:
        text = _("“%(name)s” is merged into “%(other)s”")
        return text % {"name": sample, "other": sample.merged_into}
    return _("“%(name)s” is left out of the order") % {"name": sample} if sample.is_excluded else ""


def next_number(order: Order) -> int:
    """Under the order's lock. Files that are being imported have reserved theirs."""
    importing = order.uploads.filter(state=UploadState.IMPORTING)
    made = order.samples.aggregate(last=Max("number"))["last"]
    reserved = importing.aggregate(last=Max("last_number"))["last"]
    return int(max(made or 0, reserved or 0)) + 1


def create(order: Order, names: Mapping[int, str], *, by: User) -> dict[int, int]:
    """Under the order's lock: make bare samples from names by their numbers. Gives their keys."""
    rows = ({"number": n, "name": name, "search_text": fold(name)} for n, name in names.items())
    same = {"order_id": order.pk, "specification_id": order.specification_id, "revision": 1}
    insert_rows(Sample, rows, **same)
    since = order.samples.filter(number__gte=min(names, default=0)).values_list("number", "pk")
    keys = {number: pk for number, pk in since if number in names} if names else {}
    label = Sample._meta.label_lower
    events = (
        {"record": f"{label}:{keys[n]}", "record_name": name, "search_text": fold(f"{by} {name}")}
        for n, name in names.items()
    )
    insert_rows(Event, events, actor_id=by.pk, actor_name=str(by), action=Action.CREATED.value)
    return keys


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


def _rejudge(
    order: Order, samples: Iterable[Sample], version: Version | None, by: User, reason: str
) -> None:
    moved = {sample.pk: sample for sample in samples if sample.specification != version}
    admission = Admission(order)
    for measurement in Measurement.objects.counted_in(order).iterator():
        try:
            if measurement.sample_id in moved:
                admission.under(measurement.reading, version)
        except Refusal as refusal:
            raise ValidationError(f"{measurement}: {spell(refusal.message)}") from refusal
    for sample in moved.values():
        sample.specification = version
        save(sample, by=by, reason=reason)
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
            save(sample, by=by, action=Action.EXCLUDED, reason=reason)
    recalculate(order)
