"""What the three paint standards ask of a specification and of a reading."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from colorimetry.messages import Message, Refusal, say
from colorimetry.methods import geometry
from colorimetry.methods.batches import BatchMethod, asks_only_coordinates
from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.job import Limit, Point, Specification
from colorimetry.methods.paint_options import ILLUMINANT, OBSERVER
from colorimetry.methods.paint_views import NOT_FOR_WHITES, is_near_white
from colorimetry.methods.positions import first_stage, showing_colour
from colorimetry.methods.validation import Problem, common_problems
from colorimetry.objects import tristimulus_of, without_surface_reflection
from colorimetry.paint_conditions import metamerism_pair, rho0_of
from colorimetry.plausibility import (
    check_values,
    needs_colour_check,
    require_possible_colour,
    require_quantity,
)
from colorimetry.readings import SPECULAR_MODES, Floats, Reading
from colorimetry.rulings import Ruling
from colorimetry.tristimulus import white_point


class PaintRequirements(BatchMethod):
    subject = "paint"
    quantities = ("reflectance", "coordinates")
    # Item в) of section 12 of ГОСТ Р 71216, and item c of section 4 of GB 11186.3.
    needs_preparation = True
    uses_geometry = True
    # The clause that keeps ΔC* and ΔH* from whites.
    clause_on_whites = ""

    @property
    def instrument_kinds(self) -> set[str]:
        """A standard that names no instruments takes those of ГОСТ Р 71216, 7.4."""
        return super().instrument_kinds or {"spectrophotometer", "abridged", "colorimeter"}

    def expects(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        full = self.complete(conditions)
        return {
            "quantity": "reflectance",
            "specular": "excluded" if full["mode"] == "excluded" else "included",
            "illuminant": full["illuminant"],
            "observer": full["observer"],
        }

    def _specular_needed(self, specification: Specification) -> str:
        """The mode that readings must have. Plain coordinates with no mode named take either."""
        given = specification.conditions
        if asks_only_coordinates(specification) and not given.keys() & {"mode", "arbitration"}:
            return ""
        return self.expects(given)["specular"]

    def takes_any_mode(self, specification: Specification) -> bool:
        return not self._specular_needed(specification)

    def _geometry_needed(self, specification: Specification) -> str:
        reference = specification.reference
        return specification.conditions.get("geometry") or (reference.geometry if reference else "")

    def inspect(self, reading: Reading, specification: Specification) -> list[Message]:
        require_quantity(reading, *self.quantities)
        needed = self._geometry_needed(specification), self._specular_needed(specification)
        geometry.require_setup(reading, *needed)
        if reading.specular and reading.specular not in SPECULAR_MODES:
            raise Refusal(say("reading.unknown_specular", words=reading.specular))
        illuminant = specification.conditions.get("illuminant", ILLUMINANT.default)
        observer = specification.conditions.get("observer", OBSERVER.default)
        notes = check_values(reading, illuminant, observer)
        if needs_colour_check(reading, notes) and self.follows(Ruling.IMPOSSIBLE_READING):
            require_possible_colour(reading, self._illuminants(specification), observer)
        return notes

    def main_points(self, points: Sequence[Point]) -> Sequence[Point]:
        if any(point.stage for point in points) and not self.has_stages:
            return super().main_points(points)
        return showing_colour(first_stage(points))

    def require_alike(self, readings: Sequence[Reading]) -> None:
        geometry.require_one_setup(readings)

    def _illuminants(self, specification: Specification) -> list[str]:
        """The illuminants that are reported, the main one first."""
        conditions = self.complete(specification.conditions)
        names = [conditions["illuminant"], *(limit.illuminant for limit in specification.limits)]
        if specification.reference and specification.reference.has_spectrum:
            names += metamerism_pair(conditions)
        return list(dict.fromkeys(filter(None, [*names, *conditions["extra_illuminants"]])))

    def _reference_xyz(self, reference: Reading, specification: Specification) -> dict[str, Floats]:
        observer = self.complete(specification.conditions)["observer"]
        return tristimulus_of([reference], self._illuminants(specification), observer)

    def _reference_problems(self, reference: Reading, spec: Specification) -> list[Problem]:
        try:
            for reading in (reference, *spec.reference_points):
                self.inspect(reading, spec)
        except Refusal as refusal:
            return [("reference", refusal.message)]
        conditions = self.complete(spec.conditions)
        rho0 = rho0_of(conditions)
        for illuminant, xyz in self._reference_xyz(reference, spec).items():
            white = white_point(illuminant, conditions["observer"])
            corrected = without_surface_reflection(xyz, white, rho0)
            if np.isfinite(xyz).all() and np.isnan(corrected).any():
                return [("rho0", say("paint.reference_overcorrected", rho0=rho0))]
        return [
            ("limits", say("problem.needs_spectrum", symbol=self._symbol(limit)))
            for limit in spec.limits
            if not reference.has_spectrum and self._needs_spectra(limit, conditions["illuminant"])
        ]

    def _symbol(self, limit: Limit) -> str:
        symbol = self.characteristic(limit.characteristic).symbol
        return f"{symbol} ({limit.illuminant})" if limit.illuminant else symbol

    def hue_of_a_white(
        self, xyz: Floats, limits: Sequence[Limit], conditions: Mapping[str, Any]
    ) -> list[Message]:
        """The deviations of judging these limits against such a colour."""
        keys = [
            one.characteristic
            for one in limits
            if one.characteristic.removeprefix(CHANGE) in NOT_FOR_WHITES
        ]
        if not (keys and self.follows(Ruling.HUE_OF_A_WHITE) and is_near_white(xyz, conditions)):
            return []
        source = {"method": self.designation, "clause": self.clause_on_whites}
        return [
            say("paint.hue_of_a_white", symbol=self.characteristic(key).symbol, **source)
            for key in keys
        ]

    def _needs_spectra(self, limit: Limit, main: str) -> bool:
        if limit.characteristic == "metamerism":
            return True
        compared = self.characteristic(limit.characteristic).needs_reference
        return compared and limit.illuminant not in ("", main)

    def faults(self, specification: Specification) -> list[Problem]:
        if problems := common_problems(self, specification):
            return problems
        conditions = self.complete(specification.conditions)
        directional = conditions["geometry"] in geometry.DIRECTIONAL
        if directional and self._specular_needed(specification) == "included":
            return [("geometry", say("reading.directional", geometry=conditions["geometry"]))]
        problems = [
            ("limits", say("problem.near_white", symbol=self._symbol(limit)))
            for limit in specification.limits
            if conditions.get("near_white")
            and limit.characteristic.removeprefix(CHANGE) in NOT_FOR_WHITES
        ]
        if specification.reference:
            problems += self._reference_problems(specification.reference, specification)
        return problems

    def advice(self, specification: Specification) -> list[Message]:
        proposals = super().advice(specification)
        if reference := specification.reference:
            conditions = self.complete(specification.conditions)
            xyz = self._reference_xyz(reference, specification)[conditions["illuminant"]][0]
            if is_near_white(xyz, conditions) and not conditions["near_white"]:
                proposals.append(say("proposal.near_white"))
            proposals += self._assumed(specification)
        return proposals

    def _assumed(self, specification: Specification) -> list[Message]:
        """What is taken for granted about a specification with a reference."""
        notes = []
        if not specification.limits and self.default_limits:
            notes.append(say("paint.default_limit"))
        reference, rho0 = specification.reference, rho0_of(self.complete(specification.conditions))
        if reference and not reference.has_spectrum and rho0 is not None:
            notes.append(say("paint.nominal_corrected"))
        return notes
