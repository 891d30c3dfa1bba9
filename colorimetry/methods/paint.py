"""What the three paint standards share. Each picks its conditions and characteristics."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from colorimetry.figures import Setting, formula_of
from colorimetry.figures.base import ObjectFormula
from colorimetry.messages import Message, say
from colorimetry.methods import further, geometry, paint_words
from colorimetry.methods.batches import Admitted
from colorimetry.methods.details import PaintDetails
from colorimetry.methods.exposure import ExposureResult, colours_of, series_of
from colorimetry.methods.job import BACKINGS, Limit, Point, Sample, Specification
from colorimetry.methods.judging import Judge, as_json, typed_alone
from colorimetry.methods.paint_options import FRESNEL_RHO0
from colorimetry.methods.paint_requirements import PaintRequirements
from colorimetry.methods.paint_views import (
    LEAST_CHROMA,
    NOT_FOR_WHITES,
    Measured,
    measure,
    value_for,
)
from colorimetry.methods.positions import first_stage, unevenness
from colorimetry.methods.results import Check, SampleResult
from colorimetry.methods.spans import paint_span_notes, span_of
from colorimetry.methods.stage_limits import stage_name
from colorimetry.methods.warnings import too_dark, warn
from colorimetry.paint_conditions import metamerism_pair, rho0_of
from colorimetry.plausibility import FLUORESCENT_ABOVE, is_fluorescent
from colorimetry.readings import GEOMETRIES, Reading
from colorimetry.rulings import Ruling
from colorimetry.tables import STANDARD_ILLUMINANTS
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.paint import assess_paint

_GLOWS = "paint.fluorescent"


@dataclass
class Remarks:
    reasons: list[Message] = field(default_factory=list)
    deviations: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)


def illuminant_deviations(illuminants: Sequence[str]) -> list[Message]:
    agreed = [name for name in illuminants if name not in STANDARD_ILLUMINANTS]
    return [say("paint.agreed_illuminant", illuminant=name) for name in agreed]


def _setup_deviations(readings: Sequence[Reading]) -> list[Message]:
    geometries, deviations = {reading.geometry for reading in readings}, []
    if "" in geometries:
        deviations.append(say("paint.geometry_unstated"))
    if not all(map(geometry.specular_of, readings)):
        deviations.append(say("paint.specular_unstated"))
    foreign = sorted(geometries.difference(GEOMETRIES, [""]))
    return deviations + [say("paint.other_geometry", geometry=name) for name in foreign]


class PaintMethod(PaintRequirements):
    def add_own_rules(self, sample: Sample, details: PaintDetails, remarks: Remarks) -> None:
        """What this standard alone says of a sample."""

    def stage_deviations(self, sample: Sample, details: PaintDetails, points: int) -> list[Message]:
        """What it says of a stage that was measured at so many points."""
        return []

    def _common_remarks(self, specification: Specification, illuminants: list[str]) -> Remarks:
        conditions, remarks = self.complete(specification.conditions), Remarks()
        remarks.deviations += illuminant_deviations(illuminants)
        if "C" in illuminants:
            remarks.notes.append(say("paint.illuminant_c"))
        if rho0_of(conditions) not in (None, FRESNEL_RHO0):
            remarks.notes.append(say("paint.other_rho0", rho0=conditions["rho0"]))
        if reference := specification.reference:
            remarks.notes += self._assumed(specification)
            own = self.inspect(reference, specification) + paint_span_notes(span_of([reference]))
            remarks.notes += [say("reading.of_reference", remark=note) for note in own]
            if conditions["near_white"]:
                remarks.notes.append(say("paint.near_white"))
            unstated = _setup_deviations([reference]) if self.follows(Ruling.UNSTATED_SETUP) else []
            remarks.deviations += [say("reading.of_reference", remark=one) for one in unstated]
            xyz = self._reference_xyz(reference, specification)[illuminants[0]][0]
            compared = [one for one in specification.limits if one.characteristic in NOT_FOR_WHITES]
            remarks.deviations += self.hue_of_a_white(xyz, compared, conditions)
            if geometry.specular_of(reference) == "included":
                dark = too_dark(float(xyz[1]))
                remarks.warnings += [say("reading.of_reference", remark=one) for one in dark]
        return remarks

    def results(
        self, batch: Sequence[Admitted], specification: Specification
    ) -> list[SampleResult]:
        illuminants = self._illuminants(specification)
        common = self._common_remarks(specification, illuminants)
        compares = specification.reference or specification.reference_in_order
        if compares and not specification.limits:
            specification = replace(specification, limits=self.default_limits)
        staged = [
            one for one in specification.limits if self.characteristic(one.characteristic).staged
        ]
        series = series_of(self, batch, specification, staged)
        limits = [limit for limit in specification.limits if limit not in staged]
        spec, samples = replace(specification, limits=limits), [one.sample for one in batch]
        own = replace(spec, limits=[limit for limit in limits if not further.is_further(limit)])
        measured = measure(self, samples, spec, illuminants, own.limits)
        conditions = self.complete(spec.conditions)
        assessments = (
            assess_paint(
                samples, own, conditions, illuminants, self.characteristics, rulings=self.rulings
            )
            if self.follows(Ruling.OWN_UNCERTAINTY)
            else typed_alone(samples)
        )
        backed = [_with_backings(admitted) for admitted in batch]
        asked = further.ask(self, spec, backed, assessments, [one.points for one in samples])
        panels = _Panels(self, spec, illuminants, common)
        parts = zip(batch, measured, assessments, asked, series, strict=True)
        return [panels.result(*part) for part in parts]


def _with_backings(admitted: Admitted) -> Sequence[Point]:
    """The points of the main result's stage, over every backing."""
    is_plain = admitted.points is admitted.sample.points
    return admitted.points if is_plain else first_stage(admitted.points)


