"""The change of colour during an exposure (ГОСТ Р 71216, 1 г), as a table and as charts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from colorimetry.limits import worst
from colorimetry.methods import figure_key
from colorimetry.methods.characteristics import CHANGE
from reports.charts.marks import kind_of
from reports.charts.series import Line, series_chart
from reports.document import Cell, Fact, Figure, Table
from reports.formatting import joined, plain
from reports.results.formatter import number_cell
from reports.results.group import Entry, Group
from reports.results.uncertainty import Budget, budgets_of, uncertainty_rows

_ALWAYS = ("change_dL", "change_da", "change_db")
MOST_CHARTS = 4


class Exposure:
    def __init__(self, group: Group) -> None:
        self.group = group
        self.exposed = [e for e in group.measured if e.details.get("exposure")]
        each = [entry.details["exposure"] for entry in self.exposed]
        # The control panel is compared with itself, and so does not describe the series.
        self.described: Mapping[str, Any] = max(
            each, key=lambda own: own["against"] == "control", default={}
        )
        limited = (limit.characteristic for limit in group.specification.limits)
        # The figure that grades go by, then the others that have limits.
        main = CHANGE + self.described.get("formula", "dE76")
        self.keys = list(dict.fromkeys([main, *(k for k in limited if k.startswith(CHANGE))]))

    def _stages(self) -> Iterator[tuple[Entry, Mapping[str, Any]]]:
        for entry in self.exposed:
            for stage in entry.details["exposure"]["stages"]:
                yield entry, stage

    def unit(self) -> str:
        return self.group.say(f"stage.{self.described['unit']}.title")

    def facts(self) -> list[Fact]:
        if not self.exposed:
            return []
        group, control = self.group, self.described["control"]
        against = group.say(f"exposure.against.{self.described['against']}")
        if control in group.options.numbers:
            against += f" ({group.say('number', number=group.options.numbers[control])})"
        return [
            (group.say("exposure"), self.described["name"] or group.say("unstated")),
            (group.say("exposure.against"), against),
        ]

    def table(self) -> Table:
        group = self.group
        if not self.exposed:
            return Table("", [])
        keys = [*_ALWAYS, *(key for key in self.keys if key not in _ALWAYS)]
        is_graded = bool(group.specification.grades)
        is_judged = group.shows("verdicts") and any(
            s["verdict"] != "none" for _, s in self._stages()
        )
        last = [Cell(group.say("exposure.grade"), "centre slim")] * is_graded
        last += [Cell(group.say("conformity"), "verdicts")] * is_judged
        rows = []
        for entry, stage in self._stages():
            reached = plain(stage["stage"], group.language)
            row = [group.name_cell(entry), number_cell(reached, stage, "stage", "centre")]
            row += group.cells(keys, stage["figures"])
            row += [Cell(stage["grade"] or "—", "centre")] * is_graded
            row += [group.verdict(stage)] * is_judged
            # A stage's uncertainty is stored as that of a difference from a reference.
            differences = [key.removeprefix(CHANGE) for key in keys]
            rows += [row, *uncertainty_rows(group, stage, differences, 2, len(last))]
        head = [Cell(group.say("sample"), "wide"), Cell(self.unit(), "centre slim")]
        table = Table(group.say("table.series"), [*head, *group.heads(keys), *last], rows)
        outside = [key for key in keys if key in group.options.unaccredited]
        return table.noting(self._scale()).noting(group.outside_accreditation(outside))

    def _scale(self) -> str:
        group = self.group
        steps = joined(
            group.say("exposure.grade.open", name=grade.name)
            if grade.upper is None
            else group.say(
                "exposure.grade.upper", name=grade.name, upper=plain(grade.upper, group.language)
            )
            for grade in group.specification.grades
        )
        symbol = group.method.characteristic(self.keys[0]).symbol if steps else ""
        return steps and group.say("exposure.scale", symbol=symbol, steps=steps)

    def budgets(self) -> list[Budget]:
        """Of the latest stage."""
        latest = [entry.details["exposure"]["stages"][-1] for entry in self.exposed]
        group = self.group
        return [
            b for stage in latest for b in budgets_of(group, stage, group.stage(stage["stage"]))
        ]

    def line(self, entry: Entry, key: str) -> Line:
        """A mark has the verdict of its own figure at its own stage."""
        group, points = self.group, []
        checks = [check for check in entry.result["checks"] if figure_key(check) == key]
        for stage in entry.details["exposure"]["stages"]:
            if (value := stage["figures"].get(key)) is not None:
                verdict = worst(c["verdict"] for c in checks if c.get("stage") == stage["stage"])
                words = f"{group.stage(stage['stage'])}, {group.spelled([key], stage['figures'])}"
                looks = {"kind": kind_of(verdict), "tone": f"is-{verdict}", "label": ""}
                mark = replace(group.mark(entry, words), **looks)
                points.append((stage["stage"], value, mark))
        return group.curve_name(entry), points

    def charts(self) -> list[Figure]:
        group, figures = self.group, []
        for key in self.keys[:MOST_CHARTS] if self.exposed and group.shows("series") else []:
            lines = [line for entry in self.exposed if (line := self.line(entry, key))[1]]
            if not lines:
                continue
            symbol = group.method.characteristic(key).symbol
            limits = [item for item in group.specification.limits if item.characteristic == key]
            grades = group.specification.grades if key == self.keys[0] else ()
            chart = series_chart(
                lines,
                [(limit.stage, (limit.lower, limit.upper)) for limit in limits],
                {grade.name: grade.upper for grade in grades},
                title=symbol,
                unit=self.unit(),
                language=group.language,
            )
            figures.append(Figure(chart, group.say("chart.series", symbol=symbol)))
        return figures
