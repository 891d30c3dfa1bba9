"""ГОСТ Р 71216—2024: colour, colour differences and metamerism of paint."""

import math
from collections.abc import Mapping
from typing import Any

from colorimetry.grids import LARGEST_STEP, LEAST_RANGE
from colorimetry.messages import Message, say
from colorimetry.methods import characteristics, further, paint_options, paint_words
from colorimetry.methods.base import InstrumentNeeds, Option
from colorimetry.methods.batches import count_positions
from colorimetry.methods.details import PaintDetails
from colorimetry.methods.geometry import DIRECTIONAL
from colorimetry.methods.job import Limit, Sample, Specification
from colorimetry.methods.paint import PaintMethod, Remarks
from colorimetry.methods.positions import SCATTER
from colorimetry.methods.validation import Problem
from colorimetry.paint_conditions import metamerism_pair
from colorimetry.rulings import Ruling

# Section 11.
_ARBITRATION = {
    "illuminant": ("D65",),
    "observer": (10,),
    "mode": ("included",),
    "geometry": ("", "d/8", "8/d"),
    "metamerism_first": ("D65",),
    "metamerism_second": ("A",),
}
_BY_AGREEMENT = ("illuminant", "observer", "geometry")  # 11.2
_SURFACES = ("smooth", "textured", "textured_gloss")
_MOST_POINTS = 5
_GLOSS_TEXTURE = say("paint.gloss_texture")


def points_needed(area_ratio: float) -> int:
    """How many points table 3 asks for."""
    return 1 + (area_ratio >= 30) + (area_ratio >= 100) + (area_ratio >= 200) + (area_ratio > 500)


def _count_points(sample: Sample, details: PaintDetails, remarks: Remarks) -> None:
    area, aperture = sample.details.get("area"), sample.details.get("aperture")
    needed = None
    if area and aperture:
        details["area_ratio"] = ratio = area / (math.pi * aperture**2 / 4)
        needed = points_needed(round(ratio, 9))
        if ratio < 1:
            remarks.deviations.append(say("paint.smaller_than_aperture"))
    if sample.details.get("large"):
        needed = _MOST_POINTS
    details["points_needed"], found = needed, count_positions(sample)
    if needed is None and found < _MOST_POINTS:
        remarks.notes.append(say("paint.points_unchecked"))
    elif needed is not None and found < needed:
        remarks.deviations.append(say("paint.too_few_points", found=found, needed=needed))


def _against_surface(sample: Sample, details: PaintDetails, points: int) -> list[Message]:
    """How a measurement at so many points departs from 7.2.3."""
    surface, geometry = sample.details.get("surface", "smooth"), details["geometry"]
    if surface == "smooth":
        return []
    rotated = sample.details.get("rotated")
    if details["conditions"]["mode"] != "excluded":
        is_enough = rotated or points > (details["points_needed"] or 1)
        return [] if is_enough else [say("paint.texture_needs_rotation")]
    if surface == "textured_gloss":
        return [_GLOSS_TEXTURE]
    lit_all_round = geometry == "45/0" and sample.details.get("ring_light")
    if geometry in DIRECTIONAL and not rotated and not lit_all_round:
        return [say("paint.texture_directional", geometry=geometry)]
    return []


def _agreed_in_arbitration(conditions: Mapping[str, Any]) -> list[Message]:
    return [
        say(f"paint.arbitration_{name}", found=conditions[name])
        for name in _BY_AGREEMENT
        if conditions[name] not in _ARBITRATION[name]
    ]


