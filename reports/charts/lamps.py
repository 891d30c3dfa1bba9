"""How a lamp renders colours: its special indices, and the colour vector graphic."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from django.utils.safestring import SafeString

from colorimetry.cielab import xyz_to_lab
from colorimetry.readings import Floats
from colorimetry.rounding import format_number
from colorimetry.swatches import object_swatches
from colorimetry.tables import table
from colorimetry.tristimulus import spectrum_to_xyz, white_point
from reports.charts import svg
from reports.charts.plot import Plot, round_ticks
from reports.wording import phrase

WIDTH, HEIGHT = 400, 248
# The radius of the reference's circle, and of the graphic in those radii.
_RADIUS, _REACH = 80, 1.48


@cache
def sample_colours() -> list[str]:
    """The 14 test samples by daylight."""
    samples = table("test-colour-samples")
    xyz = spectrum_to_xyz(samples.wavelengths, samples.values.T)
    return object_swatches(xyz_to_lab(xyz, white_point()))


def index_chart(indices: Sequence[int], hints: Sequence[str], *, language: str) -> SafeString:
    ys = min(0, min(indices) * 1.1 - 12) if min(indices) < 0 else 0, 112
    plot = Plot((0, len(indices)), ys, width=WIDTH, height=HEIGHT)
    plot.axes([], round_ticks(ys, language), "i", "Ri")
    for place, (index, hint, fill) in enumerate(zip(indices, hints, sample_colours(), strict=True)):
        sides = place + 0.14, place + 0.86
        plot.box(sides, (0, index), hint, fill=fill, stroke=svg.MUTED, stroke_width=0.6)
        x, y = plot.x(place + 0.5), plot.y(index) + (-4 if index >= 0 else 12)
        plot.parts.append(svg.text(x, y, format_number(index, 0, language), "middle", font_size=11))
        plot.parts.append(svg.text(x, plot.bottom + 15, str(place + 1), "middle"))
    return plot.finish(phrase("chart.indices", language))


def _hue_colours(hues: Floats, lightness: float, chroma: float) -> list[str]:
    lab = [np.full(len(hues), lightness), chroma * np.cos(hues), chroma * np.sin(hues)]
    return object_swatches(np.column_stack(lab))


def _points(places: np.ndarray) -> str:
    """Complex numbers, in radii of the reference's circle."""
    on_page = _RADIUS * places.conj() + complex(WIDTH, HEIGHT) / 2
    return " ".join(f"{place.real:.1f},{place.imag:.1f}" for place in on_page)


def vector_chart(
    test: Sequence[Sequence[float]],
    reference: Sequence[Sequence[float]],
    figures: Sequence[str],
    *,
    language: str,
) -> SafeString:
    """Each hue bin's mean a′, b′, scaled so that those of the reference lie on a circle."""
    own, base = (np.array(bins) @ [1, 1j] for bins in (test, reference))
    starts, ends = base / np.abs(base), own / np.abs(base)
    edges = np.linspace(0, 2 * np.pi, len(base) + 1)
    middles = (edges[1:] + edges[:-1]) / 2
    plot = Plot((0, 1), (0, 1), width=WIDTH, height=HEIGHT)
    for place, fill in enumerate(_hue_colours(middles, 91, 16)):
        arc = _REACH * np.exp(1j * np.linspace(edges[place], edges[place + 1], 5))
        ratio = own[place] / base[place]
        hint = phrase(
            "chart.bin",
            language,
            number=place + 1,
            chroma=format_number(100 * (ratio.real - 1), 0, language),
            hue=format_number(ratio.imag, 2, language),
        )
        wedge = _points(np.append(arc, 0))
        plot.parts.append(
            svg.element("polygon", svg.hint(hint), points=wedge, fill=fill, stroke="#fff")
        )
        x, y = map(float, _points(1.36 * np.exp(1j * middles[[place]])).split(","))
        plot.parts.append(
            svg.text(x, y + 3, str(place + 1), "middle", font_size=10, fill=svg.MUTED)
        )
    of_reference = {"fill": "none", "stroke": svg.INK, "stroke_dasharray": "5 3"}
    of_lamp = {"fill": "none", "stroke": svg.RED, "stroke_width": "2", "stroke_linejoin": "round"}
    plot.parts.append(svg.element("circle", cx=WIDTH / 2, cy=HEIGHT / 2, r=_RADIUS, **of_reference))
    plot.parts.append(svg.element("polygon", points=_points(ends), **of_lamp))
    for start, end in zip(starts, ends, strict=True):
        if length := abs(end - start):
            barbs = end - (end - start) / length * min(0.06, length) * np.exp([0.45j, -0.45j])
            arrow = _points(np.array([start, end, barbs[0], end, barbs[1]]))
            plot.parts.append(svg.element("polyline", points=arrow, fill="none", stroke=svg.INK))
    plot.parts += [svg.text(6, 18 + 16 * row, words) for row, words in enumerate(figures)]
    plot.name_line(phrase("lamp", language), **of_lamp)
    plot.name_line(phrase("lamp.source", language), **of_reference)
    return plot.finish(phrase("chart.vectors", language))
