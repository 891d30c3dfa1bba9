"""Exposure. Panels are typed L*, a*, b* and uncorrected, so it is arithmetic."""

import json
from dataclasses import replace

import pytest

from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification
from colorimetry.methods.job import Grade
from colorimetry.uncertainty.budget import Budget
from tests.science.making import GB, GLASS, PAINT, codes, evaluate, pane, panel, patch, typed

SCALE = (Grade("0", 0.5), Grade("1", 2), Grade("2"))
FADING = {None: (50, 10, 10), 100: (50.3, 10.4, 10), 500: (53, 10, 14)}


def exposed(stages, key="1", **more):
    """A stage has one L*, a*, b*, or a list of them."""
    labs = [
        (stage, lab)
        for stage, at in stages.items()
        for lab in (at if isinstance(at, list) else [at])
    ]
    points = [Point(f"{key}.{i}", "", typed(*lab), stage) for i, (stage, lab) in enumerate(labs)]
    return Sample(key, key, points, "s", **more)


def results(samples, *limits, grades=SCALE, **conditions):
    conditions["exposure_uncorrected"] = True
    job = Job(PAINT, samples, {"s": Specification(conditions, None, limits, grades=grades)})
    outcome = evaluate(job)
    assert evaluate(Job.from_json(json.loads(json.dumps(job.to_json())))) == outcome
    return outcome["samples"]


def stages(result, name):
    return [
        stage.get(name, stage["figures"].get(name))
        for stage in result["details"]["exposure"]["stages"]
    ]


def test_each_stage_is_compared_with_the_panel_before_and_graded():
    (result,) = results([exposed(FADING)], exposure="Xenon")
    assert stages(result, "stage") == [100, 500]
    assert stages(result, "change_dE76") == pytest.approx([0.5, 5])
    assert stages(result, "grade") == ["0", "2"]
    assert (result["figures"]["L"], result["figures"]["change_db"]) == pytest.approx((50, 4))
    assert (result["verdict"], result["details"]["exposure"]["name"]) == ("none", "Xenon")


def test_grades_go_by_the_chosen_formula_and_end_with_the_scale():
    # Sharma, Wu and Dalal's first pair: ΔE00 2.0425, where ΔE*ab is 4.0.
    pair = exposed({None: (50, 2.6772, -79.7751), 10: (50, 0, -82.7485)})
    scale = [Grade("slight", 2.04), Grade("clear", 3)]
    assert stages(results([pair], grades=scale, exposure_formula="dE2000")[0], "grade") == [
        "slight"
    ]
    assert stages(results([pair], grades=scale)[0], "grade") == [None]


@pytest.mark.parametrize(
    ("limits", "checks", "verdict"),
    [
        ([(1, 100)], [(100, "pass")], "pass"),
        ([(1, None)], [(100, "pass"), (500, "fail")], "fail"),
        ([(1, 100), (6, 500)], [(100, "pass"), (500, "pass")], "pass"),
        ([(1, 100), (9, 1000)], [(100, "pass"), (1000, "unjudged")], "unjudged"),
    ],
)
def test_a_limit_is_judged_at_its_stage(limits, checks, verdict):
    given = [Limit("change_dE76", upper=upper, stage=stage) for upper, stage in limits]
    (result,) = results([exposed(FADING)], *given)
    assert [(check["stage"], check["verdict"]) for check in result["checks"]] == checks
    assert result["verdict"] == verdict


@pytest.mark.parametrize(
    ("measured", "reason"),
    [
        ({None: (50, 0, 0)}, "exposure.no_stage"),
        ({100: (50, 0, 0), 200: (50, 0, 0)}, "exposure.no_start"),
        ({None: (50, 0, 0), 100: [(50, 3, 0), (50, -3, 0)]}, "reason.uneven"),
        ({None: [(50, 3, 0), (50, -3, 0)], 100: (50, 0, 0)}, "exposure.uneven_basis"),
        ({None: (50, 0, 0), 100: [(50, 0.9, 0), (50, -0.9, 0)]}, "reason.unsupported_mean"),
    ],
)
def test_a_change_that_is_not_known_has_no_verdict_and_no_grade(measured, reason):
    (result,) = results([exposed(measured)], Limit("change_dE76", upper=0.5))
    assert (result["verdict"], codes(result["reasons"])) == ("unjudged", [reason])
    assert "exposure" not in result["details"] or not any(stages(result, "grade"))


