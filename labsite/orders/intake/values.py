"""Entering and correcting the values of the laboratory's own characteristics."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action, Event
from labsite.equipment.models import Instrument
from labsite.orders.bulk import BATCH
from labsite.orders.intake.samples import standing_of
from labsite.orders.locks import locked_open
from labsite.orders.models import Order, Sample, TypedValue
from labsite.orders.models.value import Entry, entry_of, requirement_of
from labsite.orders.results.calculating import recalculate
from labsite.specifications.models import Characteristic
from labsite.ui.revisions import Revision, changed_elsewhere

MOST_READINGS, LARGEST, TEXT_LENGTH = 100, 1e9, 1000

# By the keys of a sample and of a characteristic.
Held = dict[tuple[int, int], list[TypedValue]]


class Edit(NamedTuple):
    """What a sample is to have of a characteristic: with no `entry`, nothing. No `day` is today."""

    sample_id: int
    characteristic_id: int
    entry: Entry | None
    instrument: Instrument | None = None
    day: date | None = None


def held_by(sample_ids: Iterable[int]) -> Held:
    """The values that count."""
    held: Held = defaultdict(list)
    counted = TypedValue.objects.counted().filter(sample__in=sample_ids)
    for value in counted.select_related("sample", "characteristic").order_by("pk"):
        held[value.sample_id, value.characteristic_id].append(value)
    return held


def locked_characteristics(keys: Collection[int]) -> dict[int, Characteristic]:
    """Lock them, before any calculation, so that no unit changes under its first value."""
    return Characteristic.objects.select_for_update(no_key=True).order_by("pk").in_bulk(keys)


def tidy(entry: Entry) -> Entry:
    """To the digits and spaces that a cell shows, so that an untouched cell is no correction."""
    readings = tuple(float(f"{reading:.12g}") + 0.0 for reading in entry.readings)
    return entry._replace(readings=readings, text=" ".join(entry.text.split()))


def require_sound(entry: Entry, characteristic: Characteristic, requirement: str) -> None:
    is_described = bool(entry.text) or entry.conforms is not None
    if entry.not_tested:
        if entry.readings or is_described:
            raise ValidationError({"not_tested": _("What was not tested has no value.")})
    elif characteristic.is_text:
        if entry.readings or not 0 < len(entry.text) <= TEXT_LENGTH:
            text = _("Describe what you saw, in at most %(count)s characters.")
            raise ValidationError({"text": text % {"count": TEXT_LENGTH}})
        if requirement and entry.conforms is None:
            raise ValidationError({"conforms": _("Say whether it meets the requirement.")})
    elif is_described or not 0 < len(entry.readings) <= MOST_READINGS:
        text = _("This characteristic takes only numbers, from 1 to %(count)s of them.")
        raise ValidationError({"readings": text % {"count": MOST_READINGS}})
    elif not all(abs(reading) < LARGEST for reading in entry.readings):
        raise ValidationError({"readings": _("The number is too large.")})


def _require_day_and_instrument(value: TypedValue) -> None:
    characteristic, kind = value.characteristic, value.characteristic.equipment_kind
    if value.measured_on > clock.today():
        raise ValidationError({"measured_on": _("The day of the test is in the future.")})
    if value.instrument is None:
        if kind:
            text = _("Choose the equipment that was used: %(kind)s.") % {"kind": kind}
            raise ValidationError({"instrument": text})
    elif not characteristic.instruments().filter(pk=value.instrument.pk, is_retired=False).exists():
        text = _("This instrument is retired, or does not measure this characteristic.")
        raise ValidationError({"instrument": text})


def _new(edit: Edit, sample: Sample, characteristic: Characteristic, by: User) -> TypedValue | None:
    if edit.entry is None:
        return None
    entry, requirement = tidy(edit.entry), requirement_of(sample.specification, characteristic)
    require_sound(entry, characteristic, requirement)
    value = TypedValue(
        order_id=sample.order_id,
        sample=sample,
        characteristic=characteristic,
        **entry._asdict() | {"readings": list(entry.readings)},
        requirement=requirement,
        measured_on=clock.today(),
        created_by=by,
    )
    if not entry.not_tested:
        value.instrument, value.measured_on = edit.instrument, edit.day or value.measured_on
        _require_day_and_instrument(value)
    return value


def _is_repeat(new: TypedValue | None, old: Sequence[TypedValue]) -> bool:
    if new is None or not old:
        return new is None and entry_of(old, "") is None
    how = {(value.instrument_id, value.measured_on) for value in (new, *old)}
    is_same = entry_of([new], new.requirement) == entry_of(old, new.requirement)
    return is_same and (new.not_tested or len(how) == 1)


def _require_as_seen(key: str, edit: Edit, old: Entry | None, asked: str, seen: Revision) -> None:
    if seen.disputes(key, stored=old, sent=edit.entry):
        raise ValidationError(changed_elsewhere(old.words if old else ""), code="conflict")
    if edit.entry and key in seen and not seen.showed(f"{key}-requirement", asked):
        text = _("The requirement is now “%(text)s”. Check your answer, and save again.")
        raise ValidationError(text % {"text": asked or "—"}, code="conflict")


def store(order: Order, values: Sequence[TypedValue]) -> None:
    """Under the order's lock: add values, with their events."""
    events = []
    for value in TypedValue.objects.bulk_create(values, batch_size=BATCH):
        told = {"conforms": value.conforms, "instrument": str(value.instrument or "")}
        told["measured_on"] = "" if value.not_tested else value.measured_on.isoformat()
        # The trail passes over a first "no", so that one is told as a change.
        changes = {
            name: ["" if name == "conforms" else None, now]
            for name, now in told.items()
            if now not in (None, "")
        }

        events.append(
            trail.event(Action.CREATED, value, by=value.created_by, parent=order, changes=changes)
        )
    Event.objects.bulk_create(events, batch_size=BATCH)


