"""The standards: readings and a specification give results, deviations and a verdict."""

from colorimetry.messages import Refusal, say
from colorimetry.methods.base import Method
from colorimetry.methods.gb_11186_3 import Gb11186Part3
from colorimetry.methods.gost_32278 import Gost32278
from colorimetry.methods.gost_r_8_827 import GostR8827
from colorimetry.methods.gost_r_52489 import GostR52489
from colorimetry.methods.gost_r_71216 import GostR71216
from colorimetry.methods.job import Job, Limit, Point, Sample, Specification
from colorimetry.methods.lot_names import lot_key
from colorimetry.methods.results import (
    CORE_VERSION,
    CORE_VERSIONS,
    Outcome,
    figure_key,
    shown_verdict,
)
from colorimetry.methods.typed import OwnCharacteristic, TypedValue
from colorimetry.rulings import Ruling

__all__ = [
    "METHODS",
    "Job",
    "Limit",
    "Method",
    "OwnCharacteristic",
    "Point",
    "Sample",
    "Specification",
    "TypedValue",
    "evaluate",
    "figure_key",
    "lot_key",
    "method_for",
    "method_of",
    "shown_verdict",
]

_STANDARDS = (GostR71216, Gost32278, GostR8827, GostR52489, Gb11186Part3)
_BY_CORE: dict[str, dict[str, Method]] = {
    core: {standard.id: standard(core) for standard in _STANDARDS} for core in CORE_VERSIONS
}
METHODS = _BY_CORE[CORE_VERSION]


def method_of(name: str, core: str = CORE_VERSION) -> Method:
    """A standard as one version of the calculations has it."""
    return _BY_CORE[core][name]


def method_for(job: Job, core: str = CORE_VERSION) -> Method:
    """The job's standard, which also answers for the job's own characteristics."""
    return method_of(job.method, core).knowing(job.characteristics)


def _rulings_needed(job: Job) -> set[Ruling]:
    """The rulings without which something that the job holds would be passed over."""
    points = [point for sample in job.samples for point in sample.points]
    specifications, budgets = job.specifications.values(), job.budgets.values()
    limits = [limit for spec in specifications for limit in spec.limits]
    needs = {
        Ruling.BATCHES_OF_GLASS: job.lot,
        Ruling.OWN_UNCERTAINTY: budgets,
        Ruling.STAGES_AND_FURTHER_FIGURES: job.further
        or any(point.stage or point.backing for point in points)
        or any(spec.reference_in_order for spec in specifications),
        Ruling.REFERENCE_POINTS: any(len(spec.reference_points) > 1 for spec in specifications),
        Ruling.DRIFT: any(budget.terms.get("drift") for budget in budgets),
        Ruling.OWN_CHARACTERISTICS: job.characteristics
        or any(sample.values for sample in job.samples)
        or any(limit.requirement for limit in limits),
        Ruling.BOTH_MODES: any(limit.mode for limit in limits)
        or any(spec.other_reference for spec in specifications),
    }
    return {ruling for ruling, is_needed in needs.items() if is_needed}


def evaluate(job: Job, *, core: str = CORE_VERSION) -> Outcome:
    """Every figure and verdict of a job, as plain JSON. `details.py` describes the details.

    An earlier `core` gives what that version of the calculations gave, faults included.
    """
    if core not in CORE_VERSIONS:
        raise Refusal(say("job.unknown_core", found=str(core), known=", ".join(CORE_VERSIONS)))
    if job.method not in METHODS:
        raise Refusal(say("job.unknown_method", found=job.method, known=", ".join(METHODS)))
    if missing := {sample.specification for sample in job.samples} - {"", *job.specifications}:
        raise Refusal(say("job.unknown_specification", found=min(missing)))
    method = method_for(job, core)
    if core != CORE_VERSION and not _rulings_needed(job) <= method.rulings:
        raise Refusal(say("job.beyond_core", core=core))
    return method.evaluate(job)
