"""What every view of results needs: its words, and its figures as they are printed."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from colorimetry.figures import FIGURES
from colorimetry.messages import say
from colorimetry.methods import METHODS, Job
from colorimetry.methods.results import Check
from colorimetry.rounding import format_limit, format_number
from colorimetry.uncertainty.stored import format_uncertainty
from reports.formatting import joined, name_samples, plain
from reports.results.blocks import Cell
from reports.wording import phrase


@dataclass(frozen=True)
class Medium:
    """`links` are by point's key, and under "" lead to the list of a sample's measurements.

    `numbers` and `specimens` are by sample's key. `unaccredited` are keys of characteristics.
    """

    language: str
    on_paper: bool
    links: Mapping[str, str] = field(default_factory=dict)
    is_short: bool = False
    numbers: Mapping[str, int] = field(default_factory=dict)
    specimens: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    unaccredited: Collection[str] = ()


class View:
    def __init__(self, job: Job, medium: Medium) -> None:
        self.job, self.method, self.medium = job, METHODS[job.method], medium
        self.language, self.on_paper, self.links = medium.language, medium.on_paper, medium.links
        self.conditions: Mapping[str, Any] = {}
        # For the lesser figures.
        self.has_room = not medium.is_short

    def say(self, code: str, /, **params: Any) -> str:
        return phrase(code, self.language, **params)

    def term(self, code: str) -> str:
        return say(code).text(self.language)

    def samples(self, numbers: Sequence[int]) -> str:
        return name_samples(numbers, self.method.id, self.language)

    def heads(self, keys: Iterable[str]) -> list[Cell]:
        found = map(self.method.characteristic, keys)
        return [Cell(item.symbol, "number", hint=item.label.text(self.language)) for item in found]

    def figure(self, key: str, value: float | None) -> str:
        return format_number(value, self.method.characteristic(key).decimals, self.language)

    def expanded(self, key: str, value: float | None) -> str:
        """A U, with every digit that the decision rule uses."""
        return format_uncertainty(value, self.method.characteristic(key).decimals, self.language)

    def factor(self, k: float) -> str:
        return format_number(k, 0 if k == 2 else 2, self.language)

    def cells(self, keys: Iterable[str], figures: Mapping[str, Any], point: str = "") -> list[Cell]:
        href = self.links.get(point, "")
        return [Cell(self.figure(key, figures.get(key)), "number", href) for key in keys]

    def spelled(self, keys: Iterable[str], figures: Mapping[str, Any]) -> str:
        """As "L* = 51,20; a* = −3,04"."""
        return "; ".join(
            f"{self.method.characteristic(key).symbol}\xa0=\xa0{self.figure(key, figures[key])}"
            for key in keys
        )

    def verdict(self, verdict: str, warning: bool = False) -> Cell:
        words = self.term(f"verdict.{verdict}")
        if warning and not self.on_paper:
            return Cell(f"{words}, {self.say('near_limit')}", "outcome warning")
        return Cell(words, f"outcome {verdict}")

    def stage(self, stage: Any) -> str:
        """As "500 h"; empty for none."""
        if stage is None:
            return ""
        unit = self.conditions.get("exposure_unit", "hours")
        return self.say(f"stage.{unit}", value=plain(stage, self.language))

    def symbol(self, check: Check) -> str:
        """Short of the characteristic's name, all that tells this check from the others."""
        symbol = self.method.characteristic(check["characteristic"]).symbol
        where = joined([check["illuminant"], self.stage(check.get("stage"))], ", ")
        return f"{symbol} ({where})" if where else symbol

    def meaning(self, key: str) -> str:
        label = self.method.characteristic(key).label.text(self.language)
        if label[:2].istitle():
            label = label[0].lower() + label[1:]
        declared = self.conditions.get("declared_cct") or self.job.conditions.get("declared_cct")
        if declared and key in FIGURES and "declared_cct" in FIGURES[key].needs:
            label += f" ({self.say('chart.kelvins', value=declared)})"
        return f"{label} ({self.say('unaccredited')})" if key in self.medium.unaccredited else label

    def name(self, check: Check) -> str:
        return f"{self.symbol(check)} — {self.meaning(check['characteristic'])}"

    def requirement(self, check: Check) -> str:
        decimals = self.method.characteristic(check["characteristic"]).decimals
        return format_limit(check["lower"], check["upper"], decimals, self.language)

    def result(self, check: Check) -> str:
        """As "0,91 ± 0,06"."""
        key, value, expanded = check["characteristic"], check["value"], check["uncertainty"]
        if value is None or expanded is None:
            return self.figure(key, value)
        return f"{self.figure(key, value)}\xa0±\xa0{self.expanded(key, expanded)}"
