"""From figures to checks and verdicts, alike under every standard."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from colorimetry.limits import (
    CONFORMING,
    FAILING,
    Bounds,
    decide,
    has_room,
    is_near_limit,
    on_circle,
    worst,
)
from colorimetry.messages import Message, MessageJSON, say
from colorimetry.methods.base import Characteristic, Method, is_number
from colorimetry.methods.job import Limit, Sample, Specification
from colorimetry.methods.natural_ranges import unnatural_limits
from colorimetry.methods.results import Check, SampleResult, is_under_way
from colorimetry.rounding import round_half_away
from colorimetry.rulings import Ruling
from colorimetry.uncertainty.estimates import Assessment, Estimate, stated, with_k_of_two

# Stands for a figure whose very absence puts the sample outside any limit on it.
OUTSIDE = math.inf

Values = Sequence[float | None]


def as_json(messages: Iterable[Message | MessageJSON]) -> list[MessageJSON]:
    """The messages as JSON, in order and each once."""
    unique: list[MessageJSON] = []
    for message in messages:
        data = message.to_json() if isinstance(message, Message) else message
        if data not in unique:
            unique.append(data)
    return unique


def typed_uncertainty(limit: Limit, of_instrument: Mapping[str, float]) -> float | None:
    given = (limit.uncertainty, of_instrument.get(limit.characteristic))
    known = [value for value in given if value is not None and is_number(value) and value >= 0]
    return max(known, default=None)


def typed_alone(samples: Iterable[Sample]) -> list[Assessment]:
    """Assessments as version 1.0 made them: the typed U, with nothing for scatter."""
    return [Assessment(sample.uncertainty) for sample in samples]


def withhold(checks: Iterable[Check], reason: Message) -> None:
    """Take the verdicts from checks, for a reason. Their figures stay."""
    for check in checks:
        check["verdict"], check["warning"], check["reason"] = "unjudged", False, reason.to_json()
        check.pop("probability", None)
        check.pop("under_way", None)


def unjudged(sample: Sample, reasons: Iterable[Message | MessageJSON]) -> SampleResult:
    """A sample with no figures at all: its `figures` and `details` are empty."""
    return {
        "key": sample.key,
        "verdict": "unjudged",
        "warning": False,
        "figures": {},
        "checks": [],
        "reasons": as_json(reasons),
        "deviations": [],
        "notes": [],
        "summary": [],
        "swatch": "",
        "reference_swatch": "",
        "details": {},
    }


def join_verdicts(result: SampleResult, more: Sequence[Check] | Sequence[SampleResult]) -> None:
    """Let further checks, or results in other modes, count in a result's verdict."""
    parts: list[Mapping[str, Any]] = [result, *more]
    is_waiting = is_under_way(parts)
    result["verdict"] = worst(part["verdict"] for part in parts)
    result["warning"] = any(part["warning"] for part in parts)
    result.pop("under_way", None)
    if is_waiting:
        result["under_way"] = True


