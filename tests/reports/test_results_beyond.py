"""Uncertainty, missing verdicts, further figures and series, on a page and on paper."""

import re
from dataclasses import replace

import numpy as np
import pytest

from colorimetry.messages import Message
from colorimetry.methods import METHODS, Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.methods.job import Grade
from colorimetry.tables import table
from colorimetry.uncertainty.budget import Budget
from reports.results import render_lots, render_sample, render_series
from reports.results.conformity import conformity_tables
from reports.results.formatter import Options
from reports.results.groups import groups_of
from reports.results.lot import Lot
from reports.results.tables import figure_tables
from tests.reports.drawings import Axes, charts
from tests.reports.snapshots import flat, job, job_of, lamp
from tests.reports.steps import rows, text_of

PAINT, GLASS, LAMP = "gost-r-71216", "gost-32278", "gost-r-8.827"
TERMS = {
    **{"tile": 0.0025, "zero": 0.0005, "linearity": 0.001, "wavelength": 0.3},
    **{"bandpass": 10, "stray": 0.001, "noise": 0.0002, "repeat": 0.001},
}
BUDGET, ELSEWHERE = (Budget(TERMS, instrument=key, key=key) for key in "12")


def blue(share=0.0):
    """The ColorChecker's patch 13, with a share of its patch 8."""
    patches = table("colorchecker")
    return replace(flat(0), values=(1 - share) * patches.column("13") + share * patches.column("8"))


def grey(lightness):
    return flat(((lightness + 16) / 116) ** 3)


def budgeted(*readings, reference_budget=BUDGET):
    limits = [Limit("dE76", upper=1)]
    specification = Specification({}, blue(), limits, reference_budget=reference_budget)
    points = [Point(str(n), str(n), item, budget=BUDGET) for n, item in enumerate(readings, 1)]
    return Job(PAINT, [Sample("s", "A", points, "spec")], {"spec": specification})


def shown(work, language="en", **more):
    return render_sample(work, evaluate(work)["samples"][0], language, links={}, **more)


def printed(work, outcome=None, **more):
    """The rows and the note of each table of the protocol, by its caption."""
    numbers = {sample.key: number for number, sample in enumerate(work.samples, 7)}
    outcome, options = outcome or evaluate(work), Options("en", True, numbers=numbers, **more)
    groups = groups_of(work, outcome, options)
    tables = [table for own in groups for table in (*conformity_tables(own), *figure_tables(own))]
    tables += [table for lot in outcome["lots"] for table in Lot(work, options, lot).tables]
    return {
        found.caption: (
            [[" ".join(cell.text.split()) for cell in row] for row in [found.head, *found.rows]],
            " ".join(found.note.split()),
        )
        for found in tables
        if found.rows
    }


def test_check_has_its_uncertainty_factor_and_probability():
    # ΔE 0.9088, k 4.303, U 0.4612 and a probability of 0.758, by a Monte Carlo.
    tables = printed(budgeted(blue(0.04), blue(0.05), blue(0.06)))
    (head, row), note = tables["Conformity to the requirements"]
    assert dict(zip(head[3:5], row[3:5], strict=True)) == {
        "Result ± U": "0.91 ± 0.47",
        "P, %": "75.8",
    }
    assert "k = 4.30," in note


@pytest.mark.parametrize("short", [False, True])
def test_coordinates_have_their_uncertainty_with_no_limit(short):
    work = Job(PAINT, [Sample("s", "A", [Point("1", "1", blue(), budget=BUDGET)])])
    (head, _, under), _ = printed(work, is_compact=short)["Colour coordinates, 10° observer"]
    # Twice 0.0919, 0.2865 and 0.2029, rounded up.
    found = [under[head.index(symbol)] for symbol in ("Sample", "L*", "a*", "b*")]
    assert found == ["U (k = 2)", "±0.19", "±0.58", "±0.41"]