def exclude(order: Order, value: TypedValue, by: User, reason: str) -> None:
    """Under the order's lock. Taking "not tested" off corrects no figure, so no signer is told."""
    value.exclusion_reason = reason or _("The mark “not tested” is taken off")
    value.save(update_fields=["exclusion_reason"])
    action = Action.CHANGED if value.not_tested else Action.EXCLUDED
    trail.log(action, value, by=by, parent=order, reason=value.exclusion_reason)


class EditsRefusedError(ValidationError):
    """`refusals` has each one's own error, by the key of its edit."""

    def __init__(self, refusals: Mapping[str, ValidationError]) -> None:
        super().__init__({key: error.messages for key, error in refusals.items()})
        self.refusals = refusals


@transaction.atomic
def enter(
    order: Order,
    edits: Mapping[str, Edit],
    *,
    by: User,
    reason: str = "",
    seen: Revision | None = None,
) -> None:
    """All the edits, or none. To replace or remove a result takes a `reason`.

    An instrument that was unfit on its day is no refusal here: it bars the signing.
    """
    require(by, *TESTERS)
    order, reason = locked_open(order.pk), reason.strip()
    samples = order.samples.prefetch_related("specification").in_bulk(
        {edit.sample_id for edit in edits.values()}
    )
    characteristics = locked_characteristics({edit.characteristic_id for edit in edits.values()})
    held, refusals = held_by(samples), {}
    added, replaced = list[TypedValue](), list[TypedValue]()
    for key, edit in edits.items():
        sample, kind = samples.get(edit.sample_id), characteristics.get(edit.characteristic_id)
        old = held[edit.sample_id, edit.characteristic_id]
        try:
            if sample is None or kind is None:
                raise ValidationError(_("There is no such record."))
            if gone := standing_of(sample):
                text = _("“%(value)s” was not saved: %(cause)s.")
                words = edit.entry.words if edit.entry else ""
                raise ValidationError(text % {"value": words, "cause": gone}, code="state")
            asked = requirement_of(sample.specification, kind)
            _require_as_seen(key, edit, entry_of(old, asked), asked, seen or Revision())
            if _is_repeat(new := _new(edit, sample, kind, by), old):
                continue
            if not reason and not all(value.not_tested for value in old):
                text = _("There is a value already. Give the reason for the correction.")
                raise ValidationError({"reason": text})
        except ValidationError as error:
            refusals[key] = error
        else:
            replaced += old
            added += [new] if new else []
    if refusals:
        raise EditsRefusedError(refusals)
    for value in replaced:
        exclude(order, value, by, reason)
    store(order, added)
    if added or replaced:
        recalculate(order)


def enter_one(
    sample: Sample,
    characteristic: Characteristic,
    entry: Entry | None,
    *,
    by: User,
    instrument: Instrument | None = None,
    day: date | None = None,
    reason: str = "",
) -> None:
    """As `enter`, with a refusal keyed by its field."""
    edit = Edit(sample.pk, characteristic.pk, entry, instrument, day)
    try:
        enter(sample.order, {"value": edit}, by=by, reason=reason)
    except EditsRefusedError as error:
        raise error.refusals["value"] from None


def move(order: Order, values: Iterable[TypedValue], to: Sample, *, by: User, reason: str) -> None:
    """Under the order's lock: give the values to another sample."""
    for value in values:
        if value.sample_id != to.pk:
            changes = {"sample": [str(value.sample), str(to)]}
            value.sample = to
            value.save(update_fields=["sample"])
            trail.log(Action.CHANGED, value, by=by, parent=order, changes=changes, reason=reason)
