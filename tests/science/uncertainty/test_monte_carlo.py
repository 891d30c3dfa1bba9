"""The propagation against spectra that are disturbed, and calculated again."""

from dataclasses import replace

import numpy as np
import pytest

import colorimetry
from colorimetry.figures import colour_fidelity
from colorimetry.methods import Job, Limit, Specification, evaluate
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.stored import estimate_in
from tests.science.making import (
    GLASS,
    LAMP,
    PAINT,
    band,
    cie_lamp,
    grid,
    light,
    panel,
    patch,
    planck,
    spectrum,
)
from tests.science.uncertainty.making import (
    FIRST,
    OF_LAMPS,
    OF_OBJECTS,
    RADIOMETER,
    SECOND,
    blue,
    outcome_of,
    result_of,
    sample,
    standard,
)
from tests.science.uncertainty.simulation import Instrument

# A standard deviation of so many trials is itself uncertain by 0.8 %.
TRIALS, CLOSE = 8000, 0.03


def lab(nm, values, illuminant="D65", rho0=0, end=760):
    white = colorimetry.white_point(illuminant)
    xyz = colorimetry.spectrum_to_xyz(nm, values, illuminant, end=end)
    return colorimetry.xyz_to_lab(xyz - rho0 * white, white)


def differences(reference, of_reference, one, of_sample, rho0=0):
    def pair(light):
        return [
            lab(r.wavelengths, v, light, rho0)
            for r, v in ((reference, of_reference), (one, of_sample))
        ]

    first, second = pair("D65")
    chromas = [np.hypot(colour[..., 1], colour[..., 2]) for colour in (first, second)]
    hues = [np.arctan2(colour[..., 2], colour[..., 1]) for colour in (first, second)]
    return dict(zip(("dL", "da", "db"), (second - first).T, strict=True)) | {
        "C": chromas[1],
        "h": np.degrees(hues[1]),
        "dC": chromas[1] - chromas[0],
        "dH": 2 * np.sqrt(chromas[0] * chromas[1]) * np.sin((hues[1] - hues[0]) / 2),
        "dE76": colorimetry.delta_e_76(first, second),
        "dE_cmc": colorimetry.delta_e_cmc(first, second),
        "dE2000": colorimetry.delta_e_2000(first, second),
        "metamerism": np.linalg.norm(second - first + np.subtract(*pair("A")), axis=-1),
    }


def on_grid(reading, nm):
    return replace(
        reading, wavelengths=nm, values=np.interp(nm, reading.wavelengths, reading.values)
    )


def simulated(reference, one, on, rho0=0, *, normal=False):
    grids = reference.wavelengths, one.wavelengths
    own, other = (
        Instrument(OF_OBJECTS, TRIALS, seed, normal=normal).know(*grids) for seed in (1, 2)
    )
    read = (own if on is FIRST else other).read(reference)
    return differences(reference, read, one, own.read(one), rho0)


@pytest.mark.parametrize(
    ("on", "rho0", "steps"),
    [(FIRST, 0, (5, 5)), (SECOND, 0, (5, 5)), (FIRST, 0.02, (10, 10)), (FIRST, 0, (20, 2))],
)
def test_paint_far_from_its_reference(on, rho0, steps):
    reference, one = (
        on_grid(r, grid(400, 700, n)) for r, n in zip((patch(8), blue()), steps, strict=True)
    )
    mode = {"mode": "corrected", "rho0": rho0} if rho0 else {}
    result = result_of(PAINT, sample(one), reference, on=on, **mode)
    drawn = simulated(reference, one, on, rho0)
    assert standard(result, " ".join(drawn)) == pytest.approx(
        [v.std() for v in drawn.values()], rel=CLOSE
    )


@pytest.mark.parametrize(("share", "on"), [(0, FIRST), (0.005, FIRST), (0, SECOND), (0.05, SECOND)])
def test_lengths_near_zero(share, on):
    keys, upper = ("dE76", "dE_cmc", "dE2000", "metamerism"), 0.06 if on is FIRST else 0.5
    result = result_of(
        PAINT, sample(blue(share)), blue(), [Limit(k, upper=upper) for k in keys], on
    )
    drawn = simulated(blue(), blue(share), on, normal=True)
    for check in result["checks"]:
        values = drawn[check["characteristic"]]
        reach = np.quantile(values, 0.975) - check["value"]
        assert check["k"] * check["u"] == pytest.approx(reach, rel=0.05), check
        assert check["probability"] == pytest.approx((values <= upper).mean(), abs=0.02), check


def test_points_on_two_instruments_share_only_their_own_errors():
    first, second = sample(blue()), sample(blue(), budget=SECOND)
    result = result_of(PAINT, replace(first, points=[*first.points, *second.points]), patch(8))
    own, other = (Instrument(OF_OBJECTS, TRIALS, seed) for seed in (1, 2))
    mean = (own.read(blue(), repeats=2) + other.read(blue(), repeats=2)) / 2
    drawn = differences(patch(8), own.read(patch(8)), blue(), mean)
    assert standard(result, "dL da db") == pytest.approx(
        [drawn[k].std() for k in ("dL", "da", "db")], rel=CLOSE
    )


def pane(level, tint):
    return spectrum(level - tint * band(grid(), 600, 60), quantity="transmittance")