def test_a_control_panel_serves_as_measured_at_the_stage_or_else_at_the_start():
    control = exposed({None: (50, 10, 10), 500: (50, 10, 14)}, "C", details={"control": True})
    limit = Limit("change_dE76", upper=3)
    panel, own = results([exposed(FADING), control], limit, exposure_against="control")
    assert stages(panel, "change_dE76") == pytest.approx([0.5, 3])
    assert (panel["verdict"], panel["details"]["exposure"]["control"]) == ("pass", "C")
    assert (own["checks"], stages(own, "change_dE76")) == ([], [pytest.approx(4)])
    assert "exposure.is_control" in codes(own["untested"])
    for controls, reason in (
        ([], "no_control"),
        ([control, replace(control, key="D")], "several_controls"),
    ):
        result = results([exposed(FADING), *controls], limit, exposure_against="control")[0]
        assert codes(result["reasons"]) == [f"exposure.{reason}"]


def test_an_instruments_errors_cancel_between_stages():
    def uncertainty(later):
        first = Budget({"wavelength": 0.5, "noise": 0.0002}, instrument="1", key="1")
        second = replace(first, instrument=later, key=later)
        points = [
            Point("a", "", patch(13), budget=first),
            Point("b", "", patch(13), 100, budget=second),
        ]
        (result,) = results([Sample("1", "1", points, "s")], Limit("change_da", -1, 1))
        return result["checks"][0]["u"]

    assert uncertainty("2") > 5 * uncertainty("1") > 0


@pytest.mark.parametrize(
    ("method", "reading", "placed"),
    [
        (GB, panel(0.3), {"stage": 10}),
        (GLASS, pane(80), {"stage": 10}),
        (GLASS, pane(80), {"backing": "black"}),
    ],
)
def test_a_method_without_stages_never_averages_them(method, reading, placed):
    one = Sample("1", "1", [Point("a", "", reading), Point("b", "", reading, **placed)])
    assert codes(evaluate(Job(method, [one]))["samples"][0]["reasons"])[0] == "reason.no_stages"


@pytest.mark.parametrize(
    ("method", "given", "code"),
    [
        (PAINT, {"limits": [Limit("L", 1, stage=10)]}, "problem.limit_stage"),
        (PAINT, {"limits": [Limit("change_dL", 1, stage=0)]}, "problem.limit_stage"),
        (PAINT, {"limits": [Limit("change_dL", 1, stage=5)] * 2}, "problem.limit_repeated"),
        (PAINT, {"grades": [Grade("1", 2), Grade("2", 2)]}, "problem.grade_bounds"),
        (PAINT, {"grades": [Grade("1"), Grade("2", 2)]}, "problem.grade_bounds"),
        (PAINT, {"grades": [Grade("1", 1), Grade("1", 2)]}, "problem.grade_names"),
        (PAINT, {"conditions": {"exposure": "x" * 201}}, "problem.text"),
        (GB, {"grades": SCALE}, "problem.grades_unused"),
    ],
)
def test_an_unusable_exposure_is_refused(method, given, code):
    assert [message.code for _, message in METHODS[method].problems(Specification(**given))] == [
        code
    ]


@pytest.mark.parametrize("placed", [{"stage": -1}, {"stage": float("inf")}, {"backing": "grey"}])
def test_a_placement_that_cannot_be_is_refused(placed):
    one = Sample("1", "1", [Point("a", "", panel(0.3), **placed)])
    assert "reason.placement" in codes(evaluate(Job(PAINT, [one]))["samples"][0]["reasons"])
