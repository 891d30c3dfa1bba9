"""Whether an instrument's control charts show drift between two days."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from colorimetry.checks import chart, drift
from colorimetry.checks.result import Result
from labsite.equipment.models import Check, Instrument
from labsite.equipment.models.check import CHART

Span = tuple[date, date]


class _Point(NamedTuple):
    pk: int
    day: date
    baseline: int
    share: float


class Drift(NamedTuple):
    """`baseline` is the key of the chart that shows it."""

    span: Span
    baseline: int


def _around(points: list[_Point], span: Span) -> range:
    """From the last point up to the first day, to the first point from the last day on."""
    before = [place for place, point in enumerate(points) if point.day <= span[0]]
    until = next((point.day for point in points if point.day >= span[1]), date.max)
    return range(max(before, default=0), sum(point.day <= until for point in points))


def _is_marked(points: list[_Point], place: int) -> bool:
    run = points[max(0, place + 1 - drift.RUN) : place + 1]
    return drift.is_drifting([point.share for point in run if point.baseline == run[-1].baseline])


def _shows_drift(points: list[_Point], span: Span) -> _Point | None:
    places = _around(points, span)
    if len(places) < 2 or points[places[0]].day > span[1]:
        return None
    start, *later = points[places.start : places.stop]
    is_marked = any(_is_marked(points, place) for place in places[1:])
    # A year of daily checks is too much to read for a page, and these stand for the rest.
    by_share = sorted(later, key=lambda point: point.share)
    telling = {point.pk for point in (by_share[0], by_share[-1], later[-1])}
    results = Check.objects.filter(pk__in={start.pk, *telling}).values_list("pk", "result")
    means = {pk: Result.from_json(result).mean for pk, result in results}
    first, others = means[start.pk], list(filter(None, map(means.get, telling)))
    return later[-1] if first and chart.has_moved(first, others, is_drifting=is_marked) else None


def drift_within(instrument: Instrument, spans: Iterable[Span]) -> Drift | None:
    """The first of the spans, each an earlier and a later day, over which a tile has moved."""
    checks = Check.objects.judged().filter(instrument=instrument, baseline__void_reason="")
    charts = defaultdict(list)
    for row in checks.reverse().values_list("pk", "made_on", "baseline", "drift", *CHART):
        charts[row[4:]].append(_Point(*row[:4]))
    for span in sorted(spans):
        for points in charts.values():
            if point := _shows_drift(points, span):
                return Drift(span, point.baseline)
    return None
