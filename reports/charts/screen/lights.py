"""Lamps: their chromaticity by the Planckian locus, and their colour rendering indices."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from django.utils.html import format_html
from django.utils.safestring import SafeString

from colorimetry.cct import CCT_RANGE
from colorimetry.figures.quadrangle import planckian_xy
from colorimetry.readings import Floats
from colorimetry.rounding import format_number
from reports.charts.canvas import Canvas, attribute
from reports.charts.chromaticity import Ellipse, Light, nearest_on, quadrangle_outlines
from reports.charts.lamps import sample_colours
from reports.charts.plot import padded, round_ticks
from reports.wording import phrase

# Width over height, as in the style sheet, so that both axes have one scale.
_ASPECT = 1.4


@cache
def _locus() -> Floats:
    return planckian_xy(np.geomspace(*CCT_RANGE, 200))


def chromaticity_chart(
    lights: Sequence[Light], declared: int | None, ellipse: Ellipse | None, *, language: str
) -> SafeString:
    """`lights` are at their x, y. `declared` is the quadrangle that they should lie in, if any."""
    outlines = quadrangle_outlines()
    points, locus = np.array([light[:2] for light in lights]), _locus()
    held = [points, nearest_on(locus, points)]
    held += [outlines[declared]] if declared else []
    xs, ys = np.vstack([*held, ellipse.outline] if ellipse else held).T
    across = 1.25 * max(0.06, float(np.ptp(xs)), float(np.ptp(ys)) * _ASPECT)
    canvas = Canvas(padded(xs, across), padded(ys, across / _ASPECT))
    canvas.y_axis(round_ticks(canvas.ys, language))
    canvas.x_axis(round_ticks(canvas.xs, language))
    canvas.text(canvas.xs[0], canvas.ys[1], "y", "title", -20, -8)
    canvas.text(canvas.xs[1], canvas.ys[0], "x", "title", 4, 4)
    taken = 200.0
    for kelvins, outline in outlines.items():
        canvas.line(
            outline[:, 0], outline[:, 1], "limit declared" if kelvins == declared else "grade"
        )
        x, y = outline[:4].mean(axis=0).tolist()
        y = float(outline[:, 1].min()) if kelvins == declared else y
        if canvas.holds(x, y) and 6 < canvas.across(x) < min(94, taken - 11):
            taken = canvas.across(x)
            canvas.text(x, y, phrase("chart.kelvins", language, value=kelvins), "middle", 0, 10)
    canvas.line(locus[:, 0], locus[:, 1], "locus")
    key = [("locus", phrase("chart.locus", language))]
    if declared:
        key.append(("limit", phrase("chart.quadrangle", language, value=declared)))
    if ellipse:
        canvas.line(ellipse.outline[:, 0], ellipse.outline[:, 1], "limit dashes-1")
        key.append(("limit dashes-1", ellipse.name))
    canvas.scatter(lights)
    label = phrase("chart.chromaticity_xy", language)
    chart = canvas.finish(label, "chromaticity")
    return format_html('<div class="framed">{}</div>{}', chart, Canvas.key(key))


def indices_chart(
    lamps: Sequence[tuple[str, Sequence[int], str]], names: Sequence[str], *, language: str
) -> SafeString:
    """Each lamp is its key, its R1–R14 and a remark. `names` are those of the colour samples."""
    least = min(min(indices) for _, indices, _ in lamps)
    canvas = Canvas((0, len(names)), (1.1 * least - 22 if least < 0 else 0, 104))
    canvas.y_axis(round_ticks(canvas.ys, language, most=4))
    canvas.x_axis([(place + 0.5, f"R{place + 1}") for place in range(len(names))])
    for key, indices, remark in lamps:
        with canvas.layer(key):
            canvas.text(len(names), 104, remark, "end drift", 0, -14)
            for place, (index, fill) in enumerate(zip(indices, sample_colours(), strict=True)):
                figure = format_number(index, 0, language)
                tip = attribute("data-tip", f"R{place + 1} = {figure}\n{names[place]}")
                canvas.box((place + 0.14, place + 0.86), (0, index), f' fill="{fill}"{tip}')
                canvas.text(place + 0.5, index, figure, "middle title", 0, -4 if index >= 0 else 12)
    return canvas.finish(phrase("chart.indices", language), "indices")
