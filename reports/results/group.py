"""Samples that share a specification, shown together. A page shows a group of one."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from colorimetry.curves import Curve, mean_spectrum
from colorimetry.grids import VISIBLE
from colorimetry.methods import Job, Sample, Specification, shown_verdict
from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.modes import in_mode, mode_name, names_modes, parts_of
from colorimetry.methods.positions import first_stage, showing_colour
from colorimetry.methods.results import VERDICTS, Check, SampleResult
from colorimetry.readings import Reading
from colorimetry.tristimulus import STEP
from reports.charts.marks import Mark, kind_of
from reports.charts.spectra import Series, spectra_chart
from reports.charts.svg import shorten
from reports.document import Cell, Fact, Figure, Table, Value
from reports.formatting import joined, plain, remarks, sentence
from reports.results.formatter import Formatter, Options
from reports.results.uncertainty import Budget, budgets_of, gives_uncertainty, why_no_uncertainty

# Up to this many samples, a protocol has room for their lesser figures.
FEW = 10
# Beyond this many checks, a protocol gives each limit once and a line to each sample.
CHECKS_IN_FULL = 30
CURVES = 5
NAME_LETTERS = 24
CHART = (400, 230)


@dataclass(frozen=True)
class Entry:
    """`number` is the sample's number in the order. A result in a further mode has its `whole`."""

    number: int
    sample: Sample
    result: SampleResult
    whole: SampleResult | None = None

    @property
    def details(self) -> dict[str, Any]:
        return self.result["details"]

    @property
    def readings(self) -> list[Reading]:
        """Those of the main result."""
        points = self.sample.points
        return [point.reading for point in points and showing_colour(first_stage(points))]


