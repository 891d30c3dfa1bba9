"""Evaluation in batches: all the samples of one specification go through numpy together."""

import copy
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

from colorimetry.limits import worst
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods import modes
from colorimetry.methods.base import Method, is_number
from colorimetry.methods.further import with_asked
from colorimetry.methods.geometry import DIRECTIONAL, specular_name, specular_of
from colorimetry.methods.job import BACKINGS, Job, Point, Sample, Specification
from colorimetry.methods.judging import as_json, join_verdicts, unjudged
from colorimetry.methods.natural_ranges import idle_limits, unnatural_limits
from colorimetry.methods.own import OwnResults, require_sound
from colorimetry.methods.positions import counts_of
from colorimetry.methods.results import LotResult, Outcome, SampleResult, is_under_way
from colorimetry.methods.validation import (
    Problem,
    common_proposals,
    limit_problems,
    option_problems,
    own_proposals,
    repeated_choices,
)
from colorimetry.methods.warnings import ignored_conditions, same_values, warn
from colorimetry.readings import Reading, unlike_filters
from colorimetry.rounding import round_up
from colorimetry.rulings import Ruling


class Admitted(NamedTuple):
    """A sample whose points all count, with the notes on them.

    `sample` holds only the points of the main result, and `points` all that were measured.
    """

    sample: Sample
    notes: list[Message]
    points: Sequence[Point]

    @property
    def readings(self) -> list[Reading]:
        return [point.reading for point in self.sample.points]


Member = tuple[Sample, SampleResult]


def position_of(sample: Sample, index: int) -> str:
    return sample.points[index].position or str(index + 1)


def count_positions(sample: Sample) -> int:
    """How many points, or specimens, it has. Repeats at one named position count once."""
    return counts_of(sample.points)["points"]


def asks_only_coordinates(specification: Specification) -> bool:
    return specification.reference is None and not specification.limits


def _require_placement(point: Point) -> None:
    stage = point.stage or 0
    if not is_number(stage) or stage < 0 or point.backing not in ("", *BACKINGS):
        raise Refusal(say("reason.placement"))


