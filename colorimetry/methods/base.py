"""How a standard describes itself, so that forms, lists and protocols need no `if` for it."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from colorimetry.limits import Bounds
from colorimetry.messages import Message, say
from colorimetry.methods.job import Job, Limit, Specification
from colorimetry.methods.results import CORE_VERSION, Outcome
from colorimetry.methods.typed import OwnCharacteristic
from colorimetry.readings import Reading
from colorimetry.rulings import Ruling, rulings_of

# As instruments label the modes.
MODE_MARKS = {"included": "SCI", "corrected": "SCI − ρ₀", "excluded": "SCE"}


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


@dataclass(frozen=True)
class Option:
    """One input of a method. `kind` is "choice", "choices" (several), "number", "flag" or "text".

    A number whose default is None may be left empty, and a text's `maximum` is its length.
    `advanced` ones are folded away in forms, those of one `group` together. One that came with a
    `ruling` is unknown to the versions before it.
    """

    name: str
    kind: str
    default: Any = None
    choices: tuple[tuple[Any, Message], ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    hint: Message | None = None
    advanced: bool = False
    group: str = ""
    ruling: Ruling | None = None

    @property
    def label(self) -> Message:
        return say(f"option.{self.name}")

    def allows(self, value: Any) -> bool:
        allowed = [choice for choice, _ in self.choices]
        if self.kind == "choice":
            return value in allowed
        if self.kind == "choices":
            return isinstance(value, list | tuple) and all(item in allowed for item in value)
        if self.kind == "flag":
            return value in (True, False)
        if self.kind == "text":
            return isinstance(value, str) and len(value) <= (self.maximum or math.inf)
        if value is None:
            return self.default is None
        return (
            is_number(value)
            and (self.minimum is None or value >= self.minimum)
            and (self.maximum is None or value <= self.maximum)
        )


@dataclass(frozen=True)
class Characteristic:
    """A figure that a method reports and that a limit may bound. `symbol` is as "ΔE*ab".

    `ideal` is the value of a perfect result, if any. An `unsigned` figure is never negative;
    `least` and `most` are other bounds that nature sets. A `circular` one is an angle in degrees.
    A `staged` one is had at each stage of an exposure. One with a `source` is beyond the
    standard, and is given only when asked for. `within` is where its values lie, if the bounds of
    nature do not say. `other_unit` is the unit that people mistake for its own, as 0.01 for %.
    One that is typed in has its `own` definition, and its name and unit for a symbol.
    """

    key: str
    symbol: str
    decimals: int
    per_illuminant: bool = False
    needs_reference: bool = False
    ideal: float | None = None
    unsigned: bool = False
    least: float | None = None
    most: float | None = None
    circular: bool = False
    staged: bool = False
    source: Message | None = field(default=None, hash=False)
    within: Bounds | None = None
    other_unit: float | None = None
    own: OwnCharacteristic | None = None

    @classmethod
    def of_own(cls, own: OwnCharacteristic) -> "Characteristic":
        return cls(own.key, ", ".join(filter(None, [own.name, own.unit])), own.decimals, own=own)

    def in_mode(self, mode: str) -> "Characteristic":
        return replace(self, key=f"{self.key}@{mode}", symbol=f"{self.symbol} ({MODE_MARKS[mode]})")

    @property
    def is_description(self) -> bool:
        return self.own is not None and self.own.kind == "text"

    @property
    def label(self) -> Message:
        if self.own:
            return say("own.name", name=self.own.name)
        return say(f"characteristic.{self.key.partition('@')[0]}")

    @property
    def nature(self) -> Bounds:
        return 0 if self.unsigned else self.least, self.most

    @property
    def natural_range(self) -> Bounds:
        """A bound outside it cannot be meant."""
        return self.within or self.nature


@dataclass(frozen=True)
class InstrumentNeeds:
    """What a standard asks of one kind of instrument. `error` is absolute, as a fraction.

    Kinds: "spectrophotometer", "abridged", "colorimeter", "spectroradiometer".
    """

    kind: str
    clause: str
    wavelengths: tuple[float, float] | None = None
    step: float | None = None
    error: float | None = None


class Method(ABC):
    id: str
    # "paint", "glass" or "lamp": the key of its words, further figures and tables. To learn how
    # it behaves, ask one of the attributes below.
    subject: str
    # What the readings of its samples may be of.
    quantities: tuple[str, ...]
    # Whether a sample's positions are specimens, each described and judged by itself.
    has_specimens: bool = False
    # Whether an order's samples are compared with each other, and so are evaluated together.
    compares_samples: bool = False
    # Whether a protocol must say how the samples were prepared.
    needs_preparation: bool = False
    languages: tuple[str, ...] = ("ru", "en")
    conditions: tuple[Option, ...] = ()
    sample_details: tuple[Option, ...] = ()
    # Keys of `Job.ambient` that the standard bounds, and so must be recorded.
    required_ambient: tuple[str, ...] = ()
    characteristics: tuple[Characteristic, ...] = ()
    # Keys of `SampleResult.figures` for a table with a row a sample.
    headline: tuple[str, ...] = ()
    default_limits: tuple[Limit, ...] = ()
    uses_reference: bool = True
    # Whether readings need a stated geometry and specular mode.
    uses_geometry: bool = False
    instruments: tuple[InstrumentNeeds, ...] = ()

    def __init__(self, core: str = CORE_VERSION) -> None:
        """`core` is the version of the calculations. An earlier one serves verification alone."""
        self.core, self.rulings = core, rulings_of(core)
        self.conditions = tuple(
            item for item in self.conditions if not item.ruling or self.follows(item.ruling)
        )
        if not self.follows(Ruling.STAGES_AND_FURTHER_FIGURES):
            self.conditions = tuple(item for item in self.conditions if not item.group)
            self.sample_details = tuple(item for item in self.sample_details if not item.group)
            self.characteristics = tuple(
                item for item in self.characteristics if not (item.staged or item.source)
            )

    def follows(self, ruling: Ruling) -> bool:
        """Whether its version of the calculations has this ruling."""
        return ruling in self.rulings

    @property
    def designation(self) -> Message:
        return say(f"method.{self.id}.designation")

    @property
    def title(self) -> Message:
        return say(f"method.{self.id}.title")

    @property
    def subject_name(self) -> Message:
        return say(f"method.{self.id}.subject")

    @property
    def name(self) -> Message:
        """For a person who chooses a method: what it measures, then its designation."""
        return say("method.name", subject=self.subject_name, designation=self.designation)

    @property
    def sample_word(self) -> Message:
        return say(f"subject.{self.subject}.sample")

    @property
    def position_word(self) -> Message:
        return say(f"subject.{self.subject}.position")

    @property
    def usual_sample_name(self) -> Message:
        """What samples that are only numbered are called."""
        return say(f"subject.{self.subject}.usual_name")

    @property
    def takes_coordinates(self) -> bool:
        return "coordinates" in self.quantities

    @property
    def measures_emission(self) -> bool:
        return "emission" in self.quantities

    @property
    def instrument_kinds(self) -> set[str]:
        """The kinds of instrument that may measure for it."""
        return {needs.kind for needs in self.instruments}

    @cached_property
    def has_stages(self) -> bool:
        """Whether it measures the change of colour over an exposure."""
        return any(item.staged for item in self.characteristics)

    @cached_property
    def modes(self) -> tuple[str, ...]:
        """The specular modes that a specification, and so a limit, may name."""
        options = (item for item in self.conditions if item.name == "mode")
        return tuple(mode for option in options for mode, _ in option.choices)

    def knowing(self, own: Iterable[OwnCharacteristic]) -> Self:
        """The method with these of the laboratory's characteristics after the standard's."""
        standard = tuple(item for item in self.characteristics if not item.own)
        characteristics = (*standard, *map(Characteristic.of_own, own))
        if characteristics == self.characteristics:
            return self
        method = copy.copy(self)
        method.characteristics = characteristics
        vars(method).pop("_by_key", None)
        return method

    def characteristic(self, key: str) -> Characteristic:
        """By its key, or by that of its figure in another mode, as "dE76@excluded"."""
        if found := self._by_key.get(key):
            return found
        plain, _, mode = key.partition("@")
        return self._by_key[plain].in_mode(mode)

    def is_own(self, key: str) -> bool:
        return key in self._by_key and self._by_key[key].own is not None

    @cached_property
    def _by_key(self) -> dict[str, Characteristic]:
        return {item.key: item for item in self.characteristics}

    def complete(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        """The conditions with every default filled in."""
        known = self._defaults
        return known | {name: value for name, value in conditions.items() if name in known}

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        return {item.name: item.default for item in self.conditions}

    def reported(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        """The conditions as a result repeats them: those of a group only where they are set."""
        full = self.complete(conditions)
        return {
            item.name: list(full[item.name]) if item.kind == "choices" else full[item.name]
            for item in self.conditions
            if not item.group or (full[item.name] and full[item.name] != item.default)
        }

    @abstractmethod
    def expects(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        """What readings must be: "quantity", and any of "specular", "illuminant", "observer"."""

    @abstractmethod
    def problems(self, specification: Specification) -> list[tuple[str, Message]]:
        """Why a specification is unusable, keyed by a condition's name, "reference" or "limits"."""

    def proposals(self, specification: Specification) -> list[Message]:
        """Advice on a usable specification, for its author."""
        return []

    @abstractmethod
    def admit(self, reading: Reading, specification: Specification, *, spare: bool = False) -> None:
        """Raise `Refusal` if the reading cannot count under the specification.

        A `spare` one stands beside others, and may be in a specular mode that nothing asks for.
        """

    @abstractmethod
    def evaluate(self, job: Job) -> Outcome:
        """Results in the order of the job's samples.

        A sample with no points, or with points that cannot count, is "unjudged" with its reason.
        """
