"""What a method returns: plain JSON at full precision, None where there is no figure.

It is stored in the database and attached to protocols, so keys are only ever added.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NotRequired, TypedDict

from colorimetry.limits import VERDICTS as VERDICTS
from colorimetry.limits import worst
from colorimetry.messages import MessageJSON
from colorimetry.rulings import CORE_VERSION as CORE_VERSION
from colorimetry.rulings import CORE_VERSIONS as CORE_VERSIONS


class Check(TypedDict):
    """One limit held against one figure. `subject` names the specimen or the pair, if any.

    `uncertainty` is the U that the decision rule used, and `probability` that of conformity.
    `reason` says why there is no verdict. `decimals` are those that the value was judged at.
    `before_exposure` marks a plain limit on a panel that is exposed, and `under_way` a limit whose
    stage has not come. Where limits name specular modes, a check of colour has its `mode`, and in
    any but the specification's also `figure`, its key in `figures`. A description has a
    `requirement` and a `text` in place of bounds and a value.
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
    decimals: NotRequired[int]
    before_exposure: NotRequired[bool]
    under_way: NotRequired[bool]
    mode: NotRequired[str]
    figure: NotRequired[str]
    requirement: NotRequired[str]
    text: NotRequired[str]
    not_tested: NotRequired[bool]


class Typed(TypedDict, total=False):
    """What was typed for one characteristic. `estimate` is a number's u, k, U and freedom."""

    readings: list[float]
    estimate: list[float]
    text: str
    not_tested: bool


class Counts(TypedDict):
    """How many points and readings a sample has. Repeats at one named position are one point."""

    points: int
    readings: int


class SampleResult(TypedDict):
    """One sample's verdict and figures.

    `figures` are by characteristic, under the main illuminant. `details` are the method's own.
    `reasons` say why it cannot be judged. `deviations` are departures from the standard, which the
    protocol prints. `swatch` is "#rrggbb" or empty. `summary` is the result in a few words.
    `untested` names a limit that had nothing to apply to, for the conclusion. `uncertainty` is read
    through `uncertainty.stored`. `warning` marks a figure near its limit; `warnings` are for the
    signers, and are not printed. With `before_exposure`, all but the changes of colour is of the
    unexposed panel. One that is `under_way` lacks nothing but stages still to come. `typed` is by
    the laboratory's own characteristic, and `modes` holds the whole result in each mode beyond the
    specification's. With no colour measured in that one, `details` are empty.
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
    warnings: NotRequired[list[MessageJSON]]
    before_exposure: NotRequired[bool]
    under_way: NotRequired[bool]
    typed: NotRequired[dict[str, Typed]]
    modes: NotRequired[dict[str, "SampleResult"]]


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
    under_way: NotRequired[bool]


def figure_key(check: Mapping[str, Any]) -> str:
    """Its key in `figures` and for `Method.characteristic`, as "dE76" or "dE76@excluded"."""
    return check.get("figure") or check["characteristic"]


def is_under_way(parts: Sequence[Mapping[str, Any]]) -> bool:
    """Whether a whole of these checks, samples or lots waits only for stages still to come."""
    waiting = [part.get("under_way") for part in parts if part["verdict"] == "unjudged"]
    return bool(waiting) and all(waiting) and worst(p["verdict"] for p in parts) == "unjudged"


def shown_verdict(part: Mapping[str, Any]) -> str:
    """The verdict of a check, a result or an outcome, or "under_way". Its text is `verdict.*`."""
    return "under_way" if part.get("under_way") else part["verdict"]
