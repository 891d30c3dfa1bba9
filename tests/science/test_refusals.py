"""Readings that cannot count, and specifications that cannot be used."""

import numpy as np
import pytest

from colorimetry.methods import METHODS, Job, Limit, Specification, evaluate
from colorimetry.methods.instruments import shortfalls
from colorimetry.readings import Reading
from tests.science.making import (
    GB,
    GLASS,
    LAMP,
    OLD_PAINT,
    PAINT,
    codes,
    grid,
    light,
    outcome_of,
    pane,
    panel,
    refusal_of,
    result_of,
    sample,
    spectrum,
    typed,
)

GOOD = {PAINT: panel(0.5), GB: panel(0.5), GLASS: pane(80), LAMP: light(1)}
GREY = typed(50, 0, 0)


def spoilt(at, value, wavelengths=None):
    return np.where((grid() if wavelengths is None else wavelengths) == at, value, 0.5)


@pytest.mark.parametrize(
    ("method", "reading", "code"),
    [
        (PAINT, panel(40), "spectrum.impossible"),
        (PAINT, panel(spoilt(550, -0.2)), "spectrum.impossible"),
        (PAINT, panel(spoilt(380, 900)), "spectrum.impossible"),
        (PAINT, panel(spoilt(550, np.nan)), "spectrum.not_finite"),
        (PAINT, panel(0.5, grid(380, 680, 10)), "spectrum.short_range"),
        (PAINT, panel(0.5, grid(400, 700, 25)), "spectrum.coarse"),
        (PAINT, pane(80), "reading.wrong_quantity"),
        (PAINT, panel(0.5, geometry="8/d"), "reading.wrong_geometry"),
        (PAINT, Reading("", "coordinates"), "coordinates.missing"),
        (PAINT, typed(50, 0, 0, observer=None), "coordinates.unstated"),
        (PAINT, typed(50, 0, 0, illuminant="A"), "coordinates.other_conditions"),
        (PAINT, typed(50, 0, 0, observer=2), "coordinates.other_conditions"),
        (PAINT, typed(-5, 0, 0), "coordinates.impossible"),
        (PAINT, typed(2, 10, 80), "coordinates.impossible"),
        (PAINT, typed(np.nan, 0, 0), "coordinates.impossible"),
        (PAINT, typed(20, -1, 20, space="xyz"), "coordinates.impossible"),
        (GB, panel(0.5, geometry="45/0"), "reading.wrong_geometry"),
        (GB, panel(0.5, grid(420, 700)), "spectrum.short_range"),
        (GLASS, spectrum(1.6, quantity="transmittance"), "spectrum.impossible"),
        (GLASS, GREY, "reading.wrong_quantity"),
        (LAMP, panel(0.5), "reading.wrong_quantity"),
        (LAMP, light(0), "spectrum.no_light"),
        (LAMP, light(np.sin(grid())), "spectrum.no_light"),
        (LAMP, light(spoilt(550, np.inf)), "spectrum.not_finite"),
        (LAMP, light(1, grid(380, 690)), "spectrum.short_range"),
    ],
)
def test_a_bad_reading_is_refused_and_stops_only_its_own_sample(method, reading, code):
    good = GOOD[method]
    reference = None if method == LAMP else good
    assert refusal_of(METHODS[method].admit, reading, Specification({}, reference)).code == code
    spoiled, whole = outcome_of(method, [sample(good, reading), sample(good)], reference)["samples"]
    assert (spoiled["verdict"], spoiled["figures"]) == ("unjudged", {})
    assert codes(spoiled["reasons"])[:2] == ["reason.point", code]
    assert whole["figures"]["x"] > 0


def test_noise_outside_the_visible_range_is_no_fault():
    wide = grid(200, 1100)
    result = result_of(PAINT, [panel(spoilt(210, 5000, wide), wide)])
    assert result["figures"]["Y"] == pytest.approx(50)


@pytest.mark.parametrize(
    ("readings", "details", "code"),
    [
        ([], {}, "reason.no_points"),
        ([panel(0.5), panel(0.5, geometry="8/d")], {}, "reason.mixed_geometry"),
        ([panel(0.5, geometry="45/0")], {}, "reading.directional"),
        ([GREY], {"aperture": 0}, "problem.number"),
        ([GREY], {"surface": "velvet"}, "problem.choice"),
    ],
)
def test_a_sample_that_cannot_be_judged_says_why(readings, details, code):
    result = result_of(PAINT, readings, details=details)
    assert result["verdict"] == "unjudged"
    assert code in codes(result["reasons"])


def limited(*limits, reference=GREY, **conditions):
    return Specification(conditions, reference, limits)


