"""ГОСТ Р 8.827—2013: colour rendering of lamps. A sample's points are repeats."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from colorimetry.cct import CCT_RANGE, LARGEST_DUV
from colorimetry.figures.quadrangle import printed_margin
from colorimetry.grids import JITTER, LARGEST_STEP, VISIBLE, grid_of
from colorimetry.lamp_grid import LARGEST_GAP
from colorimetry.messages import Message, say
from colorimetry.methods import further
from colorimetry.methods.base import Characteristic, InstrumentNeeds, is_number
from colorimetry.methods.batches import Admitted, BatchMethod
from colorimetry.methods.details import LampDetails, LampRepeat, LampSource
from colorimetry.methods.job import Limit, Point, Sample, Specification
from colorimetry.methods.judging import Judge, Values, as_json, typed_alone
from colorimetry.methods.positions import scatter_option, unevenness
from colorimetry.methods.results import Check, SampleResult
from colorimetry.methods.spans import lamp_span_deviations, span_of
from colorimetry.methods.validation import Problem, common_problems
from colorimetry.methods.warnings import warn
from colorimetry.objects import Figures, rows_of
from colorimetry.plausibility import check_emission
from colorimetry.radiators import DAYLIGHT_FROM
from colorimetry.readings import Floats, Reading
from colorimetry.rendering import LARGEST_DC, SPECIAL_INDICES, ColourRendering, render_lamps
from colorimetry.rounding import round_half_away
from colorimetry.rulings import Ruling
from colorimetry.swatches import light_swatches
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.lamps import assess_lamps

# 4.1: the least and the most of each.
AMBIENT = {
    "temperature": (23, 27),
    "humidity": (45, 85),
    "pressure": (97, 105),
    "voltage": (198, 242),
}
# Table А.1.
_MUNSELL = (
    *("7.5R 6/4", "5Y 6/4", "5GY 6/8", "2.5G 6/6", "10BG 6/4", "5PB 6/8", "2.5P 6/8", "10P 6/8"),
    *("4.5R 4/13", "5Y 8/10", "4.5G 5/8", "3PB 3/11", "5YR 8/4", "5GY 4/4"),
)


class ColourSample(NamedTuple):
    key: str
    munsell: str
    name: Message


COLOUR_SAMPLES = tuple(
    ColourSample(f"R{number}", notation, say(f"colour_sample.{number}"))
    for number, notation in enumerate(_MUNSELL, start=1)
)
_INDICES = ("Ra", "Ri_min", *SPECIAL_INDICES)
_OF_REPEAT = ("x", "y", "u", "v", "cct", "duv", "dC_uv", "Ra")


def lamp_columns(lamps: ColourRendering) -> dict[str, Floats]:
    return {
        "x": lamps.x,
        "y": lamps.y,
        "u": lamps.u,
        "v": lamps.v,
        "cct": lamps.cct,
        "duv": lamps.duv,
        "dC_uv": lamps.dc,
        "Ra": lamps.ra,
    }


def _reference_source(cct: float) -> LampSource:
    kind = "planckian" if cct < DAYLIGHT_FROM else "daylight"
    words = say(f"lamp.source.{kind}", cct=int(round_half_away(cct, 0)))
    return {"kind": kind, "cct": cct, "words": words.to_json()}


def _beyond(value: float, bound: float, decimals: int) -> float:
    """Rounded, but never so far that it reads as equal to the bound that it exceeds."""
    while abs(shown := round_half_away(value, decimals)) <= bound and decimals < 10:
        decimals += 1
    return shown


def invalidity(figures: Figures) -> Message:
    """Why a lamp's indices are missing or only informative."""
    duv, distance = figures["duv"], figures["dC_uv"]
    if duv is None:
        return say("lamp.cct_out_of_range", lowest=CCT_RANGE[0], highest=CCT_RANGE[1])
    if distance is None:
        return say("lamp.far_from_locus", duv=_beyond(duv, LARGEST_DUV, 4), largest=LARGEST_DUV)
    return say("lamp.informative", distance=_beyond(distance, LARGEST_DC, 5), largest=LARGEST_DC)


def sparseness(readings: Sequence[Reading]) -> Message | None:
    """Why the spectra are too sparse to judge, if they are: lines may hide in a wide gap."""
    step = max(grid_of(reading.wavelengths).core_step for reading in readings)
    if step <= LARGEST_STEP + JITTER:
        return None
    return say("lamp.sparse", step=round(step, 1), needed=LARGEST_STEP)


