"""What the charts of every subject share: marks, spectra and the sequence."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.utils.safestring import SafeString

from colorimetry.curves import mean_spectrum
from colorimetry.drift import COMPONENTS
from colorimetry.methods import Job, Point, Sample, figure_key
from colorimetry.methods.results import LotResult, SampleResult
from reports.charts.marks import Mark, mark_of
from reports.charts.plot import Bounds
from reports.charts.screen.curves import Layer, Trace, curves_chart
from reports.charts.sequence import SequencePoint, sequence_chart
from reports.charts.spectra import difference_of
from reports.results.formatter import Options
from reports.results.group import Entry
from reports.results.groups import group_of

MOST_SEQUENCES = 8
_SERIES_COLOURS = 6


class Chart(NamedTuple):
    title: str
    markup: SafeString


@dataclass(frozen=True)
class Plotted:
    """A result, with the verdict that the page shows for it.

    One that has no row on the page has an `href` instead, and needs no `points`. One that
    `is_apart` is judged by another specification, and so is not set against this one's limits.
    """

    name: str
    verdict: str
    result: SampleResult
    points: Sequence[Point] = ()
    href: str = ""
    is_apart: bool = False

    @property
    def key(self) -> str:
        return self.result["key"]

    @property
    def row(self) -> str:
        return "" if self.href else self.key


class Panels(ABC):
    # The code of the standard's own word for what samples are compared with.
    reference_code = "reference"

    def __init__(self, job: Job, plotted: Sequence[Plotted], language: str) -> None:
        self.language, self.plotted = language, {one.key: one for one in plotted}
        entries = [Entry(0, Sample(p.key, p.name, p.points), p.result) for p in plotted]
        self.whole = whole = group_of(job, Options(language, False), entries)
        self.group = whole if whole.measured or not whole.other_modes else whole.other_modes[0]
        self.say = self.group.say
        self.judged = [entry for entry in self.group.measured if not self.of(entry).is_apart]
        self.listed = [entry for entry in self.group.measured if self.of(entry).row]

    def of(self, entry: Entry) -> Plotted:
        return self.plotted[entry.sample.key]

    def mark(self, entry: Entry, words: str, verdict: str = "") -> Mark:
        own = self.of(entry)
        return mark_of(verdict or own.verdict, f"{own.name}\n{words}", own.row, own.href)

    @abstractmethod
    def main(self, lots: Sequence[LotResult]) -> list[Chart]:
        """Those that hold every sample. The first shows, and the others are a click away."""

    @abstractmethod
    def traces(self, entry: Entry) -> list[Trace]:
        """A sample's spectra."""

    def below(self) -> list[Chart]:
        """Those for the wide place under the table."""
        return []

    def traced(self, parts: Mapping[str, Sequence[Point]]) -> list[Trace]:
        """The mean spectrum of each named part of a sample."""
        means = {name: mean_spectrum([p.reading for p in own]) for name, own in parts.items()}
        return [
            Trace(name, *curve, f"series-{place % _SERIES_COLOURS}" if len(means) > 1 else "own")
            for place, (name, curve) in enumerate(means.items())
            if curve
        ]

    def gaps(self, entry: Entry, traces: Sequence[Trace], reference: Trace | None) -> list[Trace]:
        """The differences of a sample's spectra from what they are compared with."""
        if reference is None or self.of(entry).is_apart:
            return []
        return self.differences(traces, reference)

    def differences(self, traces: Sequence[Trace], reference: Trace) -> list[Trace]:
        base, gaps = (reference.wavelengths, reference.values), []
        for trace in traces:
            wavelengths, values = difference_of((trace.wavelengths, trace.values), base)
            gaps += [replace(trace, wavelengths=wavelengths, values=values)] * (values.size > 1)
        return gaps

    def spectra(self) -> list[Chart]:
        drawn = [(entry, traces) for entry in self.listed if (traces := self.traces(entry))]
        if not drawn:
            return []
        readings = (point.reading for point in drawn[0][0].sample.points)
        quantity = next(reading.quantity for reading in readings if reading.has_spectrum)
        reading = self.group.specification.reference
        curve = mean_spectrum([reading]) if reading else None
        reference = Trace(self.say(self.reference_code), *curve, "reference") if curve else None
        layers: list[Layer] = [(entry.sample.key, traces) for entry, traces in drawn]
        if reference:
            compared = (entry.sample.key for entry, _ in drawn if not self.of(entry).is_apart)
            layers.append((" ".join(compared), [reference]))
        gaps: list[Layer] = [
            (entry.sample.key, own)
            for entry, traces in drawn
            if (own := self.gaps(entry, traces, reference))
        ]
        shown = {quantity: layers, "difference": gaps}
        return [
            Chart(
                self.say(f"chart.{name}"), curves_chart(own, quantity=name, language=self.language)
            )
            for name, own in shown.items()
            if own
        ]

    def limits(self, results: Sequence[SampleResult]) -> dict[str, Bounds]:
        """Of the figures that a limit is held against as they stand, and not in another light."""
        main = self.whole.conditions.get("illuminant", "")
        return {
            figure_key(check): (check["lower"], check["upper"])
            for result in results
            for check in result["checks"]
            if check["illuminant"] in ("", main) and "stage" not in check
        }

    def sequences(
        self, shown: Sequence[Plotted], drifts: Mapping[str, str]
    ) -> Iterator[SafeString]:
        """ΔL*, Δa*, Δb* and each limited figure, of results that come oldest first."""
        limits = self.limits([one.result for one in shown])
        overall = min((upper or 0 for k, (_, upper) in limits.items() if "dE" in k), default=0)
        for key in list(dict.fromkeys([*COMPONENTS, *limits]))[:MOST_SEQUENCES]:
            values = [one.result["figures"].get(key) for one in shown]
            if sum(value is not None for value in values) < 2:
                continue
            figure = self.whole.method.characteristic(key)
            # A quadrangle's limit is a colour, which the chart of chromaticity shows.
            if not figure.circular and key != "quadrangle":
                yield sequence_chart(
                    [
                        SequencePoint(value, one.verdict, one.name, one.row, one.href)
                        for one, value in zip(shown, values, strict=True)
                    ],
                    title=figure.symbol,
                    decimals=figure.decimals,
                    language=self.language,
                    limits=limits.get(key, (None, None)),
                    ideal=0 if figure.ideal == 0 else None,
                    least_span=overall * (key in COMPONENTS and key not in limits),
                    drift=drifts.get(key, ""),
                )
