"""A product's figures from batch to batch, for the dashboard and the portal alike."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, Literal, Protocol, TypeVar

from django.utils.functional import cached_property
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.drift import LEAST_BATCHES
from colorimetry.limits import FAILING, decide
from colorimetry.rounding import format_limit, round_half_away
from labsite.orders.summaries.batches import Spread, on_a_line
from labsite.orders.summaries.drift import Summed, directions_in, drift_in_words
from labsite.orders.summaries.naming import (
    CHARACTERISTICS,
    Finder,
    figure_name,
    finder,
    key_of,
    symbol,
)
from labsite.ui.columns import Column, NumberColumn
from labsite.ui.templatetags.ui import number
from labsite.ui.words import language
from reports.charts import SequencePoint, sequence_chart

_PLACES = {key: place for place, key in enumerate(CHARACTERISTICS)}


class Judged(Summed, Protocol):
    @property
    def tested_on(self) -> date: ...
    @property
    def verdict(self) -> str: ...


Batch = TypeVar("Batch", bound=Judged)


def drawn_limits(spread: Spread, places: int) -> tuple[float | None, float | None]:
    """A failure is never drawn inside them: one by a guard band is drawn against that band."""
    least, most = (round_half_away(value, places) for value in (spread["least"], spread["most"]))
    for band in (0.0, spread.get("band", 0.0)):
        lower = None if spread["lower"] is None else spread["lower"] + band
        upper = None if spread["upper"] is None else spread["upper"] - band
        is_beyond = (lower is not None and least < lower) or (upper is not None and most > upper)
        if is_beyond or not spread["failed"]:
            return lower, upper
    return None, None


def _is_limited(spread: Spread) -> bool:
    return spread["lower"] is not None or spread["upper"] is not None


@dataclass(frozen=True)
class Trend(Generic[Batch]):
    """`batches` are in order of measurement. `asked` is the figure to draw, if they have it."""

    batches: Sequence[Batch]
    asked: str
    name_of: Callable[[Batch], str]
    link_of: Callable[[Batch], str]
    find: Finder = field(default_factory=finder)

    def figures(self) -> list[str]:
        """Those with limits first."""
        latest = {key: item for batch in self.batches for key, item in batch.figures.items()}
        return sorted(
            latest,
            key=lambda key: (
                not _is_limited(latest[key]),
                _PLACES.get(key_of(key), len(_PLACES)),
                key,
            ),
        )

    @cached_property
    def drifts(self) -> dict[str, str]:
        return directions_in(self.batches)

    @property
    def drift(self) -> str:
        return drift_in_words(self.drifts, self.find)

    @property
    def batches_needed(self) -> int:
        """How many the rule of drift needs, if there are fewer under the present specification."""
        latest = {batch.version_id for batch in self.batches[-LEAST_BATCHES:]}
        return LEAST_BATCHES if len(self.batches) < LEAST_BATCHES or len(latest) > 1 else 0

    @cached_property
    def figure(self) -> str:
        """Unless one is asked for, the one that fails most; or else one that drifts."""
        figures = self.figures()
        if self.asked in figures:
            return self.asked
        spreads = (item for batch in self.batches for item in batch.figures.items())
        failed = Counter(figure for figure, spread in spreads if spread["failed"])
        return max(figures, key=lambda figure: (failed[figure], figure in self.drifts), default="")

    @property
    def title(self) -> str:
        return figure_name(self.figure, self.find)

    def choices(self) -> list[tuple[str, str, str, str]]:
        """Each figure's key, symbol, name and direction of drift."""
        return [
            (key, symbol(key, self.find), figure_name(key, self.find), self.drifts.get(key, ""))
            for key in self.figures()
        ]

    @cached_property
    def has_changed(self) -> bool:
        """Whether the batches were judged by different versions of the specification."""
        return len({batch.version_id for batch in self.batches}) > 1

    def _point(self, batch: Batch) -> SequencePoint:
        """A failure is marked at the value that failed, which need not be the mean."""
        characteristic = self.find(self.figure)
        places, spread = characteristic.decimals, on_a_line(self.figure, batch.figures[self.figure])
        if characteristic.unsigned and not spread["lower"]:
            spread = {**spread, "lower": None}
        limits, ends = drawn_limits(spread, places), (spread["least"], spread["most"])
        label = f"{self.name_of(batch)}, {batch.tested_on:%d.%m.%Y}"
        if ends[0] < ends[1]:
            label += f"\n{number(ends[0], places)} … {number(ends[1], places)}"
        if spread["failed"]:
            beyond = (v for v in ends if decide(round_half_away(v, places), *limits) == "fail")
            value = next(beyond, spread["mean"])
            verdict = batch.verdict if batch.verdict in FAILING else "fail"
        else:
            # A batch that failed on another figure must not look like one that conforms.
            value, verdict = spread["mean"], "none" if batch.verdict in FAILING else batch.verdict
        return SequencePoint(value, verdict, label, "", self.link_of(batch), ends, limits)

    def chart(self) -> SafeString:
        characteristic = self.find(self.figure)
        points = [self._point(batch) for batch in self.batches if self.figure in batch.figures]
        return sequence_chart(
            points,
            title=symbol(self.figure, self.find),
            decimals=characteristic.decimals,
            language=language(),
            ideal=0 if characteristic.ideal == 0 else None,
            drift=self.drifts.get(self.figure, ""),
        )

    def columns(self) -> dict[str, Column]:
        figure = self.figure
        if not figure:
            return {}
        places = self.find(figure).decimals

        def part(label: str, name: Literal["mean", "least", "most"]) -> Column:
            def value(batch: Batch) -> float | None:
                spread = batch.figures.get(figure)
                return round_half_away(spread[name], places) if spread else None

            return NumberColumn(label, value, decimals=places)

        def limit(batch: Batch) -> str:
            spread = batch.figures.get(figure)
            bounds = (spread["lower"], spread["upper"]) if spread else (None, None)
            return format_limit(*bounds, places, language())

        return {
            "mean": part(_("Mean %(figure)s") % {"figure": symbol(figure, self.find)}, "mean"),
            "least": part(_("Smallest"), "least"),
            "most": part(_("Largest"), "most"),
            "limit": Column(_("Limit"), limit, css="num"),
        }
