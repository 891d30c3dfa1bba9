"""What is stated, what is withheld, and what the decision rules make of it."""

import json
from dataclasses import replace

import numpy as np
import pytest

from colorimetry.methods import Job, Limit, Specification
from colorimetry.uncertainty import stored
from colorimetry.uncertainty.budget import NOMINAL, Budget, problems
from colorimetry.uncertainty.recording import for_print
from colorimetry.uncertainty.stored import estimate_in
from tests.science.making import (
    GLASS,
    LAMP,
    PAINT,
    codes,
    evaluate,
    grid,
    light,
    panel,
    patch,
    planck,
    typed,
)
from tests.science.uncertainty.making import (
    FIRST,
    OF_OBJECTS,
    RADIOMETER,
    SECOND,
    blue,
    outcome_of,
    result_of,
    sample,
    standard,
)

AT_MOST_ONE = [Limit("dE76", upper=1)]


@pytest.mark.parametrize(
    ("terms", "kind", "code"),
    [
        ({"tile": 0.25}, "object", "out_of_range"),
        ({"zero": -0.001}, "object", "not_number"),
        ({"zero": float("nan")}, "object", "not_number"),
        ({"zero": "0.001"}, "object", "not_number"),
        ({"tile": 0.001}, "lamp", "unknown_term"),
        ({"zero": 0}, "lamp", "no_terms"),
        ({"limit": 0.01, "zero": 0.001}, "object", "limit_counted_twice"),
    ],
)
def test_what_is_no_budget(terms, kind, code):
    assert [message.code for _, message in problems(terms, kind)] == [f"uncertainty.{code}"]


@pytest.mark.parametrize(
    ("expanded", "decimals", "printed"),
    [
        (0.4612, 2, "0,47"),
        (0.0591, 2, "0,06"),
        (0.12, 2, "0,12"),
        (1e-7, 2, "0,01"),
        (1.01, 2, "1,01"),
        (0.996, 2, "1,00"),
        (18.594, 2, "18,60"),
        (19, 2, "19,00"),
        (52.6, 0, "53"),
        (123, 0, "123"),
    ],
)
def test_u_is_rounded_up_and_ends_at_the_results_last_digit(expanded, decimals, printed):
    rounded = float(for_print(np.array(expanded), np.array(decimals)))
    assert stored.format_uncertainty(rounded, decimals, "ru") == printed


@pytest.mark.parametrize(
    ("on", "rule", "verdict"),
    [
        (FIRST, "guard_band", "pass"),
        (SECOND, "guard_band", "fail"),
        (SECOND, "four_outcomes", "conditional_pass"),
    ],
)
def test_decision_rules_use_the_results_own_u(on, rule, verdict):
    assert result_of(PAINT, sample(blue(0.05)), blue(), AT_MOST_ONE, on, rule)["verdict"] == verdict


def test_a_limits_own_u_counts_where_it_is_larger():
    limits = [Limit("dE76", upper=1, uncertainty=0.2), Limit("dL", -1, 1, uncertainty=0.01)]
    checks = result_of(PAINT, sample(blue(0.05)), blue(), limits)["checks"]
    assert [check["uncertainty"] for check in checks] == [0.2, 0.06]


@pytest.mark.parametrize(("nominal", "on"), [(typed(32, 13, -46), FIRST), (blue(0.1), NOMINAL)])
def test_nominal_values_have_no_uncertainty_and_cancel_nothing(nominal, on):
    result = result_of(PAINT, sample(blue()), nominal, on=on)
    assert standard(result, "dL da db") == pytest.approx(standard(result, "L a b"), rel=1e-4)


def test_a_reference_from_an_unknown_instrument_cancels_nothing_and_says_so():
    unknown, other = (result_of(PAINT, sample(blue(0.05)), blue(), on=on) for on in (None, SECOND))
    assert standard(unknown, "da dE76") == standard(other, "da dE76")
    assert "uncertainty.reference_assumed" in codes(unknown["notes"])
    assert "uncertainty.reference_assumed" not in codes(other["notes"])


def test_a_reference_older_than_the_budget_still_shares_its_instruments_errors():
    result = result_of(PAINT, sample(blue(0.05)), blue(), on=Budget({}, instrument="1"))
    assert standard(result, "dE76") == pytest.approx([0.0296], abs=1e-4)


def test_a_colorimeter_has_the_typed_u_and_the_scatter():
    points = [typed(lightness, 0, 0) for lightness in (49.9, 50, 50.1)]
    result = result_of(PAINT, sample(*points, budget=None, uncertainty={"L": 0.2}))
    # u_A is 0.1 / √3, so u² = 0.01 + 0.01 / 3, and ν = 2 · 4² is above 30.
    assert estimate_in(result, "L")[:3] == pytest.approx((0.11547, 2, 0.24), abs=1e-4)
    assert estimate_in(result, "a") is None


def test_a_typed_u_for_spectra_is_only_rounded_up():
    one = sample(blue(0.04), blue(0.06), budget=None, uncertainty={"dE76": 0.125})
    assert result_of(PAINT, one, blue(), AT_MOST_ONE)["checks"][0]["uncertainty"] == 0.13


def test_what_the_laboratory_adds_is_in_quadrature():
    budget = Budget(OF_OBJECTS, extra={"L": 0.1, "dE76": 0.1}, instrument="1")
    result = result_of(PAINT, sample(blue(), budget=budget), blue())
    assert standard(result, "L") == pytest.approx([np.hypot(0.0919, 0.1)], abs=1e-4)
    assert estimate_in(result, "dE76").U == 0.23  # √(0.095² + 0.2²)


