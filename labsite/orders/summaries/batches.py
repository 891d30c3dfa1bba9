"""Samples' results, gathered into batches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from operator import attrgetter, itemgetter
from statistics import fmean
from typing import Any, NotRequired, TypedDict

from django.db.models import QuerySet

from colorimetry.limits import FAILING, worst
from colorimetry.methods import METHODS, lot_key
from colorimetry.methods.results import Check, LotResult
from labsite.orders.summaries.naming import figure_of, is_own, key_of, standard_of
from labsite.ui.verdicts import UNDER_WAY

_COPIED = ("order_id", "customer_id", "method", "product", "instrument_id", "technician_id")
_OF_SAMPLE = (
    *("sample_id", "sample_name", "batch", "specification_id"),
    *("tested_on", "verdict", "is_under_way"),
)
_OF_RESULT = ("result__figures", "result__checks", "result__swatch")


class Spread(TypedDict):
    """One figure over a batch, with the limits that it was judged by.

    `band` is the widest guard band by which a result failed.
    """

    mean: float
    least: float
    most: float
    lower: float | None
    upper: float | None
    failed: bool
    band: NotRequired[float]


@dataclass
class Batch:
    """An order's samples of one batch under one version of a specification: for glass, a lot.

    A sample that names no batch, or is in a log of routine control, is a batch by itself.
    The day, instrument, technician and `sequence` are those of its latest sample. `failed_together`
    lists the limits between its samples that it is beyond, as ",lot_dE,lot_dL,".
    """

    order_id: int
    customer_id: int
    method: str
    product: str
    instrument_id: int | None
    technician_id: int
    tested_on: date
    sequence: int
    name: str
    swatch: str
    version_id: int | None
    samples: int
    verdict: str
    figures: dict[str, Spread]
    failed_together: str


def nearest_turn(angle: float, centre: float) -> float:
    """The same angle, within 180° of the centre."""
    return centre + (angle - centre + 180) % 360 - 180


def on_one_turn(spread: Spread) -> Spread:
    """Hue angles and their limits, with no step from 360° to 0° between them."""
    lower, upper = spread["lower"], spread["upper"]
    if lower is None or upper is None:
        centre = spread["mean"]
    else:
        upper += 360 * (upper < lower)
        centre = (lower + upper) / 2
    mean, least, most = (
        nearest_turn(v, centre) for v in (spread["mean"], spread["least"], spread["most"])
    )
    return {**spread, "mean": mean, "least": least, "most": most, "upper": upper}


def on_a_line(figure: str, spread: Spread) -> Spread:
    standard = standard_of(figure)
    return on_one_turn(spread) if standard and standard.circular else spread


def _spread(figure: str, values: Sequence[float], checks: Sequence[Check] = ()) -> Spread:
    standard = standard_of(figure)
    circular = standard is not None and standard.circular
    if circular:
        values = [nearest_turn(value, values[0]) for value in values]
    mean, least, most = (
        v % 360 if circular else v for v in (fmean(values), min(values), max(values))
    )
    failed = [check for check in checks if check["verdict"] in FAILING]
    spread: Spread = {
        "mean": mean,
        "least": least,
        "most": most,
        "lower": checks[0]["lower"] if checks else None,
        "upper": checks[0]["upper"] if checks else None,
        "failed": bool(failed),
    }
    if band := max((check["uncertainty"] or 0 for check in failed), default=0):
        spread["band"] = band
    return spread


@cache
def _always_kept(method: str) -> frozenset[str]:
    further = (item.key for item in METHODS[method].characteristics if item.source)
    return frozenset({*METHODS[method].headline, *further})


def _slim(row: dict[str, Any]) -> dict[str, Any]:
    """An order may have ten thousand rows."""
    figures = row["result__figures"]
    kept = {*(_always_kept(row["method"]) & figures.keys()), *filter(is_own, figures)}
    return row | {"result__figures": {key: figures[key] for key in kept}}


def _figures(members: Sequence[dict[str, Any]], together: Sequence[Check]) -> dict[str, Spread]:
    """Each limited figure; then, with no limit, those that `_slim` has kept."""
    by_figure = defaultdict(list)
    for check in [*(check for row in members for check in row["result__checks"]), *together]:
        by_figure[figure_of(check)].append(check)
    figures = {
        figure: _spread(figure, values, checks)
        for figure, checks in by_figure.items()
        if (values := [check["value"] for check in checks if check["value"] is not None])
    }
    kept = {key for row in members for key in row["result__figures"]}
    for key in kept - set(map(key_of, by_figure)):
        found = [row["result__figures"].get(key) for row in members]
        if values := [value for value in found if value is not None]:
            figures[key] = _spread(key, values)
    return figures


def _verdict(members: Sequence[dict[str, Any]], is_open: bool) -> str:
    verdict = worst({row["verdict"] for row in members})
    waits = all(row["is_under_way"] for row in members if row["verdict"] == verdict)
    return UNDER_WAY if is_open and waits else verdict


def _batch(members: Sequence[dict[str, Any]], lot: LotResult | None, is_open: bool) -> Batch:
    latest, name = members[-1], min(row["batch"] for row in members)
    together = lot["checks"] if lot else []
    failed = sorted({check["characteristic"] for check in together if check["verdict"] in FAILING})
    return Batch(
        **{name: latest[name] for name in _COPIED},
        tested_on=latest["tested_on"],
        sequence=latest["sample_id"],
        name=name if name or lot else latest["sample_name"],
        swatch=latest["result__swatch"] or "",
        version_id=latest["specification_id"],
        samples=len(members),
        verdict=lot["verdict"] if lot else _verdict(members, is_open),
        figures=_figures(members, together),
        failed_together=f",{','.join(failed)}," if failed else "",
    )


def batches_of(
    evaluations: QuerySet,
    lots: Iterable[LotResult] = (),
    *,
    is_open: bool = False,
    is_log: bool = False,
) -> list[Batch]:
    """In order of measurement. The other arguments are the order's, if all are of one order."""
    lot_of = {int(key): lot for lot in lots for key in lot["samples"]}
    rows = evaluations.order_by().values(*_COPIED, *_OF_SAMPLE, *_OF_RESULT)
    groups = defaultdict(list)
    for row in sorted(map(_slim, rows.iterator()), key=itemgetter("tested_on", "sample_id")):
        sample = row["sample_id"]
        is_judged_together = sample in lot_of and lot_of[sample]["checks"]
        if is_judged_together or (row["batch"] and not is_log):
            key = lot_key(row["batch"])
        else:
            key = sample
            lot_of.pop(sample, None)
        groups[row["order_id"], key, row["specification_id"]].append(row)
    batches = [
        _batch(members, lot_of.get(members[0]["sample_id"]), is_open) for members in groups.values()
    ]
    return sorted(batches, key=attrgetter("tested_on", "sequence"))
