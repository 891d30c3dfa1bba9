"""Figures, limits and verdicts as they are printed, each tied to the value that it shows."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from colorimetry.figures import FIGURES
from colorimetry.messages import say
from colorimetry.methods import Job, method_for, method_of, shown_verdict
from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.modes import mode_name
from colorimetry.methods.results import CORE_VERSION, Check
from colorimetry.rounding import format_limit, format_number
from colorimetry.uncertainty.stored import format_uncertainty
from reports.document import Cell, Value
from reports.formatting import decimals_in, joined, name_samples, plain
from reports.wording import phrase


@dataclass(frozen=True)
class Options:
    """How results are shown: on a page of the site, or on paper by a blank.

    `links` are by point's key, and under "" lead to the list of a sample's measurements. `numbers`
    and `specimens` are by sample's key. `unaccredited` are keys of characteristics, and `left_out`
    are a blank's parts. `core` is the version of the calculations that gave the results.
    """

    language: str
    on_paper: bool
    links: Mapping[str, str] = field(default_factory=dict)
    is_compact: bool = False
    numbers: Mapping[str, int] = field(default_factory=dict)
    specimens: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    unaccredited: Collection[str] = ()
    left_out: Collection[str] = ()
    core: str = CORE_VERSION


def number_cell(text: str, holder: Any, key: str | int, style: str = "number") -> Cell:
    """A cell whose one number is `holder[key]`, rounded as the text has it."""
    values = [Value("number", holder, key, decimals_in(text))] if "—" not in text else []
    return Cell(text, style, values)


class Formatter:
    def __init__(self, job: Job, options: Options) -> None:
        self.job, self.method, self.options = job, method_for(job, options.core), options
        self.language, self.on_paper, self.links = options.language, options.on_paper, options.links
        self.conditions: Mapping[str, Any] = {}
        # For the lesser figures.
        self.has_room = not options.is_compact

    def shows(self, part: str) -> bool:
        return part not in self.options.left_out

    def say(self, code: str, /, **params: Any) -> str:
        return phrase(code, self.language, **params)

    def term(self, code: str) -> str:
        return say(code).text(self.language)

    def samples(self, numbers: Sequence[int]) -> str:
        return name_samples(numbers, self.method.id, self.language)

    def heads(self, keys: Iterable[str]) -> list[Cell]:
        found = map(self.method.characteristic, keys)
        return [Cell(item.symbol, "number", hint=item.label.text(self.language)) for item in found]

    def decimals(self, key: str) -> int:
        return self.method.characteristic(key).decimals

    def figure(self, key: str, value: float | None) -> str:
        return format_number(value, self.decimals(key), self.language)

    def expanded(self, key: str, value: float | None) -> str:
        """A U, with every digit that the decision rule uses."""
        return format_uncertainty(value, self.decimals(key), self.language)

    def factor(self, k: float) -> str:
        return format_number(k, 0 if k == 2 else 2, self.language)

    def cells(self, keys: Iterable[str], figures: Mapping[str, Any], point: str = "") -> list[Cell]:
        href, cells = self.links.get(point, ""), []
        for key in keys:
            value, decimals = figures.get(key), self.decimals(key)
            values = [] if value is None else [Value("number", figures, key, decimals)]
            cells.append(Cell(self.figure(key, value), "number", values, href))
        return cells

    def spelled(self, keys: Iterable[str], figures: Mapping[str, Any]) -> str:
        """As "L* = 51,20; a* = −3,04"."""
        return "; ".join(
            f"{self.method.characteristic(key).symbol}\xa0=\xa0{self.figure(key, figures[key])}"
            for key in keys
        )

    def verdict(self, judged: Mapping[str, Any], *, may_warn: bool = False) -> Cell:
        """That of a check, a result, a specimen, a stage or a pair."""
        words = self.term(f"verdict.{shown_verdict(judged)}")
        if may_warn and judged["warning"] and not self.on_paper:
            return Cell(f"{words}, {self.say('near_limit')}", "outcome warning")
        return Cell(words, f"outcome {judged['verdict']}", [Value("verdict", judged, "verdict")])

    def stage(self, stage: Any) -> str:
        """As "500 h"; empty for none."""
        if stage is None:
            return ""
        unit = self.conditions.get("exposure_unit", "hours")
        return self.say(f"stage.{unit}", value=plain(stage, self.language))

    def symbol(self, check: Check) -> str:
        """Short of the characteristic's name, all that tells this check from the others."""
        symbol = self.method.characteristic(check["characteristic"]).symbol
        stage = self.stage(check.get("stage"))
        before = self.term("exposure.before") if check.get("before_exposure") else ""
        mode = MODE_MARKS.get(check.get("mode", ""), "")
        where = joined([check["illuminant"], mode, stage, before], ", ")
        return f"{symbol} ({where})" if where else symbol

    def meaning(self, key: str) -> str:
        label = self.method.characteristic(key).label.text(self.language)
        if label[:2].istitle():
            label = label[0].lower() + label[1:]
        declared = self.conditions.get("declared_cct") or self.job.conditions.get("declared_cct")
        if declared and key in FIGURES and "declared_cct" in FIGURES[key].needs:
            label += f" ({self.say('chart.kelvins', value=declared)})"
        is_outside = key in self.options.unaccredited
        return f"{label} ({self.say('unaccredited')})" if is_outside else label

    def own_name(self, key: str, *, alone: bool = False) -> str:
        """Of the laboratory's characteristic. `alone` is without its unit and its test method."""
        kind = self.method.characteristic(key)
        own = next(own for own in self.job.characteristics if own.key == key)
        more = joined([own.test_method * (not alone), self.say("unaccredited") * own.unaccredited])
        name = own.name if alone else kind.symbol
        return f"{name} ({more})" if more else name

    def name(self, check: Check) -> str:
        if self.method.is_own(key := check["characteristic"]):
            return self.own_name(key)
        mode = mode_name(check["mode"]).text(self.language) if "mode" in check else ""
        return f"{self.symbol(check)} — {joined([self.meaning(key), mode], ', ')}"

    def in_words(self, holder: Mapping[str, Any]) -> Cell | None:
        """The result of a check or of a typed value, where it is no number."""
        if holder.get("not_tested"):
            words = self.say("typed.not_tested")
            return Cell(words, "centre prose", [Value("not_tested", holder, "not_tested")])
        if holder.get("text", "").strip():
            return Cell(holder["text"], "centre prose", [Value("text", holder, "text")])
        return None

    def _judged_at(self, check: Check) -> int:
        """The decimals that gave its verdict. Before version 3.0 a check did not store them."""
        if "decimals" in check:
            return check["decimals"]
        return method_of(self.method.id, "2.0").characteristic(check["characteristic"]).decimals

    def requirement(self, check: Check) -> Cell:
        if "requirement" in check:
            return Cell(check["requirement"], "centre prose", [Value("limit", check)])
        text = format_limit(check["lower"], check["upper"], self._judged_at(check), self.language)
        return Cell(text, "centre", [Value("limit", check)])

    def result(self, check: Check) -> Cell:
        """As "0,91 ± 0,06"."""
        if words := self.in_words(check):
            return words
        value, expanded, decimals = check["value"], check["uncertainty"], self._judged_at(check)
        parts = [number_cell(format_number(value, decimals, self.language), check, "value")]
        if value is not None and expanded is not None and self.shows("uncertainty"):
            text = format_uncertainty(expanded, decimals, self.language)
            parts.append(number_cell(text, check, "uncertainty"))
        return together(parts, "\xa0±\xa0", "number", self.links.get("", ""))


def together(cells: Sequence[Cell], separator: str, style: str = "", href: str = "") -> Cell:
    """Several texts as one, which prints all of their values."""
    values = [value for cell in cells for value in cell.values]
    return Cell(separator.join(cell.text for cell in cells if cell.text), style, values, href)