def test_repeats_at_a_position_are_not_points():
    readings = map(blue, (0.04, 0.04, 0.06, 0.06))
    result = result_of(PAINT, sample(*readings, positions=["1", "1", "2", "2"]), blue())
    assert estimate_in(result, "dE76").freedom == 1


def test_a_sample_with_a_point_from_an_instrument_with_no_budget_has_no_u():
    one = sample(blue(), blue())
    one = replace(one, points=[one.points[0], replace(one.points[1], budget=None)])
    result = result_of(PAINT, one, blue(), AT_MOST_ONE, rule="guard_band")
    assert (result["verdict"], estimate_in(result, "L")) == ("unjudged", None)
    assert "uncertainty.partly_budgeted" in codes(result["notes"])


def test_a_hue_near_neutral_has_no_u_and_a_reason():
    nearly_grey = panel(np.linspace(0.49, 0.51, 81))
    result = result_of(PAINT, sample(nearly_grey, budget=Budget({"limit": 0.01})))
    assert result["figures"]["h"] is not None
    assert estimate_in(result, "h") is None
    assert stored.why_none(result, "h").code == "uncertainty.no_hue"
    assert stored.why_none(result, "L") is None


def test_the_choice_of_reference_source_counts_only_near_5000_k():
    near, far = (
        stored.budget_rows(
            result_of(LAMP, sample(light(planck(grid(), k)), budget=RADIOMETER)), "Ra"
        )
        for k in (4990, 4500)
    )
    assert near["source"] > 0.5
    assert "source" not in far


def test_advice_names_what_would_help():
    def advised(on, *shares):
        result = result_of(PAINT, sample(*map(blue, shares)), blue(), AT_MOST_ONE, on)
        return [message.code.rpartition(".")[2] for message in stored.advice(result, "dE76")]

    assert advised(FIRST, 0.05) == []
    assert advised(SECOND, 0.05) == ["same_instrument"]
    assert advised(FIRST, 0.04, 0.05, 0.06) == ["more_points"]


def test_the_ellipse_reaches_2_45_standard_uncertainties():
    outline = stored.ellipse(result_of(PAINT, sample(blue(0.05)), blue(), on=SECOND))
    assert outline.max(axis=0) == pytest.approx([2.448 * 0.3996, 2.448 * 0.2842], rel=0.005)


def test_a_result_does_not_depend_on_its_neighbours_or_on_the_order_of_wavelengths():
    one, backwards = sample(blue(0.01)), panel(blue(0.01).values[::-1], grid()[::-1])
    others = [sample(patch(1), patch(1), key="2"), sample(backwards, key="3")]
    together = outcome_of(PAINT, [one, *others], blue())["samples"]
    alone = standard(result_of(PAINT, one, blue()), "L da dE76 metamerism")
    for result in together[::2]:
        assert standard(result, "L da dE76 metamerism") == pytest.approx(alone, rel=1e-4)


def test_budgets_travel_with_the_job():
    agreed = Specification({}, blue(), AT_MOST_ONE, reference_budget=SECOND)
    job = Job(PAINT, [sample(blue(0.05))], {"s": agreed})
    assert evaluate(Job.from_json(json.loads(json.dumps(job.to_json())))) == evaluate(job)


def test_few_points_widen_the_ellipse_as_they_widen_u():
    result = result_of(PAINT, sample(*map(blue, (0.02, 0.05, 0.08))), blue())
    widest = stored.ellipse(result).max(axis=0)
    assert widest == pytest.approx(
        2.448 * 4.303 / 2 * np.array(standard(result, "da db")), rel=0.005
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("term", [*OF_OBJECTS, "limit"])
def test_a_lone_term_whose_errors_cancel_still_gives_a_u(term):
    budget = Budget({term: OF_OBJECTS.get(term, 0.01)}, instrument="1")
    limits = [Limit(key, upper=0.001) for key in ("dE76", "dE2000", "metamerism")]
    shares = (0, 1e-9, 1e-6, 1e-4, 1e-2)
    samples = [sample(blue(share), budget=budget, key=str(share)) for share in shares]
    samples.append(sample(blue(), blue(), budget=budget))
    for result in outcome_of(PAINT, samples, blue(), limits, budget)["samples"]:
        assert all(c["uncertainty"] > 0 and 0 <= c["probability"] <= 1 for c in result["checks"])
        is_noted = "uncertainty.allowed_repeat" in codes(result["notes"])
        assert is_noted == (term not in ("noise", "repeat"))


@pytest.mark.filterwarnings("error")
def test_samples_with_no_figures_do_not_spoil_their_neighbours():
    def first_of(method, readings, reference, key, budget=FIRST, **conditions):
        samples = [sample(*own, budget=budget, key=str(n)) for n, own in enumerate(readings)]
        results = outcome_of(method, samples, reference, **conditions)["samples"]
        assert estimate_in(results[1], key) is None
        return estimate_in(results[0], key)

    black, grey = panel(0.0), panel(0.3)
    assert first_of(PAINT, [[grey], [black], [black, grey]], grey, "dE76", mode="corrected")
    clear, opaque = (replace(one, quantity="transmittance") for one in (grey, black))
    assert first_of(
        GLASS, [[clear] * 3, [opaque] * 3, [opaque, clear]], clear, "L", further=["tau_v"]
    )
    lamps = [[light(planck(grid(), 3000))], [light(np.exp(-(((grid() - 520) / 10) ** 2)))]]
    asked = {"further": ["Rf", "sdcm", "quadrangle"], "declared_cct": 3000}
    assert first_of(LAMP, lamps, None, "Ra", RADIOMETER, **asked)
