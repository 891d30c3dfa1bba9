"""The words, symbols and rounding of formats 1 and 2."""

import math
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from reports.proof.earlier.matching import WORDS, Exact, Figure, Row

# Worst first.
VERDICTS = ("fail", "conditional_fail", "unjudged", "conditional_pass", "pass", "none")
_LANGUAGES = ("en", "ru", "zh")
_NAME_LETTERS = 24
_FEW = 10


@cache
def _frozen() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("wording.toml").read_text(encoding="utf-8"))


def day(text: str) -> str:
    return f"{datetime.fromisoformat(text):%d.%m.%Y}" if text else "—"


def sentence(text: str) -> str:
    """With a capital, unless it starts with a symbol."""
    first = text.partition(" ")[0].rstrip(",:;")
    is_word = first.isalpha() and not "α" <= first[0] <= "ω" and first not in "xyzuv"
    return text[0].upper() + text[1:] if is_word else text


def joined(parts: Iterable[str], separator: str = "; ") -> str:
    """Each distinct part that is not empty, in order."""
    return separator.join(dict.fromkeys(filter(None, parts)))


def grouped(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    """The second of each pair, under its first."""
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups


def _digits(value: float) -> Decimal:
    return Decimal(f"{value:.12g}").normalize()


def _own_decimals(value: float) -> int:
    return -int(_digits(value).as_tuple().exponent)


class Wording:
    """How one protocol spells its data. `is_first` tells format 1."""

    def __init__(self, snapshot: Any, *, is_first: bool) -> None:
        self.snapshot, self.is_first, self.language = snapshot, is_first, snapshot["language"]
        self.job, self.outcome = snapshot["job"], snapshot["outcome"]
        self.method = _frozen()["methods"][self.job["method"]]
        self.subject = self.method["subject"]
        self.samples = {sample["key"]: sample for sample in self.job["samples"]}
        self.numbers = {
            key: snapshot["samples"][key].get("number", place)
            for place, key in enumerate(self.samples, 1)
        }
        self.is_short = snapshot.get("form") == "short"
        self.unaccredited = snapshot["laboratory"].get("unaccredited", [])
        self.rules: Mapping[str, Any] = {"conditions": self.job["conditions"], "limits": []}
        self.results: list[Any] = []

    @property
    def has_room(self) -> bool:
        """Whether the lesser figures are printed."""
        return not self.is_short and len(self.results) <= _FEW

    def groups(self) -> list["Wording"]:
        """A copy for the `results` of each specification, which has that one's `rules`."""
        results, groups = {result["key"]: result for result in self.outcome["samples"]}, []
        by_rules = grouped((s["specification"], results[key]) for key, s in self.samples.items())
        for key, own in by_rules.items():
            groups.append(group := copy(self))
            group.rules, group.results = self.job["specifications"].get(key, self.rules), own
        return groups

    # Words

    def say(self, code: str, /, **values: Any) -> str:
        texts = dict(zip(_LANGUAGES, _frozen()["words"][code], strict=False))
        return str(texts.get(self.language, texts["en"])).format_map(values)

    def spell(self, message: Any) -> str:
        return self.say(message["code"], **message["params"])

    def loose(self, *codes: str) -> Row:
        """Cells of words. Those of format 1 are not described."""
        return [WORDS if self.is_first else self.say(code) for code in codes]

    def exact(self, *codes: str) -> Row:
        return [WORDS if self.is_first else Exact(self.say(code)) for code in codes]

    def verdicts(self) -> list[str]:
        return [self.verdict(verdict) for verdict in VERDICTS]

    def verdict(self, verdict: str) -> Exact:
        return Exact(self.say(f"verdict.{verdict}"))

    # Samples

    def numbered(self, key: str) -> str:
        return self.say("number", number=self.numbers[key])

    def named(self, keys: Iterable[str]) -> str:
        """As "samples 1–4, 7, 8"."""
        numbers, runs = sorted({self.numbers[key] for key in keys}), []
        for _, members in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
            run = [str(number) for _, number in members]
            runs += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
        count = "one" if len(numbers) == 1 else "many"
        return self.say(f"samples.{self.subject}.{count}", numbers=", ".join(runs))

    def about(self, text: str, keys: list[str]) -> str:
        """Names the samples that it is about, unless it is about all."""
        return text if len(keys) == len(self.samples) else f"{text} ({self.named(keys)})"

    def label(self, result: Any) -> Exact:
        name = self.samples[result["key"]]["name"]
        name = name if len(name) <= _NAME_LETTERS else name[: _NAME_LETTERS - 1] + "…"
        return Exact(f"{self.numbers[result['key']]}. {name}")

    # Figures

    def characteristic(self, key: str) -> Any:
        known = _frozen()["characteristics"]
        return known.get(f"{self.subject}.{key}") or known[key]

    def number(self, value: float | None, decimals: int) -> Figure:
        """Halves go away from zero."""
        if value is None or not math.isfinite(value):
            return Figure("—")
        if math.isfinite(scaled := abs(value) * 10.0**decimals):
            value = math.copysign(math.floor(scaled + (0.5 + 1e-9)), value) / 10.0**decimals + 0.0
        digits = f"{value:.{decimals}f}".replace("-", "−")
        return Figure(digits.replace(".", ",") if self.language == "ru" else digits)

    def plain(self, value: float) -> Figure:
        """A number that someone typed, with the digits that it needs."""
        return self.number(value, len(f"{value:.6f}".rstrip("0").partition(".")[2]))

    def figure(self, key: str, value: float | None) -> Figure:
        return self.number(value, self.characteristic(key)["decimals"])

    def figures(self, keys: Iterable[str], values: Mapping[str, Any]) -> Row:
        return [self.figure(key, values.get(key)) for key in keys]

    def symbols(self, keys: Iterable[str]) -> Row:
        return [Figure(self.characteristic(key)["symbol"]) for key in keys]

    def expanded(self, key: str, value: float | None) -> Figure:
        """A U: two significant digits, within the figure's decimals, or all that were typed."""
        if self.is_first and value is not None:
            return max(self.plain(value), self.figure(key, value), key=len)
        if not value:
            return self.figure(key, value)
        usual = min(self.characteristic(key)["decimals"], 1 - _digits(value).adjusted())
        return self.number(value, max(usual, _own_decimals(value), 0))

    def factor(self, k: float) -> Figure:
        return self.number(k, 0 if k == 2 else 2)

    # Checks

    def specimen(self, name: str) -> str:
        return name and self.say("specimen.named", name=name)

    def part(self, check: Any) -> str:
        """The part of a sample that a check is about, if it is not about the whole."""
        return self.specimen(check["subject"]) if self.subject == "glass" else check["subject"]

    def symbol(self, check: Any) -> str:
        where = [check["illuminant"]]
        if check.get("stage") is not None:
            unit = self.rules["conditions"].get("exposure_unit", "hours")
            where.append(self.say(f"stage.{unit}", value=self.plain(check["stage"])))
        symbol = self.characteristic(check["characteristic"])["symbol"]
        return f"{symbol} ({joined(where, ', ')})" if any(where) else symbol

    def name(self, check: Any) -> str:
        if self.is_first:
            return f"{self.symbol(check)} — "
        label = self.say(f"characteristic.{(key := check['characteristic'])}")
        label = label[0].lower() + label[1:] if label[:2].istitle() else label
        asked = (own["conditions"].get("declared_cct") for own in (self.rules, self.job))
        if key in ("quadrangle", "sdcm") and (declared := next(filter(None, asked), None)):
            label += f" ({self.say('chart.kelvins', value=declared)})"
        label += f" ({self.say('unaccredited')})" if key in self.unaccredited else ""
        return f"{self.symbol(check)} — {label}"

    def limit(self, check: Any) -> Exact:
        lower, upper = check["lower"], check["upper"]
        decimals = self.characteristic(check["characteristic"])["decimals"]
        low, high = (
            "" if bound is None else self.number(bound, max(decimals, _own_decimals(bound)))
            for bound in (lower, upper)
        )
        if low and high:
            return Exact(f"{low} … {'+' if lower < 0 < upper else ''}{high}")
        return Exact(f"≥ {low}" if low else f"≤ {high}" if high else "—")

    def result(self, check: Any) -> Figure:
        """As "0,91 ± 0,06". Format 1 gave U a column."""
        key, value, expanded = check["characteristic"], check["value"], check["uncertainty"]
        if value is None or expanded is None or self.is_first:
            return self.figure(key, value)
        return Figure(f"{self.figure(key, value)} ± {self.expanded(key, expanded)}")
