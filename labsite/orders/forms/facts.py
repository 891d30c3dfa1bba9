"""What the steps on an order depend on: the facts whose revision their forms carry."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.audit.models import Action, Event, key_of
from labsite.orders.intake.samples import standing_of
from labsite.orders.models import Measurement, Order, Sample, TypedValue, Upload
from labsite.specifications.models import Version
from labsite.ui.revisions import Fact, Facts, mark_of


def _named(label: str, value: Any, text: Any) -> Fact:
    return Fact(value, f"{label}: {text or '—'}")


def of_customer(order: Order) -> Facts:
    """For a step that only adds to an order, or edits its fields one by one."""
    return {f"customer-{order.pk}": _named(_("customer"), order.customer_id, order.customer)}


def of_specification(order: Order) -> Facts:
    own = _named(_("specification"), order.specification_id, order.specification)
    return {**of_customer(order), "order-specification": own}


def of_order(order: Order) -> Facts:
    """For a step on the whole order."""
    counted = Measurement.objects.counted_in(order).count()
    counted += TypedValue.objects.counted_in(order).count()
    state = (order.state, order.submitted_at, order.protocol_id)
    return {
        **of_specification(order),
        "state": _named(_("state"), state, order.get_state_display()),
        "counted": _named(_("readings that count"), counted, str(counted)),
    }


def moves_in_words(moves: Mapping[Version, Version]) -> str:
    return "; ".join(f"{old} → {new}" for old, new in moves.items())


def of_versions(moves: Mapping[Version, Version]) -> Facts:
    keys = [(old.pk, new.pk) for old, new in moves.items()]
    return {"versions": _named(_("specification"), keys, moves_in_words(moves))}


def of_samples(samples: Iterable[Sample]) -> Facts:
    """Whether each counts, by which specification, and with which readings."""
    by_key, points = {sample.pk: sample for sample in samples}, defaultdict(list)
    counted = Measurement.objects.filter(sample__in=by_key, exclusion_reason="")
    for key, *point in counted.values_list("sample", "pk", "position", "stage", "backing"):
        points[key].append(point)
    typed = TypedValue.objects.counted().filter(sample__in=by_key)
    for key, pk in typed.values_list("sample", "pk"):
        points[key].append([pk])
    return {
        f"sample-{key}": Fact(
            (sample.is_excluded, sample.specification_id, mark_of(points[key])),
            standing_of(sample)
            or _("“%(name)s” has other readings or another specification") % {"name": sample},
        )
        for key, sample in by_key.items()
    }


def of_measurement(point: Measurement) -> Facts:
    gone = standing_of(point.sample) if point.sample else ""
    place = (point.sample_id, point.position, point.stage, point.backing, bool(gone))
    text = _("the measurement is at %(place)s") % {"place": point}
    if point.exclusion_reason:
        text = _("the measurement is excluded (%(reason)s)") % {"reason": point.exclusion_reason}
    return {"place": Fact((*place, point.exclusion_reason), gone or text)}


def name_key(name: str) -> str:
    return f"name-{mark_of(name)}"


def of_former_names(order: Order) -> Facts:
    """The names that samples have given up, by `name_key`. Typed again, one would make a sample."""
    events = Event.objects.filter(
        parent=key_of(order),
        record__startswith=f"{Sample._meta.label_lower}:",
        changes__has_any_keys=["name", "is_excluded"],
    )
    facts = {}
    for event in events.exclude(action=Action.CREATED).order_by("pk"):
        former, name = event.changes.get("name", [event.record_name] * 2)
        name = event.changes.get("merged_into", [None, name])[1]
        text = _("“%(former)s” is now “%(name)s”")
        if name == former:
            text = _("“%(name)s” was excluded or restored (%(reason)s)")
        words = {"former": former, "name": name, "reason": event.reason}
        facts[name_key(former)] = Fact(event.pk, text % words)
    return facts


def of_upload(upload: Upload) -> Facts:
    counted = upload.measurements.counted().count()
    text = f"{upload.get_state_display()}, {_('readings that count')}: {counted}"
    state = (upload.state, upload.instrument_id, upload.layout, counted)
    return {f"file-{upload.pk}": _named(upload.name, state, text)}


def of_record(record: Any) -> Facts:
    """For a step that asks only for a reason. A protocol or an attachment goes by its order."""
    if isinstance(record, Measurement):
        return of_measurement(record)
    if isinstance(record, Sample):
        return of_samples([record])
    if isinstance(record, Upload):
        return of_upload(record)
    if isinstance(record, Order):
        return of_order(record)
    return of_customer(Order.objects.get(pk=record.order_id))
