"""Samples' results as a table: a row a sample, a column a figure."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.methods import Method
from colorimetry.methods.base import Characteristic
from colorimetry.methods.results import Check, SampleResult, figure_key
from colorimetry.rounding import round_half_away
from colorimetry.uncertainty.stored import estimate_in

MOST_COLUMNS = 12
CHANGE = "change_dE76"
# ΔE*ab from a point to its sample's mean, beyond which two samples may have been taken for one.
SCATTER = 0.5


@dataclass(frozen=True)
class Cell:
    """`uncertainty` is U, where a limit is held against the figure."""

    value: float | None
    decimals: int
    is_beyond: bool
    uncertainty: float | None = None


@dataclass(frozen=True)
class Line:
    """`unseen` names the failed limits that no cell shows, such as those under another light."""

    result: SampleResult | None
    cells: list[Cell]
    unseen: list[str]

    @property
    def scatter(self) -> float | None:
        return scatter_of(self.result) if self.result else None


def scatter_of(result: SampleResult) -> float | None:
    spread = result["details"].get("spread")
    return spread if isinstance(spread, float) and spread > SCATTER else None


def failed_checks(result: SampleResult) -> list[Check]:
    return [check for check in result["checks"] if check["verdict"] in FAILING]


def as_printed(result: SampleResult, column: Characteristic) -> float | str | None:
    """A figure rounded as the protocol prints it, or a description, or "not tested"."""
    typed = result.get("typed", {}).get(column.key, {})
    if typed.get("not_tested"):
        return _("not tested")
    value = result["figures"].get(column.key)
    return typed.get("text") if value is None else round_half_away(value, column.decimals)


def uncertainty_of(result: SampleResult, key: str) -> float | None:
    """U of one of the result's figures: that which its limit was held with, or else its own."""
    value = result["figures"].get(key)
    for check in result["checks"] if value is not None else []:
        if (figure_key(check), check["value"]) == (key, value) and check["uncertainty"]:
            return check["uncertainty"]
    estimate = estimate_in(result, key) if value is not None else None
    return estimate.U if estimate else None


def columns_for(method: Method, results: Sequence[SampleResult]) -> list[Characteristic]:
    """The method's usual figures, those that have limits and those asked for, unless empty."""
    limited = [figure_key(check) for result in results for check in result["checks"]]
    asked = [item.key for item in method.characteristics if item.source or item.key == CHANGE]
    asked += [item.key for item in method.characteristics if item.own]
    keys = [
        key
        for key in dict.fromkeys([*method.headline, *limited, *asked])
        if any(result["figures"].get(key) is not None for result in results)
    ]
    own = list(filter(method.is_own, keys))
    of_colour = [key for key in keys if key not in own]
    return [method.characteristic(key) for key in (*of_colour[:MOST_COLUMNS], *own)]


def heading_of(column: Characteristic, mode: str) -> str:
    """Its symbol. Where an order has both specular modes, every figure of colour names its own."""
    is_plain = mode and not column.own and "@" not in column.key
    return column.in_mode(mode).symbol if is_plain else column.symbol


def line_of(method: Method, columns: Sequence[Characteristic], result: SampleResult | None) -> Line:
    figures = result["figures"] if result else {}
    shown = {column.key: figures.get(column.key) for column in columns}
    beyond, unseen = set(), []
    for check in failed_checks(result) if result else []:
        key = figure_key(check)
        if key in shown and shown[key] == check["value"]:
            beyond.add(key)
        else:
            unseen.append(f"{method.characteristic(key).symbol} {check['illuminant']}".strip())
    expanded = {
        figure_key(check): check["uncertainty"]
        for check in (result["checks"] if result else [])
        if check["value"] is not None and shown.get(figure_key(check)) == check["value"]
    }
    cells = [
        Cell(shown[column.key], column.decimals, column.key in beyond, expanded.get(column.key))
        for column in columns
    ]
    marked = {method.characteristic(key).symbol for key in beyond}
    return Line(result, cells, [name for name in dict.fromkeys(unseen) if name not in marked])
