"""Changing the descriptions of many samples at once, as in a table."""

from collections.abc import Collection, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.intake import samples, uploading
from labsite.orders.locks import locked_open
from labsite.orders.models import Order, Sample
from labsite.orders.models.sample import natural
from labsite.orders.results.calculating import recalculate
from labsite.specifications.models import Version
from labsite.ui.revisions import Revision, changed_elsewhere
from labsite.ui.words import plain_number

OF_SAMPLE, OF_SPECIMEN = ("name", "marking", "batch"), ("thickness", "cut_from")


class Edit(NamedTuple):
    """A `position` names a specimen."""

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
    if gone := samples.standing_of(sample):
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


@transaction.atomic
def judge_by(
    order: Order, sample_ids: Collection[int], version: Version | None, *, by: User, reason: str
) -> None:
    """As `assign_specification`. Given to every sample, it becomes the order's own too."""
    samples.assign_specification(order, sample_ids, version, by=by, reason=reason)
    order = locked_open(order.pk)
    if not order.samples.filter(is_excluded=False).exclude(specification=version).exists():
        order.specification = version
        trail.save(order, by=by, reason=reason)
        uploading.read_again_all(order)
