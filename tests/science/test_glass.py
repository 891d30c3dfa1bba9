"""ГОСТ 32278—2013."""

from itertools import combinations

import numpy as np
import pytest

from colorimetry.methods import Job, Limit
from tests.science import second_opinion
from tests.science.making import (
    GLASS,
    codes,
    evaluate,
    grid,
    outcome_of,
    pane,
    result_of,
    sample,
    smooth_spectra,
    spectrum,
    typed,
)

NOMINAL = typed(80, 0, 0, geometry="", specular="")
PARTS = ("dL", "da", "db", "dE")


def glass(values):
    return spectrum(values, quantity="transmittance")


def product(key, *lightnesses, **more):
    return sample(*map(pane, lightnesses), key=key, **more)


def with_total(differences):
    return [*np.abs(differences), np.linalg.norm(differences)]


def test_the_three_levels_against_colour_science():
    spectra = smooth_spectra(1, 7, grid())
    nominal, *lab = second_opinion.lab(spectra, end=780)
    products = [sample(*map(glass, spectra[at : at + 3]), key=str(at)) for at in (1, 4)]
    outcome = outcome_of(GLASS, products, glass(spectra[0]))
    details = outcome["samples"][0]["details"]
    for specimen, own in zip(details["specimens"], lab[:3], strict=True):
        figures = specimen["figures"]
        assert [figures[f"specimen_{part}"] for part in PARTS] == pytest.approx(
            with_total(own - nominal)
        )
        assert figures["z"] == pytest.approx(figures["Z"] / sum(figures[key] for key in "XYZ"))
    assert list(details["spread"].values()) == pytest.approx(with_total(np.ptp(lab[:3], axis=0)))
    (pair,) = outcome["lots"][0]["details"]["pairs"]
    between_means = np.mean(lab[:3], axis=0) - np.mean(lab[3:], axis=0)
    assert list(pair["figures"].values()) == pytest.approx(with_total(between_means))


def test_a_failing_specimen_fails_its_product_and_is_named():
    measured = product("1", 80.5, 78.9, 81, positions=["centre", "left", "right"])
    (result,) = outcome_of(GLASS, [measured], NOMINAL, [Limit("specimen_dL", upper=1)])["samples"]
    assert [one["verdict"] for one in result["details"]["specimens"]] == ["pass", "fail", "pass"]
    assert (result["verdict"], result["summary"][0]["params"]) == ("fail", {"at": "left"})
    assert result["deviations"] == []


@pytest.mark.parametrize(("lightest", "verdict"), [(80.5, "pass"), (80.51, "fail")])
def test_a_product_of_conforming_specimens_may_fail_by_its_spread(lightest, verdict):
    limits = [Limit("specimen_dL", upper=1), Limit("product_dL", upper=1)]
    result = result_of(GLASS, map(pane, (79.5, 80, lightest)), NOMINAL, limits)
    assert [check["verdict"] for check in result["checks"]] == ["pass"] * 3 + [verdict]
    assert result["verdict"] == verdict


def test_a_lot_of_conforming_products_may_fail_by_a_pair_which_is_named():
    products = [
        product(key, *[level] * 3) for key, level in {"A": 79.4, "B": 80, "C": 80.6}.items()
    ]
    limits = [Limit("specimen_dL", upper=1), Limit("lot_dL", upper=1)]
    outcome = outcome_of(GLASS, products, NOMINAL, limits)
    (lot,) = outcome["lots"]
    assert {result["verdict"] for result in outcome["samples"]} == {"pass"}
    assert (lot["verdict"], outcome["verdict"]) == ("fail", "fail")
    assert [pair["samples"] for pair in lot["details"]["failing"]] == [["A", "C"]]
    assert lot["checks"][0]["subject"] == "Sample A — Sample C"


def test_a_failing_product_fails_its_lot():
    products = [product("A", 80, 80, 80), product("B", 78, 80, 82)]
    limits = [Limit("product_dL", upper=1), Limit("lot_dL", upper=1)]
    (lot,) = outcome_of(GLASS, products, None, limits)["lots"]
    assert (lot["checks"][0]["verdict"], lot["verdict"]) == ("pass", "fail")


def test_lots_are_judged_apart():
    products = [product("A", 80, lot="1"), product("B", 70, lot="2"), product("C", 80, lot="1")]
    outcome = outcome_of(GLASS, products, None, [Limit("lot_dE", upper=1)])
    lots = [(lot["samples"], lot["verdict"]) for lot in outcome["lots"]]
    assert lots == [(["A", "C"], "pass"), (["B"], "unjudged")]
    assert codes(outcome["lots"][1]["details"]["reasons"]) == ["glass.one_in_lot"]


