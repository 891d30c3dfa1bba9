"""What pages say of all an order's results together. It is stored with them, so none reads all."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import Any, NotRequired, TypedDict

import numpy as np

from colorimetry.messages import MessageJSON
from colorimetry.methods import Method
from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.results import SampleResult
from labsite.orders.results import tables

KEYS_KEPT, CAUSES_KEPT = 6, 8
# A failing ΔE*ab from which it is another colour, and not a poor match of this one.
ANOTHER_COLOUR = 5.0
# The same for a lamp's colour temperature, as a share of its limit: about two nominal steps.
ANOTHER_CCT = 0.2


class Group(TypedDict):
    """Samples of which one thing is true: how many, and the keys of the first few."""

    count: int
    keys: list[str]


class Cause(Group):
    """`message` is the first sample's. `is_same` says that the others' have no other figures."""

    message: MessageJSON
    is_same: bool


class Statistics(TypedDict):
    """`deviation` is the standard deviation of a sample (n − 1), None for a single figure."""

    count: int
    mean: float
    deviation: float | None
    least: float
    most: float


class Summary(TypedDict):
    """`statistics` are by specification and figure: other references or lights do not mix.

    `own` defines the laboratory's characteristics as they were judged. `mode` is that of the
    figures whose keys name none, in an order that has both.
    """

    verdicts: dict[str, int]
    columns: list[str]
    statistics: dict[str, dict[str, Statistics]]
    near_limit: Group
    scattered: Group
    far: Group
    unjudged: list[Cause]
    deviations: list[Cause]
    warnings: NotRequired[list[Cause]]
    own: NotRequired[list[dict[str, Any]]]
    mode: NotRequired[str]


def _group(results: Iterable[SampleResult]) -> Group:
    keys = [result["key"] for result in results]
    return {"count": len(keys), "keys": keys[:KEYS_KEPT]}


def _kind(message: Mapping[str, Any]) -> str:
    """Its code, with those of the messages inside it."""
    inner = (_kind(value) for value in message["params"].values() if isinstance(value, dict))
    return " ".join([message["code"], *inner])


def _causes(
    pairs: Iterable[tuple[SampleResult, MessageJSON]], most: int | None = CAUSES_KEPT
) -> list[Cause]:
    """One of each kind, in the words of its first sample, the most frequent first."""
    by_code: dict[str, list[tuple[SampleResult, MessageJSON]]] = defaultdict(list)
    for pair in pairs:
        by_code[_kind(pair[1])].append(pair)
    causes: list[Cause] = [
        {
            **_group({result["key"]: result for result, _message in found}.values()),
            "message": found[0][1],
            "is_same": all(message == found[0][1] for _result, message in found),
        }
        for found in by_code.values()
    ]
    return sorted(causes, key=lambda cause: -cause["count"])[:most]


def _is_far(result: SampleResult) -> bool:
    if not (failed := tables.failed_checks(result)):
        return False
    figures = result["figures"]
    if (figures.get("dE76") or figures.get("specimen_dE") or 0) >= ANOTHER_COLOUR:
        return True
    return any(
        all(abs(check["value"] / bound - 1) > ANOTHER_CCT for bound in bounds if bound)
        for check in failed
        if check["characteristic"] == "cct" and check["value"]
        for bounds in [(check["lower"], check["upper"])]
    )


def _exposed_alike(results: Sequence[SampleResult], figure: str) -> list[SampleResult]:
    """All but the control panel; or none, if their changes are after unequal exposures."""
    mode = figure.partition("@")[2]
    exposures = [(r["modes"][mode] if mode else r)["details"]["exposure"] for r in results]
    controls = {exposure["control"] for exposure in exposures}
    exposed = [
        (result, exposure["stages"][-1]["stage"])
        for result, exposure in zip(results, exposures, strict=True)
        if result["key"] not in controls
    ]
    return [result for result, _ in exposed] if len({stage for _, stage in exposed}) == 1 else []


def _statistics(results: Sequence[SampleResult], figure: str) -> Statistics | None:
    having = [result for result in results if result["figures"].get(figure) is not None]
    if figure.startswith(CHANGE):
        having = _exposed_alike(having, figure)
    if not having:
        return None
    known = np.array([result["figures"][figure] for result in having], dtype=float)
    return {
        "count": known.size,
        "mean": float(known.mean()),
        "deviation": float(known.std(ddof=1)) if known.size > 1 else None,
        "least": float(known.min()),
        "most": float(known.max()),
    }


def summarise(
    method: Method, judged: Sequence[tuple[str, SampleResult]], mode: str = ""
) -> Summary:
    """The summary of results, each given with the key of its specification."""
    results = [result for _key, result in judged]
    columns = tables.columns_for(method, results)
    by_specification: dict[str, list[SampleResult]] = defaultdict(list)
    for key, result in judged:
        # The mean of points that disagree describes no colour.
        by_specification[key] += [] if result.get("uneven") else [result]
    return {
        "verdicts": dict(Counter(result["verdict"] for result in results)),
        "own": [item.own.to_json() for item in method.characteristics if item.own],
        "mode": mode,
        "columns": [column.key for column in columns],
        "statistics": {
            key: {
                column.key: found
                for column in columns
                # Angles have no arithmetic mean.
                if not column.circular and (found := _statistics(rows, column.key))
            }
            for key, rows in by_specification.items()
        },
        "near_limit": _group(r for r in results if r["warning"] and r["verdict"] == "pass"),
        "scattered": _group(r for r in results if tables.scatter_of(r) and not r.get("uneven")),
        "far": _group(filter(_is_far, results)),
        "unjudged": _causes((r, message) for r in results for message in r["reasons"]),
        "deviations": _causes((r, message) for r in results for message in r["deviations"]),
        "warnings": _causes(
            ((r, message) for r in results for message in r.get("warnings", ())), most=None
        ),
    }


def _joined(earlier: Group, later: Group) -> Group:
    keys = [*earlier["keys"], *later["keys"]][:KEYS_KEPT]
    return {"count": earlier["count"] + later["count"], "keys": keys}


def _joined_causes(earlier: list[Cause], later: list[Cause]) -> list[Cause]:
    causes = {_kind(cause["message"]): cause for cause in earlier}
    for cause in later:
        if known := causes.get(kind := _kind(cause["message"])):
            is_same = known["is_same"] and cause["is_same"] and known["message"] == cause["message"]
            cause = {**_joined(known, cause), "message": known["message"], "is_same": is_same}
        causes[kind] = cause
    return sorted(causes.values(), key=lambda cause: -cause["count"])


def _pooled(earlier: Statistics, later: Statistics) -> Statistics:
    """As of both sets of values together (Chan, Golub and LeVeque)."""
    count, gap = earlier["count"] + later["count"], later["mean"] - earlier["mean"]
    squares = sum((part["deviation"] or 0) ** 2 * (part["count"] - 1) for part in (earlier, later))
    squares += gap**2 * earlier["count"] * later["count"] / count
    return {
        "count": count,
        "mean": earlier["mean"] + gap * later["count"] / count,
        "deviation": (squares / (count - 1)) ** 0.5,
        "least": min(earlier["least"], later["least"]),
        "most": max(earlier["most"], later["most"]),
    }


def extended(earlier: Summary, later: Summary) -> Summary | None:
    """The summary of both sets of results, or None where only reading them all would tell it."""
    if (
        not set(later["columns"]) <= set(earlier["columns"])
        or not later["statistics"].keys() <= earlier["statistics"].keys()
        or later["own"] != earlier.get("own")
        or later["mode"] not in ("", earlier.get("mode"))
    ):
        return None
    whole = deepcopy(earlier)
    whole["verdicts"] = dict(Counter(earlier["verdicts"]) + Counter(later["verdicts"]))
    for key, columns in later["statistics"].items():
        known = whole["statistics"][key]
        for column, added in columns.items():
            known[column] = _pooled(known[column], added) if column in known else added
    for group in ("near_limit", "scattered", "far"):
        whole[group] = _joined(earlier[group], later[group])
    for kind in ("unjudged", "deviations"):
        whole[kind] = _joined_causes(earlier[kind], later[kind])
        if later[kind] and len(whole[kind]) >= CAUSES_KEPT:
            return None
    whole["warnings"] = _joined_causes(earlier.get("warnings", []), later["warnings"])
    return whole
