"""A protocol's stated results, held against its own spectra: by its rules, and by today's."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from colorimetry.messages import Refusal, say
from colorimetry.methods import CORE_VERSIONS, METHODS, Job, evaluate
from colorimetry.rounding import format_number
from reports.formatting import joined, name_samples, sentence, spell
from reports.snapshot import Snapshot, numbers_of
from reports.wording import phrase

# Far below the last printed digit, and above what another processor's arithmetic can move.
TOLERANCE = 1e-6
# What stands behind a U is stored to four or five digits, and the last may differ. U is exact.
ROUGH_TOLERANCE = 1e-3
_ROUGH = {"u", "k", "probability", "uncertainty"}


class Difference(NamedTuple):
    path: str
    stated: Any
    found: Any


@dataclass(frozen=True)
class Repetition:
    """`core` is the version that it was repeated by, and `figures` counts the stated numbers."""

    core: str
    figures: int
    differences: list[Difference]


def repeat(snapshot: Snapshot) -> Repetition:
    """By the version of the calculations that it names, or else by today's."""
    job, stated = Job.from_json(snapshot["job"]), dict(snapshot["outcome"])
    core = str(stated.pop("core"))
    is_known = core in CORE_VERSIONS
    found = json.loads(json.dumps(evaluate(job, core=core) if is_known else evaluate(job)))
    core = found.pop("core")
    compared = list(_pairs(stated, found, "outcome", in_full=is_known))
    figures = sum(_is_number(pair.stated) for pair in compared)
    return Repetition(core, figures, [pair for pair in compared if not _agrees(pair)])


def _pairs(stated: Any, found: Any, path: str, *, in_full: bool) -> Iterator[Difference]:
    """What is left out must not pass for what agrees, but another version may calculate more."""
    if isinstance(stated, dict) and isinstance(found, dict):
        stated, found = _by_term(stated), _by_term(found)
        needed = [key for key in found if (in_full or path == "outcome") and found[key]]
        for key in dict.fromkeys([*stated, *needed]):
            yield from _pairs(stated.get(key), found.get(key), f"{path}.{key}", in_full=in_full)
    elif isinstance(stated, list) and isinstance(found, list):
        if len(stated) != len(found):
            yield Difference(path, f"[{len(stated)}]", f"[{len(found)}]")
        for index, (old, new) in enumerate(zip(stated, found, strict=False)):
            yield from _pairs(old, new, f"{path}[{index}]", in_full=in_full)
    else:
        yield Difference(path, stated, found)


def _by_term(part: dict[str, Any]) -> dict[str, Any]:
    """A budget's rows follow the order of its keys, which PostgreSQL does not keep."""
    if not (isinstance(part.get("terms"), list) and "budget" in part):
        return part
    rows = {key: dict(zip(part["terms"], row, strict=True)) for key, row in part["budget"].items()}
    return part | {"terms": sorted(part["terms"]), "budget": rows}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _agrees(pair: Difference) -> bool:
    if not (_is_number(pair.stated) and _is_number(pair.found)):
        return bool(pair.stated == pair.found)
    steps = [step.partition("[")[0] for step in pair.path.split(".")]
    if _ROUGH.isdisjoint(steps) or "U" in steps or steps[-1] == "uncertainty":
        return math.isclose(pair.stated, pair.found, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    least = 3e-4 if {"probability", "shares"} & set(steps) else 10 * TOLERANCE
    return math.isclose(pair.stated, pair.found, rel_tol=ROUGH_TOLERANCE, abs_tol=least)


@dataclass(frozen=True)
class Change:
    """One figure or verdict that today's rules print differently.

    `sample` is a key, or empty for a lot or the whole protocol. With no `characteristic`, `old` and
    `new` are verdicts, and `reasons` are today's.
    """

    method: str
    sample: str
    name: str
    numbers: list[int]
    characteristic: str
    old: Any
    new: Any
    reasons: tuple[Any, ...] = ()

    def words(self, language: str) -> tuple[str, str, str]:
        """What has changed, and its old and new value."""
        subject = sentence(name_samples(self.numbers, self.method, language))
        subject += f" ({self.name})" if self.name else ""
        if not self.characteristic:
            old, new = (say(f"verdict.{key}").text(language) for key in (self.old, self.new))
            why = joined(spell(reason, language).rstrip(".") for reason in self.reasons)
            code = "verdict" if self.sample else "together"
            what = phrase(f"change.{code}", language, subject=subject)
            return what, old, f"{new} ({why})" if why else new
        measure = METHODS[self.method].characteristic(self.characteristic)
        old, new = (format_number(v, measure.decimals, language) for v in (self.old, self.new))
        return f"{subject}, {measure.symbol}", old, new


def changes(snapshot: Snapshot) -> list[Change]:
    """Verdicts first. Empty if today's rules print the same from the same spectra."""
    job, stated, numbers = Job.from_json(snapshot["job"]), snapshot["outcome"], numbers_of(snapshot)
    try:
        today = evaluate(job)
    except Refusal as refusal:
        why = (refusal.message.to_json(),)
        everyone = list(numbers.values())
        return [Change(job.method, "", "", everyone, "", stated["verdict"], "unjudged", why)]
    results = {result["key"]: result for result in stated["samples"]}
    verdicts, figures = list(_of_lots(job.method, numbers, stated["lots"], today["lots"])), []
    for sample, new in zip(job.samples, today["samples"], strict=True):
        old, of = results[sample.key], (job.method, sample.key, sample.name, [numbers[sample.key]])
        if old["verdict"] != new["verdict"]:
            verdicts.append(Change(*of, "", old["verdict"], new["verdict"], tuple(new["reasons"])))
        for key, value in old["figures"].items():
            decimals, now = (
                METHODS[job.method].characteristic(key).decimals,
                new["figures"].get(key),
            )
            if format_number(value, decimals, "en") != format_number(now, decimals, "en"):
                figures.append(Change(*of, key, value, now))
    return verdicts + figures


def _of_lots(method: str, numbers: dict[str, int], stated: Any, today: Any) -> Iterator[Change]:
    """Today's rules may also put other products together."""
    old, new = ({frozenset(lot["samples"]): lot for lot in lots} for lots in (stated, today))
    for keys in old | new:
        before, now = (lots[keys]["verdict"] if keys in lots else "none" for lots in (old, new))
        if before != now:
            why = tuple(new[keys]["details"].get("reasons", ())) if keys in new else ()
            yield Change(method, "", "", [numbers[key] for key in keys], "", before, now, why)
