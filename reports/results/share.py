"""How much of its tolerance a result has used."""

from collections.abc import Iterator
from typing import NamedTuple

from colorimetry.limits import on_circle, share_of_tolerance
from colorimetry.methods import Method, figure_key
from colorimetry.methods.results import Check, SampleResult
from colorimetry.rounding import round_half_away


class Share(NamedTuple):
    """1 is on the limit."""

    used: float
    check: Check


def _shares(result: SampleResult, method: Method) -> Iterator[Share]:
    for check in result["checks"]:
        if check["value"] is None or check["verdict"] == "unjudged":
            continue
        figure = method.characteristic(figure_key(check))
        printed = round_half_away(check["value"], check.get("decimals", figure.decimals))
        bounds = check["lower"], check["upper"]
        if figure.circular:
            printed, bounds = on_circle(printed, *bounds)
        # Such a figure, as a gloss of 90 for at least 80, always seems to be near its bound.
        has_no_start = figure.ideal is None and None in bounds
        if has_no_start and check["verdict"] == "pass" and not check["warning"]:
            continue
        if (used := share_of_tolerance(printed, *bounds, figure.ideal)) is not None:
            yield Share(used, check)


def share_of(result: SampleResult, method: Method) -> Share | None:
    """The share used of the limit that a result comes nearest to, or exceeds most."""
    return max(_shares(result, method), key=lambda share: share.used, default=None)
