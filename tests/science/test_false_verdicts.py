"""Ordinary mistakes that once gave a false verdict. On flat spectra, L* is 116·∛S − 16."""

import json
import math
from dataclasses import replace
from datetime import date

import pytest

from colorimetry import methods
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, lot_key
from colorimetry.uncertainty.budget import NOMINAL, Budget
from colorimetry.uncertainty.stored import budget_rows, estimate_in, notes_of
from tests.science.making import (
    GB,
    GLASS,
    LAMP,
    PAINT,
    ROOM,
    cie_lamp,
    codes,
    evaluate,
    outcome_of,
    panel,
    patch,
    result_of,
    sample,
    spectrum,
    typed,
)
from tests.science.uncertainty.making import FIRST, OF_OBJECTS

AT_MOST_ONE, CHANGE = Limit("dE76", upper=1), Limit("change_dE76", upper=2)
SPRING, SUMMER = date(2026, 3, 1), date(2026, 7, 19)
DRIFTING = Budget(OF_OBJECTS | {"drift": 0.01}, instrument="1")


def lightness(level):
    return 116 * level ** (1 / 3) - 16


def slope(level):
    """Of L*, for each unit of relative change."""
    return (lightness(level) + 16) / 3


def glass(level, quantity="transmittance"):
    return spectrum(level, quantity=quantity)


def measured(*points, key="1", specification="s", **more):
    numbered = [replace(point, key=f"{key}.{i}") for i, point in enumerate(points)]
    return Sample(key, key, numbered, specification, **more)


def at(level, stage=None, **more):
    return Point("", "", panel(level), stage, **more)


def exposed(levels, key="1", **more):
    return measured(*(at(level, stage) for stage, level in levels.items()), key=key, **more)


def job_of(method, samples, *limits, **rules):
    return Job(method, samples, {"s": Specification(limits=limits, **rules)}, ROOM)


def outcome_for(*arguments, **rules):
    job = job_of(*arguments, **rules)
    outcome = evaluate(job)
    assert evaluate(Job.from_json(json.loads(json.dumps(job.to_json())))) == outcome
    return outcome


def only(method, one, *limits, **rules):
    return outcome_for(method, [one], *limits, **rules)["samples"][0]


def warned(result):
    return codes(result.get("warnings", []))


@pytest.mark.parametrize("mode", ["included", "corrected"])
def test_a_change_on_exposure_is_corrected_whatever_the_mode(mode):
    result = only(PAINT, exposed({None: 0.05, 100: 0.055}), CHANGE, conditions={"mode": mode})
    assert result["checks"][0]["value"] == pytest.approx(3.62, abs=0.005)
    assert (result["verdict"], result["deviations"]) == ("fail", [])
    assert result["details"]["exposure"]["rho0"] == 0.04
    assert "exposure.corrected" in codes(result["notes"])


def test_an_agreement_not_to_correct_a_change_is_a_deviation():
    agreed = {"exposure_uncorrected": True}
    result = only(PAINT, exposed({None: 0.05, 100: 0.055}), CHANGE, conditions=agreed)
    assert result["checks"][0]["value"] == pytest.approx(1.38, abs=0.005)
    assert (result["verdict"], codes(result["deviations"])) == ("pass", ["exposure.uncorrected"])


@pytest.mark.parametrize("conditions", [{"mode": "excluded"}, {}])
def test_a_change_without_the_specular_is_not_corrected(conditions):
    points = [Point("", "", panel(s, specular="excluded"), t) for t, s in ((0, 0.05), (9, 0.055))]
    result = only(PAINT, measured(*points), conditions=conditions)
    assert result["figures"]["change_dE76"] == pytest.approx(1.38, abs=0.005)
    assert (result["details"]["exposure"]["rho0"], result["deviations"]) == (None, [])


def test_a_change_that_the_correction_leaves_nothing_of_has_no_verdict():
    result = only(PAINT, exposed({None: 0.039, 100: 0.05}), CHANGE)
    assert (result["verdict"], codes(result["reasons"])) == ("unjudged", ["paint.overcorrected"])
    assert not result.get("under_way")


