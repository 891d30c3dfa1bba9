"""Work that is not finished, and work that was undone."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry.methods.results import CORE_VERSION
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import history_url
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, some
from labsite.orders.intake.samples import OF_SPECIMEN
from labsite.orders.models import Measurement, Order, State, TypedValue, UploadState
from labsite.orders.models.upload import WAITING_STATES
from labsite.orders.results.tables import CHANGE
from labsite.specifications.models import KEY_PREFIX, Version
from labsite.ui.words import spell

_MOST_EVENTS, _MOST_REASONS, _MOST_CORRECTIONS = 2000, 8, 30


def files_waiting(case: Case) -> Iterator[Finding]:
    """Files that do not count yet, unreadable ones too: no sample may drop out unnoticed."""
    waiting = case.order.uploads.filter(state__in=WAITING_STATES)
    if names := list(waiting.order_by("pk").values_list("name", flat=True)):
        text = _("Confirm these files, or set them aside: %(names)s.") % {"names": some(names)}
        yield Finding(
            "files_waiting", BLOCKS, text, reverse("orders:confirm", args=[case.order.pk])
        )


def readings_left_out(case: Case) -> Iterator[Finding]:
    """Readings that were refused or unticked on the sheet: one may be the failing sample."""
    cut = case.order.uploads.only("order", "name", "file")
    cut = cut.filter(state=UploadState.DONE, is_whole=False)
    if not (uploads := {key_of(upload): upload for upload in cut[:_MOST_REASONS]}):
        return
    confirmed = Event.objects.filter(record__in=uploads, action=Action.CONFIRMED).order_by("pk")
    # Each correction of a file has a record of its own, and they say the same.
    found = {}
    for key, changes in dict(confirmed.values_list("record", "changes")).items():
        read, taken = changes.get("rows", (0, 0))
        if taken < read:
            text = _("Of the %(read)s readings in %(name)s, %(taken)s were taken.")
            text %= {"read": read, "taken": taken, "name": uploads[key].name}
            url = uploads[key].get_absolute_url()
            found[uploads[key].file, text] = Finding("readings_left_out", WARNS, text, url)
    yield from found.values()


def columns_left_out(case: Case) -> Iterator[Finding]:
    """Columns or rows that a layout or an answer skipped."""
    uploads = case.order.uploads.only("order", "name", "layout").filter(state=UploadState.DONE)
    skipping = uploads.filter(layout__has_any_keys=["columns", "skip_columns", "skip_rows"])
    for upload in skipping[:_MOST_REASONS]:
        layout = upload.layout
        by_name = [key for key, said in layout.get("columns", {}).items() if said == "skip"]
        by_place = [f"#{place}" for place in layout.get(f"skip_{layout.get('direction')}", ())]
        if skipped := by_name or ([] if "columns" in layout else by_place):
            text = _("In %(name)s, these columns or rows were not read: %(headings)s.")
            text %= {"name": upload.name, "headings": some(skipped)}
            yield Finding("columns_left_out", WARNS, text, upload.get_absolute_url())


def questions_unanswered(case: Case) -> Iterator[Finding]:
    """Files that a program confirmed as proposed, with a question left open."""
    done = case.order.uploads.only("order", "name", "preview").filter(state=UploadState.DONE)
    for upload in done.filter(preview__questions__0__isnull=False)[:_MOST_REASONS]:
        text = _("%(name)s was confirmed with a question left open.") % {"name": upload.name}
        asked = spell(upload.preview["questions"][0]["message"])
        yield Finding("question_unanswered", WARNS, f"{text} {asked}", upload.get_absolute_url())


def counted_again(case: Case) -> Iterator[Finding]:
    """Excluded readings that came again in another upload, and count."""
    excluded = case.order.measurements.filter(is_replaced=False).exclude(exclusion_reason="")
    if not excluded.exists():
        return
    again = Measurement.objects.counted_in(case.order).filter(Exists(excluded.alike()))
    if found := [str(item) for item in again.brief().select_related("sample")[:_MOST_REASONS]]:
        text = _("These were excluded, and count again from another upload: %(names)s.")
        yield Finding(
            "counted_again", WARNS, text % {"names": some(found)}, history_url(key_of(case.order))
        )


def files_corrected(case: Case) -> Iterator[Finding]:
    """Files corrected after confirmation: another instrument, date or scale can turn a verdict."""
    corrections = case.order.uploads.brief().filter(state=UploadState.DONE, corrects__isnull=False)
    shaping = set[int | None]()
    for upload in corrections.order_by("-pk")[:_MOST_CORRECTIONS]:
        # One that was itself corrected has no measurements left, but its change may live on.
        if upload.pk in shaping or upload.measurements.counted().exists():
            shaping.add(upload.corrects_id)
            text = _("%(name)s was corrected after its confirmation.") % {"name": upload.name}
            why = _("Reason: “%(reason)s”") % {"reason": upload.reason}
            yield Finding("file_corrected", WARNS, f"{text} {why}", upload.get_absolute_url())


def stages_too_soon(case: Case) -> Iterator[Finding]:
    """Hours of exposure that cannot have passed between a sample's days of measurement."""
    if CHANGE not in case.summary["columns"]:
        return
    in_hours = [
        pk
        for pk, version in case.circumstances.versions.items()
        if version.rules.conditions.get("exposure_unit", "hours") == "hours"
    ]
    counted = Measurement.objects.counted_in(case.order).filter(sample__specification__in=in_hours)
    series = defaultdict(list)
    for pk, stage, day in counted.values_list("sample", "stage", "measured_on").distinct():
        series[pk].append((stage or 0, day))
    if names := [
        name
        for pk, name in case.names.items()
        if any(
            later - earlier > 24 * ((end - start).days + 1)
            for (earlier, start), (later, end) in pairwise(sorted(series[pk]))
        )
    ]:
        text = _("More hours of exposure than passed between the measurements: %(names)s.")
        yield Finding("stages_too_soon", WARNS, text % {"names": some(names)}, case.url)