@pytest.mark.parametrize(
    ("method", "specification", "place", "code"),
    [
        (PAINT, limited(illuminant="D75"), "illuminant", "problem.choice"),
        (PAINT, limited(rho0=0.5), "rho0", "problem.number"),
        (PAINT, limited(kL=np.nan), "kL", "problem.number"),
        (PAINT, limited(iluminant="A"), "iluminant", "problem.condition_unknown"),
        (PAINT, limited(Limit("Ra", 80)), "limits", "problem.limit_unknown"),
        (PAINT, limited(Limit("dL")), "limits", "problem.limit_empty"),
        (PAINT, limited(Limit("dL", upper=np.nan)), "limits", "problem.limit_empty"),
        (PAINT, limited(Limit("dE76", lower=0)), "limits", "problem.limit_empty"),
        (PAINT, limited(Limit("dL", 1, -1)), "limits", "problem.limit_reversed"),
        (PAINT, limited(Limit("dE76", -1, 1)), "limits", "problem.limit_negative"),
        (PAINT, limited(Limit("dL", 0, 1, "", -1)), "limits", "problem.limit_uncertainty"),
        (PAINT, limited(Limit("dL", 0, 1, "D75")), "limits", "problem.limit_illuminant"),
        (PAINT, limited(Limit("dL", 0), reference=None), "limits", "problem.limit_needs_reference"),
        (
            PAINT,
            limited(Limit("L", 0), Limit("L", 1, 2, "D65")),
            "limits",
            "problem.limit_repeated",
        ),
        (PAINT, Specification(decision_rule="lenient"), "limits", "problem.decision_rule"),
        (PAINT, Specification(warning_level=80), "limits", "problem.warning_level"),
        (PAINT, limited(Limit("metamerism", upper=1)), "limits", "problem.needs_spectrum"),
        (PAINT, limited(Limit("dL", 0, 1, "A")), "limits", "problem.needs_spectrum"),
        (PAINT, limited(Limit("dH", 0, 1), near_white=True), "limits", "problem.near_white"),
        (PAINT, limited(metamerism_second="D65"), "metamerism_second", "problem.metamerism_pair"),
        (PAINT, limited(geometry="45/0"), "geometry", "reading.directional"),
        (PAINT, limited(mode="excluded"), "reference", "reading.wrong_specular"),
        (PAINT, limited(illuminant="A"), "reference", "coordinates.other_conditions"),
        (PAINT, limited(arbitration=True, mode="excluded"), "mode", "problem.arbitration"),
        (PAINT, limited(arbitration=True, mode="corrected"), "mode", "problem.arbitration"),
        (GB, limited(reference=panel(0.03)), "rho0", "paint.reference_overcorrected"),
        (GB, limited(Limit("dE2000", upper=1)), "limits", "problem.limit_unknown"),
        (OLD_PAINT, limited(), "reference", "problem.no_reference_used"),
        (GLASS, limited(illuminant="A"), "illuminant", "problem.condition_unknown"),
        (GLASS, limited(Limit("specimen_dL", 0.5, 1)), "limits", "glass.upper_only"),
        (GLASS, limited(reference=typed(5, 0, 0)), "reference", "glass.nominal_too_dark"),
        (LAMP, limited(), "reference", "problem.no_reference_used"),
    ],
)
def test_an_unusable_specification_judges_nothing(method, specification, place, code):
    found = METHODS[method].problems(specification)[0]
    assert (found[0], found[1].code) == (place, code)
    assert found[1].text("ru") != found[1].text("en")
    (result,) = evaluate(Job(method, [sample(GREY)], {"s": specification}))["samples"]
    assert result["verdict"] == "unjudged"
    assert codes(result["reasons"])[:2] == ["reason.specification", code]


def test_a_job_that_names_what_does_not_exist_is_refused():
    assert refusal_of(evaluate, Job("iso-7724", [])).code == "job.unknown_method"
    assert refusal_of(evaluate, Job(PAINT, [sample(GREY)])).code == "job.unknown_specification"


def test_a_rule_with_no_uncertainty_is_pointed_out_to_its_author():
    specification = Specification(limits=[Limit("Ra", 80)], decision_rule="guard_band")
    assert [one.code for one in METHODS[LAMP].proposals(specification)] == ["proposal.uncertainty"]


@pytest.mark.parametrize(
    ("method", "kind", "abilities", "said"),
    [
        (PAINT, "spectrophotometer", ((400, 700), 20, 0.001), []),
        (PAINT, "spectrophotometer", ((400, 700), 10, 0.004), ["error"]),
        (PAINT, "abridged", ((400, 700), 20, 0.004), []),
        (GLASS, "spectrophotometer", ((400, 700), 10, 0.01), ["range", "step"]),
        (GLASS, "colorimeter", (None, None, None), ["wrong_kind"]),
        (LAMP, "spectroradiometer", (None, None, None), ["range_unknown", "step_unknown"]),
        (PAINT, "colorimeter", (None, None, None), ["error_unknown"]),
        (GB, "colorimeter", (None, None, None), []),
    ],
)
def test_an_instrument_against_what_the_standard_asks(method, kind, abilities, said):
    stated = dict(zip(("wavelengths", "step", "error"), abilities, strict=True))
    found = shortfalls(METHODS[method], kind=kind, **stated)
    assert [message.code for message in found] == [f"instrument.{code}" for code in said]
    assert all(message.text("ru") != message.text("en") for message in found)
