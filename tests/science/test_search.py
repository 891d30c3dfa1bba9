"""A search for false verdicts, on every characteristic of every method.

`pytest tests/science/test_search.py --hypothesis-profile long` searches further.

Limits are laid within a few digits of a job's own figures. The search holds that:

- renaming, reordering or respelling changes no verdict, nor does the mode that of an exposure;
- a tighter limit or a larger U never makes a result conform, but for a contrast ratio just above 1;
- a missing stage, backing or product never makes one conform, nor does a limit in the wrong unit;
- a printed figure, its limit and its U agree with the printed verdict;
- a typed value changes no check of colour, and two modes give what each gives alone.

With `-m slow`, it takes rulings out one at a time and must find each fault.
"""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from colorimetry.figures import FIGURES, formula_of
from colorimetry.limits import CONFORMING, worst
from colorimetry.methods import METHODS, Limit, OwnCharacteristic, TypedValue, evaluate, method_for
from colorimetry.methods.glass_products import LOT_KEYS
from colorimetry.methods.job import BACKINGS
from colorimetry.rounding import format_limit, format_number
from colorimetry.rulings import Ruling
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.stored import format_uncertainty
from tests.science import making
from tests.science.making import GLASS, PAINT, codes
from tests.science.searching import (
    COLOURS,
    STAGES,
    figures_of,
    is_usable,
    jobs,
    limit_near,
    measured_job,
    rules_of,
    with_rules,
)

SPELLINGS = ("A-12", "А-12", "a-12", " а – 12 ", "Α-12")
CHANGES = {
    kind.key for method in METHODS.values() for kind in method.characteristics if kind.staged
}
BACKED = {key for key in FIGURES if any(formula_of(key).backings)}
EXPOSED = [name for name, method in METHODS.items() if method.has_stages]
PAINTS = [name for name, method in METHODS.items() if method.subject == "paint"]
every_method = pytest.mark.parametrize("name", METHODS)


def parts(outcome):
    """The samples by key, and the lots by the keys of their products."""
    lots = {frozenset(lot["samples"]): lot for lot in outcome["lots"]}
    return {result["key"]: result for result in outcome["samples"]} | lots


def verdicts(outcome):
    return {
        key: (
            part["verdict"],
            Counter((c["characteristic"], c.get("stage"), c["verdict"]) for c in part["checks"]),
        )
        for key, part in parts(outcome).items()
    }


def checks(outcome):
    """A lot's subject is its worst pair, so it is left out of a check's name."""
    return {
        (key, c["characteristic"], c.get("stage"), "lot" not in part and c["subject"]): c
        for key, part in parts(outcome).items()
        for c in part["checks"]
    }


def conforms(part):
    return part["verdict"] in CONFORMING


def assert_no_better(before, after):
    """Of a whole. A single check's verdict is also withheld for what the others show."""
    assert conforms(before) or not conforms(after)
    for key, part in parts(after).items():
        assert not conforms(part) or conforms(parts(before).get(key, part)), key


def with_samples(job, change):
    return replace(job, samples=[change(one) for one in job.samples])


def without(job, key, is_lost):
    def thinned(one):
        kept = [point for point in one.points if not is_lost(point)]
        return replace(one, points=kept) if one.key == key else one

    return with_samples(job, thinned)


@every_method
def test_the_search_reaches_every_characteristic(name):
    method, reached = METHODS[name], set()
    for colour in COLOURS[method.subject]:
        stages, backed = STAGES * method.has_stages, method.subject == "paint"
        job = measured_job(name, colour, 1, stages=stages, backed=backed)
        found = figures_of(job)
        reached |= {key for key in found if is_usable(job, Limit(key, upper=found[key][0]))}
    assert reached == {kind.key for kind in method.characteristics}


def respelled(job, random):
    method, rules = METHODS[job.method], rules_of(job)

    def shuffled(items):
        return random.sample(list(items), len(items))

    def limit(one):
        kind = method.characteristic(one.characteristic)
        if kind.circular:
            # Rounded as they would be typed: 101.73 − 360 + 360 is a hair more, and a whole turn.
            lower, upper = (round(bound % 360 - 360, 6) for bound in (one.lower, one.upper))
            one = replace(one, lower=lower, upper=upper)
        if kind.unsigned:
            one = replace(one, lower=0)
        return replace(one, illuminant="D65") if kind.per_illuminant else one

    def sample(one):
        points = [
            replace(p, key=f"x{p.key}", position=f"точка {9 - int(p.position)}", stage=p.stage or 0)
            for p in shuffled(one.points)
        ]
        named = {"name": f"Образец {random.random()}", "lot": random.choice([*SPELLINGS, ""])}
        return replace(one, points=points, specification="другая", **named)

    limits, conditions = shuffled([*map(limit, rules.limits)]), method.complete(rules.conditions)
    rules = replace(rules, limits=limits, conditions=conditions)
    rules = replace(rules, reference_points=shuffled(rules.reference_points))
    samples = shuffled([*map(sample, job.samples)])
    return replace(job, samples=samples, specifications={"другая": rules}, lot="a-12")


