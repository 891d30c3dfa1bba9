"""When a figure is not a verdict. Expected verdicts are the rulings' own, figures arithmetic."""

from dataclasses import replace

import numpy as np
import pytest

from colorimetry.messages import Message
from colorimetry.methods import METHODS, Job, Limit, Specification
from colorimetry.methods.positions import require_even_reference
from tests.science.making import (
    GB,
    GLASS,
    LAMP,
    OLD_PAINT,
    PAINT,
    band,
    cie_lamp,
    codes,
    evaluate,
    grid,
    light,
    outcome_of,
    pane,
    panel,
    patch,
    planck,
    refusal_of,
    result_of,
    sample,
    spectrum,
    typed,
)

GUARDED = {"decision_rule": "guard_band"}


def glass(level):
    return spectrum(level, quantity="transmittance")


def product(key, level, **more):
    return sample(*[glass(level)] * 3, key=key, **more)


def verdicts(part):
    return [check["verdict"] for check in part["checks"]]


@pytest.mark.parametrize(
    ("method", "limit"),
    [
        (PAINT, Limit("dE76", upper=1)),
        (GB, Limit("dE76", upper=1)),
        (OLD_PAINT, Limit("Y", 29, 31)),
    ],
)
def test_points_that_disagree_give_no_verdict_and_no_comfort(method, limit):
    reference = panel(0.3) if METHODS[method].uses_reference else None
    result = result_of(method, [panel(0.1), panel(0.5)], reference, [limit])
    assert (result["verdict"], verdicts(result)) == ("unjudged", ["unjudged"])
    assert codes(result["reasons"]) == ["reason.uneven"]
    assert "scatter.uneven" in codes(result["deviations"])
    assert (result["summary"], result["details"]["description"]) == ([], None)
    assert not (result["details"]["metamerism"] or {}).get("words")


def test_an_uneven_sample_fails_only_if_its_mean_and_every_point_do():
    limits = [Limit("dE76", upper=1), Limit("da", -1, 1)]
    every = result_of(PAINT, [typed(55, 0, 0), typed(60, 0, 0)], typed(50, 0, 0), limits)
    assert (every["verdict"], verdicts(every)) == ("fail", ["fail", "unjudged"])
    assert "scatter.uneven" in codes(every["deviations"])
    one = result_of(PAINT, [typed(50, 0, 0), typed(60, 0, 0)], typed(50, 0, 0), limits)
    assert one["verdict"] == "unjudged"


@pytest.mark.parametrize(
    ("apart", "conditions", "verdict"),
    [
        (1.0, {}, "pass"),
        (1.02, {}, "unjudged"),
        (1.02, {"scatter": 2}, "pass"),
        (0.3, {"scatter": 0.2}, "unjudged"),
    ],
)
def test_the_allowed_scatter_is_a_condition_and_equality_passes(apart, conditions, verdict):
    points = [typed(50, apart, 0), typed(50, -apart, 0)]
    result = result_of(PAINT, points, typed(50, 0, 0), [Limit("dE76", upper=5)], **conditions)
    assert result["verdict"] == verdict


def test_readings_that_disagree_make_no_reference():
    readings = [typed(48.8, 0, 0), typed(51.2, 0, 0)]
    assert refusal_of(require_even_reference, readings, "D65", 10).params["found"] == pytest.approx(
        1.2, abs=0.03
    )
    require_even_reference(readings, "D65", 10, 1.5)


def test_repeats_of_a_lamp_that_disagree():
    limits = [Limit("cct", 3700, 4700)]
    result = result_of(LAMP, [cie_lamp("F12"), cie_lamp("F1")], None, limits)
    assert 3700 < result["figures"]["cct"] < 4700
    assert (result["verdict"], codes(result["reasons"])) == ("unjudged", ["reason.uneven"])
    # F2 and F9 are of one colour, within 0.004, and have Ra 64 and 90.
    pair = [cie_lamp("F2"), cie_lamp("F9")]
    by_ra = result_of(LAMP, pair, None, limits, scatter_uv=0.01)
    assert [one["params"]["symbol"] for one in by_ra["deviations"]] == ["ΔRa"]
    assert result_of(LAMP, pair, None, limits, scatter_uv=0.01, scatter_ra=20)["verdict"] == "pass"
    assert result_of(LAMP, pair, None, [Limit("Ra", lower=95)])["verdict"] == "fail"


