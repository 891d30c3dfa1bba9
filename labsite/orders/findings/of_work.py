"""Work that is not finished, and work that was undone."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry.methods.results import CORE_VERSION
from labsite.audit.models import Action, Event, key_of
from labsite.audit.reading import history_url
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, some
from labsite.orders.models import Measurement, State
from labsite.orders.models.upload import BUSY_STATES, UNDECIDED_STATES

_MOST_EVENTS, _MOST_REASONS = 2000, 8


def files_waiting(case: Case) -> Iterator[Finding]:
    """An unreadable file counts too: the samples in it must not drop out unnoticed."""
    waiting = case.order.uploads.filter(state__in=(*BUSY_STATES, *UNDECIDED_STATES))
    if names := list(waiting.order_by("pk").values_list("name", flat=True)):
        text = _("Confirm these files, or set them aside: %(names)s.") % {"names": some(names)}
        yield Finding(
            "files_waiting", BLOCKS, text, reverse("orders:confirm", args=[case.order.pk])
        )


def calculation(case: Case) -> Iterator[Finding]:
    stored = case.calculation
    if stored.done != stored.wanted:
        yield Finding("not_calculated", BLOCKS, _("The results are not calculated yet."), case.url)
    elif case.circumstances.have_changed(stored):
        if stored.core != CORE_VERSION:
            code, text = "older_core", _("The results were calculated by earlier rules.")
        else:
            code = "out_of_date"
            text = _("A budget of uncertainty or the room's record has changed meanwhile.")
        if case.order.state == State.SUBMITTED:
            remedy = _("Return the order for rework: it will be calculated and signed again.")
        else:
            remedy = _("They are calculated again when the order is opened.")
        yield Finding(code, BLOCKS, f"{text} {remedy}", case.url)


def unmeasured(case: Case) -> Iterator[Finding]:
    if not case.names:
        yield Finding("no_samples", BLOCKS, _("Upload the measurements."), f"{case.url}#upload")
        return
    stored = case.calculation
    if stored.done == stored.wanted and stored.sample_count == len(case.names):
        return
    counted = Measurement.objects.filter(sample=OuterRef("pk"), exclusion_reason="")
    waiting = case.samples.exclude(Exists(counted)).order_by("number")
    if names := list(waiting.values_list("name", flat=True)):
        text = _("No measurements yet: %(names)s. Add them, or exclude the sample.")
        yield Finding("unmeasured", BLOCKS, text % {"names": some(names)}, f"{case.url}#upload")


def specimens_unmeasured(case: Case) -> Iterator[Finding]:
    if case.order.standard.subject != "glass":
        return
    counted = Measurement.objects.counted_in(case.order)
    measured = set(counted.values_list("sample", "position"))
    begun = {sample_id for sample_id, _position in measured}
    if names := [
        f"{name} / {specimen['position']}"
        for pk, name, cut in case.samples.order_by("number").values_list("pk", "name", "specimens")
        for specimen in cut
        if pk in begun and (pk, specimen["position"]) not in measured
    ]:
        text = _("These specimens are registered, but not measured: %(names)s.")
        yield Finding("specimen_unmeasured", WARNS, text % {"names": some(names)}, case.url)


def second_thoughts(case: Case) -> Iterator[Finding]:
    """Leaving a point out, moving it or changing the limits can each turn a verdict."""
    dropped = Q(action__in=(Action.EXCLUDED, Action.CANCELLED))
    moved = Q(record__startswith="orders.measurement:")
    rejudged = Q(record__startswith="orders.sample:", changes__has_key="specification")
    events = Event.objects.filter(parent=key_of(case.order)).filter(
        dropped | Q(moved | rejudged, ~Q(reason=""), action=Action.CHANGED)
    )
    told: dict[tuple[str, str, str], list[str]] = {}
    for event in events.defer("changes", "search_text")[:_MOST_EVENTS]:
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
