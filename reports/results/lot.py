"""Glass products that are judged together: ГОСТ 32278 6.4.6 and 8.4."""

from colorimetry.methods import Job
from colorimetry.methods.details import Pair
from colorimetry.methods.results import Check, LotResult
from reports.charts.svg import shorten
from reports.document import Cell, Fact, Table
from reports.formatting import joined, spell
from reports.results.conformity import checks_table
from reports.results.formatter import Formatter, Options
from reports.results.glass import LOT
from reports.results.group import NAME_LETTERS


class Lot(Formatter):
    def __init__(self, job: Job, options: Options, lot: LotResult) -> None:
        super().__init__(job, options)
        self.lot, self.details = lot, lot["details"]
        self.numbers = options.numbers

    def title(self) -> str:
        title = self.say("lot.title")
        if self.on_paper:
            numbers = [self.numbers[key] for key in self.lot["samples"]]
            title += f" ({self.samples(numbers)})"
        return title

    def outcome(self) -> Cell:
        return self.verdict(self.lot)

    def _names(self, pair: Pair) -> str:
        if self.on_paper:
            return " — ".join(self.say("number", number=self.numbers[k]) for k in pair["samples"])
        return " — ".join(shorten(name, 2 * NAME_LETTERS) for name in pair["names"])

    def facts(self) -> list[Fact]:
        worst = self.details["worst"].get("lot_dE")
        facts = {
            "lot.name": self.lot["lot"],
            "lot.pairs": str(self.details["pair_count"]),
            "lot.failing": str(self.details["failing_count"])
            if self.lot["checks"] and worst
            else "",
            "lot.worst": worst
            and f"{self._names(worst)}: {self.spelled(['lot_dE'], worst['figures'])}",
            "lot.reasons": joined(
                (spell(item, self.language) for item in self.details["reasons"]), " "
            ),
        }
        return [(self.say(code), value) for code, value in facts.items() if value]

    def checks(self) -> list[tuple[Cell, Check]]:
        """Each with the names of its pair, if there is one."""
        pairs = [self.details["worst"].get(check["characteristic"]) for check in self.lot["checks"]]
        names = (Cell(self._names(pair) if pair else "") for pair in pairs)
        return list(zip(names, self.lot["checks"], strict=True))

    @property
    def tables(self) -> list[Table]:
        named = self.checks() if self.shows("checks") else []
        checks = checks_table(self, self.say("table.lot_checks"), named)
        return [table for table in (checks, self.pairs()) if table.rows]

    def pairs(self) -> Table:
        details = self.details
        chosen = details["pairs"] or [*details["worst"].values(), *details["failing"]]
        rows = [
            [Cell(self._names(pair)), *self.cells(LOT, pair["figures"]), self.verdict(pair)]
            for pair in {tuple(pair["samples"]): pair for pair in chosen}.values()
        ]
        head = [Cell(self.say("lot.pair"), "wide"), *self.heads(LOT)]
        head.append(Cell(self.say("conformity"), "verdicts"))
        code = "table.lot_pairs" if self.details["pairs"] else "table.lot_worst_pairs"
        shown = [True] * (len(head) - 1) + [self.shows("verdicts")]
        return Table(self.say(code), head, rows).keeping(shown)
