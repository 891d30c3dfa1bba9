"""Evaluating a job a part at a time, so that a large one shows progress and takes little memory."""

from functools import cache
from typing import IO, Any

import orjson
from django.utils.translation import gettext_noop

from colorimetry import methods
from colorimetry.limits import worst
from colorimetry.messages import Message
from colorimetry.methods import dependence
from colorimetry.methods.results import Outcome, SampleResult, figure_key, is_under_way
from colorimetry.methods.warnings import same_values, warn
from labsite.jobs.progress import report

PART = 500


@cache
def _passed(figure: str) -> Any:
    """All that a summary reads of a limit that was met."""
    return {"characteristic": figure.partition("@")[0], "figure": figure, "verdict": "pass"}


def _brief(result: SampleResult, previous: SampleResult | None) -> SampleResult:
    """A result with only what a summary reads, sharing what it can with the `previous` one."""
    brief = result.copy()
    if previous and previous["deviations"] == result["deviations"]:
        brief["deviations"] = previous["deviations"]
    brief["details"] = {key: result["details"].get(key) for key in ("spread", "exposure")}
    brief["checks"] = [
        _passed(figure_key(check)) if check["verdict"] == "pass" else check
        for check in result["checks"]
    ]
    brief["notes"], brief["summary"] = [], []
    brief.pop("uncertainty", None)
    if "modes" in result:
        brief["modes"] = {mode: _brief(other, None) for mode, other in result["modes"].items()}
    return brief


def _warn_of_the_whole(result: SampleResult, repeated: list[Message]) -> None:
    """A part of a job knows only of the equal spectra within itself."""
    own = result.get("warnings", [])
    result["warnings"] = [item for item in own if not item["code"].startswith("warning.same_")]
    warn(result, repeated)


def evaluate_into(file: IO[bytes], job: methods.Job) -> Outcome:
    """Each result is a line of JSON in the file. The outcome has only what a summary reads."""
    outcomes, done = [], 0
    parts = list(dependence.parts(job, PART))
    repeated = same_values(job) if parts[1:] else {}
    for part in parts:
        report(gettext_noop("Calculating"), done, len(job.samples))
        outcome = methods.evaluate(part)
        briefs: list[SampleResult] = []
        for result in outcome["samples"]:
            if result["key"] in repeated:
                _warn_of_the_whole(result, repeated[result["key"]])
            file.write(orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n")
            briefs.append(_brief(result, briefs[-1] if briefs else None))
        outcome["samples"] = briefs
        outcomes.append(outcome)
        done += len(part.samples)
    file.seek(0)
    whole = outcomes[0]
    whole["verdict"] = worst([outcome["verdict"] for outcome in outcomes])
    whole["samples"] = [result for outcome in outcomes for result in outcome["samples"]]
    whole["under_way"] = is_under_way([*whole["samples"], *whole["lots"]])
    return whole