class _Panels:
    """Makes the results of one specification's samples."""

    def __init__(
        self, method: PaintMethod, spec: Specification, illuminants: list[str], common: Remarks
    ) -> None:
        self.method, self.spec, self.illuminants, self.common = method, spec, illuminants, common
        self.judge, self.conditions = Judge(method, spec), method.complete(spec.conditions)
        self.reported = method.reported(spec.conditions)
        self.pair = metamerism_pair(self.conditions)
        self.reference_glows = bool(spec.reference and is_fluorescent(spec.reference))

    def _details(self, admitted: Admitted, measured: Measured) -> PaintDetails:
        conditions = dict(self.reported)
        readings, reference = admitted.readings, self.spec.reference
        specular = geometry.first_stated(map(geometry.specular_of, readings))
        if specular == "excluded":
            conditions["mode"] = "excluded"
        unavailable = [
            say("paint.illuminant_unavailable", illuminant=name)
            for name in self.illuminants
            if name not in measured.views or (reference and not measured.views[name]["reference"])
        ]
        compared = [*readings, reference] if reference and self.pair else []
        if not all(reading.has_spectrum for reading in compared):
            unavailable.append(say("paint.metamerism_unavailable"))
        distances, index = [point["dE76"] for point in measured.points], measured.metamerism
        known = [distance for distance in distances if distance is not None]
        return {
            "conditions": conditions,
            "geometry": geometry.first_stated(reading.geometry for reading in readings),
            "specular": specular,
            "span": span_of(readings),
            "rho0": rho0_of(conditions),
            "views": list(measured.views.values()),
            "points": measured.points,
            "spread": max(known) if len(known) == len(distances) else None,
            "points_needed": None,
            "area_ratio": None,
            "description": None,
            "metamerism": None if index is None else paint_words.metamerism(index, self.pair),
            "unavailable": as_json(unavailable),
            "variant": "",
        }

    def _remarks(self, admitted: Admitted, details: PaintDetails) -> Remarks:
        sample = admitted.sample
        notes = [*self.common.notes, *admitted.notes, *paint_span_notes(details["span"])]
        remarks = Remarks([], [*self.common.deviations], notes)
        if any(view["sample"]["Y"] is None for view in details["views"]):
            remarks.reasons.append(say("paint.overcorrected", rho0=details["rho0"]))
        elif details["spread"] is None:
            remarks.notes.append(say("paint.point_overcorrected", rho0=details["rho0"]))
        remarks.deviations += _setup_deviations([point.reading for point in admitted.points])
        self.method.add_own_rules(sample, details, remarks)
        if self.method.follows(Ruling.SPECIAL_COATINGS):
            details["coating"] = coating = sample.details.get("coating", "plain")
            if coating != "plain":
                kind = say(f"coating.{coating}")
                remarks.notes.append(say("paint.special_coating", kind=kind))
        is_blank = any(point["lab"] == [0, 0, 0] for point in details["points"])
        if is_blank and self.method.follows(Ruling.IMPOSSIBLE_READING):
            remarks.deviations.append(say("paint.no_signal"))
        if backing := sample.points[0].backing:
            remarks.notes.append(say(f"paint.over_{backing}"))
        return remarks

    def _fluorescence(self, admitted: Admitted) -> Message | None:
        """Why other illuminants get no verdict, if the sample or its reference fluoresces."""
        own = admitted.notes and any(map(is_fluorescent, admitted.readings))
        if not self.method.follows(Ruling.FLUORESCENCE) or not (own or self.reference_glows):
            return None
        code = _GLOWS if own else "paint.fluorescent_reference"
        return say(code, above=FLUORESCENT_ABOVE, illuminant=self.illuminants[0])

    def _lacks_white(self, sample: Sample) -> Message | None:
        """Why colour gets no verdict, if both backings are asked for and white is missing."""
        if sample.points[0].backing != "black":
            return None
        is_asked = any("white" in formula_of(key).backings for key in self.conditions["further"])
        if is_asked and self.method.follows(Ruling.WHITE_BACKING_MISSING):
            return say("paint.lacks_white")
        return None

    def _uneven_backing(self, admitted: Admitted) -> Message | None:
        """The deviation of uneven points over the other backing, which enter the contrast ratio."""
        others = [one for one in BACKINGS if one != admitted.sample.points[0].backing]
        points = _with_backings(admitted)
        for backing in others:
            if len(over := [point for point in points if point.backing == backing]) > 1:
                found = colours_of([over], self.conditions).scatter[0]
                if uneven := unevenness("ΔE*ab", found, self.conditions["scatter"]):
                    return say(f"paint.remark_over_{backing}", remark=uneven)
        return None

    def _doubt(
        self, limit: Limit, backing: Message | None, glowing: Message | None
    ) -> Message | None:
        """What withholds the verdict on a further figure, beside what withholds them all."""
        formula = formula_of(limit.characteristic)
        if backing and any(formula.backings):
            return say("reason.uneven")
        if glowing and glowing.code == _GLOWS and isinstance(formula, ObjectFormula):
            illuminant, _ = formula.light(Setting(self.conditions))
            return None if illuminant == self.illuminants[0] else glowing
        return None

    def _check(
        self,
        limit: Limit,
        measured: Measured,
        assessment: Assessment,
        withheld: Message | None,
        glowing: Message | None,
    ) -> Check:
        key, illuminant, value, missing = limit.characteristic, "", measured.metamerism, None
        if key != "metamerism":
            illuminant = limit.illuminant or self.illuminants[0]
            view = measured.views.get(illuminant)
            figures = view["sample"] | view["differences"] if view else {}
            value = value_for(key, figures) if figures else None
            if key == "h" and figures.get("C") is not None:
                missing = say("reason.no_hue", least=LEAST_CHROMA)
        compared = self.method.characteristic(key).needs_reference
        if glowing and illuminant != self.illuminants[0] and (compared or glowing.code == _GLOWS):
            withheld = withheld or glowing
        estimate = assessment.of(key, illuminant)
        return self.judge.hold(
            limit, value, estimate, illuminant=illuminant, withheld=withheld, missing=missing
        )

    def _of_stages(
        self, sample: Sample, details: PaintDetails, series: ExposureResult
    ) -> list[Message]:
        return [
            say("exposure.at", stage=stage_name(stage["stage"], self.conditions), remark=remark)
            for stage in (series.details["stages"] if series.details else ())
            for remark in self.method.stage_deviations(sample, details, stage["counts"]["points"])
        ]

    def _warnings(self, details: PaintDetails, measured: Measured) -> list[Message]:
        is_included = details["conditions"]["mode"] != "excluded"
        return [*self.common.warnings, *(too_dark(measured.darkest) if is_included else ())]

    def _lacks_figure(self, check: Check) -> bool:
        """Whether a check has no figure, and no nearer cause is given."""
        if not self.method.follows(Ruling.REASON_FOR_EACH_CHECK):
            return check["value"] is None
        return "reason" in check and check["reason"]["code"] == "reason.no_figure"

    def result(
        self,
        admitted: Admitted,
        measured: Measured,
        assessment: Assessment,
        asked: further.Asked | None,
        series: ExposureResult | None,
    ) -> SampleResult:
        sample, limits = admitted.sample, self.spec.limits
        details = self._details(admitted, measured)
        remarks, glowing = self._remarks(admitted, details), self._fluorescence(admitted)
        withheld = remarks.reasons[0] if remarks.reasons else self._lacks_white(sample)
        if series and withheld:
            series.withhold(withheld)
        if sample.points[0].stage:
            withheld = withheld or say("exposure.colour_unjudged")
        backing = self._uneven_backing(admitted) if asked else None
        checks = [
            asked.check(
                self.judge, limit, assessment, withheld or self._doubt(limit, backing, glowing)
            )
            if asked and further.is_further(limit)
            else self._check(limit, measured, assessment, withheld, glowing)
            for limit in limits
        ]
        uneven = None
        if self.method.follows(Ruling.UNEVEN_POINTS):
            uneven = unevenness("ΔE*ab", measured.scatter, self.conditions["scatter"])
        alone = asked.among(limits, measured.alone) if asked else measured.alone
        self.judge.settle(checks, limits, alone, sample.uncertainty, uneven)
        remarks.deviations += filter(None, [uneven, backing])
        remarks.notes += [glowing] if glowing else []
        remarks.notes += [
            say(f"reason.no_{check['characteristic']}")
            for check in checks
            if check["value"] is None and check["verdict"] == "fail"
        ]
        if series:
            for check in checks if series.is_before else ():
                check["before_exposure"] = True
            checks += series.checks
            remarks.deviations += series.deviations + self._of_stages(sample, details, series)
            remarks.notes += series.notes

        result = self.judge.concluded(sample, checks, remarks.reasons)
        main = details["views"][0]
        result["figures"] = main["sample"] | main["differences"]
        if self.spec.reference and self.pair:
            result["figures"]["metamerism"] = measured.metamerism
        if series and series.details:
            details["exposure"] = series.details
            result["figures"] |= series.details["stages"][-1]["figures"]
        if any(self._lacks_figure(check) for check in checks):
            result["reasons"] += details["unavailable"]
        result["deviations"] = as_json(remarks.deviations)
        result["notes"] = as_json(remarks.notes) + details["unavailable"]
        result["summary"] = as_json(paint_words.directions(main["differences"]))
        result["swatch"], result["reference_swatch"] = main["swatch"], main["reference_swatch"]
        if uneven or backing or (series and series.uneven):
            result["uneven"] = True
        if self.method.follows(Ruling.NO_COMFORT_IN_DOUBT):
            paint_words.withhold_in_doubt(result, details, glows=bool(glowing))
        if self.method.follows(Ruling.NO_COMFORT_IN_FAILURE):
            paint_words.withhold_in_failure(result, details)
        if self.method.follows(Ruling.WARNINGS):
            warn(result, self._warnings(details, measured))
        if series:
            series.mark(result, details)
        result["details"] = dict(details)
        if asked:
            asked.attach(result)
        if self.method.follows(Ruling.OWN_UNCERTAINTY):
            assessment.attach(result)
        return result
