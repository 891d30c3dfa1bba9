"""The drawn tolerance, measured off the SVG and held against scikit-image's formulas."""

from functools import partial

import numpy as np
import pytest
from skimage.color import deltaE_cie76, deltaE_ciede2000, deltaE_cmc

from colorimetry.methods import Limit, Specification, evaluate
from colorimetry.readings import Coordinates, Reading
from reports.charts import svg
from reports.results import render_sample
from reports.results.formatter import Options
from reports.results.groups import groups_of
from tests.reports.drawings import Axes, charts
from tests.reports.snapshots import flat, job_of

GREEN, BLUE = np.array([61.0, -30.0, 18.0]), np.array([32.0, 13.0, -46.0])
OFFSET = np.array([0.3, -0.2, 0.4])


def colour(lab):
    return Reading("", "coordinates", coordinates=Coordinates("lab", tuple(lab), "D65", 10))


def drawn(work):
    page = render_sample(work, evaluate(work)["samples"][0], "en", links={})
    chart = next(root for label, root in charts(page).items() if "Δa*" in label)
    return Axes(chart), Axes(chart.find("g[@transform]"))


def around(reference, *limits, **conditions):
    specification = Specification(conditions, colour(reference), limits)
    return drawn(job_of("gost-r-71216", specification, [colour(reference + OFFSET)]))


def levels(strip, hint):
    return [line[0, 1] for line in strip.lines(hint)]


@pytest.mark.parametrize("reference", [GREEN, BLUE], ids=["green", "blue"])
@pytest.mark.parametrize(
    ("key", "conditions", "formula"),
    [
        ("dE76", {}, deltaE_cie76),
        ("dE_cmc", {}, partial(deltaE_cmc, kL=2, kC=1)),
        ("dE_cmc", {"cmc_l": 1.4, "cmc_c": 1.2}, partial(deltaE_cmc, kL=1.4, kC=1.2)),
        ("dE2000", {}, deltaE_ciede2000),
        ("dE2000", {"kL": 2, "kH": 1.5}, partial(deltaE_ciede2000, kL=2, kH=1.5)),
    ],
)
def test_outline_is_where_the_formula_gives_the_limit(reference, key, conditions, formula):
    plane, strip = around(reference, Limit(key, upper=0.8), **conditions)
    (outline,) = plane.lines("ΔE")
    darker, lighter = levels(strip, "ΔE")
    offsets = [*((0, a, b) for a, b in outline), (darker, 0, 0), (lighter, 0, 0)]
    edge = reference + np.array(offsets)
    assert formula(np.broadcast_to(reference, edge.shape), edge) == pytest.approx(0.8, abs=0.005)
    assert darker < 0 < lighter
    assert len({(a > 0, b > 0) for a, b in outline}) == 4, "it goes all the way round"


def test_box_has_each_bound_on_its_own_side():
    limits = Limit("da", -0.3, 0.6), Limit("db", -0.9, 0.5), Limit("dL", -0.5, 0.8)
    plane, strip = around(GREEN, *limits)
    (box,) = plane.lines("Δa*")
    assert [*box.min(axis=0), *box.max(axis=0)] == pytest.approx([-0.3, -0.9, 0.6, 0.5], abs=0.005)
    assert levels(strip, "ΔL*") == pytest.approx([-0.5, 0.8], abs=0.005)


def test_sector_follows_chroma_and_hue():
    plane, _ = around(BLUE, Limit("dC", -0.4, 0.9), Limit("dH", -0.2, 0.6))
    own = complex(*BLUE[1:])
    edge = own + plane.lines("ΔC*")[0] @ [1, 1j]
    chroma = abs(edge) - abs(own)
    hue = 2 * np.sqrt(abs(edge) * abs(own)) * np.sin(np.angle(edge / own) / 2)
    found = [chroma.min(), chroma.max(), hue.min(), hue.max()]
    assert found == pytest.approx([-0.4, 0.9, -0.2, 0.6], abs=0.005)