@every_method
@given(data=st.data())
def test_renaming_reordering_or_respelling_changes_no_verdict(name, data):
    job = data.draw(jobs(name))
    other = respelled(job, data.draw(st.randoms(use_true_random=True)))
    assert verdicts(evaluate(other)) == verdicts(evaluate(job))


@pytest.mark.parametrize("name", EXPOSED)
@given(data=st.data())
def test_the_mode_changes_no_verdict_on_a_change(name, data):
    job = data.draw(jobs(name, CHANGES, stages=STAGES))
    corrected = with_rules(job, conditions={"mode": "corrected"})
    assert verdicts(evaluate(corrected)) == verdicts(evaluate(job))


@every_method
@given(data=st.data(), factor=st.sampled_from([100, 1000]))
def test_a_fraction_limited_in_another_unit_never_conforms(name, data, factor):
    keys = {kind.key for kind in METHODS[name].characteristics if kind.natural_range[1] == 1}
    job = data.draw(jobs(name, keys))
    first, *others = rules_of(job).limits
    mistaken = Limit(first.characteristic, upper=factor * (first.upper or first.lower))
    assume(mistaken.upper > 1)
    job = with_rules(job, limits=[mistaken, *others])
    assert METHODS[name].problems(rules_of(job))
    assert not any(map(conforms, parts(evaluate(job)).values()))


@every_method
@given(data=st.data(), steps=st.sampled_from([0.5, 1, 3, 30]))
def test_a_tighter_limit_never_makes_a_result_conform(name, data, steps):
    job = data.draw(jobs(name))

    def tighter(limit):
        step = steps / 10 ** METHODS[name].characteristic(limit.characteristic).decimals
        lower = None if limit.lower is None else limit.lower + step
        upper = None if limit.upper is None else limit.upper - step
        is_range = None in (lower, upper) or lower <= upper
        new = replace(limit, lower=lower, upper=upper)
        return new if is_range and is_usable(job, new) else limit

    before = evaluate(job)
    after = evaluate(with_rules(job, limits=[*map(tighter, rules_of(job).limits)]))
    assert_no_better(before, after)
    for key, check in checks(after).items():
        assert not conforms(check) or checks(before)[key]["verdict"] in (*CONFORMING, "unjudged")


@every_method
@given(data=st.data(), factor=st.sampled_from([1.2, 3, 20]), of_budget=st.booleans())
def test_a_larger_u_never_makes_a_result_conform(name, data, factor, of_budget):
    job = data.draw(jobs(name))
    old = job.samples[0].points[0].budget
    if of_budget and old:
        new = Budget({term: p * factor for term, p in old.terms.items()}, instrument=old.instrument)
        wider = with_samples(
            with_rules(job, reference_budget=new),
            lambda one: replace(one, points=[replace(p, budget=new) for p in one.points]),
        )
    else:
        limits = rules_of(job).limits
        limits = [
            replace(one, uncertainty=one.uncertainty and one.uncertainty * factor) for one in limits
        ]
        wider = with_rules(job, limits=limits)
    before, after = evaluate(job), evaluate(wider)
    # By its ruling, a contrast ratio may exceed 1 by its U.
    assume("figure.backings_swapped" not in codes(before))
    # A larger budget can lower U, where it takes Student's k down by more than it raises u.
    pairs = [(check, checks(after)[key]) for key, check in checks(before).items()]
    assume(all((new["uncertainty"] or 0) >= (old["uncertainty"] or 0) for old, new in pairs))
    assert_no_better(before, after)
    for old, new in pairs:
        assert not conforms(new) or old["verdict"] in (*CONFORMING, "unjudged")


