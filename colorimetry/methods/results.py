"""What a method returns: plain JSON at full precision, None where there is no figure.

It is stored in the database and attached to protocols, so keys are only ever added.
"""

from typing import Any, NotRequired, TypedDict

from colorimetry.limits import VERDICTS as VERDICTS
from colorimetry.messages import MessageJSON
from colorimetry.rulings import CORE_VERSION as CORE_VERSION
from colorimetry.rulings import CORE_VERSIONS as CORE_VERSIONS


class Check(TypedDict):
    """One limit held against one figure. `subject` names the specimen or the pair, if any.

    `uncertainty` is the U that the decision rule used, and `probability` that of conformity.
    `reason` says why there is no verdict.
    """

    characteristic: str
    illuminant: str
    subject: str
    value: float | None
    lower: float | None
    upper: float | None
    uncertainty: float | None
    verdict: str
    warning: bool
    stage: NotRequired[float]
    reason: NotRequired[MessageJSON]
    u: NotRequired[float]
    k: NotRequired[float]
    probability: NotRequired[float]


class Counts(TypedDict):
    """Repeats at one named position are several readings of one point, or of one specimen."""

    points: int
    readings: int


class SampleResult(TypedDict):
    """`figures` are by characteristic, under the main illuminant. `details` are the method's own.

    `reasons` say why it cannot be judged. `deviations` are departures from the standard, which the
    protocol prints. `swatch` is "#rrggbb" or empty. `summary` is the result in a few words.
    `untested` names a limit that had nothing to apply to, for the conclusion. `uncertainty` is
    read through `uncertainty.stored`.
    """

    key: str
    verdict: str
    warning: bool
    figures: dict[str, float | None]
    checks: list[Check]
    reasons: list[MessageJSON]
    deviations: list[MessageJSON]
    notes: list[MessageJSON]
    summary: list[MessageJSON]
    swatch: str
    reference_swatch: str
    details: dict[str, Any]
    number: NotRequired[int]
    counts: NotRequired[Counts]
    uneven: NotRequired[bool]
    untested: NotRequired[list[MessageJSON]]
    uncertainty: NotRequired[dict[str, Any]]


class LotResult(TypedDict):
    """Samples judged together; `samples` are their keys."""

    lot: str
    specification: str
    samples: list[str]
    verdict: str
    checks: list[Check]
    details: dict[str, Any]


class Outcome(TypedDict):
    """`core` is the version of the calculations. `deviations` concern the whole job."""

    core: str
    verdict: str
    samples: list[SampleResult]
    lots: list[LotResult]
    deviations: list[MessageJSON]
