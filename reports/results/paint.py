"""Results of the three paint standards."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.functional import cached_property

from colorimetry.methods import Limit, figure_key
from colorimetry.methods.details import PaintView
from colorimetry.rounding import format_number
from colorimetry.swatches import object_swatches
from colorimetry.tristimulus import PAINT_END
from reports.charts.swatches import swatch_pair
from reports.document import Cell, Fact, Figure, Table
from reports.formatting import joined, plain, remarks, sentence, spell
from reports.results.exposure import Exposure
from reports.results.formatter import number_cell
from reports.results.group import FEW, Entry, Group
from reports.results.objects import ObjectGroup
from reports.results.uncertainty import Budget, uncertainty_rows

COORDINATES = ("X", "Y", "Z", "x", "y", "L", "a", "b", "C", "h")
DIFFERENCES = ("dL", "da", "db", "dC", "dH", "dE76", "dE_cmc", "dE2000")
HUE = ("dominant", "complementary", "purity")
# GB 11186.3, 4 e: the differences come first, and the coordinates only support them.
_DIFFERENCES_FIRST = {"gb-11186.3"}


def difference_limits(group: Group, entries: Sequence[Entry]) -> dict[str, Limit]:
    """The limits on differences under the main illuminant, by symbol.

    From the checks, since they hold the standard's limit where the specification has none.
    """
    return {
        group.method.characteristic(key).symbol: Limit(key, check["lower"], check["upper"])
        for entry in entries
        for check in entry.result["checks"]
        if (key := figure_key(check)) in DIFFERENCES
        and check["illuminant"] == group.conditions["illuminant"]
    }


class PaintGroup(ObjectGroup):
    @cached_property
    def exposure(self) -> Exposure:
        return Exposure(self)

    @cached_property
    def views(self) -> dict[str, list[tuple[Entry, PaintView]]]:
        """By illuminant. Where room is short, one that serves only metamerism is left out."""
        asked = {self.conditions["illuminant"], *self.conditions["extra_illuminants"]}
        asked |= {limit.illuminant for limit in self.specification.limits}
        views: dict[str, list[tuple[Entry, PaintView]]] = {}
        for entry in self.measured:
            for view in entry.details["views"]:
                if self.has_room or view["illuminant"] in asked:
                    views.setdefault(view["illuminant"], []).append((entry, view))
        return views

    def own_facts(self) -> list[Fact]:
        whites = {v["illuminant"]: v["white"] for e in self.measured for v in e.details["views"]}
        return [
            self.fact(
                "gb_variant", lambda d: d["variant"] and self.say(f"gb_variant.{d['variant']}")
            ),
            self.fact("geometry", lambda details: details["geometry"] or self.say("unstated")),
            self.fact("specular", self._specular),
            (self.term("option.illuminant"), ", ".join(whites)),
            (self.term("option.observer"), self.term(f"observer.{self.conditions['observer']}")),
            self.span_fact(),
            self.summed_fact(PAINT_END),
            (self.say("white"), "\n".join(f"{k}: {self.white(v)}" for k, v in whites.items())),
            (self.say("formulas"), joined(self._formulas())),
            self.fact("points.count", self._counted) if not self.shows("hues") else ("", ""),
            *self.exposure.facts(),
        ]

    def _specular(self, details: Any) -> str:
        specular, rho0 = details["specular"], details["rho0"]
        words = self.term(f"specular.{specular}") if specular else self.say("unstated")
        if rho0 is None:
            return words
        return self.say("specular.corrected", mode=words, rho0=plain(rho0, self.language))

    def _formulas(self) -> Iterator[str]:
        if self.specification.reference and "cmc_l" in self.conditions:
            names = ("cmc_l", "cmc_c", "kL", "kC", "kH")
            factors = {name: plain(self.conditions[name], self.language) for name in names}
            yield self.say("formulas.factors", **factors)
        for entry in self.measured:
            if metamerism := entry.details["metamerism"]:
                yield self.say("formulas.metamerism", pair=" / ".join(metamerism["illuminants"]))

    def swatches(self) -> list[Figure]:
        if uneven := [entry for entry in self.measured if entry.result.get("uneven")]:
            return self._swatches_of_points(uneven[0])
        figures = []
        for illuminant, ((_, view), *_) in self.views.items():
            patches = [(view["reference_swatch"], self.say("reference"))]
            pair = swatch_pair([*patches, (view["swatch"], self.say("sample"))])
            difference = view["differences"] and self.spelled(["dE76"], view["differences"])
            figures.append(Figure(pair, joined([illuminant, difference or ""], ": ")))
        return figures

    def _swatches_of_points(self, entry: Entry) -> list[Figure]:
        """The mean of an uneven sample is the colour of none of its points."""
        points, reference = entry.details["points"], entry.result["reference_swatch"]
        colours = object_swatches(np.array([point["lab"] for point in points], dtype=float))
        figures = []
        for number, (point, colour) in enumerate(zip(points, colours, strict=True), 1):
            name = sentence(self.say("point.named", name=point["position"] or number))
            pair = swatch_pair([(reference, self.say("reference")), (colour, name)])
            figures.append(Figure(pair, name))
        return figures

    def tolerance(self) -> list[Figure]:
        main = self.conditions["illuminant"]
        views = [(entry, view) for entry, view in self.views.get(main, []) if view["reference"]]
        if not views:
            return []
        reference: list[Any] = [(views[0][1]["reference"] or {})[key] for key in "Lab"]
        offsets = []
        for entry, view in views:
            points = entry.details["points"]
            for number, point in enumerate(points if len(views) == 1 < len(points) else [], 1):
                name = self.say("point.named", name=point["position"] or number)
                href = self.links.get(point["key"], "")
                offsets += self.offset(
                    entry, point["lab"], reference, name, kind="ring", label="", href=href
                )
            offsets += self.offset(entry, [view["sample"][key] for key in "Lab"], reference)
        limits = difference_limits(self, [entry for entry, _ in views])
        return self.tolerance_figure(offsets, reference, limits, self.conditions)

    def own_charts(self) -> list[Figure]:
        return [*self.exposure.charts(), *super().own_charts()]

    def budgets(self) -> list[Budget]:
        return [*super().budgets(), *self.exposure.budgets()]

    def own_tables(self) -> list[Table]:
        makers = {"coordinates": self.coordinates, "differences": self.differences}
        # Nominal coordinates are the requirement itself, and stand nowhere else.
        reference = self.specification.reference
        needed = "coordinates" if reference and not reference.has_spectrum else ""
        tables = [make() for part, make in makers.items() if self.shows(part) or part == needed]
        if self.method.id in _DIFFERENCES_FIRST:
            tables.reverse()
        elif self.on_paper and len(self.entries) <= FEW and self.shows("descriptions"):
            tables.append(self.descriptions())
        is_limited = any(limit.characteristic in HUE for limit in self.specification.limits)
        if is_limited or self.shows("hues"):
            tables.append(self.hues())
        return [*tables, self.exposure.table()]

    def summarised(self, entry: Entry) -> Sequence[str]:
        """The differences, or with no reference the coordinates, unless they have their table."""
        part = "differences" if self.specification.reference else "coordinates"
        if self.shows(part):
            return super().summarised(entry)
        return [
            key for key in self.method.headline if (key in DIFFERENCES) == (part != "coordinates")
        ]

    def words(self) -> list[str]:
        """The difference in words, for a page; with no reference, the colour itself."""
        if not self.specification.reference:
            return [self.spelled("Lab", entry.result["figures"]) for entry in self.measured]
        return [
            sentence(line) for entry in self.measured for line in self._described(entry) if line
        ]

    def _described(self, entry: Entry) -> list[str]:
        """A result with no verdict gets no words, though an older one has them stored."""
        if entry.result["verdict"] == "unjudged":
            return []
        description, metamerism = entry.details["description"], entry.details["metamerism"]
        index = metamerism and self.spelled(["metamerism"], entry.result["figures"])
        grade = metamerism and metamerism["words"]
        return [
            joined(remarks(entry.result, "summary", self.language), ", "),
            self.say("described", words=spell(description, self.language)) if description else "",
            f"{spell(grade, self.language)} ({index})" if grade else "",
        ]

    def _lead(self) -> list[Cell]:
        return [
            Cell(self.say("sample"), "wide"),
            Cell(self.say("illuminant.short"), "centre slimmest"),
        ]

    def _rows(
        self, entry: Entry, illuminant: str, keys: Sequence[str], figures: Mapping[str, Any]
    ) -> list[list[Cell]]:
        row = [self.name_cell(entry), Cell(illuminant, "centre"), *self.cells(keys, figures)]
        return [row, *uncertainty_rows(self, entry.result, keys, 2, illuminant=illuminant)]

    def coordinates(self) -> Table:
        rows = []
        for illuminant, views in self.views.items():
            light = Cell(illuminant, "centre")
            if reference := views[0][1]["reference"]:
                cells = [replace(cell, href="") for cell in self.cells(COORDINATES, reference)]
                rows.append([Cell(self.say("reference")), light, *cells])
            for entry, view in views:
                rows += self._rows(entry, illuminant, COORDINATES, view["sample"])
        colours = (
            c for own in self.views.values() for _, v in own for c in (v["sample"], v["reference"])
        )
        is_grey = any(c and c["h"] is None and c["C"] is not None for c in colours)
        corrected = any(entry.details["rho0"] is not None for entry in self.measured)
        said = {"corrected": corrected, "no_hue": is_grey, "exposure.first": self.exposure.exposed}
        note = " ".join(self.say(code) for code, applies in said.items() if applies)
        head, observer = [*self._lead(), *self.heads(COORDINATES)], self.conditions["observer"]
        return self.table(
            "table.coordinates", head, rows, note, keys=COORDINATES, observer=observer
        )

    def differences(self) -> Table:
        compared = []
        for illuminant, views in self.views.items():
            is_main = illuminant == self.conditions["illuminant"]
            compared += [
                (entry, illuminant, entry.result["figures"] if is_main else view["differences"])
                for entry, view in views
                if view["differences"]
            ]
        keys = [
            key
            for key in (*DIFFERENCES, "metamerism")
            if any(figures.get(key) is not None for _, _, figures in compared)
        ]
        rows = [
            row
            for entry, illuminant, figures in compared
            for row in self._rows(entry, illuminant, keys, figures)
        ]
        note = self.say("exposure.first") if self.exposure.exposed else ""
        head = [*self._lead(), *self.heads(keys)]
        return self.table("table.differences", head, rows, note, keys=keys)

    def descriptions(self) -> Table:
        rows = []
        for entry in self.measured:
            if words := joined(self._described(entry)):
                rows.append([self.name_cell(entry), Cell(sentence(words))])
        head = [Cell(self.say("sample"), "wide"), Cell(self.say("description"))]
        return Table(self.say("table.descriptions"), head, rows)

    def hues(self) -> Table:
        """Beside them, how many points each mean is of, and how far they lie from it."""
        found = [entry.result["figures"] for entry in self.measured]
        keys = [key for key in HUE if any(figures.get(key) is not None for figures in found)]
        head = [Cell(self.say("sample"), "wide")]
        head += [Cell(self.say(f"hue.{key}"), "number") for key in keys]
        head += [
            Cell(self.say("points.count"), "centre"),
            Cell(self.say("points.spread"), "number"),
        ]
        rows = []
        for entry in self.measured:
            is_repeated = len(entry.details["points"]) > 1
            spread = format_number(
                entry.details["spread"] if is_repeated else None, 2, self.language
            )
            cells = self.cells(keys, entry.result["figures"])
            counted = Cell(self._counted(entry.details), "centre")
            farthest = number_cell(spread, entry.details, "spread")
            rows.append([self.name_cell(entry), *cells, counted, farthest])
            rows += uncertainty_rows(self, entry.result, keys, 1, 2)
        return self.table("table.hues" if keys else "table.points", head, rows, keys=keys)

    def _counted(self, details: Any) -> str:
        """Readings that name one position are repeats at one point."""
        points, needed = details["points"], details["points_needed"]
        count = len({point["position"] or (row,) for row, point in enumerate(points)})
        words = self.say("points.needed", count=count, needed=needed) if needed else str(count)
        repeats = self.say("points.readings", count=len(points)) if len(points) > count else ""
        return joined([words, repeats])

    def point_tables(self) -> list[Table]:
        rows = []
        for number, point in enumerate((p for e in self.measured for p in e.details["points"]), 1):
            href = self.links.get(point["key"], "")
            lab = self.cells("Lab", dict(zip("Lab", point["lab"], strict=True)), point["key"])
            distance = Cell(format_number(point["dE76"], 2, self.language), "number", href=href)
            rows.append([Cell(point["position"] or str(number), href=href), *lab, distance])
        head = [
            Cell(self.say("point")),
            *self.heads("Lab"),
            Cell(self.say("points.distance"), "number"),
        ]
        return [Table(self.say("table.points"), head, rows)]