def _all_figures(lamps: ColourRendering) -> list[Figures]:
    columns = lamp_columns(lamps) | dict(zip(SPECIAL_INDICES, lamps.ri.T, strict=True))
    return rows_of(columns | {"Ri_min": lamps.ri.min(axis=-1)})


def _has_indices(figures: Figures) -> bool:
    return figures["dC_uv"] is not None and figures["dC_uv"] <= LARGEST_DC


def _as_repeats(sample: Sample) -> Sample:
    """The lamp with each reading apart, the fullest grid first: it carries the reference source."""
    if len(sample.points) == 1:
        return sample

    def fullness(point: Point) -> tuple[int, bytes]:
        return -len(point.reading.wavelengths), point.reading.wavelengths.tobytes()

    points = [replace(point, position="") for point in sorted(sample.points, key=fullness)]
    return replace(sample, points=points)


def _disagreements(
    mean: Any, repeats: Sequence[Any], conditions: Mapping[str, Any]
) -> list[Message]:
    """Where repeats lie too far from their mean. u′ is u, and v′ is 1.5 v."""
    apart = max(math.hypot(one["u"] - mean["u"], 1.5 * (one["v"] - mean["v"])) for one in repeats)
    found = [unevenness("Δu′v′", apart, conditions["scatter_uv"], 4)]
    if mean["Ra"] is not None:
        gaps = [abs(one["Ra"] - mean["Ra"]) for one in repeats if one["Ra"] is not None]
        found.append(unevenness("ΔRa", max(gaps, default=0), conditions["scatter_ra"], 1))
    return [message for message in found if message]


def _unlike_label(figures: Figures, declared: Any) -> list[Message]:
    if not declared or printed_margin(np.array([[figures["x"], figures["y"]]]), declared)[0] >= 0:
        return []
    return [say("warning.unlike_label", declared=declared)]


class _Lamp(NamedTuple):
    """A lamp being judged. `repeats` are each reading's own figures."""

    admitted: Admitted
    figures: Figures
    repeats: list[Figures]
    assessment: Assessment
    asked: further.Asked | None


