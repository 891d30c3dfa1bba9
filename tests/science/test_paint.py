"""ГОСТ Р 71216—2024."""

import math

import numpy as np
import pytest

from colorimetry.methods import METHODS, Limit, Specification
from colorimetry.methods.paint_words import metamerism
from tests.science import second_opinion
from tests.science.making import (
    PAINT,
    codes,
    grid,
    outcome_of,
    panel,
    patch,
    result_of,
    sample,
    smooth_spectra,
    typed,
)

GREY = typed(50, 0, 0)


def lab_in(figures):
    return [figures[key] for key in "Lab"]


@pytest.mark.parametrize(
    ("mode", "rho0"), [("included", 0), ("corrected", 0.04), ("corrected", 0.02)]
)
def test_every_difference_against_colour_science(mode, rho0):
    reference, *spectra = smooth_spectra(1, 5, grid())
    samples = [sample(panel(values)) for values in spectra]
    outcome = outcome_of(PAINT, samples, panel(reference), mode=mode, rho0=rho0 or 0.04)
    for values, result in zip(spectra, outcome["samples"], strict=True):
        expected = second_opinion.differences(reference, values, rho0)
        assert {key: result["figures"][key] for key in expected} == pytest.approx(
            expected, abs=1e-8
        )
        assert result["details"]["rho0"] == (rho0 or None)
        assert ("paint.other_rho0" in codes(result["notes"])) == (rho0 == 0.02)


def test_the_factors_of_cmc_and_de00_reach_the_formulas():
    figures = result_of(PAINT, [typed(51, 0, 0)], typed(49, 0, 0), cmc_l=1, kL=2)["figures"]
    assert figures["dE_cmc"] == pytest.approx(2 / (0.040975 * 49 / (1 + 0.01765 * 49)))
    assert figures["dE2000"] == pytest.approx(1)


def test_the_result_is_the_mean_of_the_points_on_whatever_grids():
    details = result_of(PAINT, [panel(0.064), panel(0.186, grid(400, 700, 10))])["details"]
    # Y/Yn is 0.125 = 0.5³, so L* is 42; the darker point has 0.4³ and L* 30.4.
    assert details["views"][0]["sample"]["L"] == pytest.approx(42)
    assert details["spread"] == pytest.approx(11.6, abs=1e-3)
    assert details["views"][0]["white"] == [94.811, 100, 107.304]
    assert details["span"] == {"first": 400, "last": 700, "step": 10}


@pytest.mark.parametrize(
    ("level", "verdict"), [(0.039, "unjudged"), (0.04, "unjudged"), (0.041, "fail")]
)
def test_a_correction_that_leaves_nothing_gives_no_verdict(level, verdict):
    result = result_of(PAINT, [panel(level)], panel(0.2), mode="corrected")
    assert result["verdict"] == verdict
    assert ("paint.overcorrected" in codes(result["reasons"])) == (verdict == "unjudged")


def test_one_overcorrected_point_counts_in_the_mean_and_is_said():
    result = result_of(PAINT, [panel(0.03), panel(0.07)], panel(0.05), mode="corrected")
    assert result["figures"]["dE76"] == pytest.approx(0, abs=1e-9)
    assert (result["verdict"], result["details"]["spread"]) == ("unjudged", None)
    assert "paint.point_overcorrected" in codes(result["notes"])


def test_near_white_shows_no_chroma_or_hue_difference():
    result = result_of(PAINT, [typed(95, 0.3, 1.4)], typed(95, 0, 1), near_white=True)
    figures = result["figures"]
    assert (figures["dC"], figures["dH"], figures["dE76"]) == (None, None, pytest.approx(0.5))
    assert "paint.near_white" in codes(result["notes"])


@pytest.mark.parametrize(
    ("lab", "proposed"), [((80, 3.6, 4.8), True), ((79.9, 0, 0), False), ((95, 0, 6.1), False)]
)
def test_near_white_is_proposed(lab, proposed):
    proposals = METHODS[PAINT].proposals(Specification(reference=typed(*lab)))
    assert ("proposal.near_white" in [message.code for message in proposals]) == proposed


