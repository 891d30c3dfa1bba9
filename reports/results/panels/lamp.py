"""Lamps: their chromaticity, the spectrum beside its reference source, and R1–R14."""

from collections.abc import Sequence

from colorimetry.curves import reference_spectrum
from colorimetry.figures import DECLARED_CCTS
from colorimetry.methods.gost_r_8_827 import COLOUR_SAMPLES
from colorimetry.methods.results import LotResult
from reports.charts.screen.curves import Trace
from reports.charts.screen.lights import chromaticity_chart, indices_chart
from reports.results.further import drawn_for
from reports.results.group import Entry
from reports.results.lamp import steps_ellipse
from reports.results.panels.base import Chart, Panels


class LampPanels(Panels):
    def main(self, lots: Sequence[LotResult]) -> list[Chart]:
        lights = [
            (x, y, self.mark(entry, self.group.spelled(["x", "y", "cct", "duv"], figures)))
            for entry in self.judged
            for figures in [entry.result["figures"]]
            if (x := figures["x"]) is not None and (y := figures["y"]) is not None
        ]
        if not lights:
            return []
        declared = next(filter(None, (drawn_for(e).get("declared") for e in self.judged)), None)
        declared = declared or self.group.conditions.get("declared_cct")
        declared = declared if declared in DECLARED_CCTS else None
        ellipse = steps_ellipse(self.group, self.judged, declared) if declared else None
        return [
            Chart("x, y", chromaticity_chart(lights, declared, ellipse, language=self.language))
        ]

    def traces(self, entry: Entry) -> list[Trace]:
        own = self.traced({entry.sample.name: entry.sample.points})
        if own and (source := entry.details["reference"]):
            curve = reference_spectrum(source["cct"], (own[0].wavelengths, own[0].values))
            own.append(Trace(self.say("lamp.source"), *curve, "reference"))
        return own

    def below(self) -> list[Chart]:
        informative = self.say("lamp.informative.short")
        lamps = [
            (entry.sample.key, indices, "" if entry.details["valid"] else informative)
            for entry in self.listed
            if (indices := entry.details["ri"])
        ]
        if not lamps:
            return []
        names = [f"{item.name.text(self.language)}, {item.munsell}" for item in COLOUR_SAMPLES]
        chart = indices_chart(lamps, names, language=self.language)
        return [Chart(self.say("chart.indices"), chart)]
