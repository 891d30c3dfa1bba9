"""A protocol's stated results, held against its own spectra: by its rules, and by today's."""

import json
import math
from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import Any, NamedTuple

from colorimetry.messages import Refusal, say
from colorimetry.methods import CORE_VERSIONS, Job, Method, evaluate, figure_key, method_for
from colorimetry.methods.results import CORE_VERSION
from colorimetry.rounding import format_number
from colorimetry.uncertainty.stored import format_uncertainty
from reports.formatting import joined, name_samples, sentence, spell
from reports.snapshot import Snapshot, numbers_of
from reports.wording import phrase

# Far below the last printed digit, and above what another processor's arithmetic can move.
TOLERANCE = 1e-6
# What stands behind a U is stored to four or five digits, and the last may differ. U is exact.
ROUGH_TOLERANCE = 1e-3
_ROUGH = {"u", "k", "probability", "uncertainty"}
# Remarks, and the options that the job itself holds. They may change within a version.
_PASSED_OVER = {"notes", "warnings", "conditions"}
# Besides the characteristics, the keys that hold what a protocol prints. One that an outcome lacks
# was taken out of it. Any other came later, and is compared only where it is stated.
_REQUIRED = frozenset(
    """
    samples lots key verdict figures checks details counts points readings position
    characteristic illuminant subject stage value lower upper decimals before_exposure under_way
    uncertainty parts typed keys terms budget u k U probability
    deviations reasons reason untested code params words
    views sample reference differences spread points_needed rho0 white span first last step
    exposure stages grade further drawn over_backings declared centre
    specimens nominal mean worst pairs failing pair_count failing_count compared one_of_several
    ri valid
    estimate text requirement not_tested mode figure modes
    """.split()  # noqa: SIM905
)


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
    """Calculate again, by the version that the snapshot names or else by today's, and compare."""
    job, stated = Job.from_json(snapshot["job"]), dict(snapshot["outcome"])
    core = _known(stated.pop("core"))
    found = json.loads(json.dumps(evaluate(job, core=core)))
    del found["core"]
    method = method_for(job, core)
    keys = {item.key for item in method.characteristics}
    required = _REQUIRED | keys | {f"{key}@{mode}" for key in keys for mode in method.modes}
    compared = list(_pairs(stated, found, "outcome", required))
    figures = sum(_is_number(pair.stated) for pair in compared)
    return Repetition(core, figures, [pair for pair in compared if not _agrees(pair)])


def _known(core: object) -> str:
    return str(core) if core in CORE_VERSIONS else CORE_VERSION


def _pairs(stated: Any, found: Any, path: str, required: Set[str]) -> Iterator[Difference]:
    """Each stated value beside its recalculation, and each required one that is not stated."""
    if isinstance(stated, dict) and isinstance(found, dict):
        stated, found = _by_term(stated), _by_term(found)
        # The parts of an uncertainty are named by their illuminants and specimens.
        needed = found if path.endswith((".parts", ".modes")) else required
        given = (key for key, value in found.items() if value or _is_number(value))
        for key in dict.fromkeys([*stated, *(key for key in given if key in needed)]):
            if key not in _PASSED_OVER:
                yield from _pairs(stated.get(key), found.get(key), f"{path}.{key}", required)
    elif isinstance(stated, list) and isinstance(found, list):
        if len(stated) != len(found):
            yield Difference(path, f"[{len(stated)}]", f"[{len(found)}]")
        for index, (old, new) in enumerate(zip(stated, found, strict=False)):
            yield from _pairs(old, new, f"{path}[{index}]", required)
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
    """One verdict or figure that today's rules give otherwise.

    `sample` is a key, or empty for a lot or the whole protocol. With no `characteristic`, `old` and
    `new` are verdicts, and `reasons` are today's. With one they are `Printed`, and `place` tells a
    check from the others of that characteristic.
    """

    method: str
    sample: str
    name: str
    numbers: list[int]
    characteristic: str
    old: Any
    new: Any
    reasons: tuple[Any, ...] = ()
    place: tuple[Any, ...] = ()
    symbol: str = ""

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
        parts = (part.words(language) if isinstance(part, _Stage) else part for part in self.place)
        where = joined(parts, ", ")
        what = f"{subject}, {self.symbol} ({where})" if where else f"{subject}, {self.symbol}"
        return what, self.old.words(language), self.new.words(language)


