"""Putting an order back as it was issued, when its amendment is dropped. Nothing is deleted."""

import re
from collections.abc import Iterator
from copy import copy
from typing import Any

from django.db import models
from django.db.models import F, Max, QuerySet

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action, Event, key_of
from labsite.equipment.models import Room
from labsite.orders.bulk import BATCH
from labsite.orders.intake.uploading import discard_waiting
from labsite.orders.models import (
    Calculation,
    Evaluation,
    Measurement,
    Order,
    Sample,
    State,
    UploadState,
)
from labsite.orders.models.evaluation import is_judged_unexposed
from labsite.orders.models.order import DISPOSAL, RECEIPT
from labsite.orders.results.calculating import drop_results
from labsite.orders.results.signals import results_changed
from labsite.orders.results.stored import shown_evaluations
from labsite.specifications.models import Version
from reports.models import OrderAsIssued, Protocol

# A model's name → a record's key → its fields. The keys of the results are under "evaluation".
Records = dict[str, dict[str, dict[str, Any]]]

# Counters that only go up, what is derived, and what no amendment changes.
_NOT_KEPT = {
    *("revision", "wanted", "done", "search_text", "preview", "rows"),
    *("created_at", "issued_at"),
    *(*RECEIPT, *DISPOSAL),
}


def _parts(order: Order) -> dict[str, QuerySet]:
    return {
        "order": Order.objects.filter(pk=order.pk),
        "calculation": Calculation.objects.filter(order=order),
        "sample": order.samples.all(),
        "measurement": order.measurements.brief(),
        "value": order.typed_values.all(),
        "upload": order.uploads.brief(),
        "ambient": order.ambient_days.all(),
        "attachment": order.attachments.all(),
    }


def _kept_fields(model: type[models.Model]) -> list[models.Field]:
    changeable = getattr(model, "changeable", None)
    fields = [f for f in model._meta.concrete_fields if changeable is None or f.name in changeable]
    return [field for field in fields if not field.primary_key and field.name not in _NOT_KEPT]


def _present(order: Order) -> Records:
    records: Records = {}
    for kind, rows in _parts(order).items():
        names = [field.attname for field in _kept_fields(rows.model)]
        records[kind] = {str(row.pop("pk")): row for row in rows.values("pk", *names)}
    results = shown_evaluations(order).values_list("pk", flat=True)
    return records | {"evaluation": {str(pk): {} for pk in results}}


def keep(order: Order, protocol: Protocol) -> None:
    """Under the order's lock: record its state as issued, before it is reopened."""
    OrderAsIssued.objects.update_or_create(protocol=protocol, defaults={"records": _present(order)})


def restore(order: Order, protocol: Protocol, *, by: User, reason: str) -> None:
    """Under the order's lock: put it back as it was when `protocol` was issued.

    The order's own event comes first, and ends the amendment in the trail. What was added is set
    aside after it, so the signers of a later amendment are told of that.
    """
    kept = OrderAsIssued.objects.filter(protocol=protocol).first()
    records = kept.records if kept else _from_trail(order, protocol)
    is_in_force = protocol.state == Protocol.State.ISSUED
    _fill(order, records["order"][str(order.pk)])
    order.state = State.ISSUED if is_in_force else State.WITHDRAWN
    order.protocol, order.amendment_reason, order.return_reason = protocol, "", ""
    trail.save(order, by=by, action=Action.CANCELLED, reason=reason)
    _restore_uploads(order, records, by, reason)
    _restore_ambient(order, records, by)
    _restore_attachments(order, records)
    _restore_samples(order, records, by, reason)
    _restore_sources(order, order.measurements.brief(), records["measurement"], by, reason)
    _restore_sources(order, order.typed_values.all(), records.get("value", {}), by, reason)
    _restore_results(order, records, is_in_force=is_in_force)


def _fill(record: models.Model, values: dict[str, Any]) -> list[str]:
    """Set the kept fields of a record, unsaved, and give the names of those that changed."""
    changed = []
    for field in _kept_fields(type(record)):
        if field.attname in values:
            value = field.to_python(values[field.attname])
            if getattr(record, field.attname) != value:
                setattr(record, field.attname, value)
                changed.append(field.name)
    return changed


