"""Change of colour on exposure (ГОСТ Р 71216, 1 г): a panel at each stage, against its basis.

The basis is the panel itself before exposure, or the control panel. That is taken as it was
measured at the same stage, or else at the start.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from colorimetry.cielab import xyz_to_lab
from colorimetry.limits import worst
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods import paint_words
from colorimetry.methods.batches import Admitted
from colorimetry.methods.characteristics import CHANGE, CHANGES
from colorimetry.methods.details import Exposure, PaintDetails, Stage
from colorimetry.methods.geometry import require_one_setup, specular_of
from colorimetry.methods.job import Grade, Limit, Point, Sample, Specification
from colorimetry.methods.judging import Judge, withhold
from colorimetry.methods.paint_requirements import PaintRequirements
from colorimetry.methods.paint_views import difference_columns, lab_under, scatter_of
from colorimetry.methods.positions import Positions, counts_of, showing_colour, unevenness
from colorimetry.methods.results import Check, SampleResult
from colorimetry.methods.stage_limits import StageLimits, stage_name
from colorimetry.methods.warnings import warn
from colorimetry.objects import Figures, plain, rows_of, tristimulus_of
from colorimetry.paint_conditions import Conditions, rho0_of
from colorimetry.readings import Floats
from colorimetry.rounding import round_half_away
from colorimetry.rulings import Ruling
from colorimetry.swatches import object_swatches
from colorimetry.tristimulus import white_point
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.paint import assess_paint

_DIFFERENCES = [item.key.removeprefix(CHANGE) for item in CHANGES]


@dataclass
class ExposureResult:
    """What exposure adds to one sample's result. `details` is None where it has no stage.

    `is_before` means that the sample's own colour is to be called that before exposure.
    """

    details: Exposure | None = None
    checks: list[Check] = field(default_factory=list)
    deviations: list[Message] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    untested: list[Message] = field(default_factory=list)
    uneven: bool = False
    is_before: bool = False

    def mark(self, result: SampleResult, details: PaintDetails) -> None:
        """Give a finished result what it lacks to be read rightly."""
        warn(result, self.warnings)
        if self.untested:
            result["untested"] = [message.to_json() for message in self.untested]
        if self.is_before:
            result["before_exposure"] = True
            paint_words.call_before_exposure(result, details)

    def withhold(self, reason: Message) -> None:
        withhold(self.checks, reason)
        for stage in self.details["stages"] if self.details else ():
            stage["grade"] = None
            stage["verdict"] = "none" if stage["verdict"] == "none" else "unjudged"


class _Step(NamedTuple):
    """One sample at one stage. With a `hindrance` it has no basis."""

    row: int
    stage: float
    sample: Sample
    basis: Sequence[Point]
    hindrance: Message | None


class Colours(NamedTuple):
    """The colours of groups of points: of each mean and each reading, and their scatter."""

    xyz: Floats
    lab: Floats
    each: Floats
    scatter: list[float]
    positions: Positions


def colours_of(groups: Sequence[Sequence[Point]], conditions: Conditions) -> Colours:
    main, positions = conditions["illuminant"], Positions(groups)
    readings = [point.reading for points in groups for point in points]
    each = tristimulus_of(readings, [main], conditions["observer"])[main]
    means = positions.of_samples(each)
    lab, own = (lab_under(main, xyz, conditions) for xyz in (means, each))
    return Colours(
        means, lab, own, scatter_of(each, means, positions, conditions).tolist(), positions
    )


def grade_of(change: float, grades: Sequence[Grade]) -> str | None:
    """The grade of a change as printed. One on a bound takes the grade that ends there."""
    printed = round_half_away(change, 2)
    return next((g.name for g in grades if g.upper is None or printed <= g.upper), None)


def _at(stage: float, points: Sequence[Point]) -> list[Point]:
    found = [point for point in points if (point.stage or 0) == stage]
    return found and showing_colour(found)


def _basis(
    own: Admitted, stage: float, controls: Sequence[Admitted] | None
) -> tuple[list[Point], Message | None]:
    """The points that a change is counted from, or why none. `controls` is None for itself."""
    measured = _at(stage, own.points)
    if controls is None:
        basis, lacking = _at(0, own.points), say("exposure.no_start")
    elif len(controls) == 1:
        basis = _at(stage, controls[0].points) or _at(0, controls[0].points)
        lacking = say("exposure.control_unmeasured")
    else:
        return [], say("exposure.several_controls" if controls else "exposure.no_control")
    if not basis:
        return [], lacking
    if basis[0].backing != measured[0].backing:
        return [], say("exposure.other_backing")
    try:
        require_one_setup([point.reading for point in (*basis, *measured)])
    except Refusal as refusal:
        return [], refusal.message
    return basis, None


def _changes(basis: Floats, lab: Floats, conditions: Conditions) -> list[Figures]:
    columns = difference_columns(basis, lab, conditions, _DIFFERENCES)
    return rows_of({CHANGE + key: columns[key] for key in _DIFFERENCES})


class _Exposed:
    """The stages of a batch, calculated together."""

    def __init__(
        self, method: PaintRequirements, spec: Specification, limits: Sequence[Limit]
    ) -> None:
        self.method, self.spec, self.limits = method, spec, limits
        self.conditions, self.judge = method.complete(spec.conditions), Judge(method, spec)

    def mode_of_change(self, points: Sequence[Point]) -> str:
        """The mode of the changes: by 8.1, corrected if the specular is included."""
        mode = self.conditions["mode"]
        modes = {mode, *(specular_of(point.reading) for point in points)}
        if "excluded" in modes or not self.method.follows(Ruling.EXPOSURE_CORRECTED):
            return mode
        return "included" if self.conditions["exposure_uncorrected"] else "corrected"

    def remark_on_mode(self, own: ExposureResult, mode: str, points: Sequence[Point]) -> None:
        if not (own.details and self.method.follows(Ruling.EXPOSURE_CORRECTED)):
            return
        own.details["rho0"] = rho0 = rho0_of({**self.conditions, "mode": mode})
        if rho0 is not None:
            own.notes.append(say("exposure.corrected", rho0=rho0))
        elif mode == "excluded" or any(specular_of(p.reading) == "excluded" for p in points):
            own.notes.append(say("exposure.specular_excluded"))
        else:
            own.deviations.append(say("exposure.uncorrected"))

    def _limits_at(self, step: _Step) -> list[Limit]:
        if step.sample.details.get("control"):
            return []
        return [limit for limit in self.limits if limit.stage in (None, step.stage)]

    def _assess(self, steps: Sequence[_Step], conditions: Conditions) -> list[Assessment]:
        """Each step's U, as a difference from a reference. By stage: a probability is a limit's."""
        assessments = [Assessment() for _ in steps]
        for stage in {step.stage for step in steps}:
            rows = [row for row, step in enumerate(steps) if step.stage == stage and step.basis]
            limits = [
                replace(limit, characteristic=limit.characteristic.removeprefix(CHANGE))
                for limit in self.limits
                if limit.stage in (None, stage)
            ]
            found = assess_paint(
                [steps[row].sample for row in rows],
                replace(self.spec, limits=limits),
                conditions,
                [conditions["illuminant"]],
                self.method.characteristics,
                [steps[row].basis for row in rows],
                rulings=self.method.rulings,
            )
            for row, assessment in zip(rows, found, strict=True):
                assessments[row] = assessment
        return assessments

    def _hold(
        self, step: _Step, figures: Figures, assessment: Assessment, missing: Message | None
    ) -> list[Check]:
        checks = []
        for limit in self._limits_at(step):
            key = limit.characteristic.removeprefix(CHANGE)
            # A limit on every stage and one on this stage share a figure, but no probability.
            estimate = assessment.of(key)
            if (
                estimate
                and sum(one.characteristic == CHANGE + key for one in self._limits_at(step)) > 1
            ):
                estimate = estimate._replace(share=None)
            check = self.judge.hold(limit, figures[CHANGE + key], estimate, missing=missing)
            check["stage"] = step.stage
            checks.append(check)
        return checks

    def fill(self, steps: Sequence[_Step], series: Sequence[ExposureResult], mode: str) -> None:
        """Calculate the steps' changes in `mode`, judge them, and add them to their samples."""
        conditions, allowed = {**self.conditions, "mode": mode}, self.conditions["scatter"]
        now = colours_of([step.sample.points for step in steps], conditions)
        then = colours_of([step.basis or step.sample.points for step in steps], conditions)
        basis = np.where([[bool(step.basis)] for step in steps], then.lab, np.nan)
        changes = _changes(basis, now.lab, conditions)
        singly = now.positions.split(
            [_changes(now.positions.for_readings(basis), now.each, conditions)]
        )
        white = white_point(conditions["illuminant"], conditions["observer"])
        swatches = object_swatches(xyz_to_lab(now.xyz, white))
        labs = plain(lab_under(conditions["illuminant"], now.xyz, self.conditions))
        assessments, follows = self._assess(steps, conditions), self.method.follows
        for place, (step, assessment) in enumerate(zip(steps, assessments, strict=True)):
            own, figures, limits = series[step.row], changes[place], self._limits_at(step)
            missing = step.hindrance
            if figures[CHANGE + "dE76"] is None and follows(Ruling.EXPOSURE_CORRECTED):
                missing = missing or say("paint.overcorrected", rho0=conditions["rho0"])
            checks = self._hold(step, figures, assessment, missing)
            uneven = unevenness("ΔE*ab", now.scatter[place], allowed)
            alone = [[row[limit.characteristic] for limit in limits] for (row,) in singly[place]]
            typed = {CHANGE + key: value for key, value in step.sample.uncertainty.items()}
            self.judge.settle(checks, limits, alone, typed, uneven)
            at = stage_name(step.stage, conditions)
            if uneven:
                own.uneven = True
                own.deviations.append(say("exposure.at", stage=at, remark=uneven))
            if step.basis:
                own.deviations += self.method.filter_deviations([*step.basis, *step.sample.points])
                own.deviations += self.method.hue_of_a_white(then.xyz[place], limits, conditions)
            if follows(Ruling.ALLOWED_REPEATABILITY):
                own.notes += assessment.messages
            if missing:
                own.notes.append(missing)
            elif unevenness("ΔE*ab", then.scatter[place], allowed):
                uneven = say("exposure.uneven_basis")
                own.deviations.append(uneven)
                withhold(checks, uneven)
            verdict = worst(check["verdict"] for check in checks)
            graded = figures[CHANGE + conditions["exposure_formula"]]
            is_sound = not uneven and verdict != "unjudged"
            stage: Stage = {
                "stage": step.stage,
                "lab": labs[place],
                "figures": figures,
                "grade": grade_of(graded, self.spec.grades)
                if is_sound and graded is not None
                else None,
                "counts": counts_of(step.sample.points),
                "spread": now.scatter[place],
                "verdict": verdict,
                "swatch": swatches[place],
            }
            if assessment.block:
                stage["uncertainty"] = assessment.block
            own.checks += checks
            if own.details:
                own.details["stages"].append(stage)

    def remark_on_limits(self, own: ExposureResult, stages: Sequence[float]) -> None:
        """Warn of stages with no limit, whose change must not pass for conforming."""
        if not self.spec.limits:
            return
        own.warnings += [
            say("warning.stage_unlimited", stage=stage_name(stage, self.conditions))
            for stage in stages
            if not any(limit.stage in (None, stage) for limit in self.limits)
        ]
        if stages and not self.limits:
            own.untested.append(say("exposure.untested"))