class Printed(NamedTuple):
    """A figure as one version gives it. Only a check has a U and a verdict here."""

    value: float | None
    decimals: int
    uncertainty: float | None = None
    verdict: str = ""

    def words(self, language: str) -> str:
        text = format_number(self.value, self.decimals, language)
        if self.value is not None and self.uncertainty is not None:
            text += f" ± {format_uncertainty(self.uncertainty, self.decimals, language)}"
        return joined([text, self.verdict and say(f"verdict.{self.verdict}").text(language)], ", ")

    def stands(self, today: "Printed") -> bool:
        """Whether today's bears it out. More decimals, or a U where it had none, change nothing."""
        old, new = (format_number(item.value, self.decimals, "en") for item in (self, today))
        if old != new or self.verdict != today.verdict:
            return False
        if self.uncertainty is None or today.uncertainty is None:
            return self.uncertainty is None
        # A U is rounded up, so one of more decimals may lie below the printed one.
        return abs(self.uncertainty - today.uncertainty) < 10.0**-self.decimals * (1 - TOLERANCE)


class _Stage(NamedTuple):
    amount: float
    unit: str

    def words(self, language: str) -> str:
        return say(f"exposure.{self.unit}", amount=float(self.amount)).text(language)


class _Place(NamedTuple):
    key: str
    where: tuple[Any, ...] = ()
    limit: tuple[Any, ...] = ()


def changes(snapshot: Snapshot) -> list[Change]:
    """What today's rules give otherwise from the same spectra, verdicts first."""
    job, stated, numbers = Job.from_json(snapshot["job"]), snapshot["outcome"], numbers_of(snapshot)
    try:
        today = evaluate(job)
    except Refusal as refusal:
        why = (refusal.message.to_json(),)
        everyone = list(numbers.values())
        return [Change(job.method, "", "", everyone, "", stated["verdict"], "unjudged", why)]
    methods = method_for(job, _known(stated["core"])), method_for(job)
    results = {result["key"]: result for result in stated["samples"]}
    verdicts, figures = list(_of_lots(job.method, numbers, stated["lots"], today["lots"])), []
    for sample, new in zip(job.samples, today["samples"], strict=True):
        old, of = results[sample.key], (job.method, sample.key, sample.name, [numbers[sample.key]])
        if old["verdict"] != new["verdict"]:
            verdicts.append(Change(*of, "", old["verdict"], new["verdict"], tuple(new["reasons"])))
        for place, before, now in _of_figures(old, new, *methods):
            symbol = methods[1].characteristic(place.key).symbol
            figures.append(Change(*of, place.key, before, now, place=place.where, symbol=symbol))
    return verdicts + figures


def _of_figures(
    old: Any, new: Any, earlier: Method, today: Method
) -> Iterator[tuple[_Place, Printed, Printed]]:
    """The checks that differ, and then the figures that none of those has told."""
    before, now, told = _printed(old, earlier), _printed(new, today), set()
    for place, printed in before.items():
        # A limit may no longer be held at all. The sample's verdict tells whether that matters.
        if (found := now.get(place)) is None and printed.verdict:
            continue
        found = found or Printed(None, printed.decimals)
        if not printed.stands(found) and (
            printed.verdict or (place.key, printed.value) not in told
        ):
            told.add((place.key, printed.value))
            yield place, printed, found


def _printed(result: Any, method: Method) -> dict[_Place, Printed]:
    """Its checks, then the figures of its stages, then its own."""

    def figure(key: str, value: float | None, *more: Any) -> Printed:
        return Printed(value, method.characteristic(key).decimals, *more)

    found: dict[_Place, Printed] = {}
    exposure = result["details"].get("exposure", {})
    unit = exposure.get("unit", "hours")
    for check in result["checks"]:
        key, limit = figure_key(check), (check["lower"], check["upper"])
        at = check.get("stage") and _Stage(check["stage"], unit)
        place = _Place(key, (check["illuminant"], check["subject"], at), limit)
        found[place] = figure(key, check["value"], check["uncertainty"], check["verdict"])
    for stage in exposure.get("stages", ()):
        for key, value in stage["figures"].items():
            found[_Place(key, (_Stage(stage["stage"], unit),))] = figure(key, value)
    return found | {_Place(key): figure(key, value) for key, value in result["figures"].items()}


def _of_lots(method: str, numbers: dict[str, int], stated: Any, today: Any) -> Iterator[Change]:
    """Today's rules may also put other products together."""
    old, new = ({frozenset(lot["samples"]): lot for lot in lots} for lots in (stated, today))
    for keys in old | new:
        before, now = (lots[keys]["verdict"] if keys in lots else "none" for lots in (old, new))
        if before != now:
            why = tuple(new[keys]["details"].get("reasons", ())) if keys in new else ()
            yield Change(method, "", "", [numbers[key] for key in keys], "", before, now, why)
