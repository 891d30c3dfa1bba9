"""What a method is given. Its JSON form is attached to protocols, so keys are only ever added.

An added key is written only where it is not its default, so an older job keeps its exact form.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from colorimetry.methods.typed import OwnCharacteristic, TypedValue
from colorimetry.readings import Reading
from colorimetry.uncertainty.budget import Budget

DECISION_RULES = ("simple", "guard_band", "four_outcomes")
BACKINGS = ("black", "white")

Budgets = Mapping[str, Budget]


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _budget(key: str | None, budgets: Budgets | None) -> Budget | None:
    return None if key is None or budgets is None else budgets[key]


@dataclass(frozen=True)
class Limit:
    """Bounds on one characteristic. An empty `illuminant` means the specification's main one.

    A limit on a change of colour holds at its `stage` of exposure, or with none at every stage.
    An empty `mode` means the specification's. A description has a `requirement` and no bounds.
    """

    characteristic: str
    lower: float | None = None
    upper: float | None = None
    illuminant: str = ""
    uncertainty: float | None = None
    stage: float | None = None
    mode: str = ""
    requirement: str = ""

    def to_json(self) -> dict[str, Any]:
        data = asdict(self)
        if self.stage is None:
            del data["stage"]
        return data | _given(mode=data.pop("mode"), requirement=data.pop("requirement"))


@dataclass(frozen=True)
class Grade:
    """A step of a laboratory's scale: a change of colour up to `upper`. The last may be open."""

    name: str
    upper: float | None = None


@dataclass(frozen=True)
class Specification:
    """What a sample is judged by.

    `conditions` are keyed by `Method.conditions`; an absent one has its default. `warning_level` is
    a share of the limit, such as 0.8. `reference_budget` is that of the instrument that measured
    the reference. With `reference_in_order`, limits on differences may wait for a reference that is
    measured with the samples. `grades` ascend. `reference_points` are the readings whose mean the
    reference is, and `reference_day` is when they were measured. `other_reference` is the same
    reference in the other specular mode, with its own points.
    """

    conditions: Mapping[str, Any] = field(default_factory=dict)
    reference: Reading | None = None
    limits: Sequence[Limit] = ()
    decision_rule: str = "simple"
    warning_level: float | None = None
    reference_budget: Budget | None = None
    reference_in_order: bool = False
    grades: Sequence[Grade] = ()
    reference_points: Sequence[Reading] = ()
    reference_day: date | None = None
    other_reference: Reading | None = None
    other_reference_points: Sequence[Reading] = ()

    def to_json(self) -> dict[str, Any]:
        data = {
            "conditions": dict(self.conditions),
            "reference": self.reference.to_json() if self.reference else None,
            "limits": [limit.to_json() for limit in self.limits],
            "decision_rule": self.decision_rule,
            "warning_level": self.warning_level,
        }
        if self.reference_budget is not None:
            data["reference_budget"] = self.reference_budget.key
        return data | _given(
            reference_in_order=self.reference_in_order,
            grades=[asdict(grade) for grade in self.grades],
            reference_points=[reading.to_json() for reading in self.reference_points],
            reference_day=self.reference_day and self.reference_day.isoformat(),
            other_reference=self.other_reference and self.other_reference.to_json(),
            other_reference_points=[reading.to_json() for reading in self.other_reference_points],
        )

    @classmethod
    def from_json(cls, data: Mapping[str, Any], budgets: Budgets | None = None) -> "Specification":
        other, its_points = data.get("other_reference"), data.get("other_reference_points", ())
        return cls(
            conditions=data["conditions"],
            reference=Reading.from_json(data["reference"]) if data["reference"] else None,
            limits=[Limit(**limit) for limit in data["limits"]],
            decision_rule=data["decision_rule"],
            warning_level=data["warning_level"],
            reference_budget=_budget(data.get("reference_budget"), budgets),
            reference_in_order=data.get("reference_in_order", False),
            grades=tuple(Grade(**grade) for grade in data.get("grades", ())),
            reference_points=tuple(map(Reading.from_json, data.get("reference_points", ()))),
            reference_day=_day(data.get("reference_day")),
            other_reference=Reading.from_json(other) if other else None,
            other_reference_points=tuple(map(Reading.from_json, its_points)),
        )