def calculation(case: Case) -> Iterator[Finding]:
    stored, is_signed = case.calculation, case.order.state == State.SUBMITTED
    if not (stored.is_settled or is_signed):
        yield Finding("not_calculated", BLOCKS, _("The results are not calculated yet."), case.url)
    elif stored.is_overtaken or case.circumstances.have_changed(stored):
        if stored.core != CORE_VERSION:
            code, text = "older_core", _("The results were calculated by earlier rules.")
        else:
            code = "out_of_date"
            text = _("A budget of uncertainty or the room's record has changed meanwhile.")
        if not is_signed:
            text += " " + _("They are calculated again when the order is opened.")
        yield Finding(code, BLOCKS, text, case.url)


def _limits_colour(version: Version) -> bool:
    """One with a reference and no limit is held to the standard's own."""
    rules = version.rules
    is_own = [limit.characteristic.startswith(KEY_PREFIX) for limit in rules.limits]
    return not all(is_own) if is_own else bool(rules.reference or rules.reference_in_order)


def unmeasured(case: Case) -> Iterator[Finding]:
    if not case.names:
        yield Finding("no_samples", BLOCKS, _("Upload the measurements."), f"{case.url}#upload")
        return
    stored, used = case.calculation, case.circumstances
    is_each_judged = stored.is_settled and stored.sample_count == len(case.names)
    if is_each_judged and not used.has_values:
        return
    counted = Measurement.objects.filter(sample=OuterRef("pk"), exclusion_reason="")
    typed = TypedValue.objects.counted().tested().filter(sample=OuterRef("pk"))
    of_colour = [pk for pk, version in used.versions.items() if _limits_colour(version)]
    waiting = case.samples.exclude(Exists(counted)).order_by("number")
    waiting = waiting.filter(Q(specification__in=of_colour) | ~Exists(typed))
    if names := list(waiting.values_list("name", flat=True)):
        text = _("No measurements yet: %(names)s. Add them, or exclude the sample.")
        yield Finding("unmeasured", BLOCKS, text % {"names": some(names)}, f"{case.url}#upload")


