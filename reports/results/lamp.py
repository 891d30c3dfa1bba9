"""Results of ГОСТ Р 8.827."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from colorimetry.curves import mean_spectrum, reference_spectrum
from colorimetry.figures import DECLARED_CCTS
from colorimetry.figures.sdcm import ellipse_of
from colorimetry.methods.gost_r_8_827 import COLOUR_SAMPLES
from reports.charts.chromaticity import Ellipse, Light, locus_chart, quadrangle_chart
from reports.charts.lamps import index_chart, vector_chart
from reports.charts.swatches import swatch_pair
from reports.document import Cell, Fact, Figure, Table, Value
from reports.formatting import joined, plain, sentence, spell
from reports.results.further import drawn_for
from reports.results.gauges import gauges_of
from reports.results.group import Entry, Group
from reports.results.uncertainty import uncertainty_rows, with_uncertainty

CHROMATICITY = ("x", "y", "u", "v", "cct", "duv", "dC_uv")
SPECIAL = tuple(sample.key for sample in COLOUR_SAMPLES)
# So many lamps have a column, and charts, of their own.
SIDE_BY_SIDE = 4
# The ellipse that is drawn where no limit names another.
_USUAL_STEPS = 5


def steps_ellipse(group: Group, entries: Sequence[Entry], declared: int) -> Ellipse | None:
    """That of the limit on SDCM, where SDCM was worked out."""
    if not any("centre" in drawn_for(entry) for entry in entries):
        return None
    limits = (item.upper for item in group.specification.limits if item.characteristic == "sdcm")
    steps = next(limits, None) or _USUAL_STEPS
    return Ellipse(f"SDCM = {plain(steps, group.language)}", ellipse_of(declared, steps))


class LampGroup(Group):
    def own_facts(self) -> list[Fact]:
        return [(self.term("option.observer"), self.term("observer.2")), self.span_fact()]

    def swatches(self) -> list[Figure]:
        return [
            Figure(
                swatch_pair([(entry.result["swatch"], self.say("lamp.tint"))]),
                self.say("lamp.tint"),
            )
            for entry in self.measured
        ]

    def words(self) -> list[str]:
        lines = []
        for entry in self.measured:
            figures = entry.result["figures"]
            if figures["cct"] is not None and entry.result["verdict"] != "unjudged":
                kelvins = self.say("chart.kelvins", value=self.spelled(["cct"], figures))
                others = self.spelled(["duv", "Ra"] if entry.details["valid"] else ["duv"], figures)
                lines.append(joined([kelvins, others]))
        return lines

    def _source(self, details: Any) -> str:
        return spell(details["reference"]["words"], self.language) if details["reference"] else "—"

    def _indices(self, entry: Entry, keys: Sequence[str]) -> list[Cell]:
        cells = self.cells(keys, entry.result["figures"])
        if entry.details["valid"] or not entry.details["ri"]:
            return cells
        return [replace(cell, text=f"({cell.text})") for cell in cells]

    def _note(self) -> str:
        informative = any(e.details["ri"] and not e.details["valid"] for e in self.measured)
        return self.say("lamp.informative") if informative else ""

    def own_tables(self) -> list[Table]:
        return [self.chromaticity(), *self.indices()]

    def chromaticity(self) -> Table:
        head = [Cell(self.say("sample"), "wide"), *self.heads(CHROMATICITY)]
        head.append(Cell(self.say("lamp.source"), "wide"))
        rows = []
        for entry in self.measured:
            cells = self.cells(CHROMATICITY, entry.result["figures"])
            rows.append([self.name_cell(entry), *cells, Cell(self._source(entry.details))])
            rows += uncertainty_rows(self, entry.result, CHROMATICITY, 1, 1)
        note = self.say("lamp.symbols")
        return self.table("table.chromaticity", head, rows, note, keys=CHROMATICITY)

    def indices(self) -> list[Table]:
        """A few lamps stand beside the colour samples' names; many get a table of their own."""
        beside = self.measured if len(self.measured) <= SIDE_BY_SIDE else []
        head = [Cell(self.say("lamp.index"), "slim"), Cell(self.say("lamp.munsell"), "medium")]
        head += [Cell(self.say("lamp.colour"))]
        head += [Cell(sentence(self.curve_name(entry)), "number slim") for entry in beside]
        named = [(item.key, item.munsell, item.name.text(self.language)) for item in COLOUR_SAMPLES]
        if beside:
            named.append(("Ra", "—", self.term("characteristic.Ra")))
        rows = [
            [Cell(key), Cell(munsell), Cell(sentence(colour))]
            + [with_uncertainty(self, e.result, key, *self._indices(e, [key])) for e in beside]
            for key, munsell, colour in named
        ]
        if beside or not self.measured:
            is_uncertain = any("±" in cell.text for row in rows for cell in row)
            note = joined([self._note(), self.say("uncertainty.beside") * is_uncertain], " ")
            return [Table(self.say("table.indices"), head, rows if beside else [], note)]
        keys = ("Ra", *SPECIAL)
        lamps = []
        for entry in self.measured:
            lamps.append(
                [
                    Cell(str(entry.number), "centre", [Value("sample", entry.result)]),
                    *self._indices(entry, keys),
                ]
            )
            lamps += uncertainty_rows(self, entry.result, keys, 1)
        lamps_head = [Cell(self.say("index"), "centre slim"), *self.heads(keys)]
        return [
            Table(self.say("table.colour_samples"), head, rows),
            self.table("table.indices", lamps_head, lamps, self._note(), keys=keys),
        ]

    def point_tables(self) -> list[Table]:
        keys = (*CHROMATICITY, "Ra")
        rows = [
            [
                Cell(repeat["position"] or str(number), href=self.links.get(repeat["key"], "")),
                *self.cells(keys, repeat["figures"], repeat["key"]),
            ]
            for entry in self.measured
            for number, repeat in enumerate(entry.details["repeats"], 1)
        ]
        head = [Cell(self.say("lamp.repeat")), *self.heads(keys)]
        return [Table(self.say("table.repeats"), head, rows)]

    def own_charts(self) -> list[Figure]:
        return [figure for entry in self.charted(SIDE_BY_SIDE) for figure in self._charts(entry)]

    def _lights(self, axes: str) -> list[Light]:
        lights = []
        for entry in self.measured:
            figures = entry.result["figures"]
            if all(figures[key] is not None for key in axes):
                mark = self.mark(entry, self.spelled([*axes, "cct", "duv"], figures))
                first, second = (figures[key] or 0 for key in axes)
                lights.append((first, second, replace(mark, href=self.links.get("", ""))))
        return lights

    def tolerance(self) -> list[Figure]:
        declared = next(filter(None, (drawn_for(e).get("declared") for e in self.measured)), 0)
        lights = self._lights("xy" if declared in DECLARED_CCTS else "uv")
        if not lights:
            return []
        is_doubtful = any(mark.is_doubtful for *_, mark in lights)
        gauges = gauges_of(self) if is_doubtful or not self.on_paper else []
        if declared not in DECLARED_CCTS:
            chart = locus_chart(lights, gauges, language=self.language)
            return [Figure(chart, self.say("chart.chromaticity"))]
        ellipse = steps_ellipse(self, self.measured, declared)
        chart = quadrangle_chart(lights, declared, ellipse, gauges, language=self.language)
        return [Figure(chart, self.say("chart.chromaticity_xy"))]

    def _charts(self, entry: Entry) -> list[Figure]:
        name = self.say("lamp.named", number=entry.number) if self.on_paper else ""
        figures = []
        if self.shows("spectra") and (curve := mean_spectrum(entry.readings)):
            reference = None
            if source := entry.details["reference"]:
                reference = self.say("lamp.source"), *reference_spectrum(source["cct"], curve)
            caption = joined([self.say("figure.lamp"), name], ", ")
            figures += self.spectra([(self.say("lamp"), *curve)], "emission", caption, reference)
        if self.shows("indices") and (indices := entry.details["ri"]):
            hints = [
                f"{item.key} = {index}: {item.name.text(self.language)}, {item.munsell}"
                for item, index in zip(COLOUR_SAMPLES, indices, strict=True)
            ]
            informative = "" if entry.details["valid"] else self.say("lamp.informative.short")
            caption = joined([self.say("chart.indices"), name, informative], ", ")
            figures.append(Figure(index_chart(indices, hints, language=self.language), caption))
        if self.shows("vectors") and (bins := drawn_for(entry).get("bins")):
            found = entry.result["figures"]
            told = [self.spelled([key], found) for key in ("Rf", "Rg") if key in found]
            chart = vector_chart(bins["test"], bins["reference"], told, language=self.language)
            figures.append(Figure(chart, joined([self.say("chart.vectors"), name], ", ")))
        return figures