@pytest.mark.parametrize("terms", [OF_OBJECTS, {"limit": 0.01, "wavelength": 1, "noise": 0.001}])
def test_glass_spreads(terms):
    budget, instrument = Budget(terms, instrument="1"), Instrument(terms, TRIALS, 3)
    nominal, specimens = pane(0.8, 0.2), [pane(0.7, 0.1), pane(0.6, 0.15), pane(0.68, 0.22)]
    products = [
        sample(*specimens, budget=budget, positions=["1", "2", "3"]),
        sample(specimens[0], budget=budget, key="2"),
        sample(specimens[1], budget=budget, key="3"),
    ]
    limits = [Limit("lot_dE", upper=1), Limit("lot_db", upper=1)]
    product = outcome_of(GLASS, products[:1], nominal, on=budget)["samples"][0]
    (lot,) = outcome_of(GLASS, products[1:], nominal, limits, budget)["lots"]
    first, *labs = (lab(grid(), instrument.read(one), end=780) for one in (nominal, *specimens))

    def spreads(vectors):
        return [*abs(vectors).std(axis=0), np.linalg.norm(vectors, axis=1).std()]

    keys = "{0}_dL {0}_da {0}_db {0}_dE"
    assert standard(product, keys.format("product")) == pytest.approx(
        spreads(np.ptp(labs, axis=0)), rel=CLOSE
    )
    found = standard(product, keys.format("specimen"), specimen="2")
    assert found == pytest.approx(spreads(labs[1] - first), rel=CLOSE)
    between = {check["characteristic"]: check["u"] for check in lot["checks"]}
    assert [between["lot_db"], between["lot_dE"]] == pytest.approx(
        spreads(labs[1] - labs[0])[2:], rel=CLOSE
    )


@pytest.mark.parametrize(("name", "step"), [("F2", 5), ("LED-B5", 5), ("F11", 2)])
def test_lamps(name, step):
    lamp = on_grid(cie_lamp(name), grid(step=step))
    result = result_of(LAMP, sample(lamp, budget=RADIOMETER))
    drawn = colorimetry.colour_rendering(
        lamp.wavelengths, Instrument(OF_LAMPS, TRIALS, 4).read(lamp)
    )
    figures = drawn.x, drawn.y, drawn.cct, drawn.duv, drawn.ri_unrounded[:, 8]
    assert standard(result, "x y cct duv R9") == pytest.approx(
        [v.std() for v in figures], rel=CLOSE
    )
    general = drawn.ri_unrounded[:, :8].mean(axis=1).std()
    assert standard(result, "Ra") == pytest.approx([np.hypot(general, 0.1)], rel=CLOSE)


def test_ra_at_its_cusp_is_not_given_too_narrow_an_interval():
    lamp = light(planck(grid(), 2856))
    result = result_of(LAMP, sample(lamp, budget=RADIOMETER))
    read = Instrument(OF_LAMPS, TRIALS, 5, normal=True).read(lamp)
    short = 100 - colorimetry.colour_rendering(grid(), read).ri_unrounded
    r9, ra = (estimate_in(result, key) for key in ("R9", "Ra"))
    assert r9.k * r9.u == pytest.approx(np.quantile(short[:, 8], 0.975), rel=0.05)
    assert 1 <= ra.k * ra.u / np.quantile(short[:, :8].mean(axis=1), 0.975) < 1.25


def test_further_figures_of_a_lamp():
    lamp, keys = cie_lamp("F7"), ["Rf", "Rg"]
    result = result_of(LAMP, sample(lamp, budget=RADIOMETER), further=keys)
    drawn = colour_fidelity(grid(), Instrument(OF_LAMPS, 3000, 6).read(lamp))
    assert standard(result, "Rf Rg") == pytest.approx([drawn.rf.std(), drawn.rg.std()], rel=0.08)


def test_further_figures_of_paint():
    white, over_black = patch(19), panel(0.9 * patch(19).values)
    one = sample(over_black, white)
    backed = [
        replace(p, backing=name) for p, name in zip(one.points, ("black", "white"), strict=True)
    ]
    result = result_of(PAINT, replace(one, points=backed), further=["contrast", "yellowness"])
    instrument = Instrument(OF_OBJECTS, TRIALS, 7)
    (x, y, z), dark = (
        colorimetry.spectrum_to_xyz(grid(), instrument.read(r)).T for r in (white, over_black)
    )
    expected = [(dark[1] / y).std(), (100 * (1.3013 * x - 1.1498 * z) / y).std()]
    assert standard(result, "contrast yellowness") == pytest.approx(expected, rel=CLOSE)


@pytest.mark.parametrize("points", [1, pytest.param(3, marks=pytest.mark.slow)])
def test_about_95_of_100_true_values_are_inside_the_interval(points):
    """Each trial is another pair of instruments. Its points fall at random on an uneven panel."""
    trials, random = 1200, np.random.default_rng(8)
    own, other = (Instrument(OF_OBJECTS, trials, seed) for seed in (9, 10))
    # A sample's error against the true reference, as if the reference had been measured for it.
    error = other.read(blue()) - blue().values
    unevenness = random.normal(0, 0.01 * (points > 1), (points, trials, 1))
    read = [
        own.read(blue(0.3), repeats=points) - error + part * (blue(1).values - blue().values)
        for part in unevenness
    ]
    alone = [values + error for values in read]
    true = differences(blue(), blue().values, blue(0.3), blue(0.3).values)
    for rows, keys in ((read, ("dL", "da", "db", "dE76", "dE2000")), (alone, ("C",))):
        samples = [sample(*map(panel, each)) for each in zip(*rows, strict=True)]
        results = evaluate_bare(samples)
        for key in keys:
            estimates = [(r["figures"][key], estimate_in(r, key)) for r in results]
            inside = np.mean([abs(value - true[key]) <= e.k * e.u for value, e in estimates])
            assert 0.93 <= inside <= 0.98, key


def evaluate_bare(samples):
    agreed = Specification({"scatter": 20}, blue(), reference_budget=SECOND)
    return evaluate(Job(PAINT, samples, {"s": agreed}))["samples"]