def test_a_mean_that_none_of_its_points_supports():
    points, reference, limits = (
        [typed(50.6, 0, 0), typed(49.4, 0, 0)],
        typed(50, 0, 0),
        [Limit("dE76", upper=0.3)],
    )
    result = result_of(PAINT, points, reference, limits)
    assert (result["verdict"], result["deviations"]) == ("unjudged", [])
    assert codes(result["reasons"]) == ["reason.unsupported_mean"]
    assert result_of(PAINT, [*points, reference], reference, limits)["verdict"] == "pass"
    lamps = [light(planck(grid(), kelvin)) for kelvin in (2985, 3015)]
    assert result_of(LAMP, lamps, None, [Limit("cct", 2995, 3005)])["verdict"] == "unjudged"


def test_repeats_at_one_point_count_once():
    one = sample(panel(0.3), panel(0.3), panel(0.302), positions=["1", "1", "2"])
    (result,) = outcome_of(PAINT, [one])["samples"]
    assert result["figures"]["Y"] == pytest.approx(30.1)
    assert result["counts"] == {"points": 2, "readings": 3}


def test_repeats_of_a_specimen_are_averaged_first():
    one = sample(*map(pane, (79.6, 80.4, 80, 80.3)), positions=["1", "1", "2", "3"])
    (result,) = outcome_of(GLASS, [one], None, [Limit("product_dL", upper=0.5)])["samples"]
    assert [specimen["keys"] for specimen in result["details"]["specimens"]] == [
        ["0", "1"],
        ["2"],
        ["3"],
    ]
    assert result["figures"]["product_dL"] == pytest.approx(0.3, abs=0.002)
    assert result["figures"]["L"] == pytest.approx(80.1, abs=0.002)
    assert result["verdict"] == "pass"


@pytest.mark.parametrize(
    ("others", "limit", "verdict"),
    [
        ((80, 80), Limit("specimen_dE", upper=1), "unjudged"),
        ((80, 85), Limit("specimen_dE", upper=1), "fail"),
        ((80, 80), Limit("product_dE", upper=1), "unjudged"),
        ((80, 85), Limit("product_dE", upper=1), "fail"),
        ((80, 80), Limit("lot_dE", upper=1), "unjudged"),
    ],
)
def test_repeats_of_a_specimen_that_disagree(others, limit, verdict):
    uneven = sample(*map(pane, (76, 83.7, *others)), positions=["1", "1", "2", "3"])
    outcome = outcome_of(GLASS, [uneven, sample(*[pane(80)] * 3, key="2")], pane(80), [limit])
    assert outcome["verdict"] == verdict
    assert "scatter.uneven" in codes(outcome["samples"][0]["deviations"])


@pytest.mark.parametrize(
    ("lots", "of_order", "verdict", "reason"),
    [
        (("", ""), "", "fail", None),
        (("7", ""), "7", "fail", None),
        (("а 7", " А7"), "", "fail", None),
        (("7", ""), "", "unjudged", "glass.partly_batched"),
        (("7", ""), "8", "unjudged", "glass.one_in_lot"),
        (("7", "8"), "", "unjudged", "glass.one_in_lot"),
    ],
)
def test_products_that_fail_together_never_pass_apart(lots, of_order, verdict, reason):
    products = [product("A", 0.745, lot=lots[0]), product("B", 0.781, lot=lots[1])]
    specification = Specification({}, None, [Limit("lot_dE", upper=1.2)])
    outcome = evaluate(Job(GLASS, products, {"s": specification}, lot=of_order))
    assert outcome["verdict"] == verdict
    for lot in outcome["lots"]:
        assert codes(lot["details"]["reasons"]) == ([reason] if reason else [])
        assert reason or lot["checks"][0]["value"] == pytest.approx(1.67, abs=0.005)