class GostR71216(PaintMethod):
    id = "gost-r-71216"
    conditions = (
        paint_options.ILLUMINANT,
        paint_options.OBSERVER,
        paint_options.mode_option("included", "corrected", "excluded"),
        paint_options.GEOMETRY,
        paint_options.NEAR_WHITE,
        paint_options.ARBITRATION,
        paint_options.RHO0,
        paint_options.EXTRA_ILLUMINANTS,
        *paint_options.METAMERISM_PAIR,
        *paint_options.FORMULA_FACTORS,
        SCATTER,
        *further.options_for("paint"),
        *paint_options.EXPOSURE,
    )
    sample_details = (
        Option("area", "number", minimum=1.0, maximum=1e10, hint=say("hint.area")),
        Option("aperture", "number", minimum=0.1, maximum=200.0),
        Option("surface", "choice", "smooth", paint_options.named("surface", _SURFACES)),
        Option("large", "flag", False, hint=say("hint.large")),
        Option("rotated", "flag", False, advanced=True),
        Option("ring_light", "flag", False, advanced=True),
        paint_options.COATING,
        paint_options.CONTROL,
    )
    characteristics = (
        *characteristics.CIELAB_DIFFERENCES,
        *characteristics.WEIGHTED_DIFFERENCES,
        characteristics.METAMERISM,
        *characteristics.COORDINATES,
        *characteristics.HUE_AND_PURITY,
        *characteristics.CHANGES,
        *further.characteristics_for("paint"),
    )
    headline = ("L", "a", "b", "dL", "da", "db", "dE76")
    clause_on_whites = "8.6"
    default_limits = (Limit("dE76", upper=1.0),)  # Section 9.
    instruments = (
        InstrumentNeeds("spectrophotometer", "7.4", LEAST_RANGE, LARGEST_STEP, 0.001),
        InstrumentNeeds("abridged", "7.4.2", LEAST_RANGE, LARGEST_STEP, 0.004),
        InstrumentNeeds("colorimeter", "7.4.3", error=0.001),
    )

    def _against_arbitration(self, conditions: Mapping[str, Any]) -> list[Problem]:
        free = set(_BY_AGREEMENT) if self.follows(Ruling.ARBITRATION_BY_AGREEMENT) else set()
        # An agreed directional geometry cannot see the specular reflection.
        if free and conditions["geometry"] in DIRECTIONAL and conditions["mode"] == "excluded":
            free.add("mode")
        return [
            (option.name, say("problem.arbitration", option=option.label))
            for option in self.conditions
            if option.name in _ARBITRATION.keys() - free
            and conditions[option.name] not in _ARBITRATION[option.name]
        ]

    def faults(self, specification: Specification) -> list[Problem]:
        conditions = self.complete(specification.conditions)
        problems = self._against_arbitration(conditions) if conditions["arbitration"] else []
        first, second = metamerism_pair(conditions)
        if first == second:
            problems.append(("metamerism_second", say("problem.metamerism_pair")))
        return problems + super().faults(specification)

    def _check_surface(self, sample: Sample, details: PaintDetails, remarks: Remarks) -> None:
        found = _against_surface(sample, details, count_positions(sample))
        if _GLOSS_TEXTURE in found:
            remarks.reasons.append(_GLOSS_TEXTURE)
        if _GLOSS_TEXTURE not in found or self.follows(Ruling.FORBIDDEN_GEOMETRY):
            remarks.deviations += found
        if not found and self.follows(Ruling.FORBIDDEN_GEOMETRY):
            # With no area, the points may be too few for the most that table 3 can need.
            at_worst = details | {"points_needed": details["points_needed"] or _MOST_POINTS}
            if _against_surface(sample, at_worst, count_positions(sample)):
                remarks.deviations.append(say("paint.texture_unchecked"))

    def stage_deviations(self, sample: Sample, details: PaintDetails, points: int) -> list[Message]:
        if points >= count_positions(sample) or not self.follows(Ruling.POINTS_AT_EACH_STAGE):
            return []
        needed = details["points_needed"] or 0
        too_few = [say("paint.too_few_points", found=points, needed=needed)] * (points < needed)
        of_main = _against_surface(sample, details, count_positions(sample))
        return too_few + [m for m in _against_surface(sample, details, points) if m not in of_main]

    def add_own_rules(self, sample: Sample, details: PaintDetails, remarks: Remarks) -> None:
        _count_points(sample, details, remarks)
        self._check_surface(sample, details, remarks)
        is_textured = sample.details.get("surface", "smooth") != "smooth"
        if is_textured and self.follows(Ruling.SPECIAL_COATINGS):
            remarks.notes.append(say("paint.special_coating", kind=say("coating.textured")))
        difference = details["views"][0]["differences"].get("dE76")
        if difference is not None:
            details["description"] = paint_words.table_4(difference).to_json()
        if details["conditions"]["arbitration"]:
            remarks.notes.append(say("paint.arbitration"))
            remarks.deviations += _agreed_in_arbitration(details["conditions"])
            if details["metamerism"] is None:
                remarks.deviations.append(say("paint.arbitration_without_metamerism"))