def test_factors_that_differ_have_a_row_or_in_the_short_form_a_range():
    work = budgeted(blue(0.04), blue(0.05), blue(0.06))
    caption = "Colour differences, sample minus reference"
    (head, _, expanded, factors, *_), _ = printed(work)[caption]
    assert (expanded[head.index("ΔE*ab")], factors[head.index("ΔE*ab")]) == ("±0.47", "4.30")
    (_, _, short), _ = printed(work, is_compact=True)[caption]
    assert short[1:] == expanded[1:]
    assert re.fullmatch(r"U \(k = [\d.]+–[\d.]+\)", short[0])


def test_a_limits_larger_uncertainty_is_named_beside_the_calculated_one():
    work = budgeted(blue(0.05))
    stricter = replace(
        work.specifications["spec"], limits=[Limit("dE76", upper=1, uncertainty=0.2)]
    )
    caption = "Conformity to the requirements"
    assert "specification" not in printed(work)[caption][1]
    _, note = printed(replace(work, specifications={"spec": stricter}))[caption]
    assert "the specification sets: ΔE*ab (D65) — 0.20." in note


def test_results_with_no_uncertainty_say_why_once():
    for limits in ([], [Limit("L", 70)]):
        tables = printed(job_of(PAINT, Specification(limits=limits), [flat(0.5)]))
        assert sum(note.count("No uncertainty is given") for _, note in tables.values()) == 1


def test_budget_is_one_click_away_with_the_largest_term_first_and_what_would_help():
    page = shown(budgeted(blue(0.05), reference_budget=ELSEWHERE))
    (budget,) = re.findall("<details.*</details>", page, re.DOTALL)
    shares = [int(row[-1]) for row in rows(budget)[1:]]
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == pytest.approx(100, abs=3)
    assert re.search("What would help:.*reference", text_of(budget))
    assert "<details" not in shown(job(PAINT))


def test_ellipse_surrounds_the_result_and_holds_95_percent():
    page = shown(budgeted(blue(0.05), reference_budget=ELSEWHERE))
    plane = Axes(next(root for label, root in charts(page).items() if "Δa*" in (label or "")))
    outline = plane.lines()[-1]
    assert outline[:-1].mean(axis=0) == pytest.approx(plane.dots()[0], abs=0.01)
    assert np.ptp(outline, axis=0) / 2 == pytest.approx([2.448 * 0.3996, 2.448 * 0.2842], abs=0.02)


def test_a_huge_uncertainty_does_not_shrink_the_tolerance_to_a_dot():
    page = shown(budgeted(blue(0), blue(0.1)))
    chart = next(root for label, root in charts(page).items() if "Δa*" in (label or ""))
    for axes in (Axes(chart), Axes(chart.find("g[@transform]"))):
        assert 1 < max(np.abs(line).max() for line in axes.lines()) < 2.5


def test_no_verdict_has_its_reason_and_no_comfort():
    specification = Specification({}, flat(0.3), [Limit("dE76", upper=1)])
    work = job_of(PAINT, specification, [flat(0.1), flat(0.5)])
    (result,) = evaluate(work)["samples"]
    assert result["reasons"]
    assert text_of(shown(work)).startswith(Message.from_json(result["reasons"][0]).text())
    assert "practically" not in shown(work)
    # 0.1 and 0.5 in sRGB, and never their mean, which is the reference's 0.3.
    assert re.findall(r"Point \d: (#\w+)", shown(work)) == ["#595959", "#bcbcbc"]
    assert "The difference in words" not in printed(work)


def test_an_older_result_with_no_verdict_loses_its_stored_comfort():
    specification = Specification({}, flat(0.3), [Limit("dE76", upper=1)], "guard_band")
    work = job_of(PAINT, specification, [flat(0.3)])
    stored = evaluate(work, core="1.0")
    assert stored["samples"][0]["details"]["description"]
    assert "The difference in words" not in printed(work, stored)


@pytest.mark.parametrize("method", METHODS)
def test_results_of_the_first_release_still_show(method):
    work = job(method, 3)
    stored = evaluate(work, core="1.0")
    for result in stored["samples"]:
        assert rows(render_sample(work, result, "ru", links={}))
    assert bool(render_lots(work, stored["lots"], "ru")) == (method == GLASS)
    assert printed(work, stored)


