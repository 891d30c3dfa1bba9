"""The laboratory's own characteristics, typed in beside colour or without it."""

import json
from dataclasses import replace

import pytest

from colorimetry import methods
from colorimetry.methods import METHODS, Job, Limit, OwnCharacteristic, Specification, TypedValue
from colorimetry.uncertainty.stored import estimate_in
from tests.science.making import GLASS, PAINT, codes, evaluate, pane, refusal_of, sample, typed

GLOSS = OwnCharacteristic("gloss", "Блеск 60°", "ед.", "ГОСТ 31975")
LOOK = OwnCharacteristic("look", "Внешний вид", kind="text")
GLOSSY, SMOOTH = Limit("gloss", 60), Limit("look", requirement="Без кратеров")
GREY = typed(50, 0, 0)


def gloss(*readings, **more):
    return TypedValue("gloss", readings, **more)


def job_of(values, limits, readings=(), method=PAINT, own=(GLOSS, LOOK), **rules):
    samples = [sample(*readings, values=values)]
    return Job(method, samples, {"s": Specification(limits=limits, **rules)}, characteristics=own)


def result_of(*given, **more):
    return evaluate(job_of(*given, **more))["samples"][0]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("reading", "verdict"), [(59.95, "pass"), (59.94, "fail")])
def test_a_sample_with_no_colour_is_judged_as_printed(method, reading, verdict):
    job = job_of([gloss(reading)], [GLOSSY], method=method)
    outcome = evaluate(replace(job, samples=[*job.samples, replace(job.samples[0], key="2")]))
    result = outcome["samples"][0]
    assert (outcome["verdict"], result["figures"]) == (verdict, {"gloss": reading})
    assert outcome["deviations"] == outcome["lots"] == result["reasons"] == []


@pytest.mark.parametrize(
    ("readings", "verdict"),
    [([typed(50.5, 0, 0)], "pass"), ([typed(52, 0, 0)], "fail"), ([], "unjudged")],
)
def test_good_gloss_does_not_stand_for_colour(readings, verdict):
    limits = [GLOSSY, Limit("dE76", upper=1)]
    assert result_of([gloss(70)], limits, readings, reference=GREY)["verdict"] == verdict
    assert result_of([gloss(50)], limits, readings, reference=GREY)["verdict"] == "fail"


def test_the_default_limit_serves_only_a_specification_with_none():
    far = [typed(55, 0, 0)]
    result = result_of([gloss(70)], [GLOSSY], far, reference=GREY)
    assert (result["verdict"], result["figures"]["dE76"]) == ("pass", pytest.approx(5))
    assert "paint.default_limit" not in codes(result)
    assert result_of([gloss(70)], [], far, reference=GREY)["verdict"] == "fail"
    assert result_of([gloss(70)], [], reference=GREY)["verdict"] == "unjudged"
    assert result_of([gloss(70)], [])["verdict"] == "none"


@pytest.mark.parametrize(
    ("values", "code"), [([], "reason.no_value"), ([gloss(not_tested=True)], "reason.not_tested")]
)
def test_a_limit_with_no_value_gives_no_verdict(values, code):
    result = result_of(values, [GLOSSY, Limit("L", 40)], [GREY])
    assert (result["verdict"], codes(result["reasons"])[0]) == ("unjudged", code)
    assert result["checks"][-1].get("not_tested", False) == bool(values)


@pytest.mark.parametrize(
    ("conforms", "verdict"), [(True, "pass"), (False, "fail"), (None, "unjudged")]
)
def test_the_tester_judges_a_description_under_any_rule(conforms, verdict):
    value = TypedValue("look", text="Ровное", conforms=conforms)
    (check,) = result_of([value], [SMOOTH], decision_rule="guard_band")["checks"]
    assert (check["verdict"], check["text"]) == (verdict, "Ровное")
    assert check["requirement"] == "Без кратеров"


def test_the_worst_reading_is_the_nearest_to_a_bound():
    own = [replace(GLOSS, result="worst")]
    for limit, worst in (
        (GLOSSY, 58),
        (Limit("gloss", upper=90), 80),
        (Limit("gloss", 50, 81), 80),
    ):
        assert result_of([gloss(72, 58, 80)], [limit], own=own)["figures"]["gloss"] == worst


