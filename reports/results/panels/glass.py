"""Glass: specimens around the means of their products, and the products farthest apart."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from colorimetry.methods import Point
from colorimetry.methods.results import LotResult
from reports.charts.screen.curves import Trace
from reports.charts.screen.plane import Tie
from reports.formatting import sentence
from reports.results.glass import deviation_limits, drawn_verdict
from reports.results.group import Entry
from reports.results.panels.base import Chart
from reports.results.panels.objects import ObjectPanels, has_lab


class GlassPanels(ObjectPanels):
    reference_code = "nominal"

    def _specimen(self, name: object) -> str:
        return sentence(self.say("specimen.named", name=name))

    def main(self, lots: Sequence[LotResult]) -> list[Chart]:
        products = [entry for entry in self.judged if has_lab(entry.details["mean"])]
        if not products:
            return []
        centre, note = products[0].details["nominal"], ""
        limits = deviation_limits(self.group)
        if not has_lab(centre):
            centre = {key: fmean(e.details["mean"][key] for e in products) for key in "Lab"}
            limits, note = {}, self.say("chart.about_mean")
        offsets, ties, means = [], [], {}
        for entry in products:
            mean = self.offset(entry, entry.details["mean"], centre)
            specimens = entry.details["specimens"] if self.of(entry).row else []
            means[entry.sample.key] = mean.lab
            if len(specimens) < 2:
                offsets.append(mean)
                continue
            offsets.append(replace(mean, mark=replace(mean.mark, kind="mean")))
            for number, specimen in enumerate(specimens, 1):
                name = self._specimen(specimen["position"] or number)
                verdict = drawn_verdict(entry, specimen)
                offsets.append(self.offset(entry, specimen["figures"], centre, name, verdict))
                ties.append(Tie(mean.lab, offsets[-1].lab))
        ties += self._farthest(lots, means)
        return [self.plane("Δa*Δb*", offsets, centre, limits, ties, note)]

    def _farthest(
        self, lots: Sequence[LotResult], means: Mapping[str, Sequence[float]]
    ) -> Iterator[Tie]:
        for lot in lots:
            pair = lot["details"].get("worst", {}).get("lot_dE")
            if pair and all(key in means for key in pair["samples"]):
                figure = self.group.spelled(["lot_dE"], pair["figures"])
                words = self.say("chart.farthest", names=" — ".join(pair["names"]), figure=figure)
                first, second = (means[key] for key in pair["samples"])
                yield Tie(first, second, words)

    def traces(self, entry: Entry) -> list[Trace]:
        specimens: dict[str, list[Point]] = defaultdict(list)
        for number, point in enumerate(entry.sample.points, 1):
            specimens[self._specimen(point.position or number)].append(point)
        return self.traced(specimens)
