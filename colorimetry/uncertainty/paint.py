"""The uncertainty of a paint's coordinates, differences and metamerism."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from colorimetry.cielab import chroma, xyz_to_lab
from colorimetry.differences import lab_differences
from colorimetry.dominant import dominant_wavelength
from colorimetry.objects import colour_columns, without_surface_reflection
from colorimetry.paint_conditions import (
    WEIGHTED,
    Conditions,
    metamerism_pair,
    rho0_of,
    weighted_difference,
)
from colorimetry.readings import Floats
from colorimetry.rulings import LATEST, Rulings
from colorimetry.tristimulus import PAINT_END, white_point
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import (
    Block,
    CharacteristicLike,
    SampleLike,
    SpecificationLike,
)
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.lengths import root
from colorimetry.uncertainty.objects import record_ellipse, tristimulus_weighing
from colorimetry.uncertainty.operands import Operand, Points
from colorimetry.uncertainty.propagation import Figures, Spread, Uncertainties, linearise
from colorimetry.uncertainty.recording import record

Formula = Callable[[Floats, Floats], Floats]

_OF_HUE = ("h", "dominant", "complementary", "purity")
_BETWEEN_HUES = ("dC", "dH")
_HUE_FROM = 3
_PROBE = 1e-3
# Twelve sums for metamerism, each in several arrays.
_AT_ONCE = 48
_OF_REFERENCE = ("reference_L", "reference_a", "reference_b")


def _metric(formula: Formula, reference: Floats) -> Floats:
    """R such that the formula is |R·Δ| close to each reference."""
    axes = np.eye(3) * _PROBE
    squares = (
        formula(reference[:, None, None], reference[:, None, None] + axes[:, None] + axes) ** 2
    )
    along = np.diagonal(squares, axis1=1, axis2=2) / 4
    return root(np.nan_to_num(squares - along[:, :, None] - along[:, None]) / (2 * _PROBE**2))


def _as_vector(formula: Formula, metric: Floats, reference: Floats, sample: Floats) -> Floats:
    """A vector whose length is the formula's, and which is smooth through zero."""
    vector = np.einsum("nij,nj->ni", metric, sample - reference)
    length = np.linalg.norm(vector, axis=1)
    return vector * np.where(length > 1e-9, formula(reference, sample) / length, 1)[:, None]


@dataclass
class _Light:
    """The figures under one illuminant, as smooth functions of X, Y, Z."""

    name: str
    conditions: Conditions
    keys: Collection[str]

    def __post_init__(self) -> None:
        self.white = white_point(self.name, self.conditions["observer"])

    def corrected(self, xyz: Floats) -> Floats:
        return without_surface_reflection(xyz, self.white, rho0_of(self.conditions))

    def lab(self, xyz: Floats) -> Floats:
        return xyz_to_lab(self.corrected(xyz), self.white)

    def _coordinates(self, xyz: Floats) -> tuple[Floats, Figures]:
        lab = self.lab(xyz)
        figures = colour_columns(self.corrected(xyz), lab) | {"C": lab * [0, 1, 1]}
        if "purity" in self.keys:
            observer = self.conditions["observer"]
            figures |= dominant_wavelength(self.corrected(xyz), self.white, observer)
        return lab, figures

    def around(self, *means: Floats) -> Callable[..., Figures]:
        own = self._coordinates(means[0])
        formulas = {
            key: partial(weighted_difference, key, conditions=self.conditions)
            for key in WEIGHTED
            if key in self.keys and means[1:]
        }
        references = unmoved = [self.lab(mean) for mean in means[1:]]
        if references and (references[0] == references[0][0]).all():
            references = [references[0][:1]]
        metrics = {key: _metric(formula, *references) for key, formula in formulas.items()}

        def figures(xyz: Floats, reference_xyz: Floats | None = None) -> Figures:
            lab, found = own if xyz is means[0] else self._coordinates(xyz)
            found = found | {"h": (found["h"] - own[1]["h"] + 180) % 360}
            if reference_xyz is None:
                return found
            is_unmoved = reference_xyz is means[1]
            reference = unmoved[0] if is_unmoved else self.lab(reference_xyz)
            found |= lab_differences(reference, lab) | {"dE76": lab - reference}
            found |= zip(_OF_REFERENCE, reference.T, strict=True)
            found["reference_C"] = chroma(reference)
            for key, formula in formulas.items():
                found[key] = _as_vector(formula, metrics[key], reference, lab)
            return found

        return figures


