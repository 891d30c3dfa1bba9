"""One sample and one reference in both specular modes."""

from dataclasses import replace

import numpy as np
import pytest

from colorimetry import methods
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, figure_key
from colorimetry.readings import Reading
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.stored import budget_rows
from tests.science.making import GLASS, PAINT, codes, evaluate, refusal_of, sample, typed

SCI, SCE = Limit("dE76", upper=1), Limit("dE76", upper=1, mode="excluded")


def included(lightness):
    return typed(lightness, 0, 0)


def excluded(lightness):
    return typed(lightness, 0, 0, specular="excluded")


def rules(*limits, **more):
    references = {"reference": included(50), "other_reference": excluded(45)}
    return Specification(limits=limits, **references | more)


def result_of(readings, specification):
    one = sample(*readings, positions=["1"] * len(readings))
    job = Job(PAINT, [one], {"s": specification})
    return evaluate(Job.from_json(job.to_json()))["samples"][0]


def test_each_mode_is_held_against_its_own_reference():
    result = result_of([included(50.5), excluded(47)], rules(SCI, SCE))
    found = [(c["mode"], c["value"], c["verdict"]) for c in result["checks"]]
    assert found == [
        ("included", pytest.approx(0.5), "pass"),
        ("excluded", pytest.approx(2), "fail"),
    ]
    assert (result["verdict"], result["counts"]) == ("fail", {"points": 1, "readings": 1})
    for check in result["checks"]:
        assert result["figures"][figure_key(check)] == check["value"]


@pytest.mark.parametrize("reading", [included(50), excluded(45)])
def test_one_mode_never_stands_for_the_other(reading):
    result = result_of([reading], rules(SCI, SCE))
    assert result["verdict"] == "unjudged"
    assert codes(result["reasons"])[0] == "mode.remark"


def test_a_sample_with_only_the_wrong_mode_says_so():
    result = result_of([excluded(50)], rules(SCI))
    assert (result["verdict"], result["figures"]) == ("unjudged", {})
    assert "reading.wrong_specular" in codes(result["reasons"])


def test_a_reading_that_states_no_mode_is_of_the_specifications():
    assert result_of([typed(45, 0, 0, specular="")], rules(SCE))["verdict"] == "unjudged"


def test_a_mode_that_nothing_asks_for_is_no_error():
    result = result_of([included(50.5), excluded(10)], rules(SCI, other_reference=None))
    assert (result["verdict"], result["figures"]["L"]) == ("pass", pytest.approx(50.5))
    assert "mode.unused" in codes(result["notes"])
    assert result_of([excluded(45.5)], rules(SCE))["verdict"] == "pass"


def test_a_reading_is_admitted_where_it_is_asked_for_or_spare():
    admit = METHODS[PAINT].admit
    admit(excluded(45), rules(SCI, SCE))
    admit(excluded(45), rules(SCI), spare=True)
    assert refusal_of(admit, excluded(45), rules(SCI)).code == "reading.wrong_specular"


def test_a_stage_that_is_measured_in_the_other_mode_alone_is_missed():
    placed = [(included(50), None), (included(50.2), 100), (excluded(30), 500)]
    points = [Point(str(stage), "1", reading, stage) for reading, stage in placed]
    specification = Specification(limits=[Limit("change_dE76", upper=1)])
    job = Job(PAINT, [Sample("1", "", points, "s")], {"s": specification})
    assert "reason.stage_in_other_mode" in codes(evaluate(job))
    assert evaluate(job)["verdict"] == "unjudged"


def test_a_change_that_is_limited_in_one_mode_is_called_untested_only_in_the_other():
    readings = (included(50), excluded(45))
    points = [Point("", "1", reading, stage) for stage in (None, 100) for reading in readings]
    specification = rules(SCI, Limit("change_dE76", upper=1, mode="excluded"))
    job = Job(PAINT, [Sample("1", "", points, "s")], {"s": specification})
    (result,) = evaluate(job)["samples"]
    assert result["verdict"] == "pass"
    assert codes(result["untested"]) == ["mode.remark", "specular.included", "exposure.untested"]


@pytest.mark.parametrize(
    ("method", "specification", "code"),
    [
        (PAINT, rules(SCE, other_reference=None), "problem.reference_in_mode"),
        (PAINT, rules(SCE, other_reference=included(45)), "problem.reference_modes"),
        (PAINT, rules(SCI, replace(SCI, mode="included")), "problem.limit_repeated"),
        (PAINT, rules(replace(SCI, mode="matt")), "problem.limit_mode"),
        (GLASS, Specification(limits=[Limit("L", 50, mode="excluded")]), "problem.limit_mode"),
    ],
)
def test_an_unusable_mode_is_named(method, specification, code):
    assert [message.code for _, message in METHODS[method].problems(specification)] == [code]


def test_earlier_cores_refuse_a_limit_with_a_mode():
    job = Job(PAINT, [sample(excluded(45))], {"s": rules(SCE)})
    assert refusal_of(methods.evaluate, job, core="2.0").code == "job.beyond_core"


def test_a_figure_in_the_other_mode_has_its_budget():
    grey = np.arange(400.0, 701, 10), np.full(31, 0.125)
    reading = Reading("", "reflectance", *grey, geometry="d/8", specular="excluded")
    panel = Sample("1", "", [Point("1", "", reading, budget=Budget({"zero": 0.0005}))], "s")
    agreed = Specification(limits=[Limit("L", lower=40, mode="excluded")])
    (result,) = evaluate(Job(PAINT, [panel], {"s": agreed}))["samples"]
    # The slope of L* = 116 ∛R − 16, times a rectangular error of the zero.
    expected = 116 / 3 * 0.125 ** (-2 / 3) * 0.0005 / 3**0.5
    assert budget_rows(result, "L@excluded")["zero"] == pytest.approx(expected, rel=1e-3)
