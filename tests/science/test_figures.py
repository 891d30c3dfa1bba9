"""The further figures, against published values and colour-science."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from colorimetry.cielab import xyz_to_lab
from colorimetry.figures import (
    DECLARED_CCTS,
    FIGURES,
    FORMULAS,
    Setting,
    colour_fidelity,
    further_figures,
)
from colorimetry.figures.quadrangle import corners_of, printed_margin
from colorimetry.figures.sdcm import ellipse_of
from colorimetry.formats import read
from colorimetry.grids import grid_of
from colorimetry.messages import Message
from colorimetry.readings import Coordinates, Reading
from colorimetry.tables import table
from colorimetry.tristimulus import spectrum_to_xyz, white_point
from tests.science.making import band, grid, planck
from tests.science.second_opinion import colour
from tests.shared_files import INSTRUMENT_FILES, needs_instrument_files

LAMPS, PATCHES = table("lamps"), table("colorchecker")
WHITE = PATCHES.values[:, -1]


def spectrum(values, quantity="reflectance"):
    return Reading("", quantity, grid(), np.broadcast_to(values, 81).astype(float))


def lamp(name):
    return spectrum(LAMPS.column(name), "emission")


def at(position, value, backing=""):
    return SimpleNamespace(reading=spectrum(value), position=position, backing=backing)


def further(keys, *points, **conditions):
    return further_figures(keys.split(), [points], conditions)[0]


def value(key, *points, **conditions):
    return further(key, *points, **conditions)["figures"][key]


def reason(key, *points, **conditions):
    result = further(key, *points, **conditions)
    assert result["figures"] == {key: None}
    return Message.from_json(result["absent"][key]).params["reason"].code


def first_reading(path, quantity):
    found = next(INSTRUMENT_FILES.rglob(path))
    readings = read(found.read_bytes()).readings
    return next(reading for reading in readings if reading.quantity == quantity)


@pytest.mark.parametrize(
    ("observer", "whiteness", "tint"), [(10, 84.0287, 0.4285), (2, 85.1911, 0.2005)]
)
def test_whiteness_is_under_d65_whatever_the_main_illuminant(observer, whiteness, tint):
    found = further("whiteness tint", spectrum(WHITE), observer=observer, illuminant="A")
    assert found["figures"] == pytest.approx({"whiteness": whiteness, "tint": tint}, abs=1e-4)


def test_whiteness_and_yellowness_against_colour_science():
    values = np.linspace(0.9, 0.86, 81)
    xyz, white = spectrum_to_xyz(grid(), [values, np.ones(81)])
    expected = colour.colorimetry.whiteness_CIE2004(
        colour.XYZ_to_xy(xyz),
        xyz[1],
        colour.XYZ_to_xy(white),
        "CIE 1964 10 Degree Standard Observer",
    )
    coefficients = colour.colorimetry.YELLOWNESS_COEFFICIENTS_ASTME313
    yellowness = colour.colorimetry.yellowness_ASTME313(
        xyz, coefficients["CIE 1964 10 Degree Standard Observer"]["D65"]
    )
    found = further("whiteness tint yellowness", spectrum(values))["figures"]
    assert_allclose(list(found.values()), [*expected, yellowness])


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (0.69, "figure.not_white"),  # A grey has W = Y, which is below 5Y − 280 only above 70.
        (np.linspace(0.5, 1, 81), "figure.not_white"),
        (0.0, "figure.not_white"),
        (0.85 + 0.05 * band(grid(), 520, 30), "figure.greenish"),
        (0.9 - 0.07 * band(grid(), 520, 30), "figure.reddish"),
    ],
)
def test_no_whiteness_or_tint_outside_their_bounds(values, code):
    assert reason("whiteness", spectrum(values)) == reason("tint", spectrum(values)) == code


def test_a_light_grey_is_as_white_as_it_is_light():
    assert value("whiteness", spectrum(0.71)) == pytest.approx(71)


@pytest.mark.parametrize(
    ("illuminant", "observer", "expected"),
    [("C", 2, 1.0699), ("D65", 2, 1.2145), ("C", 10, 1.3840), ("D65", 10, 1.5693)],
)
def test_yellowness(illuminant, observer, expected):
    found = value("yellowness", spectrum(WHITE), illuminant=illuminant, observer=observer)
    assert found == pytest.approx(expected, abs=1e-4)


def test_no_yellowness_under_other_light_or_of_a_perfect_black():
    assert reason("yellowness", spectrum(WHITE), illuminant="A") == "figure.only_c_and_d65"
    assert reason("yellowness", spectrum(0)) == "figure.no_light"


def test_a_colorimeters_values_serve_under_their_own_conditions_only():
    lab = tuple(xyz_to_lab(spectrum_to_xyz(grid(), WHITE), white_point()))
    typed = Reading("", "coordinates", coordinates=Coordinates("lab", lab, "D65", 10))
    assert value("whiteness", typed, spectrum(WHITE)) == pytest.approx(84.0287, abs=1e-4)
    assert reason("whiteness", typed, observer=2) == "figure.needs_spectrum"
    assert reason("tau_v", typed) == "figure.needs_spectrum"


def test_contrast_counts_a_position_once_and_other_figures_are_over_white():
    black = [at("1", 0.70, "black"), at("1", 0.72, "black"), at("2", 0.73, "black")]
    found = further("contrast whiteness", *black, at("1", 0.8, "white"))["figures"]
    assert found == pytest.approx({"contrast": 0.9, "whiteness": 80})
    assert reason("contrast", *black, at("1", 0.8)) == "figure.needs_backings"
    assert reason("whiteness", *black) == "figure.only_over_black"
    assert reason("contrast", *black, at("1", 0.6, "white")) == "figure.backings_exchanged"


def test_a_reading_that_names_no_position_is_a_point_of_its_own():
    points = at("", 0.8), at("", 0.8), at("1", 0.89)
    assert value("whiteness", *points) == pytest.approx(83)


def test_light_is_of_the_quantity_that_was_measured():
    glass = spectrum(0.7, "transmittance")
    assert value("tau_v", glass) == pytest.approx(0.7)
    assert reason("rho_v", glass) == "figure.needs_reflectance"


@needs_instrument_files
@pytest.mark.parametrize(
    ("name", "through", "back"),
    [("clear-3mm.dat", 0.8993, 0.0826), ("csr42-3mm.afg", 0.7140, 0.2072)],
)
def test_light_of_real_glass(name, through, back):
    assert value("tau_v", first_reading(name, "transmittance")) == pytest.approx(through, abs=1e-4)
    assert value("rho_v", first_reading(name, "reflectance")) == pytest.approx(back, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "rf", "rg", "kelvin", "sdcm"),
    [
        ("F2", 70.121, 86.416, 4000, 3.795),
        ("F7", 91.475, 98.897, 6500, 5.163),
        ("F11", 80.040, 101.057, 4000, 1.817),
        ("LED-B1", 84.082, 96.148, 2700, 5.483),
        ("LED-B3", 85.324, 97.863, 4000, 2.918),
    ],
)
def test_the_cies_lamps(name, rf, rg, kelvin, sdcm):
    found = further("Rf Rg sdcm quadrangle", lamp(name), declared_cct=kelvin)
    assert found["figures"].pop("quadrangle") > 0
    assert found["figures"] == pytest.approx({"Rf": rf, "Rg": rg, "sdcm": sdcm}, abs=0.002)
    assert found["drawn"]["nominal"] == [kelvin]
    json.dumps(found, allow_nan=False)


def test_a_sodium_lamp_is_in_no_quadrangle():
    found = further("Rf Rg quadrangle", lamp("HP1"), declared_cct=2700)
    assert found["figures"].pop("quadrangle") < -0.05
    assert found["figures"] == pytest.approx({"Rf": 34.193, "Rg": 53.966}, abs=0.002)
    assert found["drawn"]["nominal"] == []


@needs_instrument_files
def test_sdcm_as_a_meter_states_it():
    daylight = first_reading("hpcs320-overcast.csv", "emission")
    assert value("sdcm", daylight, declared_cct=6500) == pytest.approx(1.15, abs=0.05)


def test_an_edge_is_inside_and_the_next_printed_point_is_not():
    for kelvin in DECLARED_CCTS:
        corners = corners_of(kelvin)
        assert printed_margin(corners + 0.00004, kelvin).tolist() == [0] * 4
        assert printed_margin(corners.mean(axis=0)[None], kelvin) > 0.005
    # Half-way along an edge of 4500 K, and 0.00004 from the edge of 2700 K.
    assert printed_margin(np.array([[0.3642, 0.3805]]), 4500) == 0
    assert printed_margin(np.array([[0.4812, 0.4319]]), 2700) == -0.0001
    assert all(printed_margin(np.array([[0.3948, 0.3868]]), kelvin) >= 0 for kelvin in (3500, 4000))


def test_figures_of_a_declared_colour_need_one():
    assert reason("quadrangle", lamp("F2")) == reason("sdcm", lamp("F2")) == "figure.undeclared"
    assert further("quadrangle", lamp("F2"))["drawn"]["nominal"] == [4000]
    assert reason("quadrangle", lamp("F2"), declared_cct=4100) == "figure.no_quadrangle"
    assert reason("sdcm", lamp("F2"), declared_cct=4500) == "figure.no_ellipse"


def test_the_drawn_ellipse_is_so_many_steps_from_its_centre():
    dx, dy = (ellipse_of(6500, 5) - [0.313, 0.337]).T
    assert_allclose(860_000 * dx**2 - 800_000 * dx * dy + 450_000 * dy**2, 25)


@pytest.mark.parametrize(("name", "step"), [("F4", 5), ("F6", 1), ("F10", 5), ("F1", 1)])
@pytest.mark.filterwarnings("ignore:Aligning")
def test_fidelity_and_its_bins_against_colour_science(name, step):
    wavelengths = np.arange(380.0, 781, step)
    power = np.interp(wavelengths, grid(), LAMPS.column(name))
    expected = colour.quality.colour_fidelity_index_ANSIIESTM3018(
        colour.SpectralDistribution(power, wavelengths), additional_data=True
    )
    found = colour_fidelity(wavelengths[::-1], power[::-1])
    assert (found.rf, found.rg) == pytest.approx((expected.R_f, expected.R_g), abs=0.005)
    assert_allclose(found.test, expected.averages_test, atol=0.005)
    assert_allclose(found.reference, expected.averages_reference, atol=0.005)


def test_a_planckian_lamp_is_perfect_on_any_grid_and_in_any_batch():
    wavelengths = np.cumsum(np.random.default_rng(1).uniform(1, 8, 120)) + 340
    lamps = colour_fidelity(wavelengths, [planck(wavelengths, t) for t in range(2000, 3990, 10)])
    assert_allclose([lamps.rf, lamps.rg], 100, atol=0.02)


def test_no_fidelity_without_a_reference_source():
    green = spectrum(band(grid(), 530, 20), "emission")
    assert reason("Rf", green) == reason("Rg", green) == "figure.no_cct"
    ember = spectrum(planck(grid(), 1020), "emission")
    assert reason("Rg", ember) == "figure.empty_bin"
    assert value("Rf", ember) == pytest.approx(100, abs=0.05)


def test_repeats_of_a_lamp_weigh_alike_on_any_scale():
    bright = spectrum(1000 * LAMPS.column("F11"), "emission")
    alike = value("Rf", lamp("F2"), lamp("F11"))
    assert value("Rf", lamp("F2"), bright) == pytest.approx(alike)


@pytest.mark.parametrize("formula", FORMULAS, ids=lambda formula: type(formula).__name__)
def test_weights_are_of_the_ascending_wavelengths(formula):
    falling, setting = grid_of(grid()[::-1]), Setting({"declared_cct": 4000})
    values = LAMPS.column("F2") / 50
    by_weights = [values[None] @ formula.weights(falling, setting)] * len(formula.backings)
    by_sums = [formula.sums(grid_of(grid()), values[None], setting)] * len(formula.backings)
    for key, expected in formula.values(setting, *by_sums).items():
        assert_allclose(formula.values(setting, *by_weights)[key], expected)


def test_each_figure_has_its_words():
    for figure in FIGURES.values():
        assert figure.label.text("ru") != figure.label.text("en")
        assert figure.source.text("ru")
