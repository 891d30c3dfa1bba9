"""What is known of an instrument's errors. The terms are this project's model, not a standard's."""

import hashlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from colorimetry.messages import Message, say


@dataclass(frozen=True)
class Term:
    """`unit` is "relative" (a share of the value), "scale" (of the full scale) or "nm".

    A bound is the half-width of a rectangular distribution; any other value is a standard
    uncertainty. `largest` is beyond any working instrument, and catches a value in percent.
    """

    name: str
    unit: str
    is_bound: bool
    largest: float

    @property
    def label(self) -> Message:
        return say(f"uncertainty.term.{self.name}")

    @property
    def hint(self) -> Message:
        return say(f"uncertainty.hint.{self.name}")

    @property
    def found_in(self) -> Message:
        return say(f"uncertainty.found_in.{self.name}")

    @property
    def unit_label(self) -> Message:
        return say(f"uncertainty.unit.{self.unit}")


TERMS = {
    term.name: term
    for term in (
        Term("tile", "relative", False, 0.1),
        Term("lamp", "relative", False, 0.2),
        Term("zero", "scale", True, 0.05),
        Term("linearity", "scale", True, 0.1),
        Term("wavelength", "nm", True, 10),
        Term("bandpass", "nm", True, 40),
        Term("stray", "scale", True, 0.1),
        Term("noise", "scale", False, 0.05),
        Term("repeat", "relative", False, 0.1),
        Term("drift", "relative", True, 0.1),
        Term("limit", "scale", True, 0.1),
    )
}
_OF_ANY = ("zero", "linearity", "wavelength", "bandpass", "stray", "noise")
_FULL = {"object": ("tile", *_OF_ANY, "repeat", "drift"), "lamp": ("lamp", *_OF_ANY)}
_LIMITS_ONLY = {"object": ("limit", "wavelength", "drift"), "lamp": ("lamp", "wavelength")}
_WITHIN_LIMIT = ("tile", "zero", "linearity", "stray")


def terms_for(kind: str, *, limits_only: bool = False) -> tuple[Term, ...]:
    """The terms of an instrument that measures an "object" or a "lamp"."""
    return tuple(TERMS[name] for name in (_LIMITS_ONLY if limits_only else _FULL)[kind])


def problems(terms: Mapping[str, Any], kind: str) -> list[tuple[str, Message]]:
    """Why the terms are no budget, by a term's name, or by "" for the whole."""
    known = list(dict.fromkeys(_FULL[kind] + _LIMITS_ONLY[kind]))
    found = []
    for name, value in terms.items():
        if name not in known:
            found.append(("", say("uncertainty.unknown_term", found=name, known=", ".join(known))))
        elif isinstance(value, bool) or not (isinstance(value, int | float) and value >= 0):
            found.append((name, say("uncertainty.not_number", term=TERMS[name].label, key=name)))
        elif value > TERMS[name].largest:
            term = TERMS[name]
            named = {"term": term.label, "largest": term.largest, "unit": term.unit_label}
            found.append((name, say("uncertainty.out_of_range", key=name, **named)))
    if found:
        return found
    if not any(terms.values()):
        return [("", say("uncertainty.no_terms"))]
    if terms.get("limit") and any(terms.get(name) for name in _WITHIN_LIMIT):
        return [("limit", say("uncertainty.limit_counted_twice"))]
    return []


@dataclass(frozen=True, eq=False)
class Budget:
    """`terms` are fractions or nm, by the names of `TERMS`; an absent one is 0.

    `extra` is a standard uncertainty by characteristic, for what the model leaves out. Readings
    share their errors where `instrument` is equal. `key` names this version within a job.
    """

    terms: Mapping[str, float]
    extra: Mapping[str, float] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)
    instrument: str = ""
    key: str = ""

    def __post_init__(self) -> None:
        if not self.key:
            content = repr([self.instrument, *sorted(self.terms.items()), *self.extra.items()])
            object.__setattr__(self, "key", hashlib.sha256(content.encode()).hexdigest()[:12])

    @property
    def has_repeatability(self) -> bool:
        """Whether a term gives an error that does not cancel between two readings."""
        return bool(self.terms.get("noise") or self.terms.get("repeat"))

    def rows(self) -> list[tuple[Term, float, str]]:
        """The terms that are not 0, each with its value and its source."""
        return [
            (term, self.terms[name], self.sources.get(name, ""))
            for name, term in TERMS.items()
            if self.terms.get(name)
        ]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Budget":
        return cls(**data)


# The budget of a reference whose spectrum is agreed, not measured.
NOMINAL = Budget({"noise": 0.0}, instrument="nominal", key="nominal")