def _withhold_hues(spread: Spread, table: Uncertainties) -> None:
    neutral = np.linalg.norm(spread.figures["C"], axis=1) < _HUE_FROM * spread.u("C")
    table.withhold("no_hue", _OF_HUE + _BETWEEN_HUES, neutral)
    if "reference_C" in spread.keys:
        neutral = spread.figures["reference_C"] < _HUE_FROM * spread.u("reference_C")
        table.withhold("no_hue", _BETWEEN_HUES, neutral)


@dataclass
class _Batch:
    agreed: SpecificationLike
    conditions: Conditions
    illuminants: Sequence[str]
    decimals: dict[str, int]
    end: int

    def _spread(self, operands: list[Operand], name: str) -> Spread:
        weighing = tristimulus_weighing([name], self.conditions["observer"], self.end)
        errors = Errors(operands, weighing)
        # Under another illuminant the dominant wavelength and purity are printed only if limited.
        is_limited = any(
            limit.illuminant == name and limit.characteristic in _OF_HUE
            for limit in self.agreed.limits
        )
        unprinted = () if name == self.illuminants[0] or is_limited else ["purity"]
        light = _Light(name, self.conditions, self.decimals.keys() - unprinted)
        spread = Spread(errors, linearise(light.around(*errors.means), errors.means))
        if errors.has_drift:
            spread.leave_out("drift", (*_OF_REFERENCE, "reference_C"))
        return spread

    def _metamerism(self, operands: list[Operand], pair: list[str]) -> Spread:
        first, second = (_Light(name, self.conditions, ()) for name in pair)

        def figures(sample: Floats, reference: Floats) -> Figures:
            shift = first.lab(sample[:, :3]) - first.lab(reference[:, :3])
            return {"metamerism": shift - second.lab(sample[:, 3:]) + second.lab(reference[:, 3:])}

        weighing = tristimulus_weighing(pair, self.conditions["observer"], self.end)
        errors = Errors(operands, weighing)
        return Spread(errors, linearise(figures, errors.means))

    def assess(
        self, block: Block, operands: list[Operand], assessments: list[Assessment], relation: str
    ) -> None:
        main, decimals = self.illuminants[0], dict(self.decimals)
        if relation in ("shared", "other"):
            decimals |= dict.fromkeys(_OF_REFERENCE, decimals["L"])
        pair = metamerism_pair(self.conditions)
        for name in self.illuminants:
            own = [limit for limit in self.agreed.limits if (limit.illuminant or main) == name]
            spread, limits = self._spread(operands, name), batching.bounds_of(own)
            table = block.expand(spread, limits, "Lab" * (name == main and not self.agreed.limits))
            _withhold_hues(spread, table)
            if name == main:
                record_ellipse(spread, table, ("da", "db") if operands[1:] else "ab", assessments)
                if "metamerism" in decimals and pair and operands[1:]:
                    index = block.expand(self._metamerism(operands, pair), limits)
                    table.append("metamerism", index, np.zeros(len(assessments), dtype=np.intp))
            record(table, assessments, "" if name == main else name, decimals)
        for assessment in assessments:
            assessment.block["illuminant"] = main


def assess_paint(
    samples: Sequence[SampleLike],
    agreed: SpecificationLike,
    conditions: Conditions,
    illuminants: Sequence[str],
    characteristics: Iterable[CharacteristicLike],
    references: Sequence[Points] | None = None,
    *,
    end: int = PAINT_END,
    rulings: Rulings = LATEST,
) -> list[Assessment]:
    """Each sample's uncertainties, main illuminant first. `references` are samples' own."""
    assessments = [Assessment(sample.uncertainty, rulings=rulings) for sample in samples]
    batch = _Batch(agreed, conditions, illuminants, batching.decimals_of(characteristics), end)
    measured = [sample.points for sample in samples]
    if references:
        measured = [[*one, *other] for one, other in zip(measured, references, strict=True)]
    others = 0 if references else len(agreed.reference_points)
    for block in batching.blocks(measured, assessments, _AT_ONCE, others):
        operands, relation = [block.operand([samples[row].points for row in block.rows])], ""
        own = [assessments[row] for row in block.rows]
        if references:
            operands.append(block.operand([references[row] for row in block.rows]))
        elif agreed.reference:
            reference, relation = batching.reference_of(agreed, block)
            operands.append(reference)
            batching.note_reference(own, agreed, reference, relation)
        batch.assess(block, operands, own, relation)
    return assessments
