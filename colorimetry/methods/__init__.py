"""The standards: readings and a specification give results, deviations and a verdict."""

from colorimetry.messages import Refusal, say
from colorimetry.methods.base import Method
from colorimetry.methods.gb_11186_3 import Gb11186Part3
from colorimetry.methods.gost_32278 import Gost32278
from colorimetry.methods.gost_r_8_827 import GostR8827
from colorimetry.methods.gost_r_52489 import GostR52489
from colorimetry.methods.gost_r_71216 import GostR71216
from colorimetry.methods.job import Job, Limit, Point, Sample, Specification
from colorimetry.methods.results import Outcome

__all__ = [
    "METHODS",
    "Grade",
    "Job",
    "Limit",
    "Method",
    "Point",
    "Sample",
    "Specification",
    "evaluate",
]

METHODS: dict[str, Method] = {
    method.id: method
    for method in (GostR71216(), Gost32278(), GostR8827(), GostR52489(), Gb11186Part3())
}


def evaluate(job: Job) -> Outcome:
    """Every figure and verdict of a job, as plain JSON. `details.py` describes the details."""
    if job.method not in METHODS:
        raise Refusal(say("job.unknown_method", found=job.method, known=", ".join(METHODS)))
    if missing := {sample.specification for sample in job.samples} - {"", *job.specifications}:
        raise Refusal(say("job.unknown_specification", found=min(missing)))
    return METHODS[job.method].evaluate(job)
