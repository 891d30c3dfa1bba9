"""From a group's checks to the scales under its chart."""

from collections import defaultdict
from dataclasses import replace

from colorimetry.limits import on_circle
from colorimetry.methods.results import VERDICTS, Check, figure_key
from colorimetry.rounding import format_limit, round_half_away
from reports.charts.gauges import Gauge
from reports.charts.marks import kind_of
from reports.results.group import Entry, Group

MOST_GAUGES = 6

# A symbol and its bounds.
Limited = tuple[str, float | None, float | None]


def gauges_of(group: Group) -> list[Gauge]:
    """A scale for each limit; of many limits, for those with the worst verdicts."""
    by_limit: dict[Limited, list[tuple[Entry, Check]]] = defaultdict(list)
    known = {item.key for item in group.method.characteristics}
    for entry in group.entries:
        for check in entry.result["checks"]:
            if check["value"] is not None and figure_key(check) in known:
                by_limit[group.symbol(check), check["lower"], check["upper"]].append((entry, check))

    def worst(limit: Limited) -> int:
        return min(VERDICTS.index(check["verdict"]) for _, check in by_limit[limit])

    chosen = sorted(by_limit, key=worst)[:MOST_GAUGES]
    return [_gauge(group, limit[0], own) for limit, own in by_limit.items() if limit in chosen]


def _gauge(group: Group, symbol: str, checks: list[tuple[Entry, Check]]) -> Gauge:
    first = checks[0][1]
    figure = group.method.characteristic(first["characteristic"])
    typed = first["lower"], first["upper"]
    lower, upper = typed
    if figure.circular and None not in (arc := on_circle(0, *typed)[1]):
        lower, upper = arc
    marks = []
    for entry, check in checks:
        value = round_half_away(check["value"] or 0, figure.decimals)
        if figure.circular:
            value, _ = on_circle(value, *typed)
        mark = group.mark(entry, f"{symbol} = {group.result(check).text}")
        marks.append((value, replace(mark, kind=kind_of(check["verdict"]), href="")))
    guard = 0.0
    if group.specification.decision_rule != "simple":
        guard = max(check["uncertainty"] or 0 for _, check in checks)
    natural = (None, *figure.nature)
    guards = 0 if lower in natural else guard, 0 if upper in natural else guard
    low, high = (format_limit(None, bound, figure.decimals, group.language)[2:] for bound in typed)
    return Gauge(symbol, (lower, upper), (low, high), guards, marks, figure.ideal)