def test_a_lone_product_conforms_and_the_limit_between_products_is_named():
    limits = [Limit("lot_dE", upper=1.2), Limit("product_dE", upper=1)]
    outcome = outcome_of(GLASS, [product("A", 0.745)], None, limits)
    assert (outcome["verdict"], outcome["lots"]) == ("pass", [])
    assert codes(outcome["samples"][0]["untested"]) == ["glass.lot_untested"]


def test_dark_glass_is_judged_by_what_it_has():
    dark = [glass(0.005)] * 3
    result = result_of(GLASS, dark, dark[0], [Limit("Y", upper=1)])
    assert (result["verdict"], result["reasons"]) == ("pass", [])
    assert "glass.too_dark" in codes(result["notes"])
    both = result_of(GLASS, dark, None, [Limit("Y", lower=1), Limit("L", upper=20)])
    assert (both["verdict"], verdicts(both)) == ("fail", ["fail", "unjudged"] * 3)
    assert set(codes(both["reasons"])) == {"glass.too_dark"}


@pytest.mark.parametrize(
    ("method", "reading", "code"),
    [
        (PAINT, panel(-0.05), "colour.negative"),
        (PAINT, panel(np.where(grid() < 520, -0.02, 0.5)), "colour.negative"),
        (PAINT, panel(2.5), "colour.too_light"),
        (PAINT, typed(150, 160, 170, space="xyz"), "colour.too_light"),
        (GLASS, glass(1.4), "colour.too_light"),
        (GLASS, glass(1.021), "colour.too_light"),
        (GLASS, glass(-0.01), "colour.negative"),
    ],
)
def test_a_reading_that_cannot_be_is_refused(method, reading, code):
    assert refusal_of(METHODS[method].admit, reading, Specification()).code == code
    result = result_of(method, [reading], None, [Limit("Y", -1000, 1000)])
    assert (result["verdict"], result["figures"]) == ("unjudged", {})
    assert METHODS[method].problems(Specification({}, reading))[0][1].code == code


@pytest.mark.parametrize(
    ("method", "reading"), [(PAINT, panel(1.5)), (PAINT, panel(0)), (GLASS, glass(1.02))]
)
def test_the_bounds_of_the_possible_are_admitted(method, reading):
    assert result_of(method, [reading], None, [Limit("Y", lower=0)])["verdict"] == "pass"


@pytest.mark.parametrize(("step", "verdict"), [(20, "pass"), (25, "unjudged"), (100, "unjudged")])
def test_a_lamp_on_too_few_points(step, verdict):
    wavelengths = grid(400, 700, step)
    result = result_of(
        LAMP, [light(planck(wavelengths, 3000), wavelengths)], None, [Limit("cct", 2000, 4000)]
    )
    assert (result["verdict"], result["details"]["valid"]) == (verdict, verdict == "pass")
    assert result["figures"]["cct"] is not None


@pytest.mark.parametrize("glowing", ["sample", "reference"])
def test_fluorescence_holds_only_for_the_main_illuminant(glowing):
    bright, dull = (panel(0.5 + peak * band(grid(), 520, 15)) for peak in (0.61, 0.59))
    limits = [
        Limit("dE76", upper=5),
        Limit("dE76", upper=5, illuminant="A"),
        Limit("metamerism", upper=5),
    ]
    one, other = (bright, dull) if glowing == "sample" else (dull, bright)
    result = result_of(PAINT, [one], other, limits)
    assert verdicts(result) == ["pass", "unjudged", "unjudged"]
    assert result["details"]["metamerism"]["words"] is None
    assert result_of(PAINT, [dull], dull, limits)["verdict"] == "pass"


def test_the_whiteness_of_a_fluorescent_white_is_judged_only_if_d65_is_the_main_illuminant():
    white, limits = [panel(0.9 + 0.22 * band(grid(), 440, 20))], [Limit("whiteness", 80)]
    assert result_of(PAINT, white, None, limits)["verdict"] == "pass"
    assert codes(result_of(PAINT, white, None, limits, illuminant="A")["reasons"]) == [
        "paint.fluorescent"
    ]


def of_hue(angle, chroma=20):
    return typed(50, chroma * np.cos(np.radians(angle)), chroma * np.sin(np.radians(angle)))


