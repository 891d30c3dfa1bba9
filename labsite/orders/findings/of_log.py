"""What a log of routine control knows of the batches that were copied from it for a protocol."""

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.methods import lot_key
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import history_url
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import WARNS, Finding, some
from labsite.orders.intake.names import sample_named
from labsite.orders.models import Evaluation, Measurement, Order, Sample, TypedValue, UploadState
from labsite.orders.models.upload import WAITING_STATES

_MOST_REASONS = 8


def findings(case: Case) -> Iterator[Finding]:
    if not case.origins:
        return
    batches = list(Sample.objects.filter(pk__in=case.origins).order_by("number"))
    log = batches[0].order
    yield from _changes(case.order, log, batches)
    yield from _corrected_files(case.order, log, batches)
    yield from _left_behind(log, batches)
    yield from _parted_lots(log, batches)
    waiting = log.uploads.filter(state__in=WAITING_STATES, uploaded_at__lte=case.order.created_at)
    if names := list(waiting.order_by("pk").values_list("name", flat=True)):
        text = _("Files wait in log %(log)s, and may be of these batches: %(names)s.")
        text %= {"log": log, "names": some(names)}
        yield Finding("waits_in_log", WARNS, text, log.get_absolute_url())


def _changed(log: Order, names: list[str], reason: str) -> Finding:
    text = _("Excluded, moved or corrected in log %(log)s: %(names)s.")
    text %= {"log": log, "names": some(names)}
    why = _("Reason: “%(reason)s”") % {"reason": reason}
    return Finding("changed_in_log", WARNS, f"{text} {why}", history_url(key_of(log)))


def _changes(order: Order, log: Order, batches: list[Sample]) -> Iterator[Finding]:
    """Those before the copying shaped the results. Those after it have not reached them."""
    names = {batch.pk: batch.name for batch in batches}
    owners = {key_of(batch): batch.name for batch in batches}
    points = log.measurements.filter(Q(sample__in=batches) | Q(is_reference=True))
    later, earlier = [], defaultdict(list)
    for rows in (points, TypedValue.objects.filter(sample__in=batches)):
        for pk, sample, added in rows.values_list("pk", "sample", "created_at"):
            name = names.get(sample) or _("Reference sample")
            owners[f"{rows.model._meta.label_lower}:{pk}"] = name
            later += [name] * (added > order.created_at)
    events = Event.objects.filter(parent=key_of(log), action__in=(Action.EXCLUDED, Action.CHANGED))
    for event in events.exclude(reason="").defer("search_text").order_by("pk"):
        moved_from = event.changes.get("sample", [None])[0]
        if event.record not in owners and moved_from not in names.values():
            continue
        if event.at > order.created_at:
            later.append(owners.get(event.record, moved_from))
        else:
            earlier[event.reason].append(event.record_name)
    if later:
        text = _("Changed in log %(log)s since they were copied, and not here: %(names)s.")
        text %= {"log": log, "names": some(later)}
        yield Finding("log_differs", WARNS, text, history_url(key_of(log)))
    for reason, records in list(earlier.items())[-_MOST_REASONS:]:
        yield _changed(log, records, reason)


def _corrected_files(order: Order, log: Order, batches: list[Sample]) -> Iterator[Finding]:
    points = log.measurements.filter(sample__in=batches, created_at__lte=order.created_at)
    corrections = log.uploads.filter(
        pk__in=points.values("upload"), state=UploadState.DONE, corrects__isnull=False
    )
    for name, reason in corrections.order_by("-pk").values_list("name", "reason")[:_MOST_REASONS]:
        yield _changed(log, [name], reason)


def _left_behind(log: Order, batches: list[Sample]) -> Iterator[Finding]:
    """Failed or excluded repeats that stay in the log: one could measure until a batch passes."""
    own = Measurement.objects.filter(sample__in=batches)
    named = set(map(sample_named, own.values_list("name", flat=True)))
    same_days = log.measurements.filter(measured_on__in=own.values("measured_on"))
    twins = {
        sample
        for sample, name in same_days.values_list("sample", "name").distinct()
        if sample_named(name) in named
    }
    lots = {_loosely(batch.batch) for batch in batches}
    failed = Evaluation.objects.current().filter(sample=OuterRef("pk"), verdict__in=FAILING)
    others = log.samples.filter(Q(is_excluded=True) | Exists(failed), merged_into=None)
    others = others.exclude(pk__in=[batch.pk for batch in batches]).order_by("number")

    def is_repeat(pk: int, lot: str) -> bool:
        """One name does not make a repeat of what is known to be another batch."""
        return (lot in lots - {""}) or (pk in twins and (not lot or "" in lots))

    rows = others.values_list("pk", "name", "batch")
    if names := [name for pk, name, lot in rows if is_repeat(pk, _loosely(lot))]:
        text = _(
            "Log %(log)s has failed or excluded results with the same batch or name, which are "
            "not in this order: %(names)s."
        ) % {"log": log, "names": some(names)}
        yield Finding("left_in_log", WARNS, text, log.get_absolute_url())


def _loosely(batch: str) -> str:
    return lot_key(batch).replace("-", "")


def _parted_lots(log: Order, batches: list[Sample]) -> Iterator[Finding]:
    """A lot that fails in the log may pass without one of its products."""
    chosen = {str(batch.pk) for batch in batches}
    failed = (set(lot["samples"]) for lot in log.calculation.lots if lot["verdict"] in FAILING)
    left = {key for keys in failed if keys & chosen for key in keys - chosen}
    products = log.samples.filter(pk__in=left).order_by("number")
    if names := list(products.values_list("name", flat=True)):
        text = _(
            "In log %(log)s their lot does not conform, and these of its products are not in this "
            "order: %(names)s."
        ) % {"log": log, "names": some(names)}
        yield Finding("left_in_log", WARNS, text, log.get_absolute_url())
