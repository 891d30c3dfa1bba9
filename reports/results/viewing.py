"""Samples under another illuminant or in the other specular mode, to look at and not to judge."""

from dataclasses import replace

from colorimetry.methods import METHODS, Job, Limit, Sample, Specification, evaluate
from colorimetry.methods.modes import in_mode, parts_of
from colorimetry.methods.results import SampleResult


def _for_view(
    job: Job, rules: Specification, samples: list[Sample], illuminant: str, mode: str
) -> tuple[Specification, list[Sample]]:
    """With no limits, and with only the reference and the points that serve this view."""
    method = METHODS[job.method].knowing(job.characteristics)
    conditions = method.complete(rules.conditions)
    mode, illuminant = mode or conditions["mode"], illuminant or conditions["illuminant"]
    parts = parts_of(method, replace(rules, limits=[*rules.limits, Limit("L", mode=mode)]))
    part = next(part for part in parts if part.mode == mode)
    reference = part.specification.reference
    # Coordinates say nothing of any illuminant but their own.
    if reference and not reference.has_spectrum and illuminant != conditions["illuminant"]:
        reference = None
    asked = {**part.specification.conditions, "illuminant": illuminant}
    asked.pop("arbitration", None)
    kept = []
    for sample in samples:
        points = in_mode(sample, part.specular, parts[0].specular).points
        kept.append(replace(sample, points=[replace(p, budget=None) for p in points], values=()))
    return Specification(asked, reference), [sample for sample in kept if sample.points]


def viewed(job: Job, illuminant: str, mode: str) -> tuple[Job, dict[str, SampleResult]]:
    """The job as it is viewed, and its results by sample, with nothing in them of conformity.

    An empty `illuminant` or `mode` is each specification's own.
    """
    specifications, samples = {}, []
    for key in dict.fromkeys(sample.specification for sample in job.samples):
        rules = job.specifications.get(key) or Specification(job.conditions)
        own = [sample for sample in job.samples if sample.specification == key]
        specifications[key], kept = _for_view(job, rules, own, illuminant, mode)
        samples += kept
    shown = Job(job.method, samples, specifications)
    results = evaluate(shown)["samples"] if samples else []
    for result in results:
        result["verdict"], result["checks"], result["warning"] = "none", [], False
        result.pop("uncertainty", None)
    return shown, {result["key"]: result for result in results}