def test_the_default_limit_holds_only_where_none_is_agreed():
    unagreed = result_of(PAINT, [typed(52, 0, 0)], GREY)
    assert (unagreed["verdict"], unagreed["checks"][0]["upper"]) == ("fail", 1)
    assert "paint.default_limit" in codes(unagreed["notes"])
    assert result_of(PAINT, [typed(58, 0, 0)], GREY, [Limit("dE76", upper=8)])["verdict"] == "pass"


@pytest.mark.parametrize(("grade", "bound"), list(enumerate([1, 2, 3, 5, 10], start=1)))
def test_table_4_gives_a_boundary_the_lower_class(grade, bound):
    wide = [Limit("dE76", upper=20)]
    results = [result_of(PAINT, [typed(50 + bound + d, 0, 0)], GREY, wide) for d in (0.004, 0.01)]
    found = [result["details"]["description"]["code"] for result in results]
    assert found == [f"table4.{grade}", f"table4.{grade + 1}"]


def test_a_difference_is_put_in_words_the_largest_part_first():
    result = result_of(PAINT, [typed(49, 40.1, -2)], typed(50, 40, 0))
    assert codes(result["summary"]) == ["words.bluer", "words.darker"]


@pytest.mark.parametrize(
    ("index", "grade"),
    [(0.504, "free"), (0.51, "untrained"), (1, "untrained"), (1.01, "metameric")],
)
def test_grades_of_metamerism(index, grade):
    assert metamerism(index, ["D65", "A"])["grade"] == grade


def test_metamerism_of_an_agreed_pair_and_its_limit():
    limits, pair = [Limit("metamerism", upper=0.5)], ("F11", "D50")
    result = result_of(
        PAINT, [patch(13)], patch(8), limits, metamerism_first="F11", metamerism_second="D50"
    )
    spectra = [patch(8).values, patch(13).values]
    shifts = [np.diff(second_opinion.lab(spectra, name), axis=0)[0] for name in pair]
    assert result["figures"]["metamerism"] == pytest.approx(math.dist(*shifts))
    assert result["verdict"] == "fail"
    assert [item["params"] for item in result["deviations"]] == [{"illuminant": "D50"}]


def test_illuminant_c_is_named_in_the_notes():
    assert "paint.illuminant_c" in codes(result_of(PAINT, [patch(1)], illuminant="C")["notes"])


@pytest.mark.parametrize(
    ("measured", "reference"),
    [
        (patch(13), typed(32.5815, 13.3443, -45.6461)),
        (typed(32.5815, 13.3443, -45.6461), patch(13)),
        (typed(8.3827, 7.3458, 29.7462, space="xyz"), typed(32.5815, 13.3443, -45.6461)),
    ],
    ids=["nominal reference", "colorimeter", "both"],
)
def test_coordinates_give_all_but_what_needs_a_spectrum(measured, reference):
    result = result_of(PAINT, [measured], reference, extra_illuminants=["F11"])
    assert result["figures"]["dE76"] == pytest.approx(1, abs=1e-3)
    assert (result["verdict"], result["figures"]["metamerism"]) == ("pass", None)
    said = set(codes(result["notes"]))
    assert said >= {"paint.metamerism_unavailable", "paint.illuminant_unavailable"}


@pytest.mark.parametrize("limit", [Limit("metamerism", upper=9), Limit("dE76", None, 9, "A")])
def test_a_limit_that_needs_a_spectrum_is_not_met_by_coordinates(limit):
    result = result_of(PAINT, [typed(32.58, 13.34, -46.65)], patch(13), [limit])
    assert result["verdict"] == "unjudged"
    assert "reason.no_figure" in codes(result["reasons"])


def test_nominal_coordinates_are_corrected_like_the_sample():
    result = result_of(PAINT, [patch(1)], typed(36.7854, 13.9405, 14.5812), mode="corrected")
    assert result["figures"]["dE76"] < 0.001
    assert "paint.nominal_corrected" in codes(result["notes"])


@pytest.mark.parametrize(
    ("ratio", "needed"),
    [(29.9, 1), (30, 2), (99.9, 2), (100, 3), (199.9, 3), (200, 4), (500, 4), (500.1, 5)],
)
def test_table_3(ratio, needed):
    details = {"area": ratio * math.pi * 8**2 / 4, "aperture": 8}
    for count in (needed, max(needed - 1, 1)):
        result = result_of(PAINT, [GREY] * count, GREY, details=details)
        assert (result["details"]["points_needed"], result["verdict"]) == (needed, "pass")
        assert codes(result["deviations"]) == ["paint.too_few_points"] * (count < needed)