class Group(Formatter, ABC):
    # The code of the standard's own word for a sample.
    sample_code = "sample"

    def __init__(self, job: Job, options: Options, entries: Sequence[Entry]) -> None:
        super().__init__(job, options)
        key = entries[0].sample.specification
        whole = job.specifications.get(key) or Specification(job.conditions)
        self._given, self._parts = entries, parts_of(self.method, whole)
        self.entries = [self._in_mode(entry, self._parts[0].specular) for entry in entries]
        self.measured = [entry for entry in self.entries if entry.details]
        self.specification = self._parts[0].specification
        # The mode of its own figures, where they must be told from those of another.
        self.mode = self._parts[0].mode if names_modes(whole) else ""
        self.conditions = self.method.complete(self.specification.conditions)
        self.has_room &= len(entries) <= FEW
        # Whether marks on a chart bear their samples' numbers.
        self.is_numbered = 1 < len(entries) <= FEW

    def _in_mode(self, entry: Entry, specular: str) -> Entry:
        """With the points of one specular mode, or with all where there is no other."""
        own = in_mode(entry.sample, specular, self._parts[0].specular) if specular else entry.sample
        return replace(entry, sample=own) if own.points and own is not entry.sample else entry

    @cached_property
    def other_modes(self) -> list[Self]:
        """The same samples in each further mode, for their figures. Their checks are here."""
        groups, key = [], self.entries[0].sample.specification
        for part in self._parts[1:]:
            entries = [
                replace(self._in_mode(entry, part.specular), result=result, whole=entry.result)
                for entry in self._given
                if (result := entry.result.get("modes", {}).get(part.mode))
            ]
            if any(entry.details for entry in entries):
                job = replace(self.job, specifications={key: part.specification})
                groups.append(type(self)(job, self.options, entries))
                groups[-1].mode = part.mode
        return groups

    def mode_title(self) -> str:
        words = sentence(mode_name(self.mode).text(self.language))
        return f"{words} ({MODE_MARKS[self.mode]})"

    def marked(self, caption: str) -> str:
        """A caption that says which mode its figures are of, if there are several."""
        return f"{caption}. {self.mode_title()}" if self.mode and caption else caption

    @cached_property
    def lists_checks(self) -> bool:
        """Whether each check has a line of its own."""
        count = sum(len(self.telling_checks(entry)[0]) for entry in self.entries)
        return not self.on_paper or count <= CHECKS_IN_FULL

    def title(self) -> str:
        return sentence(self.samples([entry.number for entry in self.entries]))

    def label(self, entry: Entry) -> str:
        name = shorten(entry.sample.name, NAME_LETTERS)
        if self.on_paper:
            return f"{entry.number}.\xa0{name}"
        return name if len(self.entries) > 1 else self.say(self.sample_code)

    def name_cell(self, entry: Entry) -> Cell:
        return Cell(self.label(entry), values=[Value("sample", entry.whole or entry.result)])

    def number_cell(self, entry: Entry) -> Cell:
        return replace(self.name_cell(entry), text=self.say("number", number=entry.number))

    def messages(self, kind: str) -> list[str]:
        return [line for e in self.entries for line in remarks(e.result, kind, self.language)]

    def fact(self, code: str, describe: Callable[[Any], str]) -> Fact:
        """What the samples' details say, and of which samples if they do not all say the same."""
        numbers = defaultdict(list)
        for entry in self.measured:
            numbers[describe(entry.details)].append(entry.number)
        if len(numbers) == 1:
            return self.say(code), next(iter(numbers))
        return self.say(code), joined(
            f"{text} ({self.samples(found)})" if text else "" for text, found in numbers.items()
        )

    @abstractmethod
    def own_facts(self) -> list[Fact]:
        """The conditions of measurement and calculation. Those with no value are left out."""

    def facts(self) -> list[Fact]:
        facts = self.own_facts() if self.measured else []
        if not self.on_paper and any(entry.result["checks"] for entry in self.entries):
            facts.append((self.say("rule"), self.term(f"rule.{self.specification.decision_rule}")))
        return [(label, value) for label, value in facts if value]

    def span_fact(self) -> Fact:
        def describe(details: Any) -> str:
            if not (span := details["span"]):
                return self.say("span.none")
            values = {key: plain(round(value, 1), self.language) for key, value in span.items()}
            return self.say("span.value", **values)

        return self.fact("span", describe)

    def white(self, values: Iterable[float]) -> str:
        return "; ".join(plain(round(value, 3), self.language) for value in values)

    def summed_fact(self, end: int) -> Fact:
        summed = any(entry.details["span"] for entry in self.measured)
        words = self.say("span.value", first=VISIBLE[0], last=end, step=STEP)
        return self.say("summed"), words if summed else ""

    def subject(self, check: Check) -> str:
        """The part of a sample that a check is about, if it is not about the whole."""
        return check["subject"]

    def telling_checks(self, entry: Entry) -> tuple[list[Check], str]:
        """The checks that get a line each, and a note if those are not all."""
        return entry.result["checks"], ""

    def specimen(self, check: Check) -> str:
        """The specimen under whose name a check's uncertainty is stored, if any."""
        return ""

    def summarised(self, entry: Entry) -> Sequence[str]:
        """The figures that the summary table gives even with no limit."""
        keys = (check["characteristic"] for check in entry.result["checks"])
        return self.method.headline if all(map(self.method.is_own, keys)) else ()

    @property
    def has_uncertain_checks(self) -> bool:
        return any(c["uncertainty"] is not None for e in self.entries for c in e.result["checks"])

    def outside_accreditation(self, keys: Iterable[str]) -> str:
        symbols = joined((self.method.characteristic(key).symbol for key in keys), ", ")
        return symbols and self.say("unaccredited.listed", symbols=symbols)

    def table(
        self,
        code: str,
        head: list[Cell],
        rows: list[list[Cell]],
        note: str = "",
        *,
        keys: Sequence[str],
        **params: Any,
    ) -> Table:
        """One of the results' figures `keys`. Where it gives U, it says why any figure has none."""
        table = Table(self.say(code, **params), head, rows, note)
        if not gives_uncertainty(table):
            return table
        figures = (
            (entry.result, key, "", "")
            for entry in self.measured
            for key in keys
            if entry.result["figures"].get(key) is not None
        )
        return table.noting(why_no_uncertainty(self, figures, True))

    @abstractmethod
    def own_tables(self) -> list[Table]:
        """The figures of the standard, in order."""

    def point_tables(self) -> list[Table]:
        """For a page, where each row leads to its measurement."""
        return []

    def budgets(self) -> list[Budget]:
        return [budget for entry in self.measured for budget in budgets_of(self, entry.result)]

    @abstractmethod
    def tolerance(self) -> list[Figure]:
        """The one chart that holds every sample, if there is something to hold them against."""

    @abstractmethod
    def own_charts(self) -> list[Figure]:
        """Those beside the tolerance."""

    def charts(self) -> list[Figure]:
        charts = [*(self.tolerance() if self.shows("tolerance") else []), *self.own_charts()]
        return [replace(chart, caption=self.marked(chart.caption)) for chart in charts]

    def mark(self, entry: Entry, words: str) -> Mark:
        """`words` are what the pointer shows after the sample's name."""
        kind = kind_of(shown_verdict(entry.result))
        label = str(entry.number) if self.is_numbered else ""
        if self.on_paper:
            return Mark(kind, label)
        return Mark(kind, label, f"{entry.sample.name}: {words}", sample=entry.sample.key)

    def charted(self, most: int = CURVES) -> list[Entry]:
        """The samples whose spectra are drawn: all of them, or else the worst."""
        drawable = [
            e for e in self.measured if e.readings and all(r.has_spectrum for r in e.readings)
        ]
        worst = sorted(drawable, key=lambda entry: VERDICTS.index(entry.result["verdict"]))[:most]
        return sorted(worst, key=lambda entry: entry.number)

    def curve_name(self, entry: Entry) -> str:
        return self.say("number", number=entry.number) if self.on_paper else self.label(entry)

    def curves(self) -> list[tuple[str, Curve]]:
        return [
            (self.curve_name(entry), curve)
            for entry in self.charted()
            if (curve := mean_spectrum(entry.readings))
        ]

    def caption(self, figure: str) -> str:
        """Says so where only some of the samples are drawn."""
        shown, caption = len(self.charted()), self.say(f"figure.{figure}")
        if shown == len(self.entries):
            return caption
        return self.say("figure.some", caption=caption, shown=shown, count=len(self.entries))

    def spectra(
        self, series: Sequence[Series], quantity: str, caption: str, reference: Series | None = None
    ) -> list[Figure]:
        chart = spectra_chart(
            series,
            reference=reference,
            quantity=quantity,
            language=self.language,
            size=CHART,
            hover=not self.on_paper,
        )
        return [Figure(chart, caption)] if chart else []
