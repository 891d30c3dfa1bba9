"""The spread between the means of every two products of a lot: ГОСТ 32278 6.4.6 and 8.4."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from colorimetry.limits import SLACK, has_room, worst
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods.batches import BatchMethod, Member
from colorimetry.methods.details import LotDetails, Pair
from colorimetry.methods.glass_products import LOT_KEYS, PARTS, with_total
from colorimetry.methods.job import Job, Limit, Sample, Specification
from colorimetry.methods.judging import Judge, as_json
from colorimetry.methods.lot_names import lot_key
from colorimetry.methods.results import Check, LotResult, SampleResult
from colorimetry.readings import Floats
from colorimetry.rulings import Ruling
from colorimetry.uncertainty.estimates import Assessment, Estimate, stated
from colorimetry.uncertainty.glass import assess_pairs

_LISTED_PRODUCTS, _LISTED_FAILURES = 10, 50

Indices = tuple[int, int]


def _against_later(lab: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """Each product against those after it: |Δ| a row a coordinate, and ΔE*²."""
    columns = np.ascontiguousarray(lab.T)
    for first in range(len(lab) - 1):
        apart = np.abs(columns[:, first + 1 :] - columns[:, first, None])
        yield first, apart, np.einsum("ij,ij->j", apart, apart)


def _scan(lab: Floats, failing_from: Floats) -> tuple[Indices, list[Indices], int]:
    """The farthest pair, the worst of the failing pairs, and how many fail."""
    farthest, longest = (0, 1), -1.0
    kept: list[tuple[float, int, int]] = []
    floor, count = -1.0, 0
    for first, apart, squares in _against_later(lab):
        if (square := squares.max()) > longest:
            farthest, longest = (first, first + 1 + int(squares.argmax())), square
        fails = (apart >= failing_from[:3, None]).any(axis=0) | (squares >= failing_from[3] ** 2)
        count += int(np.count_nonzero(fails))
        worse = np.flatnonzero(fails & (squares > floor))
        for later in worse[np.argsort(-squares[worse], kind="stable")[:_LISTED_FAILURES]].tolist():
            kept.append((-squares[later], first, first + 1 + later))
        kept = sorted(kept)[:_LISTED_FAILURES]
        if len(kept) == _LISTED_FAILURES:
            floor = -kept[-1][0]
    return farthest, [(first, second) for _, first, second in kept], count


class _Lot:
    """The products of a lot that can be compared. With a reason, verdicts are `withheld`."""

    def __init__(
        self,
        method: BatchMethod,
        spec: Specification,
        members: list[Member],
        withheld: Message | None,
    ) -> None:
        self.method, self.spec, self.judge = method, spec, Judge(method, spec)
        self.members, self.withheld = members, withheld
        self.products = [product for product, _ in members]
        self.lab = np.array([[result["figures"][key] for key in "Lab"] for _, result in members])
        self.limits = _limits_in(spec)
        self.has_budgets = any(point.budget for one in self.products for point in one.points)
        # One uncertainty for the lot, the largest, so that its worst pair decides.
        typed = Assessment(
            {
                key: max(given)
                for key in LOT_KEYS
                if (given := [p.uncertainty[key] for p in self.products if key in p.uncertainty])
            }
        )
        self.estimates: dict[str, Estimate | None] = {key: typed.of(key) for key in LOT_KEYS}

    def _assess(self, worst_pairs: list[Indices]) -> None:
        """Estimate the lot's U by the budgets of its worst pairs and most scattered products."""
        spreads = [result["figures"]["product_dE"] or 0 for _, result in self.members]
        scattered = sorted(np.argsort(spreads, kind="stable")[-_LISTED_PRODUCTS:].tolist())
        indices = [*worst_pairs, *combinations(scattered, 2)]
        pairs = [(self.products[first], self.products[second]) for first, second in indices]
        assessments = assess_pairs(
            pairs, self.spec, self.method.characteristics, self.method.rulings
        )
        for key, own in zip(LOT_KEYS, assessments, strict=False):
            others = [one.of(key) for one in assessments] + [self.estimates[key]]
            estimate = own.of(key)
            largest = max(filter(None, others), key=lambda one: one.U, default=None)
            if largest and (estimate is None or largest.U > estimate.U):
                estimate = largest._replace(share=None)
            self.estimates[key] = estimate

    def failing_from(self) -> Floats:
        """For each part, the least value that prints as beyond its limit."""
        least = np.full(len(PARTS), np.inf)
        for limit in () if self.withheld else self.limits:
            bound = limit.upper or 0.0
            if self.spec.decision_rule == "guard_band":
                estimate = self.estimates[limit.characteristic]
                band = stated(estimate, limit.uncertainty, None, None, None)["uncertainty"] or 0.0
                needs_room = self.method.follows(Ruling.NO_ROOM_FOR_GUARD_BAND)
                if not needs_room or has_room((None, bound), (0, None), band, 2):
                    bound -= self.judge.band_of_many_points(limit, estimate) or band
            last_passing = np.floor((bound + SLACK) * 100)
            least[LOT_KEYS.index(limit.characteristic)] = max(last_passing + 0.5 - 1e-9, 0) / 100
        return least

    def checks(self, pair: Pair, keys: Sequence[str] = LOT_KEYS) -> list[Check]:
        return [
            self.judge.hold(
                limit,
                pair["figures"][limit.characteristic],
                self.estimates[limit.characteristic],
                subject=" — ".join(pair["names"]),
                withheld=self.withheld,
            )
            for limit in self.limits
            if limit.characteristic in keys
        ]

    def pair(self, indices: Indices) -> Pair:
        first, second = sorted(indices)
        values = with_total(self.lab[second] - self.lab[first]).tolist()
        products = self.products[first], self.products[second]
        pair: Pair = {
            "samples": [product.key for product in products],
            "names": [product.name for product in products],
            "figures": dict(zip(LOT_KEYS, values, strict=True)),
            "verdict": "none",
        }
        pair["verdict"] = worst(check["verdict"] for check in self.checks(pair))
        return pair

    def fill(self, details: LotDetails) -> list[Check]:
        count = len(self.products)
        farthest, failing, failing_count = _scan(self.lab, self.failing_from())
        order = np.argsort(self.lab, axis=0, kind="stable")
        extremes = [*zip(order[0].tolist(), order[-1].tolist(), strict=True), farthest]
        if self.has_budgets:
            self._assess(extremes)
            if self.spec.decision_rule == "guard_band":
                _, failing, failing_count = _scan(self.lab, self.failing_from())
        details["pair_count"], details["failing_count"] = count * (count - 1) // 2, failing_count
        details["worst"] = dict(zip(LOT_KEYS, map(self.pair, extremes), strict=True))
        details["failing"] = [self.pair(indices) for indices in failing]
        if count <= _LISTED_PRODUCTS:
            details["pairs"] = [self.pair(indices) for indices in combinations(range(count), 2)]
        return [
            check for key, pair in details["worst"].items() for check in self.checks(pair, [key])
        ]