def test_a_grey_has_no_hue_and_the_table_says_why():
    (head, row), note = printed(job_of(PAINT, Specification(), [flat(0.5)]))[
        "Colour coordinates, 10° observer"
    ]
    assert row[head.index("hab")] == "—"
    assert "no hue angle" in note


def test_repeats_at_one_point_are_one_point():
    points = [Point(str(n), "1", flat(0.5)) for n in range(2)]
    (head, row), _ = list(printed(Job(PAINT, [Sample("s", "A", points)])).values())[-1]
    assert row[head.index("Points measured")] == "1; readings: 2"


def test_specimens_have_their_thickness_and_place_only_where_recorded():
    work = job(GLASS)
    assert "Specimens" not in printed(work)
    specimens = {"s0": [{"position": "2", "thickness": 4.0, "cut_from": "edge"}]}
    assert printed(work, specimens=specimens)["Specimens"][0][1:] == [["No. 7", "2", "4", "edge"]]


def test_further_figures_appear_only_when_asked_with_their_sources():
    assert "Further characteristics" not in printed(job(LAMP))
    conditions = {"declared_cct": 4000, "further": ["quadrangle", "sdcm", "Rg"]}
    work = job_of(LAMP, Specification(conditions, limits=[Limit("Rf", 80)]), [lamp("F2")])
    tables = printed(work, unaccredited=["Rf"])
    (head, row), note = tables["Further characteristics"]
    assert (head[2:5], row[2:]) == (["SDCM", "Rf", "Rg"], ["3.8", "70.1", "86.4", "4000"])
    assert "(outside the scope of accreditation): CIE 224:2017." in note
    assert "Rg — gamut index: ANSI/IES TM-30-18." in note
    assert "SDCM — number of MacAdam steps from the declared colour (4000 K)" in note
    assert "x = 0.380, y = 0.380" in note
    checks, _ = tables["Conformity to the requirements"]
    assert [row[1][:2] for row in checks if "accreditation" in row[1]] == ["Rf"]
    assert "Colour vector graphic" in charts(shown(work))


def test_contrast_ratio_stands_beside_the_figures_that_it_is_of():
    levels = {"black": 0.72, "white": 0.8}
    points = [Point(over, "1", flat(level), backing=over) for over, level in levels.items()]
    work = Job(PAINT, [Sample("s", "A", points)], further=["contrast"])
    (_, row), _ = printed(work)["Further characteristics"]
    assert row[1:] == ["0.900", "72.00; 80.00"]


def test_series_has_a_row_and_a_mark_for_each_stage():
    stages = {None: 50, 250: 50.5, 500: 51.8, 1000: 52.5}
    points = [Point(str(stage), "1", grey(value), stage) for stage, value in stages.items()]
    limits = [Limit("change_dE76", upper=1.5, stage=500), Limit("change_dE76", upper=3, stage=1000)]
    as_typed = {"exposure_uncorrected": True}
    specification = Specification(as_typed, None, limits, grades=[Grade("A", 1), Grade("B")])
    work = Job(PAINT, [Sample("s", "A", points, "spec")], {"spec": specification})
    (_, *found), note = printed(work)["Change of colour during exposure"]
    assert [[row[1], *row[-3:]] for row in found] == [
        ["250", "0.50", "A", "no requirements"],
        ["500", "1.80", "B", "does not conform"],
        ["1000", "2.50", "B", "conforms"],
    ]
    (result,) = evaluate(work)["samples"]
    together = render_series(PAINT, specification, [("A", result), ("B", result)], "en")
    assert [row[0] for row in rows(together)[1:]] == list("AAABBB")
    assert "A — up to and including 1; B — more" in note
    axes = Axes(next(root for label, root in charts(shown(work)).items() if "exposure" in label))
    assert axes.dots() == pytest.approx(np.array([[250, 0.5], [1000, 2.5]]), rel=0.01)
    middles = [line.mean(axis=0) for line in axes.lines("Limit")]
    assert np.array(middles) == pytest.approx(np.array([[500, 1.5], [1000, 3]]), rel=0.01)