@pytest.mark.parametrize("bounds", [(350, 10), (-10, 10), (350, 370)])
def test_hue_limits_are_on_a_circle(bounds):
    def verdict(angle, **rules):
        return result_of(
            PAINT, [of_hue(angle)], None, [Limit("h", *bounds, uncertainty=2)], **rules
        )["verdict"]

    assert {verdict(angle) for angle in (358.6, 1.4, 359.96, 359.999, 350, 10)} == {"pass"}
    assert {verdict(angle) for angle in (10.01, 349.99, 180)} == {"fail"}
    assert [verdict(angle, **GUARDED) for angle in (351, 352, 0, 8, 9)] == [
        "fail",
        *["pass"] * 3,
        "fail",
    ]


def test_a_grey_has_no_hue():
    grey, tinted = (
        result_of(PAINT, [of_hue(90, chroma)], None, [Limit("h", 0, 360)]) for chroma in (0.49, 0.5)
    )
    assert (grey["figures"]["h"], codes(grey["reasons"])) == (None, ["reason.no_hue"])
    assert (tinted["figures"]["h"], tinted["verdict"]) == (pytest.approx(90), "pass")


@pytest.mark.parametrize(
    ("lab", "key", "verdict"),
    [
        ((50, 50, -20), "dominant", "fail"),
        ((50, 50, -20), "complementary", "pass"),
        ((50, -40, 20), "dominant", "pass"),
        ((50, -40, 20), "complementary", "fail"),
        ((50, 0, 0), "dominant", "unjudged"),
    ],
)
def test_a_purple_has_no_dominant_wavelength_and_no_other_colour_a_complementary(lab, key, verdict):
    result = result_of(PAINT, [typed(*lab)], None, [Limit(key, 380, 780)])
    assert result["verdict"] == verdict
    assert (f"reason.no_{key}" in codes(result["notes"])) == (verdict == "fail")


@pytest.mark.parametrize(
    ("method", "reading", "limit", "verdict"),
    [
        (PAINT, typed(50, 0.01, 0), Limit("C", 0, 2, uncertainty=0.2), "pass"),
        (PAINT, typed(50, 0.1, 0), Limit("C", 0.05, 2, uncertainty=0.2), "fail"),
        (LAMP, light(planck(grid(), 3000)), Limit("Ra", 90, 100, uncertainty=1), "pass"),
        (LAMP, light(planck(grid(), 3000)), Limit("R9", 90, 100, uncertainty=2), "pass"),
        (GLASS, glass(0.999), Limit("Y", 90, 100, uncertainty=0.5), "pass"),
        (GLASS, glass(1.01), Limit("Y", 90, 100, uncertainty=0.5), "fail"),
    ],
)
def test_no_guard_band_is_kept_from_a_bound_of_nature(method, reading, limit, verdict):
    for rule in ("guard_band", "four_outcomes")[: 1 + (verdict == "pass")]:
        assert result_of(method, [reading], None, [limit], decision_rule=rule)["verdict"] == verdict


@pytest.mark.parametrize(
    ("lightness", "limit", "verdict"),
    [
        (50, Limit("dL", -0.1, 0.1, uncertainty=0.2), "unjudged"),
        (50.2, Limit("dL", -0.1, 0.1, uncertainty=0.2), "fail"),
        (50, Limit("dL", -0.1, 0.1, uncertainty=0.1), "pass"),
        (50.05, Limit("dL", -0.1, 0.1, uncertainty=0.1), "fail"),
        (50, Limit("dE76", upper=0.1, uncertainty=0.2), "unjudged"),
    ],
)
def test_no_room_for_a_guard_band(lightness, limit, verdict):
    result = result_of(PAINT, [typed(lightness, 0, 0)], typed(50, 0, 0), [limit], **GUARDED)
    assert result["verdict"] == verdict
    assert ("reason.no_room" in codes(result["reasons"])) == (verdict == "unjudged")


