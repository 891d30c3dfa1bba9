"""A product's figures from batch to batch, for the dashboard and the portal alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Generic, Literal, Protocol, TypeVar

from django.utils.functional import cached_property
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.rounding import format_limit, round_half_away
from labsite.orders.summaries.batches import Spread, nearest_turn
from labsite.orders.summaries.naming import (
    CHARACTERISTICS,
    Finder,
    figure_name,
    finder,
    key_of,
    symbol,
)
from labsite.ui.tables import Column
from labsite.ui.templatetags.ui import number
from labsite.ui.words import language
from reports.charts import TrendPoint, trend_chart

_PLACES = {key: place for place, key in enumerate(CHARACTERISTICS)}
WIDE, NARROW = (1290, 320), (360, 240)


class Summed(Protocol):
    """A batch, stored or not."""

    @property
    def figures(self) -> dict[str, Spread]: ...
    @property
    def tested_on(self) -> date: ...
    @property
    def version_id(self) -> int | None: ...


Batch = TypeVar("Batch", bound=Summed)


def _on_one_turn(spread: Spread) -> Spread:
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
    """`batches` are the oldest first. `asked` is the figure to draw, if the batches have it."""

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
    def figure(self) -> str:
        figures = self.figures()
        return self.asked if self.asked in figures else next(iter(figures), "")

    @property
    def title(self) -> str:
        return figure_name(self.figure, self.find)

    def choices(self) -> list[tuple[str, str, str]]:
        return [
            (key, symbol(key, self.find), figure_name(key, self.find)) for key in self.figures()
        ]

    @cached_property
    def has_changed(self) -> bool:
        """Whether the batches were judged by different versions of the specification."""
        return len({batch.version_id for batch in self.batches}) > 1

    def _point(self, batch: Batch) -> TrendPoint:
        spread, characteristic = batch.figures[self.figure], self.find(self.figure)
        if characteristic.circular:
            spread = _on_one_turn(spread)
        if characteristic.unsigned and not spread["lower"]:
            spread = {**spread, "lower": None}
        return TrendPoint(
            batch.tested_on,
            spread["mean"],
            self.name_of(batch),
            self.link_of(batch),
            spread["failed"],
            span=(spread["least"], spread["most"]),
            limits=drawn_limits(spread, characteristic.decimals),
        )

    def _chart(self, size: tuple[int, int]) -> SafeString:
        return trend_chart(
            [self._point(batch) for batch in self.batches if self.figure in batch.figures],
            title=symbol(self.figure, self.find),
            decimals=self.find(self.figure).decimals,
            language=language(),
            size=size,
        )

    def wide_chart(self) -> SafeString:
        return self._chart(WIDE)

    def narrow_chart(self) -> SafeString:
        return self._chart(NARROW)

    def columns(self) -> list[Column]:
        figure = self.figure
        if not figure:
            return []
        places = self.find(figure).decimals

        def part(label: str, name: Literal["mean", "least", "most"]) -> Column:
            def value(batch: Batch) -> float | None:
                spread = batch.figures.get(figure)
                return round_half_away(spread[name], places) if spread else None

            return Column(label, value, "num", show=lambda batch: number(value(batch), places))

        def limit(batch: Batch) -> str:
            spread = batch.figures.get(figure)
            bounds = (spread["lower"], spread["upper"]) if spread else (None, None)
            return format_limit(*bounds, places, language())

        return [
            part(_("Mean %(figure)s") % {"figure": symbol(figure, self.find)}, "mean"),
            part(_("Smallest"), "least"),
            part(_("Largest"), "most"),
            Column(_("Limit"), limit, "num"),
        ]