def _restore_uploads(order: Order, records: Records, by: User, reason: str) -> None:
    for upload in order.uploads.brief():
        if changed := _fill(upload, records["upload"].get(str(upload.pk), {})):
            upload.move_to(
                UploadState(upload.state), **{name: getattr(upload, name) for name in changed}
            )
    discard_waiting(order, by=by, reason=reason)


def _restore_ambient(order: Order, records: Records, by: User) -> None:
    """A day that was first recorded in the amendment keeps its row, with no values."""
    for day in order.ambient_days.all():
        if _fill(day, records["ambient"].get(str(day.pk), dict.fromkeys(day.values))):
            trail.save(day, by=by, parent=order)


def _restore_attachments(order: Order, records: Records) -> None:
    """One that was added meanwhile stays attached, and is no longer printed."""
    for attachment in order.attachments.all():
        if changed := _fill(
            attachment, records["attachment"].get(str(attachment.pk), {"picture": ""})
        ):
            attachment.save(update_fields=changed)


def _restore_samples(order: Order, records: Records, by: User, reason: str) -> None:
    changed = []
    for stored in order.samples.all():
        sample, is_new = copy(stored), str(stored.pk) not in records["sample"]
        if _fill(sample, records["sample"].get(str(sample.pk), {"is_excluded": True})) or is_new:
            changed.append((stored, sample, is_new))
            # Frees its name, which another sample may be about to take back.
            Sample.objects.filter(pk=sample.pk).update(is_excluded=True)
    for stored, sample, is_new in changed:
        sample.revision += 1
        sample.save()
        action, why = (Action.EXCLUDED, reason) if is_new else (Action.CHANGED, "")
        changes = trail.differences(stored, sample)
        trail.log(action, sample, by=by, parent=order, changes=changes, reason=why)


def _restore_sources(
    order: Order, rows: QuerySet, kept: dict[str, dict[str, Any]], by: User, reason: str
) -> None:
    """Measurements or typed values. A new one needs no exclusion if its sample is set aside."""
    samples, events = order.samples.in_bulk(), []
    for stored in rows:
        stored.sample = samples.get(stored.sample_id)
        point, values = copy(stored), kept.get(str(stored.pk))
        is_new = values is None and not (stored.sample and stored.sample.is_excluded)
        aside = {"exclusion_reason": stored.exclusion_reason or reason} if is_new else {}
        if fields := _fill(point, values or aside):
            point.sample = samples.get(point.sample_id)
            point.save(update_fields=fields)
        if fields or is_new:
            action, why = (Action.EXCLUDED, reason) if is_new else (Action.CHANGED, "")
            changes = {name: [_shown(stored, name), _shown(point, name)] for name in fields}
            events.append(
                trail.event(action, point, by=by, parent=order, changes=changes, reason=why)
            )
    Event.objects.bulk_create(events, batch_size=BATCH)


def _shown(record: models.Model, name: str) -> Any:
    value = getattr(record, name)
    return str(value) if isinstance(value, models.Model) else value


def _restore_results(order: Order, records: Records, *, is_in_force: bool) -> None:
    """They are not calculated again: a budget or the rules may have changed since the issue."""
    # Moving the count on also voids a calculation that a worker has begun.
    Calculation.objects.filter(order=order).update(
        **records["calculation"][str(order.pk)], wanted=F("wanted") + 1, done=F("wanted") + 1
    )
    drop_results(order)
    order.evaluations.filter(is_issued=True).update(is_issued=False)
    latest = set(order.evaluations.values("sample").annotate(at=Max("pk")).values_list("at"))
    keys = sorted(map(int, records["evaluation"]))
    counting = {"is_current": is_in_force, "is_issued": is_in_force}
    for start in range(0, len(keys), BATCH):
        part = keys[start : start + BATCH]
        Evaluation.objects.filter(pk__in=[pk for pk in part if (pk,) in latest]).update(**counting)
        # A sample's last row is its result, so one that was superseded is added again.
        again = list(Evaluation.objects.filter(pk__in=[pk for pk in part if (pk,) not in latest]))
        for evaluation in again:
            evaluation.pk, evaluation.is_current, evaluation.is_issued = None, *counting.values()
        Evaluation.objects.bulk_create(again)
    results_changed.send(Order, order=order)


