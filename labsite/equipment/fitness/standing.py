"""How instruments stand today, in a number of queries that does not grow with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import F, Max, Window
from django.db.models.functions import RowNumber
from django.utils.translation import gettext as _

from colorimetry.checks import drift
from labsite import clock
from labsite.equipment.models import Check, CheckKind, Instrument, Outage, Verification
from labsite.equipment.models.check import CHART, checks_of

NOTICE_DAYS = 30
CHECK_NOTICE_DAYS = 7


@dataclass(frozen=True)
class Attention:
    """`level` is "error" where the instrument must not be used, else "warn"."""

    instrument: Instrument
    text: str
    level: str


@dataclass(frozen=True)
class Due:
    """A periodic check. `last` is the day of the latest that was passed."""

    kind: str
    every: int
    last: date | None

    @property
    def label(self) -> str:
        return str(CheckKind(self.kind).label)

    @property
    def until(self) -> date | None:
        return self.last + timedelta(days=self.every) if self.last else None


@dataclass(frozen=True)
class Standing:
    """`verified_until` is the last day of unbroken cover, and is past where that has run out."""

    instrument: Instrument
    verified_until: date | None
    attention: list[Attention]
    due: list[Due]


def _verified_until(verifications: Iterable[Verification], today: date) -> date | None:
    """The last day of unbroken cover. `verifications` are in the order of their first days."""
    until = None
    for item in verifications:
        if item.valid_from <= today or (until and (item.valid_from - until).days <= 1):
            until = max(until or item.valid_until, item.valid_until)
    return until


def intervals(instrument: Instrument) -> dict[str, int]:
    """The days between checks, for each kind that has them."""
    return {
        kind: every
        for kind in checks_of(instrument)
        if (every := getattr(instrument, f"{kind}_days"))
    }


def _latest_checks(instruments: Sequence[Instrument]) -> dict[tuple[int, str], date]:
    good = Check.objects.good().filter(instrument__in=instruments).order_by()
    rows = good.values_list("instrument", "kind").annotate(Max("made_on"))
    return {(instrument, kind): day for instrument, kind, day in rows}


def _check_findings(due: Iterable[Due], today: date) -> Iterator[tuple[str, str]]:
    for item in due:
        facts = {"check": item.label, "day": f"{item.until or today:%d.%m.%Y}"}
        if item.until is None:
            yield _("The check “%(check)s” has not been made") % facts, "warn"
        elif item.until < today:
            yield _("The check “%(check)s” was due by %(day)s") % facts, "warn"
        elif (item.until - today).days < min(CHECK_NOTICE_DAYS, item.every // 4):
            yield _("The check “%(check)s” is due by %(day)s") % facts, "warn"


def _drifting_tiles(instruments: Sequence[Instrument], today: date) -> dict[int, list[str]]:
    chart = (*CHART, "material__name")
    recent = (
        Check.objects.judged()
        .filter(instrument__in=instruments, baseline__void_reason="")
        .filter(material__is_retired=False, material__valid_until__gte=today)
        .annotate(
            age=Window(RowNumber(), partition_by=[*map(F, chart)], order_by=["-made_on", "-pk"])
        )
        .filter(age__lte=drift.RUN)
        .order_by("made_on", "pk")
        .values_list(*chart, "baseline", "drift")
    )
    charts = defaultdict(list)
    for *key, baseline, share in recent:
        charts[tuple(key)].append((baseline, share or 0.0))
    tiles = defaultdict(list)
    for (instrument, *_rest, name), run in charts.items():
        if drift.is_drifting([share for baseline, share in run if baseline == run[-1][0]]):
            tiles[instrument].append(name)
    return tiles


def _verification_findings(
    until: date | None, today: date, is_attested: bool
) -> Iterator[tuple[str, str]]:
    if is_attested:
        none = _("No attestation in force")
        past, soon = _("Attestation ran out on %(day)s"), _("Attestation runs out on %(day)s")
    else:
        none = _("No verification in force")
        past, soon = _("Verification ran out on %(day)s"), _("Verification runs out on %(day)s")
    if until is None:
        yield none, "error"
    elif until < today:
        yield past % {"day": f"{until:%d.%m.%Y}"}, "error"
    elif until <= today + timedelta(days=NOTICE_DAYS):
        yield soon % {"day": f"{until:%d.%m.%Y}"}, "warn"


def standings(instruments: Sequence[Instrument]) -> list[Standing]:
    today = clock.today()
    verifications = defaultdict(list)
    for item in Verification.objects.standing().filter(instrument__in=instruments):
        verifications[item.instrument_id].append(item)
    outages = Outage.objects.open().filter(instrument__in=instruments).reverse()
    out_since = dict(outages.values_list("instrument", "first_day"))
    drifting = _drifting_tiles(instruments, today)
    latest = _latest_checks([item for item in instruments if intervals(item)])

    def standing(instrument: Instrument) -> Standing:
        until = _verified_until(verifications[instrument.pk], today)
        if instrument.is_retired:
            return Standing(instrument, until, [], [])
        findings = list(_verification_findings(until, today, instrument.is_attested))
        if since := out_since.get(instrument.pk):
            text = _("Out of service since %(day)s") % {"day": f"{since:%d.%m.%Y}"}
            findings.insert(0, (text, "error"))
        due = [
            Due(kind, every, latest.get((instrument.pk, kind)))
            for kind, every in intervals(instrument).items()
        ]
        findings += _check_findings(due, today)
        for tile in sorted(set(drifting.get(instrument.pk, ()))):
            findings.append((_("Drifting on “%(tile)s”") % {"tile": tile}, "warn"))
        noticed = [Attention(instrument, *found) for found in findings]
        return Standing(instrument, until, noticed, due)

    return [standing(instrument) for instrument in instruments]


def attention() -> list[Attention]:
    """What is out of service, overdue, falling due or drifting, the gravest first. Staff only."""
    in_use = list(Instrument.objects.filter(is_retired=False).select_related("own_kind"))
    found = [item for standing in standings(in_use) for item in standing.attention]
    return sorted(found, key=lambda item: item.level != "error")
