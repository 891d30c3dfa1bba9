"""Results on a page."""

import re
from dataclasses import replace

import numpy as np
import pytest

from colorimetry.messages import say
from colorimetry.methods import METHODS, Limit, Specification, evaluate
from colorimetry.readings import Coordinates, Reading
from reports import issue
from reports.results import render_lots, render_sample
from tests.reports.drawings import Axes, charts, hints
from tests.reports.snapshots import WAVELENGTHS, flat, job, job_of, lamp, snapshot
from tests.reports.steps import rows, text_of

MARKUP = '<b id="typed">&'


def shown(work, language="en"):
    links = {"": "/all/"} | {point.key: f"/{point.key}/" for point in work.samples[0].points}
    return render_sample(work, evaluate(work)["samples"][0], language, links=links)


def chart_of(page, words):
    return next(root for label, root in charts(page).items() if words in label)


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("method", METHODS)
def test_page_needs_no_inline_style_and_leads_to_each_measurement(method, language):
    work = job(method)
    points = [replace(point, position=MARKUP + point.key) for point in work.samples[0].points]
    page = shown(replace(work, samples=[replace(work.samples[0], points=points)]), language)
    assert not re.search(r'style[=>]|<script|id="typed"', page)
    assert MARKUP in text_of(page)
    assert set(re.findall('href="(.*?)"', page)) == {"/all/", *(f"/{p.key}/" for p in points)}
    assert bool(re.search("[а-я]", page.replace("Проба", ""))) == (language == "ru")
    assert all(hints(chart) for chart in charts(page).values()), "values on hover"


@pytest.mark.parametrize("method", METHODS)
def test_sample_with_no_readings_says_why_it_has_no_results(method):
    work = job(method)
    work = replace(work, samples=[replace(work.samples[0], points=[])])
    assert text_of(shown(work, "ru")).startswith("Нет измерений.")
    assert "№ 1: нет измерений." in text_of(issue.draft_html(snapshot(of=work))).lower()


def test_paint_has_swatches_under_each_light_and_the_difference_in_words():
    redder = replace(flat(0.45), values=np.where(WAVELENGTHS > 620, 0.55, 0.45))
    specification = Specification({"extra_illuminants": ["F11"]}, flat(0.5))
    page = shown(job_of("gost-r-71216", specification, [redder]), "ru")
    assert re.findall(r"<figcaption>(\w+): ΔE", page) == ["D65", "A", "F11"]
    assert "темнее" in text_of(page).lower()
    assert say("words.redder").text("ru") in text_of(page).lower()
    _, difference = Axes(chart_of(page, "Разность")).lines()
    assert difference[[0, -1]] == pytest.approx(np.array([[380, -5], [780, 5]]), abs=0.1)


def test_colorimeter_gets_all_but_the_spectra():
    reading = Reading(
        "", "coordinates", coordinates=Coordinates("lab", (75.0, 1.0, -1.0), "D65", 10)
    )
    page = shown(job_of("gost-r-71216", Specification({}, flat(0.49)), [reading]))
    assert not any("Reflectance" in label for label in charts(page))
    assert any(row[7:10] == ["75.00", "1.00", "−1.00"] for row in rows(page))


def test_result_near_its_limit_is_marked_for_the_laboratory():
    specification = Specification({}, flat(0.49), [Limit("dE76", upper=0.7)], warning_level=0.8)
    page = shown(job_of("gost-r-71216", specification, [flat(0.5)]), "ru")
    assert rows(page)[1][1:] == ["≤ 0,70", "0,62", "соответствует, близко к границе"]


def test_lot_names_its_worst_pair():
    sheets = [[flat(level, "transmittance")] * 3 for level in (0.50, 0.49, 0.48)]
    work = job_of("gost-32278", Specification(limits=[Limit("lot_dE", upper=1.0)]), *sheets)
    bare = replace(work, samples=[replace(sample, points=[]) for sample in work.samples])
    page = render_lots(bare, evaluate(work)["lots"], "en")
    assert "Проба 1 — Проба 3: ΔE*ab″ = 1.24" in text_of(page)
    assert [row[-1] for row in rows(page)[-3:]] == ["conforms", "does not conform", "conforms"]
    assert render_lots(bare, [], "en") == ""


def test_lamp_has_its_reference_and_a_bar_for_each_index():
    page = shown(job_of("gost-r-8.827", Specification(), [lamp("F2")]))
    assert len(Axes(chart_of(page, "power")).lines()) == 2
    bars = chart_of(page, "indices")
    edges = [
        (0, float(b.get("y")) + dy) for b in bars.iter("rect") for dy in (0, float(b.get("height")))
    ]
    heights = Axes(bars).values(edges)[:, 1].reshape(-1, 2).sum(axis=1)
    f2 = [56, 77, 90, 57, 59, 67, 74, 33, -84, 45, 46, 54, 60, 94]
    assert heights == pytest.approx(f2, abs=0.3)


def test_indices_of_a_lamp_far_from_its_reference_are_only_informative():
    tint = 1 + 0.35 * np.exp(-(((WAVELENGTHS - 540) / 30) ** 2))
    greenish = replace(lamp("F2"), values=lamp("F2").values * tint)
    page = shown(job_of("gost-r-8.827", Specification(limits=[Limit("Ra", 10)]), [greenish]))
    indices = [row[-1] for row in rows(page) if re.fullmatch(r"R(\d+|a)", row[0])]
    assert [index[0] for index in indices] == ["("] * 15
    assert "conforms" not in page