def _from_trail(order: Order, protocol: Protocol) -> Records:
    """Work out the state as issued, where an earlier release began the amendment and kept none.

    The trail is undone back to the issue. The snapshot then says what counted, and where.
    """
    records, job, outcome = _present(order), protocol.snapshot["job"], protocol.snapshot["outcome"]
    issue = Event.objects.filter(record=key_of(order), action=Action.ISSUED).latest("pk")
    for event in Event.objects.about(order).filter(pk__gt=issue.pk).order_by("-pk"):
        kind, _colon, pk = event.record.removeprefix("orders.").partition(":")
        if kind in ("order", "sample", "measurement"):
            records[kind][pk].update(_undone(event, records[kind][pk], order))
    samples = {pk: fields for pk, fields in records["sample"].items() if fields["is_excluded"]}
    points = dict(_beside_samples(order, records["measurement"], issue))
    for sample in job["samples"]:
        key, version = sample["key"], sample["specification"] or None
        samples[key] = records["sample"][key] | {"specification_id": version, "is_excluded": False}
        samples[key]["merged_into_id"] = None
        for point in sample["points"]:
            place = {part: point[part] for part in point.keys() & {"position", "stage", "backing"}}
            points[point["key"]] = _placed(sample_id=key, **place)
    calculation = {name: outcome[name] for name in ("core", "verdict", "lots", "deviations")}
    calculation |= {"sample_count": len(outcome["samples"]), "summary": {}, "inputs": ""}
    calculation |= dict.fromkeys(("failed", "is_overtaken", "is_under_way"), False)
    calculation["is_before_exposure"] = any(map(is_judged_unexposed, outcome["samples"]))
    made = order.evaluations.filter(created_at__lte=issue.at).order_by("pk")
    last = {str(sample): str(pk) for sample, pk in made.values_list("sample", "pk")}
    return {
        "order": records["order"],
        "calculation": {str(order.pk): calculation},
        "sample": samples,
        "measurement": points,
        "upload": {},
        "ambient": {},
        "attachment": {},
        "evaluation": {last[sample["key"]]: {} for sample in job["samples"]},
    }


def _placed(**place: Any) -> dict[str, Any]:
    return {field.attname: field.get_default() for field in _kept_fields(Measurement)} | place


def _beside_samples(
    order: Order, undone: dict[str, dict[str, Any]], issue: Event
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The measurements of the time of issue that no snapshot lists: the reference's and strays."""
    counting = set(order.measurements.counted().values_list("pk", flat=True))
    for pk in order.measurements.filter(created_at__lte=issue.at).values_list("pk", flat=True):
        fields = undone[str(pk)]
        reason = {"exclusion_reason": fields["exclusion_reason"]}
        if fields["is_reference"]:
            yield str(pk), _placed(is_reference=True, position=fields["position"], **reason)
        elif fields["exclusion_reason"] or pk not in counting:
            yield str(pk), reason


def _undone(event: Event, fields: dict[str, Any], order: Order) -> Iterator[tuple[str, Any]]:
    """The values that an event replaced. The trail knows a related record by its name alone."""
    if event.action == Action.EXCLUDED and "exclusion_reason" in fields:
        yield "exclusion_reason", ""
    for name, (old, _new) in event.changes.items():
        if name in fields:
            yield name, old
        elif name == "room":
            room = next((room.pk for room in Room.objects.all() if str(room) == old), None)
            yield "room_id", old and (room or order.room_id)
        elif name == "specification":
            named = re.fullmatch(r"(.*) \(\w+ (\d+)\)", old or "", re.DOTALL)
            version = named and _versions_for(order).filter(name=named[1], number=named[2]).first()
            yield "specification_id", version.pk if version else None


def _versions_for(order: Order) -> QuerySet[Version]:
    owner = models.Q(specification__customer=order.customer_id)
    versions = Version.objects.filter(owner | models.Q(specification__customer=None))
    return versions.filter(specification__method=order.method).defer("content")