@pytest.mark.parametrize(
    ("levels", "verdict", "shown"),
    [
        ({100: 0.301}, "unjudged", "under_way"),
        ({}, "unjudged", "under_way"),
        ({500: 0.301}, "unjudged", "unjudged"),
        ({100: 0.4}, "fail", "fail"),
        ({100: 0.301, 500: 0.303}, "pass", "pass"),
    ],
)
def test_a_panel_that_lacks_anothers_stage_has_no_verdict(levels, verdict, shown):
    whole = exposed({None: 0.3, 100: 0.301, 500: 0.302}, "whole")
    outcome = outcome_for(PAINT, [exposed({None: 0.3} | levels), whole], CHANGE)
    assert [one["verdict"] for one in outcome["samples"]] == [verdict, "pass"]
    assert methods.shown_verdict(outcome["samples"][0]) == methods.shown_verdict(outcome) == shown


def test_an_exposure_with_another_hindrance_is_not_merely_under_way():
    later, running = replace(CHANGE, stage=500), exposed({None: 0.3, 100: 0.301})
    assert outcome_for(PAINT, [running], later)["under_way"]
    assert "under_way" not in outcome_for(PAINT, [running, measured(key="2")], later)
    assert "under_way" not in only(PAINT, exposed({100: 0.3}), later, Limit("L", 50))


def test_a_plain_limit_in_an_exposure_is_called_before_exposure_and_warns():
    plain = Limit("dE76", upper=2)
    result = only(PAINT, exposed({None: 0.3, 100: 0.45}), plain, reference=panel(0.3001))
    assert result["before_exposure"]
    assert [(c["verdict"], c["before_exposure"]) for c in result["checks"]] == [("pass", True)]
    assert warned(result) == ["warning.stage_unlimited", "exposure.hours"]
    assert codes(result["untested"]) == ["exposure.untested"]
    assert result["summary"] == []
    assert result["details"]["description"]["code"] == "exposure.words_before"
    assert "before_exposure" not in only(PAINT, measured(at(0.3)), plain, reference=panel(0.3))


def test_each_stage_needs_the_points_of_table_3():
    one = measured(at(0.3), at(0.301), at(0.302, 100), details={"area": 15000, "aperture": 25})
    assert codes(only(PAINT, one, CHANGE)["deviations"])[-1] == "paint.too_few_points"