def test_the_worst_reading_takes_no_uncertainty_from_the_others():
    own = [replace(GLOSS, result="worst", uncertainty=2)]
    (check,) = result_of([gloss(99, 130)], own=own, limits=[GLOSSY])["checks"][-1:]
    assert (check["value"], check["uncertainty"]) == (99, 2)


def test_a_mean_that_no_reading_bears_out_is_not_judged():
    result = result_of([gloss(10, 90)], [Limit("gloss", 40, 60)])
    assert (result["verdict"], codes(result["reasons"])) == (
        "unjudged",
        ["reason.unsupported_mean"],
    )


def test_u_is_the_larger_stated_one_with_the_scatter():
    """s/√3 = 1.155 and u = 1.528; ν = 2 × (1.528 / 1.155)⁴ = 6.1, for which t is 2.447."""
    own = [replace(GLOSS, uncertainty=1)]
    values = [gloss(61, 63, 65, uncertainty=2)]
    result = result_of(values, [GLOSSY], own=own, decision_rule="four_outcomes")
    (check,) = result["checks"]
    assert (check["uncertainty"], check["k"], check["verdict"]) == (3.8, 2.447, "conditional_pass")
    assert estimate_in(result, "gloss").U == 3.8
    unstated = result_of([gloss(61, 63, 65)], [GLOSSY], decision_rule="guard_band")
    assert codes(unstated["reasons"]) == ["reason.no_uncertainty"]


def test_the_warning_level_holds():
    assert result_of([gloss(61)], [GLOSSY], warning_level=0.9)["warning"]
    assert not result_of([gloss(70)], [GLOSSY], warning_level=0.9)["warning"]


def test_a_lot_of_glass_fails_with_its_product():
    samples = [sample(pane(80), key=k, values=[gloss(g)]) for k, g in (("1", 70), ("2", 50))]
    rules = {"s": Specification(limits=[GLOSSY, Limit("lot_dE", upper=1)])}
    (lot,) = evaluate(Job(GLASS, samples, rules, characteristics=[GLOSS]))["lots"]
    assert (lot["verdict"], lot["checks"][0]["verdict"]) == ("fail", "pass")


@pytest.mark.parametrize(
    ("limits", "code"),
    [
        ([Limit("look", 1)], "problem.limit_requirement"),
        ([Limit("look")], "problem.limit_requirement"),
        ([Limit("gloss", 1, requirement="Блестит")], "problem.limit_words"),
        ([Limit("L", 1, requirement="Светлое")], "problem.limit_words"),
        ([Limit("gloss", 1, mode="excluded")], "problem.limit_mode"),
        ([GLOSSY, GLOSSY], "problem.limit_repeated"),
        ([Limit("gloss", 2, 1)], "problem.limit_reversed"),
    ],
)
def test_an_unusable_limit_is_named(limits, code):
    problems = METHODS[PAINT].knowing([GLOSS, LOOK]).problems(Specification(limits=limits))
    assert [message.code for _, message in problems] == [code]
    assert result_of([gloss(70)], limits)["verdict"] == "unjudged"


@pytest.mark.parametrize(
    ("values", "own", "code"),
    [
        ([gloss(float("nan"))], [GLOSS], "own.unsound_value"),
        ([gloss(50), gloss(70)], [GLOSS], "own.unsound_value"),
        ([TypedValue("L", [50])], [GLOSS], "problem.limit_unknown"),
        ([], [GLOSS, replace(GLOSS, key="L")], "own.unsound"),
    ],
)
def test_what_could_be_misread_is_refused(values, own, code):
    assert refusal_of(methods.evaluate, job_of(values, [GLOSSY], own=own)).code == code


def test_the_job_keeps_its_definitions_and_earlier_cores_refuse_it():
    job = job_of(
        [gloss(61, 63), TypedValue("look", text="Ровное", conforms=True)], [GLOSSY, SMOOTH]
    )
    assert evaluate(Job.from_json(json.loads(json.dumps(job.to_json())))) == evaluate(job)
    for core in ("1.0", "2.0"):
        assert refusal_of(methods.evaluate, job, core=core).code == "job.beyond_core"
