"""Which samples have an uncertainty to calculate, in blocks that go through numpy together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Protocol

import numpy as np

from colorimetry.limits import Bounds
from colorimetry.readings import Reading
from colorimetry.rulings import Ruling
from colorimetry.uncertainty.budget import NOMINAL, Budget
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.operands import LoneReading, Operand, Points
from colorimetry.uncertainty.propagation import Spread, Uncertainties

# Wavelengths times sums that a block's points may hold: 16 MB to an array.
_BLOCK_VALUES = 2_000_000
# Budgets, typed U and grids.
_Likeness = tuple[tuple[Budget, ...], tuple[tuple[str, float], ...], tuple[bytes, ...]]


class SampleLike(Protocol):
    @property
    def points(self) -> Points: ...
    @property
    def uncertainty(self) -> Mapping[str, float]: ...


class LimitLike(Protocol):
    @property
    def characteristic(self) -> str: ...
    @property
    def illuminant(self) -> str: ...
    @property
    def lower(self) -> float | None: ...
    @property
    def upper(self) -> float | None: ...


class SpecificationLike(Protocol):
    @property
    def reference(self) -> Reading | None: ...
    @property
    def reference_budget(self) -> Budget | None: ...
    @property
    def reference_points(self) -> Sequence[Reading]: ...
    @property
    def reference_day(self) -> date | None: ...
    @property
    def limits(self) -> Sequence[LimitLike]: ...


class CharacteristicLike(Protocol):
    @property
    def key(self) -> str: ...
    @property
    def decimals(self) -> int: ...


def decimals_of(characteristics: Iterable[CharacteristicLike]) -> dict[str, int]:
    return {item.key: item.decimals for item in characteristics}


def bounds_of(limits: Iterable[LimitLike]) -> dict[str, Bounds]:
    return {limit.characteristic: (limit.lower, limit.upper) for limit in limits}


@dataclass(frozen=True)
class Block:
    """Rows measured alike. A colorimeter's have no `budgets`, and a `typed` U in their place."""

    rows: list[int]
    budgets: tuple[Budget, ...]
    typed: Mapping[str, float]
    allowed_repeat: bool = False

    def operand(self, groups: Sequence[Points], *, flat: bool = False) -> Operand:
        if not self.budgets:
            groups = [[LoneReading(p.reading, None, p.position) for p in group] for group in groups]
        return Operand(groups, flat=flat, allowed_repeat=self.allowed_repeat)

    def expand(
        self, spread: Spread, limits: Mapping[str, Bounds], budgeted: Collection[str] = ()
    ) -> Uncertainties:
        """Expand the spread, with what the laboratory has stated for each figure itself."""
        if not self.budgets:
            spread.add("typed", {key: self.typed.get(key, np.nan) / 2 for key in spread.keys})
        keys = {key for budget in self.budgets for key in budget.extra}
        spread.add("extra", {key: max(b.extra.get(key, 0.0) for b in self.budgets) for key in keys})
        return spread.expand(limits, budgeted)


def note(assessments: Iterable[Assessment], code: str) -> None:
    for assessment in assessments:
        if code not in assessment.notes:
            assessment.notes += (code,)


def _likeness(points: Points, assessment: Assessment, others: int) -> _Likeness | None:
    """What rows of one block share, or None where there is only the typed U or nothing."""
    budgets: dict[Budget, None] = {}
    grids: dict[bytes, None] = {}
    with_budget = 0
    for point in points:
        if point.budget is not None and point.budget.terms and point.reading.has_spectrum:
            budgets[point.budget] = grids[point.reading.wavelengths.tobytes()] = None
            with_budget += 1
    if points and with_budget == len(points):
        return tuple(budgets), (), tuple(grids)
    if with_budget:
        note([assessment], "partly_budgeted")
    typed = assessment.block.get("typed")
    # A typed U is the instrument's, and says nothing of how a reference's points scatter.
    has_scatter = (others > 1 and Ruling.REFERENCE_POINTS in assessment.rulings) or (
        max(len(points), others) > 1 and not all(point.reading.has_spectrum for point in points)
    )
    if typed and points and has_scatter:
        return (), tuple(typed.items()), ()
    return None


def blocks(
    measured: Sequence[Points],
    assessments: Sequence[Assessment],
    sums: int,
    others: int = 0,
) -> Iterator[Block]:
    """Group rows that were measured alike. `others` counts a reference's points."""
    alike = defaultdict(list)
    for row, (points, assessment) in enumerate(zip(measured, assessments, strict=True)):
        if likeness := _likeness(points, assessment, others):
            alike[likeness].append(row)
    for (budgets, typed, *_), rows in alike.items():
        own = [assessments[row] for row in rows]
        is_lamp = measured[rows[0]][0].reading.quantity == "emission"
        allowed = Ruling.ALLOWED_REPEATABILITY in own[0].rulings and not is_lamp
        lacking = [budget for budget in budgets if not budget.has_repeatability]
        if lacking and allowed:
            note(own, "allowed_repeat")
        elif not all(budget.extra for budget in lacking):
            note(own, "no_repeatability")
        largest = max(len(measured[row]) for row in rows)
        length = max(len(measured[rows[0]][0].reading.wavelengths), 30)
        size = max(_BLOCK_VALUES // (largest * length * sums), 1)
        for start in range(0, len(rows), size):
            yield Block(rows[start : start + size], budgets, dict(typed), allowed)


@lru_cache(maxsize=16)
def _like(budget: Budget) -> Budget:
    return Budget(budget.terms, instrument=f"not {budget.instrument}")


def reference_of(agreed: SpecificationLike, block: Block) -> tuple[Operand, str]:
    """The reference as an operand, and how it stands to the block's instruments.

    That is "nominal", "shared", "other", or "assumed" for a spectrum whose errors are not known:
    it is taken to come from another instrument as good as the sample's.
    """
    reading, budget = agreed.reference, agreed.reference_budget
    assert reading is not None
    if budget and budget.key == NOMINAL.key:
        return Operand([[LoneReading(reading, None)]]), "nominal"
    readings = agreed.reference_points if len(agreed.reference_points) > 1 else [reading]
    if not (reading.has_spectrum and block.budgets):
        return Operand([[LoneReading(one, None) for one in readings]]), "nominal"
    same = [own for own in block.budgets if budget and own.instrument == budget.instrument]
    relation = "shared" if same else "other"
    if budget is None or not budget.terms:
        budget, relation = (same[0], relation) if same else (_like(block.budgets[0]), "assumed")
    points = [LoneReading(one, budget, day=agreed.reference_day) for one in readings]
    return block.operand([points]), relation


def note_reference(
    assessments: Sequence[Assessment], agreed: SpecificationLike, reference: Operand, relation: str
) -> None:
    """Record what `reference_of` found, and what it had to assume."""
    for assessment in assessments:
        assessment.block["reference"] = relation
    if relation == "assumed":
        note(assessments, "reference_assumed")
    if reference.allowed_repeat and not reference.stacks[0].budget.has_repeatability:
        note(assessments, "allowed_repeat")
    is_measured = relation != "nominal" and Ruling.REFERENCE_POINTS in assessments[0].rulings
    if is_measured and not agreed.reference_points:
        note(assessments, "reference_points_unknown")