@pytest.mark.parametrize(
    ("method", "limit", "meant"),
    [
        (GLASS, Limit("rho_v", upper=2), 0.02),
        (PAINT, Limit("contrast", 98), 0.98),
        (PAINT, Limit("x", 0.3, 3200), 0.32),
        (PAINT, Limit("dominant", 0.52, 560), 520),
        (PAINT, Limit("C", -2, 2), 0),
        (LAMP, Limit("cct", 3.7, 4700), 3700),
        (LAMP, Limit("duv", -3, 3), -0.003),
        (LAMP, Limit("Ra", 800), 80),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused_with_the_likely_value(method, limit, meant):
    conditions = {"quantity": "reflectance"} if method == GLASS else {}
    ((field, message),) = METHODS[method].problems(Specification(conditions, limits=[limit]))
    assert (field, message.params["meant"]) == ("limits", meant)


def test_a_stored_limit_that_cannot_be_meant_gives_its_figure_and_no_verdict():
    pane, reflectance = [glass(0.082, "reflectance")], {"quantity": "reflectance"}
    result = result_of(GLASS, pane, None, [Limit("rho_v", upper=2)], **reflectance)
    assert result["figures"]["rho_v"] == pytest.approx(0.082)
    assert (result["verdict"], result["reasons"][0]["code"]) == (
        "unjudged",
        "problem.limit_probably",
    )
    idle = result_of(GLASS, pane, None, [Limit("rho_v", upper=1)], **reflectance)
    assert warned(idle) == ["warning.idle_limit"]


def test_light_transmittance_is_judged_to_three_decimals():
    job = job_of(GLASS, [sample(glass(0.6951))], Limit("tau_v", 0.70))
    (check,) = evaluate(job)["samples"][0]["checks"]
    assert (check["verdict"], check["decimals"]) == ("fail", 3)
    assert methods.evaluate(job, core="2.0")["verdict"] == "pass"
    assert methods.method_of(GLASS, "2.0").characteristic("tau_v").decimals == 2


def products(*lots, specifications="ssss"):
    parts = zip((0.745, 0.746, 0.781, 0.780), lots, specifications, strict=True)
    return [
        sample(glass(level), key=str(key), lot=lot, specification=rules)
        for key, (level, lot, rules) in enumerate(parts)
    ]


BETWEEN = Limit("lot_dE", upper=1.2)


@pytest.mark.parametrize("other", ["А-12", "а - 12", "Α–12", "A-\u200b12", "Ａ-12"])
def test_a_batch_in_two_alphabets_is_one_lot(other):
    (lot,) = outcome_for(GLASS, products("A-12", "A-12", other, other), BETWEEN)["lots"]
    assert lot["checks"][0]["value"] == pytest.approx(lightness(0.781) - lightness(0.745), abs=1e-3)
    assert (lot["verdict"], lot["details"]["one_of_several"]) == ("fail", False)


def test_several_lots_say_which_products_were_compared():
    assert len({lot_key(name) for name in ("Б-12", "B-12", "B-13", "B12")}) == 4
    lots = outcome_for(GLASS, products("A", "A", "B", "B"), BETWEEN)["lots"]
    assert [lot["details"]["compared"] for lot in lots] == [["0", "1"], ["2", "3"]]
    assert all(lot["verdict"] == "pass" and lot["details"]["one_of_several"] for lot in lots)


@pytest.mark.parametrize(("lots", "verdict"), [("AAАА", "unjudged"), ("AABB", "pass")])
def test_a_batch_under_two_versions_has_no_verdict_between_products(lots, verdict):
    versions = dict.fromkeys("st", Specification(limits=[BETWEEN]))
    outcome = evaluate(Job(GLASS, products(*lots, specifications="sstt"), versions))
    assert [lot["verdict"] for lot in outcome["lots"]] == [verdict] * 2
    reasons = codes(outcome["lots"][0]["details"]["reasons"])
    assert reasons == (["glass.split_lot"] if verdict == "unjudged" else [])


def test_products_with_no_batch_are_not_parted_by_a_version():
    versions = dict.fromkeys("st", Specification(limits=[BETWEEN]))
    outcome = evaluate(
        Job(GLASS, products("A-12", "A-12", "", "", specifications="sstt"), versions)
    )
    assert [lot["verdict"] for lot in outcome["lots"]] == ["unjudged"] * 2


def test_a_control_panel_that_nothing_is_compared_with_warns_and_is_told():
    result = only(PAINT, exposed({0: 0.3, 250: 0.45}, details={"control": True}), CHANGE)
    assert codes(result["warnings"]) == ["warning.control_unused"]
    assert codes(result["untested"]) == ["exposure.is_control"]


@pytest.mark.parametrize(
    ("method", "reading", "limit", "code"),
    [
        (PAINT, panel(0.5), Limit("dE76", lower=2), "warning.limit_reversed"),
        (LAMP, cie_lamp("F2"), Limit("Ra", lower=0.8), "warning.limit_as_fraction"),
        (GLASS, glass(0.4), Limit("Y", lower=0.7), "warning.limit_as_fraction"),
    ],
)
def test_a_limit_that_passes_a_bad_sample_warns(method, reading, limit, code):
    reference = panel(0.3) if method == PAINT else None
    assert code in codes(only(method, sample(reading), limit, reference=reference)["warnings"])


def against(reference, one, *limits, on=FIRST, **rules):
    rules |= {"reference_budget": on, "decision_rule": "guard_band"}
    return only(PAINT, one, *limits or [AT_MOST_ONE], reference=reference, **rules)


def test_the_scatter_of_a_references_points_counts():
    points = [panel(level) for level in (0.29, 0.30, 0.31)]
    result = against(panel(0.3), measured(at(0.31, budget=FIRST)), reference_points=points)
    (check,) = result["checks"]
    of_mean = slope(0.3) * (0.01 / 0.3) / math.sqrt(3)
    assert budget_rows(result, "dE76")["points"] == pytest.approx(of_mean, rel=0.01)
    assert (round(check["value"], 2), check["verdict"]) == (0.85, "unjudged")
    assert estimate_in(result, "dL").k == 4.303
    assert (estimate_in(result, "L").k, notes_of(result)) == (2, [])


def test_the_scatter_of_a_reference_counts_beside_a_typed_u():
    points = [panel(level) for level in (0.29, 0.30, 0.31)]
    one = sample(panel(0.31), uncertainty={"dE76": 0.08})
    (check,) = against(panel(0.3), one, on=None, reference_points=points)["checks"]
    assert check["u"] == pytest.approx(slope(0.3) * (0.01 / 0.3) / math.sqrt(3), rel=0.02)
    assert check["verdict"] == "unjudged"


def test_the_scatter_of_a_colorimeters_reference_counts():
    points = [typed(level, 0, 0) for level in (49.5, 50, 50.5)]
    one = sample(typed(50.2, 0, 0), uncertainty={"dL": 0.1})
    result = against(typed(50, 0, 0), one, Limit("dL", -1, 1), on=None, reference_points=points)
    assert result["checks"][0]["u"] == pytest.approx(math.hypot(0.05, 0.5 / math.sqrt(3)), rel=0.01)


@pytest.mark.parametrize(
    ("rules", "notes"),
    [
        ({}, ["uncertainty.reference_points_unknown"]),
        ({"reference_points": [panel(0.3)]}, []),
        ({"on": NOMINAL}, []),
    ],
)
def test_a_reference_stored_without_its_points_says_so(rules, notes):
    result = against(panel(0.3), measured(at(0.305, budget=FIRST)), **rules)
    assert [note.code for note in notes_of(result)] == notes


def test_drift_counts_once_between_days_and_nowhere_else():
    def found(day, on=DRIFTING):
        one = measured(at(0.3105, budget=DRIFTING, day=SUMMER))
        return against(panel(0.3), one, on=on, reference_day=day)

    old, fresh = found(SPRING), found(SUMMER)
    assert round(old["checks"][0]["value"], 2) == 0.90
    assert (old["verdict"], fresh["verdict"]) == ("fail", "pass")
    once = slope(0.3) * 0.01 / math.sqrt(3)
    assert budget_rows(old, "dE76")["drift"] == pytest.approx(once, rel=0.01)
    assert found(None)["checks"] == old["checks"]
    assert "drift" not in budget_rows(fresh, "dE76") | budget_rows(found(SPRING, NOMINAL), "dE76")
    for key in ("L", "reference_L"):
        assert estimate_in(old, key) == estimate_in(fresh, key)


def test_drift_counts_between_stages_and_between_specimens_of_different_days():
    days = {"budget": DRIFTING, "day": SPRING}, {"budget": DRIFTING, "day": SUMMER}
    result = only(PAINT, measured(at(0.3, **days[0]), at(0.32, 9, **days[1])), CHANGE)
    (stage,) = result["details"]["exposure"]["stages"]
    corrected = slope(0.26) * 0.3 / 0.26 * 0.01 / math.sqrt(3)
    assert budget_rows(stage, "dE76")["drift"] == pytest.approx(corrected, rel=0.01)

    tilt = (glass(0).wavelengths - 560) / 20_000
    levels = (0.70, 0.71 + tilt, 0.72)
    for last, expected in ((1, slope(0.71) * 0.01 / math.sqrt(3)), (0, 0)):
        parts = zip(levels, (days[0], days[0], days[last]), strict=True)
        product = measured(*(Point("", "", glass(level), **day) for level, day in parts))
        rows = budget_rows(only(GLASS, product, Limit("product_dL", upper=2)), "product_dL")
        assert rows.get("drift", 0) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("level", "error"), [(0.3, 0.001), (0.8, 0.0016)])
def test_repeatability_that_is_not_given_is_what_the_standard_allows(level, error):
    bare = Budget({"limit": 0.005}, instrument="1")
    result = against(panel(level), measured(at(level, budget=bare)), Limit("dL", -1, 1), on=bare)
    expected = math.sqrt(2) * slope(level) / level * error / 2.8
    assert result["checks"][0]["u"] == pytest.approx(expected, rel=0.01)
    assert "uncertainty.allowed_repeat" in codes(result["notes"])


@pytest.mark.parametrize(
    ("half_gap", "difference", "verdict", "reasons"),
    [
        (0.075, 0.32, "unjudged", ["reason.few_points"]),
        (0.075, 0.95, "fail", []),
        (0.075, 1.2, "fail", []),
        (0.02, 0.32, "pass", []),
    ],
)
def test_too_few_points_for_a_guard_band_ask_for_more(half_gap, difference, verdict, reasons):
    points = [typed(50 + difference + side * half_gap, 0, 0) for side in (-1, 1)]
    one = sample(*points, uncertainty={"dL": 0.02})
    result = against(typed(50, 0, 0), one, Limit("dL", upper=1), on=None)
    assert result["checks"][0]["uncertainty"] == pytest.approx(
        12.706 * math.hypot(half_gap, 0.01), abs=0.02
    )
    assert (result["verdict"], codes(result["reasons"])) == (verdict, reasons)


@pytest.mark.parametrize(
    ("over_black", "uncertainty", "verdict"),
    [
        (0.85, None, "unjudged"),
        (0.839, None, "pass"),
        (0.839, 0.002, "unjudged"),
        (0.85, 0.02, "pass"),
    ],
)
def test_a_contrast_above_one_has_no_verdict(over_black, uncertainty, verdict):
    one = measured(at(over_black, backing="black"), at(0.835, backing="white"))
    result = only(PAINT, one, Limit("contrast", 0.98, uncertainty=uncertainty))
    assert result["verdict"] == verdict
    assert codes(result["reasons"]) == ["figure.backings_swapped"] * (verdict != "pass")


@pytest.mark.parametrize("method", [PAINT, GB])
@pytest.mark.parametrize(
    ("colour", "key", "is_deviation"),
    [
        ((80, 6, 0), "dH", True),
        ((95, 0, 2), "dC", True),
        ((95, 0, 2), "db", False),
        ((79.9, 0, 2), "dC", False),
        ((90, 6.1, 0), "dH", False),
    ],
)
def test_judging_the_hue_or_chroma_of_a_white_is_a_deviation(method, colour, key, is_deviation):
    result = result_of(method, [typed(*colour)], typed(*colour), [Limit(key, -1, 1)])
    assert codes(result["deviations"])[:1] == ["paint.hue_of_a_white"] * is_deviation


def test_judging_the_change_of_a_whites_hue_is_a_deviation():
    result = only(PAINT, exposed({None: 0.8, 100: 0.79}), Limit("change_dH", -1, 1))
    assert codes(result["deviations"])[0] == "paint.hue_of_a_white"


@pytest.mark.parametrize(
    ("level", "uncertainty", "deviations", "warnings"),
    [
        (0.9, 2.01, ["glass.error"], []),
        (0.05, 0.42, [], ["warning.glass_error"]),
        (0.9, 1.7, [], []),
    ],
)
def test_the_error_of_glass_coordinates(level, uncertainty, deviations, warnings):
    result = only(GLASS, sample(glass(level), uncertainty={"X": uncertainty}))
    assert (codes(result["deviations"]), warned(result)) == (deviations, warnings)


def test_the_same_values_twice_warn():
    thrice = sample(*[glass(0.7)] * 3, key="a", positions="123")
    repeats = sample(*[glass(0.71)] * 2, key="b", positions="11")
    twins = [sample(glass(0.72), key=key) for key in "cd"]
    samples = [thrice, repeats, *twins, sample(glass(0.73), key="e")]
    assert [warned(one) for one in outcome_of(GLASS, samples, glass(0.73))["samples"]] == [
        ["warning.same_at_positions"],
        [],
        ["warning.same_as_sample"],
        ["warning.same_as_sample"],
        ["warning.same_as_reference"],
    ]


@pytest.mark.parametrize(("declared", "warnings"), [(3000, ["warning.unlike_label"]), (4000, [])])
def test_a_lamp_unlike_its_label_warns_though_nothing_limits_it(declared, warnings):
    job = job_of(LAMP, [sample(cie_lamp("LED-B3"))], Limit("Ra", 80))
    for asked in ({}, {"further": ["sdcm"]}):
        (result,) = evaluate(replace(job, conditions={"declared_cct": declared} | asked))["samples"]
        assert (result["verdict"], warned(result)) == ("pass", warnings)


@pytest.mark.parametrize(
    ("level", "specular", "is_warned"),
    [(0.003, "included", True), (0.01, "included", False), (0.003, "excluded", False)],
)
def test_too_dark_for_the_specular_included_warns(level, specular, is_warned):
    result = result_of(PAINT, [panel(level, specular=specular)])
    assert warned(result) == ["warning.too_dark"] * is_warned


def test_an_orders_conditions_that_a_specification_overrules_warn():
    job = job_of(PAINT, [sample(panel(0.3)), sample(panel(0.4), key="2", specification="")])
    asked = {"illuminant": "A", "observer": 10, "further": ["yellowness"]}
    ruled, free = evaluate(replace(job, conditions=asked))["samples"]
    assert [one["params"]["option"]["code"] for one in ruled["warnings"]] == ["option.illuminant"]
    assert warned(free) == []


def test_a_failing_sample_gets_no_comforting_words():
    near = panel(0.97 * patch(13).values + 0.03 * patch(8).values)
    passing = result_of(PAINT, [near], patch(13), [AT_MOST_ONE])["details"]
    assert (passing["description"]["code"], passing["metamerism"]["grade"]) == ("table4.1", "free")
    for limit in (Limit("metamerism", upper=0.05), Limit("dE76", upper=0.2)):
        result = result_of(PAINT, [near], patch(13), [limit])
        assert result["verdict"] == "fail"
        assert (result["details"]["description"], result["details"]["metamerism"]["words"]) == (
            None,
            None,
        )


def test_readings_through_unlike_filters_are_a_deviation_wherever_they_are_compared():
    polarised = panel(0.3, polarisation="polarised")
    control = measured(Point("", "", polarised), key="c", details={"control": True})
    first, *others = products(*"AAAA")
    first = replace(first, points=[Point("", "", replace(glass(0.745), polarisation="polarised"))])
    for job in (
        job_of(PAINT, [sample(panel(0.3))], reference=polarised),
        job_of(PAINT, [exposed({9: 0.3}), control], conditions={"exposure_against": "control"}),
        job_of(GLASS, [first, *others], BETWEEN),
    ):
        assert "reading.unlike_polarisation" in codes(evaluate(job)["samples"][0]["deviations"])
        assert "reading.unlike_polarisation" not in codes(methods.evaluate(job, core="2.0"))


def test_a_coat_does_not_conform_over_black_for_want_of_the_white():
    black, white = at(0.3, backing="black"), at(0.33, backing="white")
    asked = {"reference": panel(0.301), "conditions": {"further": ["contrast"]}}
    assert only(PAINT, measured(black, white), **asked)["verdict"] == "fail"
    assert codes(only(PAINT, measured(black), **asked)["reasons"]) == ["paint.lacks_white"]
    assert only(PAINT, measured(black), reference=panel(0.301))["verdict"] == "pass"


@pytest.mark.parametrize(
    ("count", "size", "deviations"),
    [
        (2, {}, ["paint.texture_unchecked"]),
        (6, {}, []),
        (2, {"area": 15000, "aperture": 25}, ["paint.texture_needs_rotation"]),
        (3, {"area": 15000, "aperture": 25}, []),
    ],
)
def test_an_unrotated_texture_must_be_known_to_have_more_points(count, size, deviations):
    result = result_of(PAINT, [panel(0.3)] * count, details={"surface": "textured"} | size)
    assert codes(result["deviations"]) == deviations
