"""Worked examples, each confirmed by a Monte Carlo of 50,000 trials, and published figures."""

import numpy as np
import pytest

from colorimetry import formats
from colorimetry.methods import Limit
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.estimates import Estimate, probability
from colorimetry.uncertainty.stored import budget_rows, estimate_in
from colorimetry.uncertainty.student import coverage_factor
from tests.science import second_opinion
from tests.science.making import GLASS, LAMP, PAINT, cie_lamp, grid, light, panel, planck, spectrum
from tests.science.uncertainty.making import (
    FIRST,
    RADIOMETER,
    SECOND,
    blue,
    result_of,
    sample,
    standard,
)
from tests.shared_files import INSTRUMENT_FILES, needs_instrument_files

TERMS = ("tile", "zero", "linearity", "wavelength", "bandpass", "stray", "noise", "repeat")
AT_MOST_ONE = [Limit("dE76", upper=1)]


@pytest.mark.parametrize(
    ("key", "rows"),
    [
        ("L", [0.0315, 0.0636, 0.0323, 0.0385, 0.0229, 0.0046, 0.0078, 0.0162]),
        ("a", [0.0560, 0.0319, 0.0016, 0.1884, 0.2046, 0.0096, 0.0215, 0.0044]),
        ("b", [0.0660, 0.0644, 0.0154, 0.0768, 0.1598, 0.0231, 0.0146, 0.0155]),
    ],
)
def test_budget_of_a_blue(key, rows):
    found = budget_rows(result_of(PAINT, sample(blue())), key)
    assert found == pytest.approx(dict(zip(TERMS, rows, strict=True)), abs=6e-5)


@pytest.mark.parametrize(
    ("patch", "expected"),
    [
        (13, [0.0919, 0.2865, 0.2029]),
        (19, [0.0845, 0.1059, 0.1377]),
        (24, [0.1149, 0.0507, 0.0558]),
    ],
)
def test_coordinates(patch, expected):
    result = result_of(PAINT, sample(panel(second_opinion.PATCHES[patch - 1].values)))
    assert standard(result, "L a b") == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("share", "on", "parts", "linear", "upper_point", "chance"),
    [
        (0.05, FIRST, [0.0255, 0.0318, 0.0303], 0.0296, 0.968, 0.999),
        (0.05, SECOND, [0.1291, 0.3996, 0.2842], 0.3939, 1.762, 0.575),
        (0, FIRST, [0.0254, 0.0310, 0.0302], None, 0.095, 1),
        (0, SECOND, [0.1299, 0.4052, 0.2869], None, 1.083, 0.960),
    ],
)
def test_differences(share, on, parts, linear, upper_point, chance):
    result = result_of(PAINT, sample(blue(share)), blue(), AT_MOST_ONE, on)
    (check,) = result["checks"]
    assert standard(result, "dL da db") == pytest.approx(parts, abs=6e-5)
    assert linear is None or check["u"] == pytest.approx(linear, abs=6e-5)
    assert check["value"] + check["k"] * check["u"] == pytest.approx(upper_point, rel=0.03)
    assert check["probability"] == pytest.approx(chance, abs=0.005)


def test_three_points():
    result = result_of(PAINT, sample(*map(blue, (0.04, 0.05, 0.06))), blue(), AT_MOST_ONE)
    (check,) = result["checks"]
    assert budget_rows(result, "dE76")["points"] == pytest.approx(0.1030, abs=6e-5)
    assert [check["u"], check["k"] * check["u"]] == pytest.approx([0.1072, 0.4612], abs=6e-5)
    assert [check["k"], check["uncertainty"], round(check["probability"], 3)] == [
        4.303,
        0.47,
        0.758,
    ]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("LED-B3", [0.00102, 0.00093, 26.29, 0.00039, np.hypot(0.302, 0.1), 1.468]),
        ("F11", [0.00103, 0.00115, 26.56, 0.00052, np.hypot(0.287, 0.1), 1.872]),
    ],
)
def test_lamps(name, expected):
    result = result_of(LAMP, sample(cie_lamp(name), budget=RADIOMETER))
    assert standard(result, "x y cct duv Ra R9") == pytest.approx(expected, rel=2e-3, abs=5e-6)


@needs_instrument_files
def test_clear_glass_with_limits_of_error_only():
    read = formats.read((INSTRUMENT_FILES / "lbnl-optics/clear-3mm.dat").read_bytes()).readings[0]
    pane = spectrum(np.interp(grid(), read.wavelengths, read.values), quantity="transmittance")
    result = result_of(GLASS, sample(pane, budget=Budget({"limit": 0.01, "wavelength": 1})))
    # The worked example is of these two terms, without the repeatability that stands in.
    rows = [budget_rows(result, key) for key in "Lab"]
    given = [np.hypot(row["limit"], row["wavelength"]) for row in rows]
    assert given == pytest.approx([0.1917, 0.2600, 0.3222], abs=1.5e-4)


def test_planckian_radiator_of_empir_19nrm02():
    nm, shifted = grid(step=1), Budget({"wavelength": 3**0.5})
    result = result_of(LAMP, sample(light(planck(nm, 3072), nm), budget=shifted))
    assert standard(result, "x y cct") == pytest.approx([5.617e-4, 2.556e-4, 7.770], rel=0.005)
    assert estimate_in(result, "cct").U == 16


@pytest.mark.parametrize(
    ("value", "u", "lower", "upper", "chance"),
    [(-5.47, 0.05, None, -5.40, 0.92), (13.6, 1.8, 12.5, 16.3, 0.66)],
)
def test_probabilities_of_jcgm_106(value, u, lower, upper, chance):
    assert round(probability(Estimate(u, 2, 2 * u), value, lower, upper), 2) == chance


def test_students_points_are_those_of_the_tables():
    found = [coverage_factor(freedom) for freedom in (1, 2, 3, 4, 9, 30)]
    assert found == [12.706, 4.303, 3.182, 2.776, 2.262, 2.042]