def _limits_in(specification: Specification) -> list[Limit]:
    return [limit for limit in specification.limits if limit.characteristic in LOT_KEYS]


def _incomparable(method: BatchMethod, members: Sequence[Member]) -> list[Message]:
    counted = [sample for sample, result in members if result["figures"]]
    try:
        method.require_alike([point.reading for sample in counted for point in sample.points])
    except Refusal as refusal:
        return [refusal.message]
    return []


def _has_lab(result: SampleResult) -> bool:
    return result["figures"].get("L") is not None


def _judge_lot(
    method: BatchMethod,
    spec: Specification,
    lot: str,
    members: list[Member],
    withheld: Message | None,
) -> LotResult:
    """Judge a lot. It conforms if each product does and no pair is too far apart."""
    compared = [one for one in members if _has_lab(one[1]) and not one[1].get("uneven")]
    kept = {result["key"] for _, result in compared}
    judge, limits = Judge(method, spec), _limits_in(spec)
    details: LotDetails = {
        "pair_count": 0,
        "worst": {},
        "pairs": [],
        "failing": [],
        "failing_count": 0,
        "left_out": [result["key"] for _, result in members if result["key"] not in kept],
        "reasons": [],
    }
    hindrances = _incomparable(method, members)
    checks = []
    if len(compared) > 1 and not hindrances:
        checks = _Lot(method, spec, compared, withheld).fill(details)
        if unlike := method.filter_deviations(p for one, _ in compared for p in one.points):
            for _, result in compared:
                result["deviations"] = as_json([*result["deviations"], *unlike])
    if method.follows(Ruling.ONE_LOT):
        details["compared"] = [one.key for one, _ in compared] if details["pair_count"] else []
    reasons = [*hindrances, *([withheld] if withheld else []), *judge.reasons_in(checks)]
    if dark := sum(not _has_lab(result) for _, result in members):
        reasons.append(say("glass.left_out", count=dark))
    if uneven := len(details["left_out"]) - dark:
        reasons.append(say("glass.uneven_left_out", count=uneven))
    details["reasons"] = as_json(reasons)
    verdicts = [result["verdict"] for _, result in members]
    verdicts += [check["verdict"] for check in checks]
    return {
        "lot": lot,
        "specification": members[0][0].specification,
        "samples": [sample.key for sample, _ in members],
        "verdict": worst([*verdicts, "unjudged" if reasons and limits else "none"]),
        "checks": checks,
        "details": dict(details),
    }


