"""Results of the laboratory's own characteristics: from typed values to figures and checks."""

import math
from collections.abc import Sequence
from dataclasses import replace

from colorimetry.messages import Refusal, say
from colorimetry.methods.base import Characteristic, Method, is_number
from colorimetry.methods.job import Job, Limit, Sample, Specification
from colorimetry.methods.judging import Judge, as_json, join_verdicts
from colorimetry.methods.results import Check, SampleResult, Typed
from colorimetry.methods.typed import KINDS, MOST_DECIMALS, RESULTS, OwnCharacteristic, TypedValue
from colorimetry.uncertainty.estimates import Estimate, with_scatter

# Beyond this, a float no longer holds every printed digit.
LARGEST = 1e15


def _is_uncertainty(value: float | None) -> bool:
    return value is None or (is_number(value) and 0 <= value < LARGEST)


def _is_sound(own: OwnCharacteristic) -> bool:
    is_named = bool(own.key and own.name.strip()) and "@" not in own.key
    has_digits = type(own.decimals) is int and 0 <= own.decimals <= MOST_DECIMALS
    is_known = own.kind in KINDS and own.result in RESULTS
    return is_named and has_digits and is_known and _is_uncertainty(own.uncertainty)


def require_sound(method: Method, job: Job) -> None:
    """Raise `Refusal` for a definition or a typed value that could be misread."""
    keys = [item.key for item in method.characteristics]
    for own in job.characteristics:
        if keys.count(own.key) > 1 or not _is_sound(own):
            raise Refusal(say("own.unsound", key=own.key))
    for sample in job.samples:
        named = [value.characteristic for value in sample.values]
        for key, value in zip(named, sample.values, strict=True):
            if not method.is_own(key):
                raise Refusal(say("problem.limit_unknown", key=key, method=method.designation))
            are_numbers = all(is_number(one) and abs(one) < LARGEST for one in value.readings)
            if named.count(key) > 1 or not (are_numbers and _is_uncertainty(value.uncertainty)):
                symbol = method.characteristic(key).symbol
                raise Refusal(say("own.unsound_value", symbol=symbol, sample=sample.name))


def _worst_of(readings: Sequence[float], limit: Limit) -> float:
    """The reading that is farthest beyond a bound, or else nearest to one."""
    lower = -math.inf if limit.lower is None else limit.lower
    upper = math.inf if limit.upper is None else limit.upper
    return min(readings, key=lambda reading: min(reading - lower, upper - reading))


class OwnResults:
    """Adds typed values, and the checks of their limits, to one specification's results."""

    def __init__(self, method: Method, specification: Specification) -> None:
        limits = [limit for limit in specification.limits if method.is_own(limit.characteristic)]
        self.limits = {limit.characteristic: limit for limit in limits}
        self.judge = Judge(method, replace(specification, limits=limits))
        self.defined = {item.key: (item, item.own) for item in method.characteristics if item.own}

    def add(self, sample: Sample, result: SampleResult) -> None:
        values, checks = {value.characteristic: value for value in sample.values}, []
        for key in dict.fromkeys([*self.limits, *values]):
            kind, own = self.defined[key]
            value, limit = values.get(key) or TypedValue(key), self.limits.get(key)
            typed: Typed = {}
            is_judged = value.conforms is not None
            if value.not_tested:
                typed["not_tested"] = True
                checks += [self._lacking(kind, limit, not_tested=True)] if limit else []
            elif kind.is_description and (value.text.strip() or (limit and is_judged)):
                typed["text"] = value.text
                checks += [self._described(kind, limit, value)] if limit else []
            elif value.readings and not kind.is_description:
                figure, estimate = self._number(own, limit, value, sample, result)
                result["figures"][key], typed["readings"] = figure, list(value.readings)
                if estimate:
                    typed["estimate"] = [estimate.u, estimate.k, estimate.U, estimate.freedom]
                checks += [self._held(limit, figure, estimate, value)] if limit else []
            elif limit:
                checks.append(self._lacking(kind, limit))
            if typed:
                result.setdefault("typed", {})[key] = typed
        result["checks"] += checks
        result["reasons"] = as_json([*result["reasons"], *self.judge.reasons_in(checks)])
        join_verdicts(result, checks)

    def _number(
        self,
        own: OwnCharacteristic,
        limit: Limit | None,
        value: TypedValue,
        sample: Sample,
        result: SampleResult,
    ) -> tuple[float, Estimate | None]:
        readings = value.readings
        figure = math.fsum(readings) / len(readings)
        if own.result == "worst" and len(readings) > 1:
            if limit:
                # The others are of other places, so their scatter is not this one's uncertainty.
                figure = float(_worst_of(readings, limit))
                readings = [figure]
            note = say("own.worst" if limit else "own.no_worst", name=own.name)
            result["notes"] = as_json([*result["notes"], note])
        given = (own.uncertainty, value.uncertainty, sample.uncertainty.get(own.key))
        stated = [
            one
            for one in (*given, limit.uncertainty if limit else None)
            if one is not None and _is_uncertainty(one)
        ]
        return figure, with_scatter(max(stated), readings, own.decimals) if stated else None

    def _held(
        self, limit: Limit, figure: float, estimate: Estimate | None, value: TypedValue
    ) -> Check:
        # The estimate already holds the limit's own U.
        limit = replace(limit, uncertainty=None)
        check = self.judge.hold(limit, figure, estimate)
        self.judge.settle([check], [limit], [[one] for one in value.readings], {}, None)
        return check

    def _lacking(self, kind: Characteristic, limit: Limit, *, not_tested: bool = False) -> Check:
        code = "reason.not_tested" if not_tested else "reason.no_value"
        check = self.judge.hold(limit, None, missing=say(code, name=kind.label))
        check["uncertainty"] = None
        if not_tested:
            check["not_tested"] = True
        return check

    def _described(self, kind: Characteristic, limit: Limit, value: TypedValue) -> Check:
        check = self.judge.hold(limit, None, missing=say("reason.no_value", name=kind.label))
        check["text"] = value.text
        if value.conforms is not None:
            check["verdict"] = "pass" if value.conforms else "fail"
            del check["reason"]
        return check