class BatchMethod(Method):
    """A standard gives `faults`, `inspect` and `results`; the sorting of a job is done here."""

    @abstractmethod
    def faults(self, specification: Specification) -> list[Problem]:
        """The problems that leave a sample with no figures at all."""

    @abstractmethod
    def inspect(self, reading: Reading, specification: Specification) -> list[Message]:
        """Notes on a reading that can count. Raises `Refusal` if it cannot."""

    @abstractmethod
    def results(
        self, batch: Sequence[Admitted], specification: Specification
    ) -> list[SampleResult]:
        """A result for each sample of a batch, which is never empty."""

    def require_alike(self, readings: Sequence[Reading]) -> None:
        """Raise `Refusal` if one sample's readings may not be averaged."""

    def filter_deviations(self, points: Iterable[Point], *others: Reading | None) -> list[Message]:
        """The deviations of averaging or comparing readings made through unlike filters."""
        readings = [*(point.reading for point in points), *filter(None, others)]
        is_stated = any(reading.polarisation or reading.uv_filter for reading in readings)
        return unlike_filters(readings) if is_stated and self.follows(Ruling.UNLIKE_FILTERS) else []

    def main_points(self, points: Sequence[Point]) -> Sequence[Point]:
        """Choose the main result's points among stages and backings, which are never averaged."""
        raise Refusal(say("reason.no_stages", method=self.designation))

    def lots(self, members: Sequence[Member], spec: Specification, job: Job) -> list[LotResult]:
        """Judge together the `members`, the job's samples that have this specification."""
        return []

    def job_deviations(self, ambient: Mapping[str, float]) -> list[Message]:
        return []

    def advice(self, specification: Specification) -> list[Message]:
        """The proposals on limits on colour in one mode."""
        return common_proposals(self, specification) + idle_limits(self, specification)

    def takes_any_mode(self, specification: Specification) -> bool:
        """Whether it gives figures in whichever specular mode was measured."""
        return False

    def _under(self, specification: Specification) -> Self:
        """The method for a specification: the default limit serves only one with no limits."""
        if not (specification.limits and self.default_limits):
            return self
        method = copy.copy(self)
        method.default_limits = ()
        return method

    def _all_faults(self, spec: Specification) -> list[Problem]:
        """The faults of the whole specification, or else those of its part in each mode."""
        if spec.other_reference or any(
            limit.mode or self.is_own(limit.characteristic) for limit in spec.limits
        ):
            faults = option_problems(self.conditions, spec.conditions)
            faults += [("limits", message) for message in limit_problems(self, spec)]
            if faults := faults or modes.reference_problems(self, spec):
                return faults
        main, *others = modes.parts_of(self, spec)
        return self.faults(main.specification) or [
            (key if key == "reference" else "limits", modes.in_words(part.mode, message))
            for part in others
            for key, message in self.faults(part.specification)
        ]

    def problems(self, specification: Specification) -> list[Problem]:
        """Its faults, or else what a new one is refused for, though a stored one has figures."""
        if faults := self._all_faults(specification):
            return faults
        unnatural = unnatural_limits(self, specification).values()
        repeated = repeated_choices(self.conditions, specification.conditions)
        return [*repeated, *(("limits", message) for message in unnatural)]

    def proposals(self, specification: Specification) -> list[Message]:
        method, parts = self._under(specification), modes.parts_of(self, specification)
        found = method.advice(parts[0].specification)
        for part in parts[1:]:
            found += [one for one in method.advice(part.specification) if one not in found]
        return found + own_proposals(self, specification)

    def admit(self, reading: Reading, specification: Specification, *, spare: bool = False) -> None:
        main, *others = modes.parts_of(self, specification)
        held = main.specification
        if specular_of(reading) == modes.OPPOSITE.get(main.specular):
            asking = [part.specification for part in others if part.specular != main.specular]
            if asking:
                held = asking[0]
            elif spare and reading.geometry not in DIRECTIONAL:
                mode = "excluded" if main.specular == "included" else "included"
                held = Specification({**held.conditions, "mode": mode})
        self.inspect(reading, held)

    def _admit_sample(self, sample: Sample, specification: Specification) -> Admitted:
        if not sample.points:
            raise Refusal(say("reason.no_points"))
        if problems := option_problems(self.sample_details, sample.details):
            raise Refusal(problems[0][1])
        notes: list[Message] = []
        for index, point in enumerate(sample.points):
            try:
                if point.stage or point.backing:
                    _require_placement(point)
                notes += self.inspect(point.reading, specification)
            except Refusal as refusal:
                position = position_of(sample, index)
                raise Refusal(say("reason.point", at=position, cause=refusal.message)) from None
        points = sample.points
        self.require_alike([point.reading for point in points])
        if any(point.stage or point.backing for point in points):
            sample = replace(sample, points=self.main_points(points))
        return Admitted(sample, notes, points)

    def _typed_as_printed(
        self, samples: Sequence[Sample], specification: Specification
    ) -> tuple[list[Sample], Specification]:
        """The samples and the specification, with each typed U rounded up at its last digit."""
        decimals = {item.key: item.decimals for item in self.characteristics}

        def printed(key: str, typed: Any) -> Any:
            return round_up(typed, decimals[key]) if key in decimals and is_number(typed) else typed

        limits = [
            replace(limit, uncertainty=printed(limit.characteristic, limit.uncertainty))
            for limit in specification.limits
        ]
        rounded = []
        for sample in samples:
            typed = {key: printed(key, value) for key, value in sample.uncertainty.items()}
            rounded.append(replace(sample, uncertainty=typed) if typed else sample)
        return rounded, replace(specification, limits=limits)

    def _of_colour(
        self, samples: Sequence[Sample], specification: Specification, job: Job
    ) -> tuple[list[SampleResult], Specification]:
        """The results in one mode, and the specification as they were judged by it."""
        if self.follows(Ruling.STAGES_AND_FURTHER_FIGURES):
            specification = with_asked(
                self, specification, job, judged=bool(samples[0].specification)
            )
        if self.follows(Ruling.U_TO_THE_LAST_DIGIT):
            samples, specification = self._typed_as_printed(samples, specification)
        by_place: dict[int, SampleResult] = {}
        batch: dict[int, Admitted] = {}
        for place, sample in enumerate(samples):
            try:
                batch[place] = self._admit_sample(sample, specification)
            except Refusal as refusal:
                by_place[place] = unjudged(sample, [refusal.message])
        if batch:
            by_place |= zip(batch, self.results(list(batch.values()), specification), strict=True)
        if self.follows(Ruling.REPEATS_AVERAGED_FIRST):
            for place, admitted in batch.items():
                by_place[place]["counts"] = counts_of(admitted.sample.points)
        for place, admitted in batch.items():
            if unlike := self.filter_deviations(admitted.points, specification.reference):
                by_place[place]["deviations"] = as_json([*by_place[place]["deviations"], *unlike])
        results = [by_place[place] for place in range(len(samples))]
        if self.follows(Ruling.WARNINGS):
            common = [*idle_limits(self, specification)]
            common += ignored_conditions(self, specification, job)
            for result in results:
                warn(result, common)
        return results, specification

    def _in_mode(self, sample: Sample, part: modes.Part, parts: Sequence[modes.Part]) -> Sample:
        """The sample with its points of this mode. One that has none keeps all, to be told why."""
        if not (part.specular and self.follows(Ruling.BOTH_MODES)):
            return sample
        own = modes.in_mode(sample, part.specular, parts[0].specular)
        if len(parts) > 1 or own is sample:
            return own
        if not own.points:
            held = part.specification
            is_asked = held.limits or self.default_limits or not sample.values
            return sample if is_asked or self.takes_any_mode(held) else own
        # Another geometry is a mistake, and not the other half of a sphere's reading.
        geometries = {point.reading.geometry for point in sample.points} - {""}
        return sample if len(geometries) > 1 else own

    def _needs_colour(self, sample: Sample, whole: Specification, held: Specification) -> bool:
        """Whether the sample must be measured for `held`, one mode's part of the `whole`."""
        compares = held.reference or held.reference_in_order
        is_limited = held.limits or (compares and self.default_limits)
        return bool(is_limited or not (whole.limits or sample.values))

    def _of_modes(
        self, samples: Sequence[Sample], spec: Specification, job: Job
    ) -> tuple[list[SampleResult], Specification]:
        """The results of colour in all modes, and the specification as judged by in the main."""
        parts, found = modes.parts_of(self, spec), []
        for part in parts:
            own = [self._in_mode(sample, part, parts) for sample in samples]
            results, held = self._of_colour(own, part.specification, job)
            for whole, sample, result in zip(samples, own, results, strict=True):
                if not (sample.points or self._needs_colour(whole, spec, held)):
                    result["verdict"], result["reasons"] = "none", []
                elif whole.values and not whole.points:
                    result["reasons"] = as_json([say("reason.no_colour")])
                if sample is not whole:
                    self._remark_on_mode(whole, sample, result, part, parts)
            found.append((results, held))
        if modes.names_modes(spec):
            names = [part.mode for part in parts]
            for main, *others in zip(*(results for results, _ in found), strict=True):
                modes.join(main, names[0], list(zip(names[1:], others, strict=True)))
        return found[0]

    def _remark_on_mode(
        self,
        whole: Sample,
        own: Sample,
        result: SampleResult,
        part: modes.Part,
        parts: Sequence[modes.Part],
    ) -> None:
        """Add the remarks due to a sample that has points in the other specular mode too."""
        if not own.points and result["reasons"] and part is parts[0]:
            result["reasons"] = as_json([modes.in_words(part.mode, say("reason.no_points"))])
        other = modes.OPPOSITE[part.specular]
        if part is parts[0] and all(one.specular != other for one in parts):
            unused = say("mode.unused", mode=specular_name(other))
            result["notes"] = as_json([*result["notes"], unused])
        if modes.lacking_stage(self, whole, own, result, part.specification):
            lacking = unjudged(own, [say("reason.stage_in_other_mode")])
            result["reasons"] += lacking["reasons"]
            join_verdicts(result, [lacking])

    def _evaluate_batch(
        self, samples: Sequence[Sample], specification: Specification, job: Job
    ) -> tuple[list[SampleResult], list[LotResult]]:
        if problems := self._all_faults(specification):
            reasons = [say("reason.specification", cause=message) for _, message in problems]
            return [unjudged(sample, reasons) for sample in samples], []
        results, held = self._under(specification)._of_modes(samples, specification, job)
        pairs = list(zip(samples, results, strict=True))
        members = [(one, result) for one, result in pairs if one.points or result["reasons"]]
        if job.characteristics:
            own = OwnResults(self, specification)
            for sample, result in pairs:
                own.add(sample, result)
        return results, self.lots(members, held, job) if members else []

    def evaluate(self, job: Job) -> Outcome:
        if (knowing := self.knowing(job.characteristics)) is not self:
            return knowing.evaluate(job)
        require_sound(self, job)
        places: dict[str, list[int]] = defaultdict(list)
        for place, sample in enumerate(job.samples):
            places[sample.specification].append(place)
        by_place: dict[int, SampleResult] = {}
        lots: list[LotResult] = []
        for key, rows in places.items():
            specification = job.specifications.get(key) or Specification(job.conditions)
            batch = [job.samples[row] for row in rows]
            results, more = self._evaluate_batch(batch, specification, job)
            by_place |= zip(rows, results, strict=True)
            lots += more
        for place, sample in enumerate(job.samples):
            if sample.number is not None:
                by_place[place]["number"] = sample.number
        samples = [by_place[place] for place in range(len(job.samples))]
        if self.follows(Ruling.WARNINGS) and (repeated := same_values(job)):
            for result in samples:
                warn(result, repeated.get(result["key"], ()))
        outcome: Outcome = {
            "core": self.core,
            "verdict": worst([part["verdict"] for parts in (samples, lots) for part in parts]),
            "samples": samples,
            "lots": lots,
            "deviations": as_json(self.job_deviations(job.ambient) if job.has_colour else ()),
        }
        if is_under_way([*samples, *lots]):
            outcome["under_way"] = True
        return outcome
