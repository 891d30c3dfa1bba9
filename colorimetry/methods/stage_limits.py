"""The stages of exposure that limits call for, and the checks of those that a panel lacks."""

from collections.abc import Sequence

from colorimetry.limits import FAILING
from colorimetry.messages import Message, say
from colorimetry.methods.base import Method
from colorimetry.methods.job import Limit, Specification
from colorimetry.methods.judging import Judge
from colorimetry.methods.results import Check
from colorimetry.paint_conditions import Conditions
from colorimetry.rulings import Ruling


def stage_name(stage: float, conditions: Conditions) -> Message:
    return say(f"exposure.{conditions['exposure_unit']}", amount=float(stage))


class StageLimits:
    """Checks for the stages that a panel lacks. `limits` are those on a change of colour."""

    def __init__(self, method: Method, spec: Specification, limits: Sequence[Limit]) -> None:
        self.method, self.limits = method, limits
        self.conditions, self.judge = method.complete(spec.conditions), Judge(method, spec)

    def _lacking(self, limit: Limit, stage: float | None, stages: Sequence[float]) -> Check:
        """The check of a limit at a stage that the panel lacks, or at any where it has none."""
        reason = say("exposure.no_stage")
        if stage is not None:
            code = "exposure.not_at" if limit.stage else "exposure.lacks_stage"
            reason = say(code, stage=stage_name(stage, self.conditions))
        check = self.judge.hold(limit, None, missing=reason)
        if stage is not None:
            check["stage"] = stage
        is_ahead = stage is None or stage > max(stages, default=0)
        if is_ahead and self.method.follows(Ruling.UNDER_WAY):
            check["under_way"] = True
        return check

    def unmeasured(self, stages: Sequence[float]) -> list[Check]:
        """A check with no verdict for each limit whose stage was not measured."""
        return [
            self._lacking(limit, limit.stage, stages)
            for limit in self.limits
            if (not stages if limit.stage is None else limit.stage not in stages)
        ]

    def missed(
        self, held: Sequence[Check], stages: Sequence[float], of_all: Sequence[float]
    ) -> list[Check]:
        """Limits that hold at every stage, at the stages that only other panels have."""
        failed = {
            (check["characteristic"], check["lower"], check["upper"])
            for check in held
            if check["verdict"] in FAILING
        }
        return [
            self._lacking(limit, stage, stages)
            for limit in self.limits
            if limit.stage is None
            and (limit.characteristic, limit.lower, limit.upper) not in failed
            for stage in of_all
            if stage not in stages
        ]
