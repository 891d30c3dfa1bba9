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
from labsite.orders.models import Calculation, Evaluation, Order, Sample, UploadState
from labsite.orders.models.upload import WAITING_STATES
from labsite.orders.results.calculating import drop_results
from labsite.orders.results.signals import results_changed
from labsite.orders.results.stored import shown_evaluations
from labsite.specifications.models import Version
from reports.models import OrderAsIssued, Protocol

# A model's name → a record's key → its fields. The keys of the results are under "evaluation".
Records = dict[str, dict[str, dict[str, Any]]]

# Counters that only go up, what is derived, and what no amendment changes.
_NOT_KEPT = {
    *("revision", "turn", "wanted", "done", "search_text", "preview", "rows"),
    *("created_at", "issued_at"),
}


def _parts(order: Order) -> dict[str, QuerySet]:
    return {
        "order": Order.objects.filter(pk=order.pk),
        "calculation": Calculation.objects.filter(order=order),
        "sample": order.samples.all(),
        "measurement": order.measurements.brief(),
        "upload": order.uploads.brief(),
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
    """Under the order's lock, before it is reopened."""
    if not OrderAsIssued.objects.filter(protocol=protocol).exists():
        OrderAsIssued.objects.create(protocol=protocol, records=_present(order))


def restore(order: Order, protocol: Protocol, *, by: User, reason: str) -> None:
    """Under the order's lock. The order's own fields are set, and left for the caller to save."""
    kept = OrderAsIssued.objects.filter(protocol=protocol).first()
    records = kept.records if kept else _from_trail(order, protocol)
    why = {"by": by, "parent": order, "reason": reason}
    _fill(order, records["order"][str(order.pk)])
    _restore_uploads(order, records, why)
    _restore_samples(order, records, why)
    _restore_measurements(order, records, why)
    _restore_results(order, records, is_in_force=protocol.state == Protocol.State.ISSUED)


def _fill(record: models.Model, values: dict[str, Any]) -> list[str]:
    """Gives the fields that it changed."""
    changed = []
    for field in _kept_fields(type(record)):
        if field.attname in values:
            value = field.to_python(values[field.attname])
            if getattr(record, field.attname) != value:
                setattr(record, field.attname, value)
                changed.append(field.name)
    return changed


def set_aside_files(order: Order, **why: Any) -> None:
    """Those that do not count yet."""
    for upload in order.uploads.brief().filter(state__in=WAITING_STATES):
        upload.move_to(UploadState.DISCARDED)
        trail.log(Action.CANCELLED, upload, **why)


def _restore_uploads(order: Order, records: Records, why: dict[str, Any]) -> None:
    for upload in order.uploads.brief():
        if changed := _fill(upload, records["upload"].get(str(upload.pk), {})):
            upload.move_to(upload.state, **{name: getattr(upload, name) for name in changed})
    set_aside_files(order, **why)


def _restore_samples(order: Order, records: Records, why: dict[str, Any]) -> None:
    changed = []
    for stored in order.samples.all():
        sample = copy(stored)
        if _fill(sample, records["sample"].get(str(sample.pk), {"is_excluded": True})):
            changed.append((stored, sample))
            # Frees its name, which another sample may be about to take back.
            Sample.objects.filter(pk=sample.pk).update(is_excluded=True)
    for stored, sample in changed:
        sample.revision += 1
        sample.save()
        action = Action.CHANGED if str(sample.pk) in records["sample"] else Action.EXCLUDED
        trail.log(action, sample, changes=trail.differences(stored, sample), **why)


def _restore_measurements(order: Order, records: Records, why: dict[str, Any]) -> None:
    samples, events = order.samples.in_bulk(), []
    for stored in order.measurements.brief():
        point, values = copy(stored), records["measurement"].get(str(stored.pk))
        stored.sample = samples.get(stored.sample_id)
        counts = not stored.exclusion_reason and not (stored.sample and stored.sample.is_excluded)
        if fields := _fill(
            point, values or ({"exclusion_reason": why["reason"]} if counts else {})
        ):
            point.sample = samples.get(point.sample_id)
            changes = {name: [_shown(stored, name), _shown(point, name)] for name in fields}
            action = Action.CHANGED if values else Action.EXCLUDED
            events.append(trail.event(action, point, changes=changes, **why))
            point.save(update_fields=fields)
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
    """For an amendment that an earlier release started, and kept nothing for.

    The trail is undone back to the issue. The snapshot then says what counted, and where.
    """
    records, snapshot = _present(order), protocol.snapshot
    issue = Event.objects.filter(record=key_of(order), action=Action.ISSUED).latest("pk")
    for event in Event.objects.about(order).filter(pk__gt=issue.pk).order_by("-pk"):
        kind, _colon, pk = event.record.removeprefix("orders.").partition(":")
        if kind in ("order", "sample", "measurement"):
            records[kind][pk].update(_undone(event, records[kind][pk], order))
    earlier = order.measurements.filter(created_at__lte=issue.at).values_list("pk", flat=True)
    points = records["measurement"]
    of_reference = [str(pk) for pk in earlier if points[str(pk)]["is_reference"]]
    records["measurement"] = {pk: points[pk] | {"sample_id": None} for pk in of_reference}
    described, records["sample"] = records["sample"], {}
    for sample in snapshot["job"]["samples"]:
        key, version = sample["key"], sample["specification"] or None
        counted = {"specification_id": version, "is_excluded": False, "merged_into_id": None}
        records["sample"][key] = described[key] | counted
        for point in sample["points"]:
            records["measurement"][point["key"]] = {
                **{"sample_id": key, "is_reference": False, "exclusion_reason": ""},
                **{"position": point["position"], "stage": point.get("stage")},
                "backing": point.get("backing", ""),
            }
    outcome = snapshot["outcome"]
    records["calculation"][str(order.pk)] = {
        **{name: outcome[name] for name in ("core", "verdict", "lots", "deviations")},
        **{"sample_count": len(outcome["samples"]), "summary": {}, "inputs": ""},
        **dict.fromkeys(("failed", "is_overtaken", "is_under_way"), False),
    }
    made = order.evaluations.filter(created_at__lte=issue.at).order_by("pk")
    last = {str(sample): str(pk) for sample, pk in made.values_list("sample", "pk")}
    return records | {"upload": {}, "evaluation": {last[key]: {} for key in records["sample"]}}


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
