"""Samples' results, gathered into batches."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from operator import itemgetter
from statistics import fmean
from typing import Any, NotRequired, TypedDict

from django.db.models import QuerySet

from colorimetry.limits import FAILING, worst
from colorimetry.methods import METHODS, lot_key
from colorimetry.methods.results import Check, LotResult
from labsite.orders.summaries.naming import figure_of, is_own, key_of, standard_of
from labsite.ui.verdicts import UNDER_WAY

_COPIED = ("order_id", "customer_id", "method", "product", "instrument_id", "technician_id")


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

    Its day, instrument and technician are those of its latest sample. `failed_together` lists
    the limits between its samples that it is beyond, as ",lot_dE,lot_dL,".
    """

    order_id: int
    customer_id: int
    method: str
    product: str
    instrument_id: int | None
    technician_id: int
    tested_on: date
    name: str
    version_id: int | None
    samples: int
    verdict: str
    figures: dict[str, Spread]
    failed_together: str


def nearest_turn(angle: float, centre: float) -> float:
    """The same angle, within 180° of the centre."""
    return centre + (angle - centre + 180) % 360 - 180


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
    latest = members[-1]
    together = lot["checks"] if lot else []
    failed = sorted({check["characteristic"] for check in together if check["verdict"] in FAILING})
    return Batch(
        **{name: latest[name] for name in _COPIED},
        tested_on=latest["tested_on"],
        name=min(row["batch"] for row in members),
        version_id=latest["specification_id"],
        samples=len(members),
        verdict=lot["verdict"] if lot else _verdict(members, is_open),
        figures=_figures(members, together),
        failed_together=f",{','.join(failed)}," if failed else "",
    )


def batches_of(
    evaluations: QuerySet, lots: Iterable[LotResult] = (), *, is_open: bool = False
) -> list[Batch]:
    """The oldest first. `lots` and `is_open` are those of the order, if all are of one order."""
    lot_of = {int(key): lot for lot in lots for key in lot["samples"]}
    own = ("sample_id", "batch", "specification_id", "tested_on", "verdict", "is_under_way")
    rows = evaluations.order_by().values(*_COPIED, *own, "result__figures", "result__checks")
    groups = defaultdict(list)
    for row in sorted(map(_slim, rows.iterator()), key=itemgetter("tested_on", "sample_id")):
        groups[row["order_id"], lot_key(row["batch"]), row["specification_id"]].append(row)
    batches = [
        _batch(members, lot_of.get(members[0]["sample_id"]), is_open) for members in groups.values()
    ]
    return sorted(batches, key=lambda batch: (batch.tested_on, batch.order_id, batch.name))
