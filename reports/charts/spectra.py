"""Spectra against wavelength."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np
from django.utils.safestring import SafeString
from numpy.typing import ArrayLike

from colorimetry.curves import Curve
from colorimetry.readings import Floats
from colorimetry.rounding import format_number
from reports.charts import svg
from reports.charts.plot import Plot, Span, padded, round_ticks
from reports.wording import phrase

Series = tuple[str, ArrayLike, ArrayLike]

HOVER_BANDS = 40
HOVER_SERIES = 8
STROKES = (
    (svg.BLUE, ""),
    ("#c2570c", "2 2"),
    (svg.GREEN, "8 3 2 3"),
    ("#8a3ffc", "12 4"),
    ("#9f1853", "2 5"),
    (svg.MUTED, "8 2 2 2 2 2"),
)
_REFERENCE_STROKE = (svg.INK, "6 3")


def spectra_chart(
    series: Sequence[Series],
    *,
    quantity: str,
    language: str,
    size: tuple[int, int] = (640, 280),
    hover: bool = True,
    reference: Series | None = None,
) -> SafeString:
    """`quantity` is a reading's, or "difference". Fractions are shown as percentages.

    Emission is shown as a percentage of the highest peak among the series. A `reference` is
    drawn last, and always with the same stroke.
    """
    drawn = [*series, reference] if reference else series
    curves = [(name, np.asarray(xs, float), np.asarray(ys, float)) for name, xs, ys in drawn]
    curves = [curve for curve in curves if curve[1].size > 1]
    if not curves:
        return SafeString("")
    peak = max(float(values.max()) for _, _, values in curves)
    scale = 100 / peak if quantity == "emission" and peak > 0 else 100
    curves = [(name, wavelengths, values * scale) for name, wavelengths, values in curves]
    xs = min(curve[1][0] for curve in curves), max(curve[1][-1] for curve in curves)
    ys = _value_span(np.concatenate([curve[2] for curve in curves]), quantity)

    plot = Plot(xs, ys, width=size[0], height=size[1])
    title = phrase(f"chart.{quantity}", language)
    x_ticks = round_ticks(xs, language, most=size[0] // 70)
    y_ticks = round_ticks(ys, language, most=max(4, size[1] // 40))
    plot.axes(x_ticks, y_ticks, phrase("chart.wavelength", language), title)
    if quantity == "difference":
        plot.line([(xs[0], 0), (xs[1], 0)], stroke=svg.MUTED, stroke_width=0.8)
    strokes = list(islice(cycle(STROKES), len(curves)))
    if reference:
        strokes[-1] = _REFERENCE_STROKE
    for (name, wavelengths, values), (colour, dashes) in zip(curves, strokes, strict=True):
        style = {"stroke": colour, "stroke_dasharray": dashes, "stroke_width": "1.5"}
        plot.curve(wavelengths, values, **style)
        if name:
            plot.name_line(name, **style)
    if hover:
        _add_hover(plot, curves[:HOVER_SERIES], language)
    return plot.finish(title)


def _value_span(values: Floats, quantity: str) -> Span:
    if quantity == "difference":
        return padded([0, values.min(), values.max()], least=0.2)
    return min(0.0, float(values.min())), max(float(values.max()) * 1.06, 1.0)


def _add_hover(plot: Plot, curves: Sequence[tuple[str, Floats, Floats]], language: str) -> None:
    """Invisible bands, each telling the measured values nearest to its middle."""
    low, high = plot.xs
    half = (high - low) / HOVER_BANDS / 2
    unit = phrase("unit.nm", language)
    for middle in np.linspace(low, high, HOVER_BANDS + 1):
        lines = []
        for name, wavelengths, values in curves:
            nearest = int(np.abs(wavelengths - middle).argmin())
            at = f"{format_number(wavelengths[nearest], 0, language)} {unit}"
            lines.append(f"{at}: {format_number(values[nearest], 2, language)} %  {name}".strip())
        band = max(low, middle - half), min(high, middle + half)
        plot.box(band, plot.ys, "\n".join(lines), fill="none", pointer_events="all")


def difference_of(sample: Curve, reference: Curve) -> Curve:
    """The gap between two drawn lines, where both are drawn."""
    wavelengths, values = sample
    shared = (wavelengths >= reference[0][0]) & (wavelengths <= reference[0][-1])
    return wavelengths[shared], values[shared] - np.interp(wavelengths[shared], *reference)