def test_a_large_article_needs_five_points_and_repeats_are_not_points():
    measured = sample(*[GREY] * 5, positions="ABCDD", details={"large": True})
    (deviation,) = outcome_of(PAINT, [measured])["samples"][0]["deviations"]
    assert deviation == {"code": "paint.too_few_points", "params": {"found": 4, "needed": 5}}


def test_an_unknown_or_tiny_area_is_said():
    assert codes(result_of(PAINT, [GREY])["notes"]) == ["paint.points_unchecked"]
    result = result_of(PAINT, [GREY], details={"area": 100, "aperture": 25})
    assert codes(result["deviations"]) == ["paint.smaller_than_aperture"]


@pytest.mark.parametrize(
    ("surface", "geometry", "specular", "how", "said"),
    [
        ("smooth", "45/0", "excluded", "", None),
        ("textured", "d/8", "included", "", "paint.texture_needs_rotation"),
        ("textured", "d/8", "included", "rotated", None),
        ("textured", "8/d", "excluded", "", None),
        ("textured", "45/0", "excluded", "", "paint.texture_directional"),
        ("textured", "45/0", "excluded", "ring_light", None),
        ("textured", "0/45", "excluded", "ring_light", "paint.texture_directional"),
        ("textured", "0/45", "excluded", "rotated", None),
        ("textured_gloss", "8/d", "included", "rotated", None),
        ("textured_gloss", "d/8", "excluded", "rotated", "paint.gloss_texture"),
        ("textured_gloss", "45/0", "excluded", "rotated", "paint.gloss_texture"),
    ],
)
def test_geometry_against_surface(surface, geometry, specular, how, said):
    reading = panel(0.5, geometry=geometry, specular=specular)
    details = {"surface": surface, "rotated": how == "rotated", "ring_light": how == "ring_light"}
    result = result_of(PAINT, [reading], reading, details=details, mode=specular)
    assert codes(result["deviations"]) == ([said] if said else [])
    assert result["verdict"] == ("unjudged" if said == "paint.gloss_texture" else "pass")


def test_more_points_serve_a_texture_in_place_of_rotation():
    details = {"surface": "textured", "area": 100, "aperture": 8}
    assert result_of(PAINT, [GREY] * 2, details=details)["deviations"] == []


def test_an_unstated_setup_is_a_deviation():
    result = result_of(PAINT, [panel(0.5, geometry="", specular="")], panel(0.5))
    assert codes(result["deviations"]) == ["paint.geometry_unstated", "paint.specular_unstated"]


def test_arbitration():
    result = result_of(
        PAINT, [patch(13, geometry="8/d")], patch(8, geometry="8/d"), arbitration=True
    )
    assert result["details"]["metamerism"]["illuminants"] == ["D65", "A"]
    assert (result["deviations"], "paint.arbitration" in codes(result["notes"])) == ([], True)
    result = result_of(PAINT, [GREY], GREY, arbitration=True)
    assert codes(result["deviations"]) == ["paint.arbitration_without_metamerism"]


@pytest.mark.parametrize(
    ("value", "note"), [(1.4, "spectrum.above_one"), (-0.01, "spectrum.below_zero")]
)
def test_fluorescence_and_noise_are_kept_with_a_note(value, note):
    values = np.where(grid() == 550, value, 0.5)
    result = result_of(PAINT, [panel(values)])
    assert lab_in(result["figures"]) == pytest.approx(second_opinion.lab(values))
    assert note in codes(result["notes"])


def test_a_short_spectrum_of_sample_or_reference_is_said():
    short = panel(0.5, grid(400, 700, 10))
    assert "spectrum.ends_repeated" in codes(result_of(PAINT, [short])["notes"])
    assert "reading.of_reference" in codes(result_of(PAINT, [panel(0.5)], short)["notes"])


def test_a_perfect_black_has_no_chromaticity():
    figures = result_of(PAINT, [panel(0)], panel(0))["figures"]
    assert (lab_in(figures), figures["dE2000"]) == ([0, 0, 0], 0)
    assert (figures["x"], figures["purity"]) == (None, None)
