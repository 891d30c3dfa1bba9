"""The charts that paint and glass share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from colorimetry.curves import mean_spectrum
from colorimetry.methods import Limit
from colorimetry.methods.tolerances import Tolerance, tolerance_figures
from colorimetry.rounding import format_limit, format_number
from colorimetry.uncertainty.stored import ellipse, estimate_in
from reports.charts.spectra import Series, difference_of
from reports.charts.tolerance import Named, Offset, tolerance_chart
from reports.document import Figure
from reports.formatting import joined
from reports.results.gauges import gauges_of
from reports.results.group import Entry, Group

Lab = Sequence[float | None]

# More ellipses than this would hide the results.
MOST_ELLIPSES = 25


def named_tolerances(
    reference: Sequence[float],
    limits: Mapping[str, Limit],
    conditions: Mapping[str, Any],
    language: str,
) -> Callable[[float], Named]:
    """The figures of limits that are keyed by their symbols, for a chart of a given reach."""

    def name(figure: Tolerance) -> str:
        return joined(
            f"{symbol} {format_limit(limit.lower, limit.upper, 2, language)}"
            for symbol, limit in limits.items()
            if limit.characteristic in figure.keys
        )

    def named(reach: float) -> Named:
        figures = tolerance_figures(reference, limits.values(), conditions, reach=reach)
        return [(name(figure), figure) for figure in figures]

    return named


class ObjectGroup(Group):
    # The code of the standard's own word for what samples are compared with.
    reference_code = "reference"

    def own_charts(self) -> list[Figure]:
        reading = self.specification.reference
        reference = mean_spectrum([reading]) if reading else None
        curves = self.curves()
        if not curves:
            return []
        quantity = self.charted()[0].readings[0].quantity
        figures = []
        if self.shows("spectra"):
            series: list[Series] = [(name, *curve) for name, curve in curves]
            named = (self.say(self.reference_code), *reference) if reference else None
            figures += self.spectra(series, quantity, self.caption("spectra"), named)
        if self.shows("difference") and reference:
            gaps: list[Series] = [(name, *difference_of(own, reference)) for name, own in curves]
            figures += self.spectra(gaps, "difference", self.caption("difference"))
        return figures

    def offset(
        self,
        entry: Entry,
        lab: Lab,
        reference: Lab,
        part: str = "",
        **changes: str,
    ) -> list[Offset]:
        """Where a sample, or a `part` of it, is drawn; nowhere if a colour lacks its coordinates.

        `changes` are to the sample's own mark. The uncertainty that is drawn is the mean's.
        """
        pairs = zip(lab, reference, strict=True)
        known = [own - base for own, base in pairs if own is not None and base is not None]
        if len(known) < len(lab):
            return []
        lightness, a, b = known
        values = (format_number(value, 2, self.language) for value in known)
        words = joined([part, "ΔL* {}; Δa* {}; Δb* {}".format(*values)], ", ")
        offset = Offset((lightness, a, b), replace(self.mark(entry, words), **changes))
        if part or len(self.measured) > MOST_ELLIPSES or not self.shows("uncertainty"):
            return [offset]
        outline = ellipse(entry.result)
        estimate = estimate_in(entry.result, "dL")
        expanded = estimate.U if estimate and outline is not None else 0
        return [replace(offset, ellipse=outline, in_lightness=expanded)]

    def tolerance_figure(
        self,
        offsets: Sequence[Offset],
        reference: Sequence[float],
        limits: Mapping[str, Limit],
        conditions: Mapping[str, Any],
    ) -> list[Figure]:
        """`limits` are keyed by their symbols."""
        if not offsets:
            return []
        chart = tolerance_chart(
            offsets,
            named_tolerances(reference, limits, conditions, self.language),
            gauges_of(self),
            self.say(self.reference_code),
            language=self.language,
            sparing=self.on_paper,
        )
        code = "figure.tolerance" if limits else "figure.offsets"
        return [Figure(chart, self.say(code, illuminant=conditions["illuminant"]))]
