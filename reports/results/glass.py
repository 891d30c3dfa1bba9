"""Results of ГОСТ 32278: specimens and their products."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from colorimetry.methods import Limit
from colorimetry.methods.details import Specimen
from colorimetry.methods.results import Check
from colorimetry.rounding import format_number
from colorimetry.tristimulus import GLASS_END
from reports.charts.marks import kind_of
from reports.charts.swatches import swatch_pair
from reports.document import Cell, Fact, Figure, Table
from reports.formatting import plain, sentence
from reports.results.formatter import number_cell, together
from reports.results.group import Entry, Group
from reports.results.objects import ObjectGroup
from reports.results.uncertainty import uncertainty_rows

COORDINATES = tuple("XYZxyzLab")
SPECIMEN, PRODUCT, LOT = (
    tuple(f"{level}_{part}" for part in ("dL", "da", "db", "dE"))
    for level in ("specimen", "product", "lot")
)
_DRAWN_AS = dict(zip(SPECIMEN, ("dL", "da", "db", "dE76"), strict=True))


def deviation_limits(group: Group) -> dict[str, Limit]:
    """Those on a specimen, as limits on differences, by symbol."""
    limits = {}
    for limit in group.specification.limits:
        if (key := _DRAWN_AS.get(limit.characteristic)) and limit.upper is not None:
            # The standard bounds a deviation's size, which on a chart is both its sides.
            lower = None if key == "dE76" else -limit.upper
            symbol = group.method.characteristic(limit.characteristic).symbol
            limits[symbol] = Limit(key, lower, limit.upper)
    return limits


def drawn_verdict(entry: Entry, specimen: Specimen) -> str:
    """A product that falls short as a whole, as by its spread, marks all of its specimens."""
    verdict = entry.result["verdict"]
    is_own = any(other["verdict"] == verdict for other in entry.details["specimens"])
    return specimen["verdict"] if is_own else verdict


class GlassGroup(ObjectGroup):
    sample_code, reference_code = "glass.product", "nominal"

    def own_facts(self) -> list[Fact]:
        first = self.measured[0].details
        return [
            self.fact("glass.method", lambda details: self.say(f"glass.{details['quantity']}")),
            (self.term("option.illuminant"), first["illuminant"]),
            (self.term("option.observer"), self.term(f"observer.{first['observer']}")),
            self.span_fact(),
            self.summed_fact(GLASS_END),
            (self.say("white"), self.white(first["white"])),
        ]

    def subject(self, check: Check) -> str:
        return check["subject"] and self.say("specimen.named", name=check["subject"])

    def specimen(self, check: Check) -> str:
        return check["subject"]

    def telling_checks(self, entry: Entry) -> tuple[list[Check], str]:
        """A deviation within its limit is told by the largest. All are in a table of their own."""
        checks, told = entry.result["checks"], []
        for key in dict.fromkeys(check["characteristic"] for check in checks):
            own = [check for check in checks if check["characteristic"] == key]
            if key in SPECIMEN:
                doubtful = [check for check in own if check["verdict"] != "pass"]
                own = doubtful or [max(own, key=lambda check: check["value"] or 0)]
            told += own
        return told, self.say("glass.largest") if len(told) < len(checks) else ""

    def specimens(self) -> Iterator[tuple[Entry, Specimen, Cell]]:
        """Each with the cell that names it."""
        for entry in self.measured:
            for number, specimen in enumerate(entry.details["specimens"], 1):
                href = self.links.get(specimen["key"], "")
                yield (
                    entry,
                    specimen,
                    Cell(specimen["position"] or str(number), "centre", href=href),
                )

    def _lead(self, entry: Entry | None, name: Cell) -> list[Cell]:
        """A page is about one product, and needs no column for it."""
        product = self.number_cell(entry) if entry else Cell("—")
        return [product, name] if self.on_paper else [name]

    def _under(
        self, entry: Entry, keys: Sequence[str], after: int = 0, specimen: str = ""
    ) -> list[list[Cell]]:
        before = 2 if self.on_paper else 1
        return uncertainty_rows(self, entry.result, keys, before, after, specimen=specimen)

    def _table(self, code: str, head: list[Cell], rows: list[list[Cell]]) -> Table:
        # A range of k needs the room.
        width = "medium" if any("–" in row[0].text for row in rows) else "slim"
        lead = [Cell(self.say("glass.product"), width), Cell(self.say("specimen"), "centre slim")]
        return self.table(code, [*(lead if self.on_paper else lead[1:]), *head], rows, keys=())

    def own_tables(self) -> list[Table]:
        return [self.cuttings(), self.coordinates(), self.deviations(), self.spreads()]

    def swatches(self) -> list[Figure]:
        return [
            Figure(
                swatch_pair(
                    [
                        (entry.result["reference_swatch"], self.say("nominal")),
                        (specimen["swatch"], self.say("specimen")),
                    ]
                ),
                sentence(self.say("specimen.named", name=name.text)),
            )
            for entry, specimen, name in self.specimens()
        ]

    def tolerance(self) -> list[Figure]:
        if not self.measured or not (nominal := self.measured[0].details["nominal"]):
            return []
        reference, offsets = [nominal[key] for key in "Lab"], []
        for entry, specimen, name in self.specimens():
            is_first = specimen is entry.details["specimens"][0]
            offsets += self.offset(
                entry,
                [specimen["figures"][key] for key in "Lab"],
                reference,
                self.say("specimen.named", name=name.text),
                kind=kind_of(drawn_verdict(entry, specimen)),
                label=str(entry.number) if self.is_numbered and is_first else "",
                href=name.href,
            )
        for entry in self.measured:
            mean = [entry.details["mean"][key] for key in "Lab"]
            own = self.offset(entry, mean, reference, kind="mean", label="")
            offsets += [offset for offset in own if offset.ellipse is not None]
        limits = deviation_limits(self)
        conditions = {"illuminant": self.measured[0].details["illuminant"]}
        return self.tolerance_figure(offsets, reference, limits, conditions)

    def words(self) -> list[str]:
        judged = all(entry.result["verdict"] != "unjudged" for entry in self.entries)
        return [sentence(line) for line in self.messages("summary") if judged]

    def _coordinates(self, figures: Mapping[str, Any], point: str) -> list[Cell]:
        # 6.4.7 asks for two decimals, which cannot tell one clear glass from another.
        short = [
            number_cell(format_number(figures[k], 2, self.language), figures, k) for k in "xyz"
        ]
        return [*self.cells(COORDINATES, figures, point), together(short, "; ", "number")]

    def cuttings(self) -> Table:
        """Section 5, where it was recorded."""
        rows = []
        for entry, specimen, name in self.specimens():
            for known in self.options.specimens.get(entry.sample.key, ()):
                thickness, place = known.get("thickness"), known.get("cut_from")
                if known["position"] == specimen["position"] and (thickness or place):
                    measured = number_cell(
                        plain(thickness, self.language) if thickness else "—", known, "thickness"
                    )
                    rows.append([*self._lead(entry, name), measured, Cell(place or "—")])
        head = [
            Cell(self.say("glass.thickness"), "number medium"),
            Cell(self.say("glass.cut_from")),
        ]
        return self._table("table.glass_specimens", head, rows)

    def coordinates(self) -> Table:
        rows = []
        if self.measured and (nominal := self.measured[0].details["nominal"]):
            lead = self._lead(None, Cell(self.say("nominal"), "centre"))
            rows.append([*lead, *self._coordinates(nominal, point="nominal")])
        for entry, specimen, name in self.specimens():
            figures, specimens = specimen["figures"], entry.details["specimens"]
            rows.append([*self._lead(entry, name), *self._coordinates(figures, specimen["key"])])
            rows += self._under(entry, COORDINATES, 1, name.text)
            if specimen is specimens[-1] and len(specimens) > 1:
                lead = self._lead(entry, Cell(self.say("mean"), "centre"))
                rows.append([*lead, *self._coordinates(entry.details["mean"], "")])
                rows += self._under(entry, COORDINATES, 1)
        head = [*self.heads(COORDINATES), Cell(self.say("glass.short"), "number medium")]
        return self._table("table.glass_coordinates", head, rows)

    def deviations(self) -> Table:
        rows = []
        for entry, specimen, name in self.specimens():
            if entry.details["nominal"]:
                cells = self.cells(SPECIMEN, specimen["figures"], specimen["key"])
                rows.append([*self._lead(entry, name), *cells, self.verdict(specimen)])
                rows += self._under(entry, SPECIMEN, 1, name.text)
        head = [*self.heads(SPECIMEN), Cell(self.say("conformity"), "verdicts")]
        table = self._table("table.glass_deviations", head, rows)
        return table.keeping([True] * (len(table.head) - 1) + [self.shows("verdicts")])

    def spreads(self) -> Table:
        rows = []
        for entry in self.measured:
            if (count := len(entry.details["specimens"])) > 1:
                lead = self._lead(entry, Cell(self.say("glass.all", count=count), "centre"))
                rows.append([*lead, *self.cells(PRODUCT, entry.details["spread"])])
                rows += self._under(entry, PRODUCT)
        return self._table("table.glass_spreads", self.heads(PRODUCT), rows)
