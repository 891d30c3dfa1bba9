"""Paint: the differences from the reference, or the change during an exposure."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from colorimetry.methods import Point
from colorimetry.methods.positions import showing_colour
from colorimetry.methods.results import LotResult
from reports.charts.screen.curves import Trace
from reports.charts.screen.stages import stages_chart
from reports.results.exposure import MOST_CHARTS, Exposure
from reports.results.group import Entry
from reports.results.paint import difference_limits
from reports.results.panels.base import Chart
from reports.results.panels.objects import Colour, ObjectPanels, has_lab


class PaintPanels(ObjectPanels):
    def main(self, lots: Sequence[LotResult]) -> list[Chart]:
        changes = list(self._changes())
        return [*changes, *self._differences(is_exposed=bool(changes))]

    def _differences(self, *, is_exposed: bool) -> Iterator[Chart]:
        """From the reference; with none, from the mean of the samples."""
        illuminant = self.group.conditions["illuminant"]
        views = [
            (entry, view)
            for entry in self.judged
            for view in entry.details["views"]
            if view["illuminant"] == illuminant and has_lab(view["sample"])
        ]
        centre: Colour | None = views[0][1]["reference"] if views else None
        notes = [self.group.term("exposure.before")] * is_exposed
        if not (centre and has_lab(centre)):
            if len(views) < 2 or is_exposed:
                return
            centre = {key: fmean(view["sample"][key] for _, view in views) for key in "Lab"}
            notes.append(self.say("chart.about_mean"))
        offsets = [self.offset(entry, view["sample"], centre) for entry, view in views]
        limits = difference_limits(self.group, [entry for entry, _ in views])
        title = self.say("chart.unexposed") if is_exposed else "Δa*Δb*"
        yield self.plane(title, offsets, centre, limits, note="; ".join(notes))

    def _changes(self) -> Iterator[Chart]:
        group, exposure = self.group, Exposure(self.group)
        exposed = [e for e in exposure.exposed if self.of(e).row and not self.of(e).is_apart]
        for key in exposure.keys[:MOST_CHARTS] if exposed else []:
            lines = [line for entry in exposed if (line := exposure.line(entry, key))[1]]
            if not lines:
                continue
            symbol, rules = group.method.characteristic(key).symbol, group.specification
            limits = [limit for limit in rules.limits if limit.characteristic == key]
            grades = rules.grades if key == exposure.keys[0] else ()
            chart = stages_chart(
                lines,
                [(limit.stage, (limit.lower, limit.upper)) for limit in limits],
                {grade.name: grade.upper for grade in grades},
                title=symbol,
                unit=exposure.unit(),
                language=self.language,
            )
            yield Chart(symbol, chart)

    def traces(self, entry: Entry) -> list[Trace]:
        stages: dict[float, list[Point]] = defaultdict(list)
        for point in entry.sample.points:
            stages[point.stage or 0].append(point)
        first = self.group.term("exposure.before") if any(stages) else entry.sample.name
        return self.traced(
            {
                self.group.stage(stage) if stage else first: showing_colour(stages[stage])
                for stage in sorted(stages)
            }
        )

    def gaps(self, entry: Entry, traces: Sequence[Trace], reference: Trace | None) -> list[Trace]:
        """An exposed panel is compared with itself as it was."""
        if len(traces) == 1:
            return super().gaps(entry, traces, reference)
        first, *later = traces
        named = [replace(trace, name=f"{trace.name} − {first.name}") for trace in later]
        return self.differences(named, first)