class Judge:
    """Holds figures against the limits of one specification."""

    def __init__(self, method: Method, specification: Specification) -> None:
        self.method, self.follows = method, method.follows
        self.rule, self.level = specification.decision_rule, specification.warning_level
        self.awaits_reference = specification.reference is None
        self.unnatural = unnatural_limits(method, specification)

    def _placed(self, kind: Characteristic, limit: Limit, value: float) -> tuple[float, Bounds]:
        """The printed value, and the bounds that it may be near to."""
        printed, lower, upper = round_half_away(value, kind.decimals), limit.lower, limit.upper
        if kind.circular and self.follows(Ruling.HUE_ON_CIRCLE):
            return on_circle(printed, lower, upper)
        if not self.follows(Ruling.BOUNDS_OF_NATURE):
            return printed, (None if kind.unsigned and lower == 0 else lower, upper)
        # Where a figure ends by nature, no error can carry it across the bound.
        least, most = kind.nature
        if lower is not None and least is not None and lower <= min(least, printed):
            lower = None
        if upper is not None and most is not None and upper >= max(most, printed):
            upper = None
        return printed, (lower, upper)

    def _decide(
        self, kind: Characteristic, printed: float, bounds: Bounds, uncertainty: float | None
    ) -> str:
        verdict = decide(printed, *bounds, self.rule, uncertainty)
        is_banded = self.rule == "guard_band" and self.follows(Ruling.NO_ROOM_FOR_GUARD_BAND)
        if verdict == "fail" and is_banded and uncertainty:
            inside = decide(printed, *bounds) == "pass"
            if inside and not has_room(bounds, kind.nature, uncertainty, kind.decimals):
                return "unjudged"
        return verdict

    def band_of_many_points(self, limit: Limit, estimate: Estimate | None) -> float | None:
        """The guard band at k = 2, where only Student's k makes it wider."""
        is_banded = self.rule == "guard_band" and self.follows(Ruling.TOO_FEW_POINTS)
        if not (is_banded and estimate and estimate.freedom):
            return None
        decimals = self.method.characteristic(limit.characteristic).decimals
        return max(with_k_of_two(estimate, decimals), limit.uncertainty or 0.0)

    def _why(self, check: Check) -> Message:
        kind = self.method.characteristic(check["characteristic"])
        if check["value"] is None:
            if kind.needs_reference and self.awaits_reference:
                return say("reason.no_reference")
            return say("reason.no_figure", symbol=kind.symbol)
        if check["uncertainty"] is None:
            return say("reason.no_uncertainty", symbol=kind.symbol)
        return say("reason.no_room", symbol=kind.symbol, uncertainty=float(check["uncertainty"]))

    def hold(
        self,
        limit: Limit,
        value: float | None,
        estimate: Estimate | None = None,
        *,
        illuminant: str = "",
        subject: str = "",
        withheld: Message | None = None,
        missing: Message | None = None,
    ) -> Check:
        """The limit against the printed value.

        With a reason to be `withheld` the value is only shown. `missing` says why it is None.
        """
        kind = self.method.characteristic(limit.characteristic)
        if self.unnatural:
            withheld = self.unnatural.get(limit, withheld)
        outside = value == OUTSIDE and self.follows(Ruling.PURPLE_HAS_NO_WAVELENGTH)
        check: Check = {
            "characteristic": limit.characteristic,
            "illuminant": illuminant,
            "subject": subject,
            "value": None if value == OUTSIDE else value,
            "lower": limit.lower,
            "upper": limit.upper,
            "uncertainty": None,
            "verdict": "unjudged",
            "warning": False,
        }
        if limit.requirement:
            check["requirement"] = limit.requirement
        value = check["value"]
        said: Any
        if value is None:
            said = stated(estimate, limit.uncertainty, None, None, None)
            if outside and not withheld:
                check["verdict"] = "fail"
        else:
            printed, bounds = self._placed(kind, limit, value)
            exact = (
                printed + value - round_half_away(value, kind.decimals) if kind.circular else value
            )
            said = stated(estimate, limit.uncertainty, exact, *bounds)
            if not withheld:
                check["verdict"] = self._decide(kind, printed, bounds, said["uncertainty"])
                band = check["verdict"] != "pass" and self.band_of_many_points(limit, estimate)
                if band and decide(printed, *bounds, self.rule, band) == "pass":
                    check["verdict"] = "unjudged"
                    withheld = say("reason.few_points", symbol=kind.symbol)
            if self.level is not None and check["verdict"] in CONFORMING:
                check["warning"] = is_near_limit(printed, *bounds, self.level, kind.ideal)
        if not self.follows(Ruling.REASON_FOR_EACH_CHECK):
            check["uncertainty"] = said["uncertainty"]
            return check
        check.update(said)
        if self.follows(Ruling.U_TO_THE_LAST_DIGIT):
            check["decimals"] = kind.decimals
        if check["verdict"] == "unjudged":
            reason = (missing if value is None else None) or withheld
            if reason:
                withhold([check], reason)
            else:
                check["reason"] = self._why(check).to_json()
        return check

    def _alone(self, held: Iterable[tuple[Limit, float | None]], typed: Mapping[str, float]) -> str:
        """One reading's verdict. Only a typed U counts: a budget's holds the readings' scatter."""
        verdicts = []
        for limit, value in held:
            if value is None or value == OUTSIDE:
                verdicts.append("unjudged" if value is None else "fail")
                continue
            kind = self.method.characteristic(limit.characteristic)
            uncertainty = typed_uncertainty(limit, typed) or 0.0
            verdicts.append(self._decide(kind, *self._placed(kind, limit, value), uncertainty))
        return worst(verdicts)

    def settle(
        self,
        checks: Sequence[Check],
        limits: Sequence[Limit],
        alone: Sequence[Values],
        typed: Mapping[str, float],
        uneven: Message | None,
    ) -> None:
        """Withhold the verdicts on a mean that its readings do not bear out.

        `checks` are the mean's, one for each of `limits`. `alone` has a row for each reading,
        with its own figure for each limit.
        """
        if not self.follows(Ruling.UNEVEN_POINTS) or not alone:
            return
        places = [place for place, check in enumerate(checks) if check["verdict"] != "unjudged"]
        judged = [checks[place] for place in places]
        mean = worst(check["verdict"] for check in judged)
        verdicts = (self._alone([(limits[i], row[i]) for i in places], typed) for row in alone)
        if uneven:
            if mean in FAILING and all(verdict in FAILING for verdict in verdicts):
                judged = [check for check in judged if check["verdict"] in CONFORMING]
            withhold(judged, say("reason.uneven"))
        elif mean in CONFORMING and not any(verdict in CONFORMING for verdict in verdicts):
            withhold(judged, say("reason.unsupported_mean"))

    def reasons_in(self, checks: Iterable[Check]) -> list[Message | MessageJSON]:
        return [
            check.get("reason") or self._why(check)
            for check in checks
            if check["verdict"] == "unjudged"
        ]

    def concluded(
        self, sample: Sample, checks: list[Check], reasons: Sequence[Message] = ()
    ) -> SampleResult:
        """A result with its verdict, for the method to fill. `reasons` rule out conformity."""
        tells_all = self.follows(Ruling.REASON_FOR_EACH_CHECK) or not reasons
        own = self.reasons_in(checks) if tells_all else []
        result = unjudged(sample, [*reasons, *own])
        verdicts = [check["verdict"] for check in checks]
        result["verdict"] = worst([*verdicts, "unjudged" if reasons else "none"])
        result["warning"] = any(check["warning"] for check in checks)
        result["checks"] = checks
        if result["verdict"] == "unjudged" and not reasons and is_under_way(checks):
            result["under_way"] = True
        return result
