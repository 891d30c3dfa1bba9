"""What a sample's result depends on, for callers that keep results or evaluate a job in parts.

Only the warnings of equal spectra are left out: see `warnings.same_values`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from colorimetry.methods import METHODS
from colorimetry.methods.job import Job, Sample, Specification
from colorimetry.uncertainty.budget import Budget


def bears_on_others(sample: Sample) -> bool:
    """Whether other samples' results depend on it: it is a control panel, or has stages."""
    return bool(sample.details.get("control")) or any(point.stage for point in sample.points)


def is_separable(job: Job) -> bool:
    """Whether each sample would have the same result alone, and none is judged with another."""
    return not (METHODS[job.method].compares_samples or any(map(bears_on_others, job.samples)))


def parts(job: Job, size: int) -> Iterator[Job]:
    """Jobs of at most `size` samples that give the same results, or else the whole."""
    if len(job.samples) <= size or not is_separable(job):
        yield job
        return
    for start in range(0, len(job.samples), size):
        yield replace(job, samples=job.samples[start : start + size])


def _key(budget: Budget | None) -> str:
    return budget.key if budget else ""


def of_sample(sample: Sample) -> list[Any]:
    """Its own inputs, as JSON. The keys of points and specifications stand for their contents."""
    return [
        *(sample.name, sample.specification, sample.lot, sample.details),
        sample.uncertainty,
        [(p.key, p.position, p.stage, p.backing, _key(p.budget)) for p in sample.points],
        *(value.to_json() for value in sample.values),
    ]


def of_specification(specification: Specification | None) -> str:
    """What may change while a specification keeps its key."""
    return _key(specification.reference_budget) if specification else ""


def of_job(job: Job, own: Mapping[str, Any], is_lone: Callable[[], bool]) -> list[Any]:
    """What all its results share. `own` has each sample's own inputs, by key.

    `is_lone` tells whether the whole, of which the job may be a part, has just one sample.
    """
    return [
        [own[sample.key] for sample in job.samples if bears_on_others(sample)],
        METHODS[job.method].compares_samples and is_lone(),
        *(item.to_json() for item in job.characteristics),
    ]