def _batch_of(method: BatchMethod, sample: Sample, job: Job) -> tuple[str, str]:
    """The name of a product's batch, and a key that is equal throughout one lot."""
    if not method.follows(Ruling.BATCHES_OF_GLASS):
        return sample.lot, sample.lot
    name = sample.lot.strip() or job.lot.strip()
    if method.follows(Ruling.ONE_LOT):
        return name, lot_key(name)
    return name, "".join(name.casefold().split())


def _lots_elsewhere(method: BatchMethod, own: str, job: Job) -> set[str]:
    """The keys of the lots under other specifications. Another quantity is another test (8.1)."""
    if not method.follows(Ruling.ONE_LOT):
        return set()
    quantities = {
        key: method.complete(spec.conditions)["quantity"]
        for key, spec in job.specifications.items()
    }
    return {
        _batch_of(method, sample, job)[1]
        for sample in job.samples
        if sample.specification not in ("", own)
        and quantities[sample.specification] == quantities[own]
    }


def judge_lots(
    method: BatchMethod, members: Sequence[Member], spec: Specification, job: Job
) -> list[LotResult]:
    """Part the products of one specification by batch, and judge each lot."""
    by_lot: dict[str, list[Member]] = defaultdict(list)
    names: dict[str, str] = {}
    for sample, result in members:
        name, key = _batch_of(method, sample, job)
        by_lot[key].append((sample, result))
        names[key] = min(name, names.get(key, name))
    is_limited = bool(_limits_in(spec))
    is_open = is_limited and method.follows(Ruling.BATCHES_OF_GLASS)
    elsewhere = _lots_elsewhere(method, members[0][0].specification, job)
    # Under another version too, a product with no batch may be of any of them.
    keys = {*by_lot, *elsewhere}
    partly_named = say("glass.partly_batched") if is_open and "" in keys and len(keys) > 1 else None
    lots = []
    for key, products in by_lot.items():
        withheld = partly_named
        if is_limited and key in elsewhere:
            withheld = withheld or say("glass.split_lot")
        if len(products) > 1:
            lots.append(_judge_lot(method, spec, names[key], products, withheld))
        elif is_open and len(job.samples) > 1:
            reason = withheld or say("glass.one_in_lot")
            lots.append(_judge_lot(method, spec, names[key], products, reason))
        elif is_limited:
            result = products[0][1]
            result["notes"].append(say("glass.alone_in_lot").to_json())
            if is_open:
                result["untested"] = [say("glass.lot_untested").to_json()]
    if method.follows(Ruling.ONE_LOT):
        for lot in lots:
            lot["details"]["one_of_several"] = len(by_lot) > 1 or bool(elsewhere)
    return lots
