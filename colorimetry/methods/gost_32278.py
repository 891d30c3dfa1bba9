"""ГОСТ 32278—2013: colour of glass. A sample is a product, and its points are its specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from colorimetry.grids import VISIBLE
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods import further, geometry
from colorimetry.methods.base import Characteristic, InstrumentNeeds, Option
from colorimetry.methods.batches import Admitted, BatchMethod, Member, asks_only_coordinates
from colorimetry.methods.characteristics import COORDINATES
from colorimetry.methods.glass_lots import judge_lots
from colorimetry.methods.glass_products import (
    ILLUMINANT,
    LOT_KEYS,
    OBSERVER,
    PRODUCT_KEYS,
    SPECIMEN_KEYS,
    judge_products,
    xyz_of,
)
from colorimetry.methods.job import Job, Specification
from colorimetry.methods.judging import as_json
from colorimetry.methods.positions import SCATTER
from colorimetry.methods.results import CORE_VERSION, LotResult, SampleResult
from colorimetry.methods.spans import glass_span_deviations, span_of
from colorimetry.methods.validation import Problem, common_problems
from colorimetry.objects import glass_lab
from colorimetry.plausibility import (
    check_values,
    needs_colour_check,
    quantity_name,
    require_possible_colour,
    require_quantity,
)
from colorimetry.readings import Reading
from colorimetry.rulings import Ruling
from colorimetry.tristimulus import STEP

_QUANTITIES = ("transmittance", "reflectance")


def _level(keys: Sequence[str], primes: str) -> list[Characteristic]:
    """One level's differences. A product's spread has one prime, and two products' has two."""
    symbols = (f"ΔL*{primes}", f"Δa*{primes}", f"Δb*{primes}", f"ΔE*ab{primes}")
    return [
        Characteristic(key, symbol, 2, needs_reference=not primes, ideal=0, unsigned=True)
        for key, symbol in zip(keys, symbols, strict=True)
    ]


def _of_glass(coordinate: Characteristic) -> Characteristic:
    """A coordinate with the bounds of glass, which gives no more light than falls on it."""
    most = 100 if coordinate.key in ("L", "Y") else coordinate.most
    within = {"L": None, "Y": None, "X": (0, 110), "Z": (0, 110)}.get(
        coordinate.key, coordinate.within
    )
    return replace(coordinate, per_illuminant=False, most=most, within=within)


class Gost32278(BatchMethod):
    id = "gost-32278"
    subject = "glass"
    quantities = _QUANTITIES
    has_specimens = compares_samples = True
    conditions = (
        Option(
            "quantity",
            "choice",
            _QUANTITIES[0],
            tuple((quantity, quantity_name(quantity)) for quantity in _QUANTITIES),
        ),
        SCATTER,
        *further.options_for("glass"),
    )
    characteristics: tuple[Characteristic, ...] = (
        *_level(SPECIMEN_KEYS, ""),
        *_level(PRODUCT_KEYS, "′"),
        *_level(LOT_KEYS, "″"),
        *(_of_glass(item) for item in COORDINATES if item.key not in "Ch"),
        Characteristic("z", "z", 4, least=0, most=1),
        *further.characteristics_for("glass"),
    )
    headline = ("L", "a", "b", "specimen_dE", "product_dE")
    instruments = (InstrumentNeeds("spectrophotometer", "6.2, 6.3, 7.2, 7.3", VISIBLE, STEP, 0.01),)

    def __init__(self, core: str = CORE_VERSION) -> None:
        super().__init__(core)
        if not self.follows(Ruling.LIGHT_TO_THREE_DECIMALS):
            self.characteristics = tuple(
                replace(item, decimals=2) if item.key in ("tau_v", "rho_v") else item
                for item in self.characteristics
            )

    def expects(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        quantity = self.complete(conditions)["quantity"]
        return {"quantity": quantity, "illuminant": ILLUMINANT, "observer": OBSERVER}

    def inspect(self, reading: Reading, specification: Specification) -> list[Message]:
        if asks_only_coordinates(specification) and "quantity" not in specification.conditions:
            require_quantity(reading, *_QUANTITIES)
        else:
            require_quantity(reading, self.complete(specification.conditions)["quantity"])  # 8.1
        if nominal := specification.reference:
            geometry.require_setup(reading, nominal.geometry, geometry.specular_of(nominal))
        return self._check(reading, reading.quantity)

    def _check(self, reading: Reading, quantity: str) -> list[Message]:
        notes = check_values(reading, ILLUMINANT, OBSERVER)
        if needs_colour_check(reading, notes) and self.follows(Ruling.IMPOSSIBLE_READING):
            require_possible_colour(reading, [ILLUMINANT], OBSERVER, quantity)
        return notes

    def require_alike(self, readings: Sequence[Reading]) -> None:
        if len({reading.quantity for reading in readings}) > 1:
            raise Refusal(say("glass.mixed_quantities"))
        geometry.require_one_setup(readings)

    def _inspect_nominal(self, nominal: Reading, specification: Specification) -> list[Message]:
        quantity = self.complete(specification.conditions)["quantity"]
        require_quantity(nominal, quantity, "coordinates")
        notes = self._check(nominal, quantity)
        # A dark nominal may stand beside limits that are not taken from it.
        keys = {limit.characteristic for limit in specification.limits}
        is_idle = keys and keys.isdisjoint(SPECIMEN_KEYS) and self.follows(Ruling.DARK_GLASS_JUDGED)
        if not is_idle and np.isnan(glass_lab(xyz_of([nominal]))).any():
            raise Refusal(say("glass.nominal_too_dark"))
        return notes

    def faults(self, specification: Specification) -> list[Problem]:
        if problems := common_problems(self, specification):
            return problems
        for limit in specification.limits:
            characteristic = self.characteristic(limit.characteristic)
            if characteristic.unsigned and limit.lower:
                problems.append(("limits", say("glass.upper_only", symbol=characteristic.symbol)))
        if specification.reference:
            try:
                self._inspect_nominal(specification.reference, specification)
                for reading in specification.reference_points:
                    check_values(reading, ILLUMINANT, OBSERVER)
            except Refusal as refusal:
                problems.append(("reference", refusal.message))
        return problems

    def results(
        self, batch: Sequence[Admitted], specification: Specification
    ) -> list[SampleResult]:
        results = judge_products(self, batch, specification)
        self._remark_on_nominal(results, specification)
        return results

    def _remark_on_nominal(self, results: list[SampleResult], spec: Specification) -> None:
        if not spec.reference:
            return
        notes, deviations = (
            as_json(say("reading.of_reference", remark=remark) for remark in remarks)
            for remarks in (
                self._inspect_nominal(spec.reference, spec),
                glass_span_deviations(span_of([spec.reference])),
            )
        )
        for result in results:
            result["notes"] += notes
            result["deviations"] += deviations

    def lots(self, members: Sequence[Member], spec: Specification, job: Job) -> list[LotResult]:
        return judge_lots(self, members, spec, job) if members[0][0].specification else []