@dataclass(frozen=True)
class Point:
    """A reading at a position: a point on a panel, a specimen of glass, a repeat of a lamp.

    Readings that name one position are its repeats. `stage` is the hours or cycles of exposure
    that the sample has had, `backing` is one of `BACKINGS` or empty, `budget` is the
    instrument's, and `day` is that of the measurement.
    """

    key: str
    position: str
    reading: Reading
    stage: float | None = None
    backing: str = ""
    budget: Budget | None = None
    day: date | None = None

    def to_json(self) -> dict[str, Any]:
        data = {"key": self.key, "position": self.position, "reading": self.reading.to_json()}
        if self.budget is not None:
            data["budget"] = self.budget.key
        day = self.day and self.day.isoformat()
        return data | _given(stage=self.stage, backing=self.backing, day=day)

    @classmethod
    def from_json(cls, data: Mapping[str, Any], budgets: Budgets | None = None) -> "Point":
        return cls(
            key=data["key"],
            position=data["position"],
            reading=Reading.from_json(data["reading"]),
            stage=data.get("stage"),
            backing=data.get("backing", ""),
            budget=_budget(data.get("budget"), budgets),
            day=_day(data.get("day")),
        )


@dataclass(frozen=True)
class Sample:
    """A panel, a glass product or a lamp.

    `specification` is a key of `Job.specifications`, or empty for coordinates with no verdict.
    `details` are keyed by `Method.sample_details`. `uncertainty` is the instrument's expanded
    uncertainty by characteristic; where a limit has its own, the larger counts. Samples that share
    a specification and a `lot` are judged together where the standard has such a level. `number`
    is the laboratory's own, and the result repeats it. `values` has at most one for each of
    `Job.characteristics`.
    """

    key: str
    name: str
    points: Sequence[Point]
    specification: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    uncertainty: Mapping[str, float] = field(default_factory=dict)
    lot: str = ""
    number: int | None = None
    values: Sequence[TypedValue] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "name": self.name,
            "points": [point.to_json() for point in self.points],
            "specification": self.specification,
            "details": dict(self.details),
            "uncertainty": dict(self.uncertainty),
            "lot": self.lot,
        } | _given(number=self.number, values=[value.to_json() for value in self.values])

    @classmethod
    def from_json(cls, data: Mapping[str, Any], budgets: Budgets | None = None) -> "Sample":
        points = [Point.from_json(point, budgets) for point in data["points"]]
        values = tuple(map(TypedValue.from_json, data.get("values", ())))
        return cls(**{**data, "points": points, "values": values})


@dataclass(frozen=True)
class Job:
    """All that one protocol's figures come from.

    `ambient` may hold "temperature" (°C), "humidity" (%), "pressure" (kPa) and "voltage" (V).
    `conditions` serve the samples that have no specification, and `lot` those that have no lot.
    `further` are the figures beyond the standard that are asked of every sample.
    `characteristics` are the laboratory's own that its limits and typed values name.
    """

    method: str
    samples: Sequence[Sample]
    specifications: Mapping[str, Specification] = field(default_factory=dict)
    ambient: Mapping[str, float] = field(default_factory=dict)
    conditions: Mapping[str, Any] = field(default_factory=dict)
    lot: str = ""
    further: Sequence[str] = ()
    characteristics: Sequence[OwnCharacteristic] = ()

    @property
    def has_colour(self) -> bool:
        """False where nothing was measured but the laboratory's own characteristics."""
        samples = self.samples
        return any(one.points for one in samples) or not self.characteristics

    @property
    def budgets(self) -> dict[str, Budget]:
        """The budgets of the references and the points, by key."""
        used = [spec.reference_budget for spec in self.specifications.values()]
        used += [point.budget for sample in self.samples for point in sample.points]
        return {budget.key: budget for budget in used if budget is not None}

    def to_json(self) -> dict[str, Any]:
        budgets = {key: budget.to_json() for key, budget in self.budgets.items()}
        own = [item.to_json() for item in self.characteristics]
        return {
            "method": self.method,
            "samples": [sample.to_json() for sample in self.samples],
            "specifications": {key: spec.to_json() for key, spec in self.specifications.items()},
            "ambient": dict(self.ambient),
            "conditions": dict(self.conditions),
        } | _given(lot=self.lot, further=list(self.further), budgets=budgets, characteristics=own)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Job":
        budgets = {key: Budget.from_json(one) for key, one in data.get("budgets", {}).items()}
        given = data["specifications"].items()
        return cls(
            method=data["method"],
            samples=[Sample.from_json(sample, budgets) for sample in data["samples"]],
            specifications={key: Specification.from_json(spec, budgets) for key, spec in given},
            ambient=data["ambient"],
            conditions=data["conditions"],
            lot=data.get("lot", ""),
            further=tuple(data.get("further", ())),
            characteristics=[OwnCharacteristic(**own) for own in data.get("characteristics", ())],
        )
