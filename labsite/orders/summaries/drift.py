"""A product's batches against the rule of drift, and against their tolerance."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Protocol

from colorimetry.drift import COMPONENTS, MOST_BATCHES, Drift, drifts_of
from colorimetry.limits import share_of_tolerance
from labsite.orders.summaries.batches import Spread, on_a_line
from labsite.orders.summaries.naming import Finder, standard_of, symbol
from labsite.ui.words import language
from reports.results.direction import drift_words


class Summed(Protocol):
    """A batch, stored or not."""

    @property
    def figures(self) -> dict[str, Spread]: ...
    @property
    def version_id(self) -> int | None: ...


def drifts_in(batches: Sequence[Summed]) -> dict[str, Drift]:
    """Of batches in order of measurement, for each watched figure, steady or not.

    Only those since the specification last changed count: another version may have another
    reference.
    """
    latest_first = batches[: -MOST_BATCHES - 1 : -1]
    alike = takewhile(lambda batch: batch.version_id == batches[-1].version_id, latest_first)
    means, limits = defaultdict(list), {}
    for batch in reversed(list(alike)):
        for figure, spread in batch.figures.items():
            spread = on_a_line(figure, spread)
            means[figure].append(spread["mean"])
            limits[figure] = spread["lower"], spread["upper"]
    return drifts_of(means, limits)


def directions_in(batches: Sequence[Summed]) -> dict[str, str]:
    """The direction, "up" or "down", of each figure that drifts."""
    drifts = drifts_in(batches)
    return {figure: drift.direction for figure, drift in drifts.items() if drift.direction}


def drift_in_words(directions: Mapping[str, str], find: Finder) -> str:
    """As "darker, ΔE*ab rises", from the direction of each figure that drifts."""
    drifts = sorted(
        (
            (figure.partition("/")[0], symbol(figure, find), way)
            for figure, way in directions.items()
        ),
        key=lambda drift: drift[0] not in COMPONENTS,
    )
    return ", ".join(dict.fromkeys(drift_words([drift], language()) for drift in drifts))


def share_used(figures: Mapping[str, Spread]) -> float | None:
    """The largest share of its tolerance that any result of a batch takes up."""
    shares = []
    for figure, spread in figures.items():
        if spread["lower"] is not None or spread["upper"] is not None:
            standard, spread = standard_of(figure), on_a_line(figure, spread)
            limits = spread["lower"], spread["upper"], standard.ideal if standard else None
            shares += [
                share_of_tolerance(end, *limits) for end in (spread["least"], spread["most"])
            ]
    return max((share for share in shares if share is not None), default=None)