@pytest.mark.parametrize("name", EXPOSED)
@pytest.mark.parametrize("stage", [None, *STAGES])
@given(data=st.data())
def test_a_missing_stage_never_makes_a_panel_conform(name, stage, data):
    def thinned(job):
        return without(job, "0", lambda point: point.stage == stage)

    keys = CHANGES if stage else None
    job = data.draw(jobs(name, keys, fewest=2, stages=STAGES, backed=False, thinned=thinned))
    after = evaluate(thinned(job))
    assert_no_better(evaluate(job), after)
    if stage is None or any(limit.stage in (None, stage) for limit in rules_of(job).limits):
        assert not conforms(parts(after)["0"])


@pytest.mark.parametrize("name", PAINTS)
@pytest.mark.parametrize("backing", BACKINGS)
@given(data=st.data())
def test_a_missing_backing_never_makes_a_panel_conform(name, backing, data):
    def thinned(job):
        return without(job, "0", lambda point: point.backing == backing)

    keys = data.draw(st.sampled_from([None, BACKED]))
    job = data.draw(jobs(name, keys, fewest=2, stages=(), backed=True, thinned=thinned))
    after = evaluate(thinned(job))
    assert_no_better(evaluate(job), after)
    if backing == "white" or rules_of(job).limits[0].characteristic in BACKED:
        assert not conforms(parts(after)["0"])


@pytest.mark.parametrize("lost", [{"specification": "t"}, {"points": []}, {"lot": ""}], ids=min)
@given(data=st.data())
def test_a_missing_product_never_makes_a_lot_conform(lost, data):
    def thinned(job):
        samples = [replace(one, **lost) for one in job.samples[:2]] + job.samples[2:]
        return replace(job, samples=samples, specifications=dict.fromkeys("st", rules_of(job)))

    job = data.draw(jobs(GLASS, set(LOT_KEYS), fewest=4, thinned=thinned))
    assert not conforms(evaluate(thinned(job)))
    assert evaluate(replace(job, samples=job.samples[:1]))["samples"][0]["untested"]


def printed_verdict(check, kind, rule):
    """What a reader makes of the printed figure, limit and U, in decimal arithmetic."""

    def number(text):
        return Decimal(text.replace("−", "-"))

    figure = format_number(check["value"], check.get("decimals", kind.decimals), "en")
    lower, upper = (
        None if bound is None else number(format_limit(None, bound, kind.decimals, "en")[2:])
        for bound in (check["lower"], check["upper"])
    )
    value, (least, most) = number(figure), kind.nature
    margins = [] if lower is None or (lower == least and value >= lower) else [value - lower]
    margins += [] if upper is None or (upper == most and value <= upper) else [upper - value]
    if kind.circular:
        margins = [max(min(value + turn - lower, upper - value - turn) for turn in (-360, 0, 360))]
    margin, band = min(margins, default=Decimal("inf")), None
    if check["uncertainty"] is not None:
        printed = format_uncertainty(check["uncertainty"], kind.decimals, "en")
        assert len(printed.partition(".")[2]) == len(figure.partition(".")[2])
        band = number(printed)
    if rule == "simple" or (rule == "guard_band" and margin < 0):
        return "pass" if margin >= 0 else "fail"
    if margin >= band:
        return "pass"
    if rule == "guard_band" or margin < -band:
        return "fail"
    return "conditional_pass" if margin >= 0 else "conditional_fail"


@every_method
@given(data=st.data())
def test_the_printed_figure_limit_and_verdict_agree(name, data):
    job = data.draw(jobs(name))
    outcome, rule = making.evaluate(job), rules_of(job).decision_rule
    for part in parts(outcome).values():
        for check in part["checks"]:
            if check["verdict"] == "unjudged":
                assert check["reason"]
            elif check["value"] is not None:
                kind = METHODS[name].characteristic(check["characteristic"])
                assert check["verdict"] == printed_verdict(check, kind, rule), check
        assert not conforms(part) or all(map(conforms, part["checks"]))
    for lot in outcome["lots"]:
        failing = [pair for pair in lot["details"]["pairs"] if "fail" in pair["verdict"]]
        assert lot["details"]["failing_count"] == len(failing)
        assert not conforms(lot) or all(
            p["verdict"] in (*CONFORMING, "none") for p in lot["details"]["pairs"]
        )


