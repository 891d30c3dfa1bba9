"""Evaluating a job a part at a time, so that a large one shows progress and takes little memory."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import IO, Any

import orjson
from django.utils.translation import gettext_noop

from colorimetry import methods
from colorimetry.limits import worst
from colorimetry.methods.results import Outcome, SampleResult
from labsite.jobs.progress import report

PART = 500


def _parts(job: methods.Job) -> Iterator[methods.Job]:
    """Products of glass are judged together, and panels may be held to a control panel."""
    is_glass = methods.METHODS[job.method].subject == "glass"
    if is_glass or len(job.samples) <= PART or any(s.details.get("control") for s in job.samples):
        yield job
        return
    for start in range(0, len(job.samples), PART):
        yield replace(job, samples=job.samples[start : start + PART])


@cache
def _passed(characteristic: str) -> Any:
    """All that a summary reads of a limit that was met."""
    return {"characteristic": characteristic, "verdict": "pass"}


def _brief(result: SampleResult, previous: SampleResult | None) -> SampleResult:
    brief = result.copy()
    if previous and previous["deviations"] == result["deviations"]:
        brief["deviations"] = previous["deviations"]
    brief["details"] = {"spread": result["details"].get("spread")}
    brief["checks"] = [
        _passed(check["characteristic"]) if check["verdict"] == "pass" else check
        for check in result["checks"]
    ]
    brief["notes"], brief["summary"] = [], []
    brief.pop("uncertainty", None)
    return brief


def evaluate_into(file: IO[bytes], job: methods.Job) -> Outcome:
    """Each result is a line of JSON in the file. The outcome has only what a summary reads."""
    outcomes, done = [], 0
    for part in _parts(job):
        report(gettext_noop("Calculating"), done, len(job.samples))
        outcome = methods.evaluate(part)
        briefs: list[SampleResult] = []
        for result in outcome["samples"]:
            file.write(orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n")
            briefs.append(_brief(result, briefs[-1] if briefs else None))
        outcome["samples"] = briefs
        outcomes.append(outcome)
        done += len(part.samples)
    file.seek(0)
    whole = outcomes[0]
    whole["verdict"] = worst([outcome["verdict"] for outcome in outcomes])
    whole["samples"] = [result for outcome in outcomes for result in outcome["samples"]]
    return whole
