"""Spectra, of which those of the chosen row show, with their values for the pointer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.html import format_html
from django.utils.safestring import SafeString

from colorimetry.grids import VISIBLE
from colorimetry.readings import Floats
from colorimetry.rounding import round_array
from reports.charts.canvas import Canvas, attribute
from reports.charts.plot import round_ticks
from reports.wording import phrase

_MOST_POINTS = 500
_FINE, _COARSE = 5, 10  # nm
_MOST_NAMED = 8


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` are fractions. `css` is its look: "reference", "own" or "series-N"."""

    name: str
    wavelengths: Floats
    values: Floats
    css: str = "own"


# The keys of the samples that it shows for, with spaces between, and its curves.
Layer = tuple[str, Sequence[Trace]]


def _thinned(trace: Trace) -> tuple[Floats, Floats]:
    """The lowest and the highest point of each stretch, so that no line of a lamp is lost."""
    xs, ys = trace.wavelengths, trace.values
    if xs.size <= _MOST_POINTS:
        return xs, ys
    runs = np.array_split(np.arange(xs.size), _MOST_POINTS // 2)
    kept = np.unique([(run[ys[run].argmin()], run[ys[run].argmax()]) for run in runs])
    return xs[kept], ys[kept]


def _told(trace: Trace, steps: Floats, language: str) -> str:
    """Its percentages at the steps, and nothing where it was not measured."""
    found = np.interp(steps, trace.wavelengths, 100 * trace.values, np.nan, np.nan)
    text = ("%.2f|" * len(steps) % tuple(round_array(found, 2).tolist()))[:-1]
    text = text.replace("nan", "").replace("-", "−")
    return text.replace(".", ",") if language == "ru" else text


def _scale(canvas: Canvas, traces: Sequence[Trace], language: str, *, is_signed: bool) -> None:
    low = 100 * min(float(trace.values.min()) for trace in traces)
    high = 100 * max(float(trace.values.max()) for trace in traces)
    reach = max(1.15 * max(high, -low), 0.2)
    canvas.ys = (-reach, reach) if is_signed else (min(0.0, low), max(1.08 * high, 1.0))
    canvas.y_axis(round_ticks(canvas.ys, language))
    if is_signed:
        canvas.level(0, "axis")


def curves_chart(layers: Sequence[Layer], *, quantity: str, language: str) -> SafeString:
    """`quantity` is a reading's, or "difference", where each layer has a scale of its own."""
    traces = [trace for _, own in layers for trace in own]
    canvas, is_signed = Canvas(VISIBLE, (0, 1)), quantity == "difference"
    is_fine = all(t.wavelengths[1] - t.wavelengths[0] <= _FINE for t in traces)
    steps = np.arange(VISIBLE[0], VISIBLE[1] + 1.0, _FINE if is_fine else _COARSE)
    canvas.x_axis(round_ticks(VISIBLE, language, most=8), dy=26)
    if not is_signed:
        _scale(canvas, traces, language, is_signed=False)
    keys = []
    for samples, own in layers:
        with canvas.layer(samples):
            if is_signed:
                _scale(canvas, own, language, is_signed=True)
            for trace in own:
                xs, ys = _thinned(trace)
                told = f' data-values="{_told(trace, steps, language)}"'
                canvas.line(xs, 100 * ys, trace.css, attribute("data-name", trace.name) + told)
        keys.append(Canvas.key([(t.css, t.name) for t in own[:_MOST_NAMED]], samples))
    canvas.parts.append('<line class="cursor axis" y1="0" y2="100%"/>')
    unit = phrase("unit.nm", language)
    named = attribute("data-steps", "|".join(f"{step:g} {unit}" for step in steps.tolist()))
    return format_html(
        '{}<div class="graph-keys">{}</div>',
        canvas.finish(phrase(f"chart.{quantity}", language), "curves", named),
        SafeString("".join(keys)),
    )
