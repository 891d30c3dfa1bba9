"""The plane of differences, which paint and glass share."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from colorimetry.methods import Limit
from colorimetry.rounding import format_number
from colorimetry.uncertainty.stored import ellipse, estimate_in
from reports.charts.screen.plane import Tie, plane_chart
from reports.charts.tolerance import Offset
from reports.formatting import joined
from reports.results.group import Entry
from reports.results.objects import named_tolerances
from reports.results.panels.base import Chart, Panels

Colour = Mapping[str, Any]


class ObjectPanels(Panels):
    def offset(
        self, entry: Entry, colour: Colour, centre: Colour, part: str = "", verdict: str = ""
    ) -> Offset:
        """Of a sample, with its uncertainty, or of a `part` of it."""
        lightness, a, b = (colour[key] - centre[key] for key in "Lab")
        values = (format_number(value, 2, self.language) for value in (lightness, a, b))
        words = joined([part, "ΔL* {}; Δa* {}; Δb* {}".format(*values)], "\n")
        mark = self.mark(entry, words, verdict)
        outline = ellipse(entry.result) if mark.sample and not part else None
        estimate = estimate_in(entry.result, "dL") if outline is not None else None
        return Offset((lightness, a, b), mark, outline, estimate.U if estimate else 0)

    def plane(
        self,
        title: str,
        offsets: Sequence[Offset],
        centre: Colour,
        limits: Mapping[str, Limit],
        ties: Sequence[Tie] = (),
        note: str = "",
    ) -> Chart:
        conditions = {"illuminant": "D65", **self.group.conditions}
        lab = [centre[key] for key in "Lab"]
        named = cache(named_tolerances(lab, limits, conditions, self.language))
        return Chart(title, plane_chart(offsets, named, ties, note=note, language=self.language))


def has_lab(colour: Colour | None) -> bool:
    return colour is not None and all(colour[key] is not None for key in "Lab")