def specimens(case: Case) -> Iterator[Finding]:
    if not case.order.standard.has_specimens:
        return
    measured = defaultdict(set)
    for pk, position in Measurement.objects.counted_in(case.order).values_list(
        "sample", "position"
    ):
        measured[pk].add(position)
    unmeasured, undescribed = [], []
    for sample in case.samples.order_by("number").only("order", "name", "specimens"):
        if not (positions := measured[sample.pk]):
            continue
        waiting = (item["position"] for item in sample.specimens)
        unmeasured += [f"{sample.name} / {at}" for at in waiting if at not in positions]
        if not all(sample.specimen(at).get(name) for at in positions for name in OF_SPECIMEN):
            undescribed.append(sample.name)
    if unmeasured:
        text = _("These specimens are registered, but not measured: %(names)s.")
        yield Finding("specimen_unmeasured", WARNS, text % {"names": some(unmeasured)}, case.url)
    if undescribed:
        text = _("A specimen's thickness or place of cutting is not given: %(names)s.")
        url = reverse("orders:specimens", args=[case.order.pk])
        yield Finding("specimen_undescribed", WARNS, text % {"names": some(undescribed)}, url)


def _excluded_now(order: Order) -> set[str]:
    """The trail's keys of the samples, measurements and values that are excluded."""
    samples = order.samples.filter(is_excluded=True, merged_into=None)
    points = order.measurements.exclude(exclusion_reason="").filter(is_replaced=False)
    return {
        f"{rows.model._meta.label_lower}:{pk}"
        for rows in (samples, points, order.typed_values.exclude(exclusion_reason=""))
        for pk in rows.values_list("pk", flat=True)
    }


def _dropped_amendments(order: Order) -> Q:
    """The events of those that were given up, and whose changes were undone."""
    own = Event.objects.filter(record=key_of(order), action__in=(Action.REOPENED, Action.CANCELLED))
    spans = Q()
    for (start, first), (end, second) in pairwise(own.order_by("pk").values_list("pk", "action")):
        if (first, second) == (Action.REOPENED, Action.CANCELLED):
            spans |= Q(pk__range=(start, end))
    return spans


def _events_to_tell(order: Order) -> list[Event]:
    """Exclusions, moves and changes of limits, the latest first. An exclusion only if it holds."""
    dropped = Q(action__in=(Action.EXCLUDED, Action.CANCELLED))
    moved = Q(record__startswith="orders.measurement:")
    rejudged = Q(record__startswith="orders.sample:", changes__has_key="specification")
    events = Event.objects.filter(parent=key_of(order)).filter(
        dropped | Q(moved | rejudged, ~Q(reason=""), action=Action.CHANGED)
    )
    if order.protocol_id:
        events = events.exclude(_dropped_amendments(order))
    found = list(events.defer("changes", "search_text")[:_MOST_EVENTS])
    untold, kept = _excluded_now(order) if found else set(), []
    for event in found:
        if event.action != Action.EXCLUDED or event.record in untold:
            kept.append(event)
        if event.action == Action.EXCLUDED:
            untold.discard(event.record)
    return kept


def exclusions_and_moves(case: Case) -> Iterator[Finding]:
    """Leaving a point out, moving it or changing the limits can each turn a verdict."""
    told: dict[tuple[str, str, str], list[str]] = {}
    for event in _events_to_tell(case.order):
        code = "moved" if event.record.startswith("orders.measurement:") else "rejudged"
        code = code if event.action == Action.CHANGED else "excluded"
        told.setdefault((code, event.reason, event.actor_name), []).append(event.record_name)
    texts = {
        "excluded": _("Excluded or rejected, and not in the protocol: %(names)s."),
        "moved": _("Measurements were moved, and are now: %(names)s."),
        "rejudged": _("The specification was changed for: %(names)s."),
    }
    url = history_url(key_of(case.order))
    for (code, reason, actor), names in list(told.items())[:_MOST_REASONS]:
        text = texts[code] % {"names": some(reversed(names))}
        why = _("Reason: “%(reason)s”") % {"reason": reason} if reason else ""
        yield Finding(code, WARNS, " ".join(filter(None, (text, why, actor and f"({actor})"))), url)
    if (more := len(told) - _MOST_REASONS) > 0:
        text = _("The history has more exclusions and moves: %(count)s.") % {"count": more}
        yield Finding("more_changes", WARNS, text, url)