def test_sample_stands_at_its_differences_within_the_standards_own_limit():
    plane, strip = around(GREEN)
    assert [strip.dots()[0, 1], *plane.dots()[0]] == pytest.approx(OFFSET, abs=0.005)
    assert np.hypot(*plane.lines("ΔE*ab ≤ 1.00")[0].T) == pytest.approx(1, abs=0.005)


def test_circle_is_round():
    plane, _ = around(GREEN)
    points = plane.element.find("polyline").get("points").split()
    width, height = np.ptp(np.array([point.split(",") for point in points], float), axis=0)
    assert width == pytest.approx(height, abs=0.2)


def test_glass_bounds_both_sides_and_shows_each_specimen():
    sheets = [flat(level, "transmittance") for level in (0.50, 0.49, 0.48)]
    specification = Specification({}, sheets[1], [Limit("specimen_dL", upper=0.7)])
    _, strip = drawn(job_of("gost-32278", specification, sheets))
    assert levels(strip, "ΔL*") == pytest.approx([-0.7, 0.7], abs=0.005)
    assert strip.dots()[:, 1] == pytest.approx([0.6175, 0, -0.6260], abs=0.005)


def all_on_one(limits, *offsets, rule="simple"):
    specification = Specification({}, colour(GREEN), limits, rule)
    work = job_of("gost-r-71216", specification, *([colour(GREEN + o)] for o in offsets))
    numbers = {sample.key: number for number, sample in enumerate(work.samples, 1)}
    (group,) = groups_of(work, evaluate(work), Options("en", False, numbers=numbers))
    (chart,) = charts(group.tolerance()[0].svg).values()
    return chart


def green_parts(chart):
    """Whether the plane has anything green, and whether the strip has."""
    parts = chart.findall("polyline"), chart.find("g[@transform]")
    return [any(svg.GREEN in shape.attrib.values() for shape in part) for part in parts]


def on_green(chart, name):
    """By sample, whether its mark on that scale lies in the green band."""
    gauge = chart.find(f"g[@aria-label='{name}']")
    band = gauge.findall("rect")[-1]
    start, width = float(band.get("x")), float(band.get("width"))
    return {
        mark.get("data-sample"): start
        < float(mark.get("cx") or mark.get("d")[1:].split()[0])
        < start + width
        for mark in gauge.findall("*[@data-sample]")
    }


@pytest.mark.parametrize(
    ("offset", "green"),
    [
        ((0.5, 0.5, 0), [True, True]),
        ((1.3, 0.1, 0), [False, True]),
        ((0.1, 1.3, 0), [True, False]),
        ((0.8, 0.8, 0), [False, False]),
    ],
    ids=["conforms", "too light", "too red", "a little of both"],
)
def test_a_failure_is_never_drawn_on_green(offset, green):
    chart = all_on_one([Limit("dE76", upper=1)], offset, (0, 0, 0.2))
    assert green_parts(chart) == green
    assert on_green(chart, "ΔE*ab (D65)") == {"s0": all(green), "s1": True}


def test_a_guard_band_is_not_green():
    limits = [Limit("dE76", upper=1, uncertainty=0.2)]
    chart = all_on_one(limits, (0, 0.9, 0), (0, 0.7, 0), rule="guard_band")
    assert green_parts(chart) == [False, False]
    assert on_green(chart, "ΔE*ab (D65)") == {"s0": False, "s1": True}


def test_a_hue_stands_within_a_range_that_crosses_zero():
    chart = all_on_one([Limit("h", 350, 10)], (0, 60, -19), (0, 60, -17), (0, 60, 0))
    assert on_green(chart, "hab (D65)") == {"s0": True, "s1": True, "s2": False}


def test_a_lone_failure_shows_among_hundreds():
    offsets = [*np.random.default_rng(1).normal(0, 0.02, (300, 3)), (1.2, 0, 0)]
    chart = all_on_one([Limit("dE76", upper=1)], *offsets)
    marks = chart.findall("*[@data-sample]")
    assert len(marks) < 50
    assert (marks[-1].get("data-sample"), marks[-1].get("fill")) == ("s300", svg.RED)