@every_method
@given(data=st.data(), result=st.sampled_from(["mean", "worst"]), has_colour=st.booleans())
def test_a_typed_value_counts_as_printed_and_hides_nothing(name, data, result, has_colour):
    job, random = data.draw(jobs(name)), data.draw(st.randoms(use_true_random=True))
    if not has_colour:
        job = with_samples(job, lambda one: replace(one, points=[]))
    own = OwnCharacteristic("own", "Own", result=result, uncertainty=random.choice([None, 0.25]))

    def typed_in(one):
        readings = [round(random.gauss(60, 0.3), 2) for _ in range(random.randrange(4))]
        return replace(one, values=[TypedValue("own", readings, not_tested=random.random() < 0.1)])

    whole = replace(with_samples(job, typed_in), characteristics=[own])
    kind, rules = method_for(whole).characteristic("own"), rules_of(job)
    limit = limit_near(kind, [60.0], random, is_wide=False)
    before = parts(evaluate(job))
    after = parts(making.evaluate(with_rules(whole, limits=[limit, *rules.limits])))
    for one in whole.samples:
        *of_colour, check = after[one.key]["checks"]
        assert of_colour == before[one.key]["checks"]
        assert after[one.key]["verdict"] == worst([before[one.key]["verdict"], check["verdict"]])
        if check["verdict"] != "unjudged":
            assert one.values[0].readings
            assert not one.values[0].not_tested
            assert check["verdict"] == printed_verdict(check, kind, rules.decision_rule)


def without_specular(reading):
    return reading and replace(reading, values=reading.values * 0.9, specular="excluded")


@pytest.mark.parametrize("name", PAINTS)
@given(data=st.data())
def test_both_modes_give_what_each_gives_alone(name, data):
    first = data.draw(jobs(name))
    rules = rules_of(first)

    def excluded(one):
        points = [replace(p, reading=without_specular(p.reading)) for p in one.points]
        return replace(one, points=points)

    second = with_rules(
        with_samples(first, excluded),
        conditions={"mode": "excluded"},
        reference=without_specular(rules.reference),
        reference_points=[*map(without_specular, rules.reference_points)],
    )
    both = with_rules(
        with_samples(first, lambda one: replace(one, points=[*excluded(one).points, *one.points])),
        limits=[*rules.limits, *(replace(limit, mode="excluded") for limit in rules.limits)],
        other_reference=rules_of(second).reference,
        other_reference_points=rules_of(second).reference_points,
    )

    def judged(result):
        return [(c["value"], c["uncertainty"], c["verdict"]) for c in result["checks"]]

    outcomes = (making.evaluate(job)["samples"] for job in (first, second, both))
    for one, other, together in zip(*outcomes, strict=True):
        assert judged(together) == judged(one) + judged(other)
        assert together["verdict"] == worst([one["verdict"], other["verdict"]])
    lacking = evaluate(replace(both, samples=first.samples))
    assert not any(map(conforms, lacking["samples"]))


class Found(BaseException):
    """Ends a search at its first failure, which Hypothesis would otherwise take long to shrink."""


FAULTS = [
    (Ruling.ONE_LOT, test_renaming_reordering_or_respelling_changes_no_verdict, [GLASS]),
    (Ruling.ONE_LOT, test_a_missing_product_never_makes_a_lot_conform, [{"specification": "t"}]),
    (Ruling.EXPOSURE_CORRECTED, test_the_mode_changes_no_verdict_on_a_change, [PAINT]),
    (
        Ruling.EVERY_STAGE_OF_EVERY_PANEL,
        test_a_missing_stage_never_makes_a_panel_conform,
        [PAINT, 500],
    ),
    (
        Ruling.WHITE_BACKING_MISSING,
        test_a_missing_backing_never_makes_a_panel_conform,
        [PAINT, "white"],
    ),
    (Ruling.NATURAL_RANGES, test_a_fraction_limited_in_another_unit_never_conforms, [GLASS]),
    (Ruling.U_TO_THE_LAST_DIGIT, test_the_printed_figure_limit_and_verdict_agree, [PAINT]),
]


@pytest.mark.slow
@pytest.mark.parametrize(("ruling", "search", "arguments"), FAULTS, ids=[f[0].name for f in FAULTS])
def test_the_search_finds_a_fault_that_is_put_back(monkeypatch, ruling, search, arguments):
    for method in METHODS.values():
        monkeypatch.setattr(method, "rulings", method.rulings - {ruling})
    check = search.hypothesis.inner_test

    def stopping(*given, **drawn):
        try:
            check(*given, **drawn)
        except AssertionError as error:
            raise Found from error

    monkeypatch.setattr(search.hypothesis, "inner_test", stopping)
    with pytest.raises(Found):
        search(*arguments)