class GostR8827(BatchMethod):
    id = "gost-r-8.827"
    subject = "lamp"
    quantities = ("emission",)
    required_ambient = tuple(AMBIENT)
    conditions = (
        scatter_option("scatter_uv", 0.002, 0.0001, 0.1),
        scatter_option("scatter_ra", 2.0, 0.1, 100.0),
        *further.options_for("lamp"),
    )
    characteristics = (
        Characteristic("Ra", "Ra", 1, ideal=100, most=100),
        Characteristic("cct", "Tc", 0, within=CCT_RANGE),
        Characteristic(
            "duv", "Duv", 4, ideal=0, within=(-LARGEST_DUV, LARGEST_DUV), other_unit=0.001
        ),
        Characteristic("Ri_min", "min Ri", 0, ideal=100, most=100),
        *(Characteristic(key, key, 0, ideal=100, most=100) for key in SPECIAL_INDICES),
        *(Characteristic(key, key, 4, within=(0, 1)) for key in "xyuv"),
        Characteristic("dC_uv", "ΔC", 5, ideal=0, unsigned=True, within=(0, 0.1), other_unit=0.001),
        *further.characteristics_for("lamp"),
    )
    headline = ("x", "y", "cct", "duv", "Ra", "R9")
    uses_reference = False
    instruments = (InstrumentNeeds("spectroradiometer", "4.2, 5.1", VISIBLE, LARGEST_GAP),)

    def expects(self, conditions: Mapping[str, Any]) -> dict[str, Any]:
        return {"quantity": "emission"}

    def faults(self, specification: Specification) -> list[Problem]:
        return common_problems(self, specification)

    def inspect(self, reading: Reading, specification: Specification) -> list[Message]:
        return check_emission(reading)

    def job_deviations(self, ambient: Mapping[str, float]) -> list[Message]:
        deviations = []
        for key, (lowest, highest) in AMBIENT.items():
            named = {"condition": say(f"ambient.{key}"), "lowest": lowest, "highest": highest}
            if not is_number(ambient.get(key)):
                deviations.append(say("lamp.ambient_missing", **named))
            elif not lowest <= ambient[key] <= highest:
                deviations.append(say("lamp.ambient", found=ambient[key], **named))
        return deviations

    def results(
        self, batch: Sequence[Admitted], specification: Specification
    ) -> list[SampleResult]:
        samples = [one.sample for one in batch]
        if self.follows(Ruling.REPEATS_AVERAGED_FIRST):
            samples = [_as_repeats(sample) for sample in samples]
        lamps = render_lamps([[point.reading for point in sample.points] for sample in samples])
        means = _all_figures(lamps)
        singly = [[reading] for admitted in batch for reading in admitted.readings]
        each = iter(_all_figures(render_lamps(singly)) if len(singly) > len(batch) else means)
        repeats = [[next(each) for _ in sample.points] for sample in samples]
        own = [limit for limit in specification.limits if not further.is_further(limit)]
        assessments = (
            assess_lamps(
                samples, replace(specification, limits=own), self.characteristics, self.rulings
            )
            if self.follows(Ruling.OWN_UNCERTAINTY)
            else typed_alone(samples)
        )
        averaged, as_given = [one.points for one in samples], [one.points for one in batch]
        asked = further.ask(self, specification, averaged, assessments, as_given)
        judge, conditions = Judge(self, specification), self.complete(specification.conditions)
        results = [
            self._result(_Lamp(*parts), judge, specification.limits, conditions)
            for parts in zip(batch, means, repeats, assessments, asked, strict=True)
        ]
        swatches = light_swatches(np.column_stack([lamps.x, lamps.y]))
        for result, swatch in zip(results, swatches, strict=True):
            result["swatch"] = swatch
        return results

    def _details(self, lamp: _Lamp, sparse: Message | None) -> LampDetails:
        figures: Any = lamp.figures
        cct, points = figures["cct"], lamp.admitted.points
        return {
            "span": span_of(lamp.admitted.readings),
            "reference": None if cct is None else _reference_source(cct),
            "valid": _has_indices(figures) and not sparse,
            "ri": None if cct is None else [int(figures[key]) for key in SPECIAL_INDICES],
            "repeats": [
                LampRepeat(key=p.key, position=p.position, figures={k: own[k] for k in _OF_REPEAT})
                for p, own in zip(points, lamp.repeats, strict=True)
            ],
        }

    def _check(self, lamp: _Lamp, judge: Judge, limit: Limit, sparse: Message | None) -> Check:
        key, figures = limit.characteristic, lamp.figures
        if lamp.asked and further.is_further(limit):
            return lamp.asked.check(judge, limit, lamp.assessment, sparse)
        invalid = None if _has_indices(figures) else invalidity(figures)
        least = ""
        if key == "Ri_min" and figures[key] is not None:
            least = next(name for name in SPECIAL_INDICES if figures[name] == figures[key])
        return judge.hold(
            limit,
            figures[key],
            lamp.assessment.of(key),
            subject=least,
            withheld=sparse or (invalid if key in _INDICES else None),
            missing=invalid,
        )

    def _settle(
        self,
        lamp: _Lamp,
        judge: Judge,
        limits: Sequence[Limit],
        checks: list[Check],
        uneven: list[Message],
    ) -> None:
        keys = [limit.characteristic for limit in limits if not further.is_further(limit)]
        alone: Sequence[Values] = [
            [own[key] if key not in _INDICES or _has_indices(own) else None for key in keys]
            for own in lamp.repeats
        ]
        if lamp.asked:
            alone = lamp.asked.among(limits, alone)
        judge.settle(
            checks, limits, alone, lamp.admitted.sample.uncertainty, next(iter(uneven), None)
        )

    def _result(
        self, lamp: _Lamp, judge: Judge, limits: Sequence[Limit], conditions: Mapping[str, Any]
    ) -> SampleResult:
        admitted, figures = lamp.admitted, lamp.figures
        sparse = sparseness(admitted.readings) if self.follows(Ruling.SPARSE_LAMP) else None
        checks = [self._check(lamp, judge, limit, sparse) for limit in limits]
        uneven = []
        if len(lamp.repeats) > 1 and self.follows(Ruling.UNEVEN_POINTS):
            uneven = _disagreements(figures, lamp.repeats, conditions)
            self._settle(lamp, judge, limits, checks, uneven)
        why = [] if _has_indices(figures) else [invalidity(figures)]
        hinders = any(c["value"] is None or c["characteristic"] in _INDICES for c in checks)
        result = judge.concluded(admitted.sample, checks, why if hinders else [])
        details = self._details(lamp, sparse)
        result["figures"], result["details"] = figures, dict(details)
        result["deviations"] = as_json([*lamp_span_deviations(details["span"]), *uneven])
        informative = [*([] if hinders else why), *([sparse] if sparse and not checks else [])]
        result["notes"] = as_json([*admitted.notes, *informative])
        if uneven:
            result["uneven"] = True
        if self.follows(Ruling.WARNINGS):
            warn(result, _unlike_label(figures, conditions["declared_cct"]))
        if lamp.asked:
            lamp.asked.attach(result)
        if self.follows(Ruling.OWN_UNCERTAINTY):
            lamp.assessment.attach(result)
        return result