def _stages_of(admitted: Admitted) -> list[float]:
    return sorted({point.stage for point in admitted.points if point.stage})


def _typed_changes(sample: Sample) -> dict[str, float]:
    """The typed U of a change, or else that of the same difference from a reference."""
    given = sample.uncertainty
    stated = {key: given.get(CHANGE + key, given.get(key)) for key in _DIFFERENCES}
    return {key: value for key, value in stated.items() if value is not None}


def series_of(
    method: PaintRequirements,
    batch: Sequence[Admitted],
    spec: Specification,
    limits: Sequence[Limit],
) -> Sequence[ExposureResult | None]:
    """What exposure adds to each sample's result. `limits` are those on a change of colour."""
    if not limits and all(one.points is one.sample.points for one in batch):
        return [None] * len(batch)
    exposed, series = _Exposed(method, spec, limits), [ExposureResult() for _ in batch]
    called_for = StageLimits(method, spec, limits)
    steps: dict[str, list[_Step]] = defaultdict(list)
    limited: dict[int, list[float]] = {}
    conditions = exposed.conditions
    controls = [one for one in batch if one.sample.details.get("control")]
    for row, admitted in enumerate(batch):
        stages, is_control = _stages_of(admitted), admitted.sample.details.get("control")
        if method.follows(Ruling.BEFORE_EXPOSURE) and not is_control:
            series[row].is_before = bool(stages or limits) and not admitted.sample.points[0].stage
            exposed.remark_on_limits(series[row], stages)
        if is_control and limits and method.follows(Ruling.BEFORE_EXPOSURE):
            series[row].untested.append(say("exposure.is_control"))
            if conditions["exposure_against"] != "control" or len(controls) > 1:
                series[row].warnings.append(say("warning.control_unused"))
        elif is_control and limits:
            series[row].notes.append(say("exposure.is_control"))
        elif limits:
            series[row].checks += called_for.unmeasured(stages)
        if not stages:
            continue
        against = "before" if is_control else conditions["exposure_against"]
        series[row].details = {
            "name": conditions["exposure"],
            "unit": conditions["exposure_unit"],
            "against": against,
            "control": controls[0].sample.key
            if against == "control" and len(controls) == 1
            else "",
            "formula": conditions["exposure_formula"],
            "stages": [],
        }
        if first := admitted.sample.points[0].stage:
            at = stage_name(first, conditions)
            series[row].deviations.append(say("exposure.colour_of_stage", stage=at))
        typed, mode = _typed_changes(admitted.sample), exposed.mode_of_change(admitted.points)
        exposed.remark_on_mode(series[row], mode, admitted.points)
        if not is_control:
            limited[row] = stages
        for stage in stages:
            sample = replace(admitted.sample, points=_at(stage, admitted.points), uncertainty=typed)
            basis = _basis(admitted, stage, controls if against == "control" else None)
            steps[mode].append(_Step(row, stage, sample, *basis))
    for mode, of_mode in steps.items():
        exposed.fill(of_mode, series, mode)
    if method.follows(Ruling.EVERY_STAGE_OF_EVERY_PANEL):
        of_all = sorted({stage for stages in limited.values() for stage in stages})
        for row, stages in limited.items():
            series[row].checks += called_for.missed(series[row].checks, stages, of_all)
    for own in series:
        own.checks.sort(key=lambda check: check.get("stage", 0))
    return series