def test_no_room_between_products_fails_no_pair():
    limits = [Limit("lot_dE", upper=0.1, uncertainty=0.2)]
    (lot,) = outcome_of(GLASS, [product("A", 0.8), product("B", 0.8)], None, limits, **GUARDED)[
        "lots"
    ]
    assert (lot["verdict"], lot["details"]["failing_count"]) == ("unjudged", 0)


def test_a_reference_of_unstated_geometry_or_mode_is_a_deviation():
    result = result_of(PAINT, [panel(0.3)], spectrum(0.3))
    assert result["verdict"] == "pass"
    assert codes(result["deviations"])[1::2] == [
        "paint.geometry_unstated",
        "paint.specular_unstated",
    ]
    assert {one["code"] for one in result["deviations"]} == {"reading.of_reference"}


def test_a_setup_that_is_not_the_standards_is_never_passed_over():
    foreign = panel(0.3, geometry="d/0")
    assert "paint.other_geometry" in codes(result_of(PAINT, [foreign], foreign)["deviations"])
    assert result_of(PAINT, [foreign], panel(0.3))["verdict"] == "unjudged"
    assert result_of(PAINT, [panel(0.3, specular="SAV")])["verdict"] == "unjudged"


@pytest.mark.parametrize(
    ("agreed", "setup"),
    [
        ({"illuminant": "C"}, {}),
        ({"observer": 2}, {}),
        ({"geometry": "45/0", "mode": "excluded"}, {"geometry": "45/0", "specular": ""}),
    ],
)
def test_arbitration_by_agreement(agreed, setup):
    reading = patch(13, **setup)
    result = result_of(PAINT, [reading], reading, arbitration=True, **agreed)
    assert result["verdict"] == "pass"
    assert codes(result["deviations"]) == [f"paint.arbitration_{next(iter(agreed))}"]


@pytest.mark.parametrize("method", [PAINT, GB, OLD_PAINT])
def test_a_special_coating_is_said_to_be_by_agreement(method):
    def said(**details):
        notes = result_of(method, [panel(0.3)], details=details)["notes"]
        return [
            Message.from_json(one).text() for one in notes if one["code"] == "paint.special_coating"
        ]

    assert said() == []
    assert "is metallic" in said(coating="metallic")[0]
    assert method != PAINT or "is textured" in said(surface="textured")[0]


def test_a_failing_sample_is_never_practically_the_same():
    points, reference = [typed(50.15, 0, 0)], typed(50, 0, 0)
    assert codes(result_of(PAINT, points, reference)["summary"]) == ["words.matches"]
    assert result_of(PAINT, points, reference, [Limit("dE76", upper=0.1)])["summary"] == []


@pytest.mark.parametrize(
    ("method", "reading", "limits"),
    [(PAINT, panel(0.3), []), (GLASS, glass(0.8), [Limit("specimen_dE", upper=1)])],
)
def test_limits_may_wait_for_a_reference_that_is_measured_in_the_order(method, reading, limits):
    waiting = Specification({}, None, limits, reference_in_order=True)
    assert METHODS[method].problems(waiting) == []
    (result,) = evaluate(Job(method, [sample(reading, number=7)], {"s": waiting}))["samples"]
    assert (result["verdict"], codes(result["reasons"])) == ("unjudged", ["reason.no_reference"])
    assert (result["number"], result["figures"]["Y"]) == (7, pytest.approx(100 * reading.values[0]))
    filled = {"s": replace(waiting, reference=reading)}
    assert evaluate(Job(method, [sample(reading)], filled))["verdict"] == "pass"


def test_a_spectrum_of_zeros_is_a_deviation():
    assert codes(result_of(PAINT, [panel(0)])["deviations"]) == ["paint.no_signal"]
    assert result_of(PAINT, [panel(0.0001)])["deviations"] == []


def test_glass_names_a_geometry_that_is_not_ours():
    result = result_of(GLASS, [spectrum(0.1, geometry="d/0")] * 3, quantity="reflectance")
    assert [note["params"] for note in result["notes"]] == [{"geometry": "d/0"}]


def test_a_hue_limit_with_one_bound_is_explained_to_its_author():
    (advice,) = METHODS[PAINT].proposals(Specification(limits=[Limit("h", upper=10)]))
    assert "0…10°" in advice.text()
