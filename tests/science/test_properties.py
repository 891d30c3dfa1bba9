"""What must hold of any job, over seeded ones."""

import math
from collections import Counter
from dataclasses import replace

import pytest

from colorimetry.limits import CONFORMING, FAILING
from colorimetry.methods import METHODS, evaluate
from tests.science import making
from tests.science.making import codes
from tests.science.random_jobs import todays_job, with_points, with_rules

COMFORTING = {"words.matches", "table4.1", "table4.2", "metamerism.free", "metamerism.untrained"}
POSSIBLE = {
    "X": (0, 400),
    "Y": (0, 150),
    "Z": (0, 400),
    "L": (0, 117),
    "x": (0, 1),
    "Ra": (-300, 100),
}


@pytest.fixture(
    scope="module",
    params=[range(80), pytest.param(range(80, 1000), marks=pytest.mark.slow)],
    ids=["few", "many"],
)
def cases(request):
    jobs = {seed: todays_job(seed) for seed in request.param}
    found = [(seed, job, making.evaluate(job)) for seed, job in jobs.items()]
    met = Counter(result["verdict"] for *_, outcome in found for result in outcome["samples"])
    assert min(met["pass"], met["fail"], met["unjudged"]) > len(found) / 5
    return found


def parts(outcome):
    return [*outcome["samples"], *outcome["lots"]]


def printed(outcome):
    """What the protocol says beside the verdict."""
    said = [result["deviations"] + result.get("untested", []) for result in outcome["samples"]]
    return set(codes(said))


def with_less(job):
    """Each way of leaving something unsaid."""
    first, *others = job.samples

    def bare(reading):
        return reading and replace(reading, geometry="", specular="")

    yield "batch", replace(job, samples=[replace(first, lot=""), *others])
    yield "geometry", with_points(job, lambda point: replace(point, reading=bare(point.reading)))
    yield "reference", with_rules(job, reference=bare(job.specifications["s"].reference))
    limits = [replace(limit, uncertainty=None) for limit in job.specifications["s"].limits]
    unsure = with_points(with_rules(job, limits=limits), lambda point: replace(point, budget=None))
    yield "U", replace(unsure, samples=[replace(one, uncertainty={}) for one in unsure.samples])


def test_saying_less_never_turns_a_failure_into_conformity_unremarked(cases):
    for seed, job, outcome in cases:
        for what, poorer in with_less(job) if outcome["verdict"] in FAILING else ():
            after = evaluate(poorer)
            assert after["verdict"] not in CONFORMING or printed(after) - printed(outcome), (
                seed,
                what,
            )


def test_a_conforming_sample_has_a_point_that_conforms_alone(cases):
    """Or else dropping all points but one could turn it into a failure, whichever were kept."""
    for seed, job, outcome in cases:
        if METHODS[job.method].subject == "glass" or job.budgets:
            continue
        for one, result in zip(job.samples, outcome["samples"], strict=True):
            if result["verdict"] in CONFORMING and result["counts"]["readings"] == len(one.points):
                singly = [replace(one, points=[point]) for point in one.points]
                alone = evaluate(replace(job, samples=singly))["samples"]
                assert any(own["verdict"] in CONFORMING for own in alone), seed


def test_dropping_a_specimen_below_three_is_printed(cases):
    for seed, job, _ in cases:
        if METHODS[job.method].subject == "glass" and job.specifications["s"].limits:
            fewer = [replace(one, points=one.points[:2]) for one in job.samples]
            for result in evaluate(replace(job, samples=fewer))["samples"]:
                is_said = "glass.too_few_specimens" in codes(result["deviations"])
                assert result["verdict"] not in CONFORMING or is_said, seed


def digest(outcome):
    """All but what is named after its place."""
    verdicts = {
        ("lot" in part, *sorted(part.get("samples") or [part["key"]])): (
            part["verdict"],
            sorted((check["characteristic"], check["verdict"]) for check in part["checks"]),
            set(codes(part.get("deviations", []))),
        )
        for part in parts(outcome)
    }
    figures = {
        (result["key"], key): value
        for result in outcome["samples"]
        for key, value in result["figures"].items()
    }
    return verdicts, figures


def test_the_order_of_points_and_samples_changes_nothing(cases):
    for seed, job, outcome in cases:
        turned = [replace(one, points=one.points[::-1]) for one in job.samples[::-1]]
        verdicts, figures = digest(evaluate(replace(job, samples=turned)))
        assert verdicts == digest(outcome)[0], seed
        assert figures == pytest.approx(digest(outcome)[1], abs=1e-5), seed


def test_a_conforming_sample_has_only_possible_figures(cases):
    for seed, _, outcome in cases:
        for result in outcome["samples"]:
            if result["verdict"] in CONFORMING:
                assert not result["reasons"], seed
                assert not result.get("uneven"), seed
                assert all(math.isfinite(check["value"]) for check in result["checks"]), seed
                for key, (least, most) in POSSIBLE.items():
                    assert least <= (result["figures"].get(key) or 0) <= most, (seed, key)


def test_every_limit_is_judged_or_named_as_not_judged(cases):
    for seed, job, outcome in cases:
        for one, result in zip(job.samples, outcome["samples"], strict=True):
            lots = [lot for lot in outcome["lots"] if one.key in lot["samples"]]
            held = {c["characteristic"] for part in (result, *lots) for c in part["checks"]}
            for limit in job.specifications["s"].limits if one.specification else ():
                excuses = [] if result["figures"] else result["reasons"]
                if limit.characteristic.startswith("lot_"):
                    excuses = excuses or result.get("untested") or lots[0]["details"]["reasons"]
                assert limit.characteristic in held or excuses, seed
        for part in parts(outcome):
            reasons = part["details"]["reasons"] if "lot" in part else part["reasons"]
            for check in part["checks"]:
                assert check["verdict"] != "unjudged" or check["reason"] in reasons, seed


def test_no_verdict_has_a_reason_and_no_comforting_words(cases):
    for seed, _, outcome in cases:
        for result in outcome["samples"]:
            if result["verdict"] == "unjudged":
                assert result["reasons"], seed
                assert not COMFORTING & set(codes(result)), seed


def test_a_tighter_limit_or_rule_never_turns_a_failure_into_conformity(cases):
    for seed, job, outcome in cases:
        rules = job.specifications["s"]
        halved = [
            replace(limit, upper=limit.upper / 2) if limit.upper and not limit.lower else limit
            for limit in rules.limits
        ]
        stricter = "guard_band" if rules.decision_rule == "simple" else rules.decision_rule
        after = evaluate(with_rules(job, limits=halved, decision_rule=stricter))
        for before, now in zip(outcome["samples"], after["samples"], strict=True):
            assert now["verdict"] not in CONFORMING or before["verdict"] in CONFORMING, seed