@pytest.mark.parametrize(("rule", "narrower"), [("simple", 0), ("guard_band", 0.5)])
def test_a_large_lot_equals_a_search_of_every_pair(rule, narrower):
    spectra = 0.5 + 0.3 * smooth_spectra(2, 40, grid())
    lab = second_opinion.lab(spectra, end=780)
    apart = {(i, j): with_total(lab[i] - lab[j]) for i, j in combinations(range(40), 2)}
    bounds = np.array([4, 5, 6, 7])
    limits = [
        Limit(f"lot_{p}", None, float(b), uncertainty=0.5)
        for p, b in zip(PARTS, bounds, strict=True)
    ]
    products = [sample(glass(values), key=str(i)) for i, values in enumerate(spectra)]
    (lot,) = outcome_of(GLASS, products, None, limits, decision_rule=rule)["lots"]
    failing = [
        pair for pair, parts in apart.items() if (np.round(parts, 2) > bounds - narrower).any()
    ]
    failing.sort(key=lambda pair: -apart[pair][3])
    assert 50 < lot["details"]["failing_count"] == len(failing) < lot["details"]["pair_count"]
    assert [tuple(map(int, one["samples"])) for one in lot["details"]["failing"]] == failing[:50]
    assert [check["value"] for check in lot["checks"]] == pytest.approx(
        np.max(list(apart.values()), axis=0)
    )


@pytest.mark.parametrize(
    ("values", "has_lab"),
    [(0.0101, True), (0.0099, False), (np.where(grid() < 560, 0.001, 0.9), False)],
    ids=["just light enough", "just too dark", "only Z is too small"],
)
def test_lab_exists_only_from_a_hundredth_of_the_white(values, has_lab):
    result = result_of(GLASS, [glass(values)] * 3, NOMINAL, [Limit("specimen_dE", upper=200)])
    assert None not in [result["figures"][key] for key in "XYZxyz"]
    assert (result["figures"]["L"] is not None) == has_lab
    assert result["verdict"] == ("pass" if has_lab else "unjudged")
    assert ("glass.too_dark" in codes(result["reasons"])) != has_lab


def test_a_product_left_out_of_the_pairs_keeps_its_lot_from_conforming():
    products = [product("A", 80), product("B", 80), product("dark", 5)]
    (lot,) = outcome_of(GLASS, products, None, [Limit("lot_dE", upper=1)])["lots"]
    assert (lot["verdict"], lot["details"]["left_out"]) == ("unjudged", ["dark"])
    assert codes(lot["details"]["reasons"]) == ["glass.left_out"]


def test_a_control_test_needs_three_specimens():
    result = result_of(GLASS, [pane(80)] * 2, NOMINAL, [Limit("specimen_dE", upper=1)])
    assert (result["verdict"], codes(result["deviations"])) == ("pass", ["glass.too_few_specimens"])
    result = result_of(GLASS, [pane(80)], None, [Limit("product_dE", upper=1)])
    assert (result["verdict"], codes(result["reasons"])) == ("unjudged", ["glass.no_spread"])


@pytest.mark.parametrize(
    ("span", "said"),
    [
        ((380, 780, 1), []),
        ((400, 780, 5), ["spectrum.ends_repeated"]),
        ((380, 760, 5), ["spectrum.ends_repeated"]),
        ((380, 780, 10), ["glass.step"]),
    ],
)
def test_another_grid_is_calculated_and_printed_as_a_deviation(span, said):
    reading = pane(80, wavelengths=grid(*span))
    result = result_of(GLASS, [reading] * 3)
    assert (result["figures"]["L"], codes(result["deviations"])) == (pytest.approx(80), said)
    assert codes(result_of(GLASS, [pane(80)] * 3, reading)["deviations"])[1:] == said


def test_transmittance_and_reflectance_are_kept_apart():
    through, off = pane(80), pane(80, "reflectance")
    limits = [Limit("specimen_dE", upper=1)]
    assert result_of(GLASS, [off], off, limits, quantity="reflectance")["verdict"] == "pass"
    for measured, nominal in ((off, through), (through, off), (off, NOMINAL)):
        result = result_of(GLASS, [measured], nominal, limits)
        assert (result["verdict"], result["figures"]) == ("unjudged", {})
        assert "reading.wrong_quantity" in codes(result["reasons"])
    mixed, alone = evaluate(
        Job(GLASS, [sample(through, off, specification=""), sample(off, specification="")])
    )["samples"]
    assert codes(mixed["reasons"]) == ["glass.mixed_quantities"]
    assert alone["details"]["quantity"] == "reflectance"


def test_products_of_different_geometry_are_not_paired():
    products = [sample(spectrum(0.1, geometry=name), key=name) for name in ("8/d", "45/0")]
    limits = [Limit("lot_dE", upper=1)]
    (lot,) = outcome_of(GLASS, products, None, limits, quantity="reflectance")["lots"]
    assert (lot["verdict"], lot["checks"]) == ("unjudged", [])
    assert codes(lot["details"]["reasons"]) == ["reason.mixed_geometry"]
