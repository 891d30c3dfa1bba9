"""Further figures and budgets as a job's characteristics. Their formulas are tested elsewhere."""

from dataclasses import replace

import pytest

from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification
from colorimetry.uncertainty.budget import Budget
from tests.science.making import (
    GLASS,
    LAMP,
    PAINT,
    cie_lamp,
    codes,
    evaluate,
    panel,
    patch,
    refusal_of,
    result_of,
    sample,
    spectrum,
)

TERMS = {"tile": 0.0025, "zero": 0.0005, "linearity": 0.001, "wavelength": 0.3, "bandpass": 10}
BUDGET = Budget(TERMS | {"stray": 0.001, "noise": 0.0002, "repeat": 0.001}, instrument="1", key="1")


def backed(*levels):
    points = [
        Point(str(i), "", panel(level), backing=over) for i, (over, level) in enumerate(levels)
    ]
    return Sample("1", "1", points, "s")


def test_a_figure_is_given_only_where_it_is_asked_for():
    job = Job(PAINT, [sample(patch(19))], {"s": Specification()})
    assert "whiteness" not in evaluate(job)["samples"][0]["figures"]
    for asking in (
        replace(job, further=["whiteness"]),
        replace(job, conditions={"further": ["whiteness"]}),
        replace(job, specifications={"s": Specification({"further": ["whiteness"]})}),
        replace(job, specifications={"s": Specification(limits=[Limit("whiteness", 80)])}),
    ):
        figures = evaluate(asking)["samples"][0]["figures"]
        assert figures["whiteness"] == pytest.approx(84.0287, abs=1e-3)
        assert "yellowness" not in figures
    assert refusal_of(evaluate, replace(job, further=["Rf"])).code == "problem.limit_unknown"


def test_an_absent_figure_is_a_note_or_under_a_limit_a_reason():
    asked = result_of(PAINT, [patch(13)], further=["whiteness"])
    assert (asked["verdict"], asked["figures"]["whiteness"]) == ("none", None)
    assert "figure.absent" in codes(asked["notes"])
    limited = result_of(PAINT, [patch(13)], None, [Limit("whiteness", 80)])
    assert (limited["verdict"], codes(limited["reasons"])[0]) == ("unjudged", "figure.absent")


def test_backings_are_never_averaged_together():
    def result(*levels):
        specification = Specification(limits=[Limit("contrast", 0.85, 1)])
        return evaluate(Job(PAINT, [backed(*levels)], {"s": specification}))["samples"][0]

    hiding = result(("black", 0.72), ("white", 0.8), ("white", 0.8))
    assert (hiding["figures"]["contrast"], hiding["figures"]["Y"]) == pytest.approx((0.9, 80))
    assert hiding["verdict"] == "pass"
    assert result(("white", 0.8))["verdict"] == "unjudged"
    assert result(("black", 0.64), ("black", 0.8), ("white", 0.8))["verdict"] == "unjudged"


def test_light_transmittance_is_judged_for_each_specimen():
    specimens = [spectrum(level, quantity="transmittance") for level in (0.69, 0.72, 0.72)]
    result = result_of(GLASS, specimens, None, [Limit("tau_v", 0.7)])
    assert result["figures"]["tau_v"] == pytest.approx(0.71)
    assert [check["verdict"] for check in result["checks"]] == ["fail", "pass", "pass"]


@pytest.mark.parametrize(("declared", "verdict"), [(4000, "pass"), (3000, "fail")])
def test_a_quadrangle_brings_its_limit_only_where_the_specification_asks(declared, verdict):
    lamp = [cie_lamp("F11")]
    assert (
        result_of(LAMP, lamp, further=["quadrangle"], declared_cct=declared)["verdict"] == verdict
    )
    shown = result_of(LAMP, lamp, declared_cct=declared)
    assert (shown["verdict"], shown["figures"]["quadrangle"] >= 0) == ("none", verdict == "pass")


@pytest.mark.parametrize(("method", "key"), [(LAMP, "sdcm"), (GLASS, "rho_v")])
def test_a_limit_that_could_never_be_judged_is_refused(method, key):
    ((place, message),) = METHODS[method].problems(Specification(limits=[Limit(key, upper=5)]))
    assert (place, message.code) == ("limits", "problem.further")


@pytest.mark.parametrize(
    ("instrument", "rule", "verdict", "probability"),
    [
        ("1", "guard_band", "pass", 0.999),
        ("2", "simple", "pass", 0.575),
        ("2", "guard_band", "fail", 0.575),
        ("2", "four_outcomes", "conditional_pass", 0.575),
    ],
)
def test_decision_rules_use_the_budget(instrument, rule, verdict, probability):
    """The worked example of docs/uncertainty.md, whose probabilities are a Monte Carlo's."""
    mixed = panel(0.95 * patch(13).values + 0.05 * patch(8).values)
    of_reference = replace(BUDGET, instrument=instrument, key=instrument)
    specification = Specification({}, patch(13), decision_rule=rule, reference_budget=of_reference)
    one = Sample("1", "1", [Point("a", "", mixed, budget=BUDGET)], "s")
    (check,) = evaluate(Job(PAINT, [one], {"s": specification}))["samples"][0]["checks"]
    assert (check["verdict"], check["probability"]) == (
        verdict,
        pytest.approx(probability, abs=0.005),
    )
