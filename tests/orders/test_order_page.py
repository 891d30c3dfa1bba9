"""The order's page: what its rows tell, how it is viewed, and the charts beside it."""

import re
from dataclasses import replace

import pytest

from colorimetry.formats import read
from colorimetry.methods import Limit
from labsite.environment import ASSETS
from labsite.orders.models import Evaluation
from labsite.orders.views import results_page
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop, text_of
from tests.orders.test_both_modes import shot, sphere_file


def example(name):
    return (ASSETS / "examples" / name).read_bytes()


def first_of(data):
    return read(data, name="a.csv", expected="reflectance").readings[0]


def page_of(browser, order, **query):
    return browser.get(order.get_absolute_url(), query)


def figures(page, key):
    shown = page.context["table"]
    place = [column.key for column in shown.columns].index(key)
    return [row.line.cells[place].value for row in shown.rows]


def charts_of(browser, order, **query):
    return browser.get(f"/orders/{order.pk}/plot/", query).text


@pytest.fixture
def judged(manager, technician, customer):
    def judge(data, name="Эмаль", **rules):
        specification = making.make_specification(manager, customer, name, **rules)
        order = making.make_order(technician, customer, specification)
        making.measure(order, technician, data)
        return order

    return judge


def test_a_row_tells_its_share_and_its_direction(browser, judged):
    order = judged(None, limits=[Limit("dE76", upper=20), Limit("dL", -1, 12.5)])
    good, light = page_of(browser, order).context["table"].rows
    assert (light.share.used, light.share.check["characteristic"]) == (pytest.approx(0.8), "dL")
    assert (good.direction, light.direction) == ("", "светлее")


def test_another_light_gives_what_a_specification_under_it_would(browser, judged):
    data, reference = example("paint-batch.csv"), first_of(example("paint-reference.csv"))
    usual = judged(data, reference=reference)
    under_f11 = judged(data, "Другая", reference=reference, conditions={"illuminant": "F11"})
    stored, before = Evaluation.objects.count(), page_of(browser, usual)
    page = page_of(browser, usual, light="F11")
    assert figures(page, "dE76") == pytest.approx(figures(page_of(browser, under_f11), "dE76"))
    assert figures(page, "dE76") != pytest.approx(figures(before, "dE76"))
    rows, judged_rows = (one.context["table"].rows for one in (page, before))
    assert [row.verdict for row in rows] == [row.verdict for row in judged_rows]
    assert "fail" in {row.verdict for row in rows}
    assert not any(row.share or cell.is_beyond for row in rows for cell in row.line.cells)
    assert 'id="viewing"' in page.text
    assert not re.search("is-fail|is-pass|limit", charts_of(browser, usual, light="F11"))
    assert Evaluation.objects.count() == stored
    assert 'id="viewing"' not in page_of(browser, usual, light="D65", mode="nothing").text


def test_a_nominal_is_not_carried_into_another_light(browser, measured):
    page = page_of(browser, measured, light="A")
    assert figures(page, "L") == pytest.approx([50, 60], abs=0.01)
    assert "dE76" not in dict(page.context["table"].headings)


def test_the_mode_that_is_not_judged_can_be_viewed(browser, judged):
    grey = first_of(table({"grey": GREY_60}))
    references = {
        "reference": replace(grey, specular="included"),
        "other_reference": replace(grey, specular="excluded"),
    }
    order = judged(sphere_file(*shot("А", sci=GREY_60, sce=GREY_50)), **references)
    assert figures(page_of(browser, order), "dL") == pytest.approx([0], abs=0.01)
    page = page_of(browser, order, mode="excluded")
    assert figures(page, "dL") == pytest.approx([-10], abs=0.01)
    assert page.context["table"].rows[0].verdict == "pass"
    assert 'data-name="А" data-values="18,42|' in charts_of(browser, order, mode="excluded")


def test_columns_are_remembered_and_a_judged_one_stays(browser, measured, manager):
    def shown(person):
        return list(dict(page_of(person, measured).context["table"].headings))

    url, usual = f"/orders/{measured.pk}/columns/", ["dL", "da", "db", "dE76"]
    assert shown(browser) == usual
    assert 'value="dE2000"' in browser.get(url).text
    browser.get(url, {"was": "dL da db dE76", "shown": ["L", "dL", "dE2000", "no such;"]})
    assert shown(browser) == ["L", "dL", "dE76", "dE2000"]
    assert shown(browser_of(manager)) == usual
    browser.get(url, {"was": "", "usual": ""})
    assert shown(browser) == usual


def test_new_rows_are_brought_into_view(browser, measured, monkeypatch):
    monkeypatch.setattr(results_page, "PAGE_SIZE", 2)
    monkeypatch.setattr(results_page.Table, "page_size", 2)
    drop(browser, measured, {"more.csv": table({"third": 0.2})})
    rows = confirm(browser, measured).context["table"].rows
    assert [(row.sample.name, row.is_new) for row in rows] == [("third", True)]
    assert page_of(browser, measured, added="x", sort="y").status_code == 200


def test_a_reason_is_given_whole(browser, judged):
    order = judged(table({"А т1": GREY_50, "А т2": GREY_60}))
    [row] = (page := page_of(browser, order)).context["table"].rows
    assert row.verdict == "unjudged"
    assert row.remarks
    assert " ".join(row.remarks.split()) in text_of(page)
    assert row.direction == ""


def test_paint_has_a_mark_and_a_spectrum_for_each_row(browser, measured):
    charts = charts_of(browser, measured)
    for name, shape, level in (("good", "dot", "18,42"), ("light", "diamond", "28,12")):
        key = measured.samples.get(name=name).pk
        assert re.search(rf'class="mark {shape} [^"]*" data-sample="{key}"', charts)
        assert re.search(rf'data-of="{key}">.{{0,2000}}?data-values="{level}\|', charts)


def test_glass_shows_the_pair_that_is_farthest_apart(browser, judged):
    levels = {"А": GREY_50, "Б": 0.2, "В": GREY_60}
    data = table({f"{name} обр{at}": levels[name] for name in levels for at in (1, 2, 3)})
    rules = {"reference": None, "limits": [Limit("lot_dE", upper=1)]}
    charts = charts_of(browser, judged(data, method="gost-32278", **rules))
    assert re.search(r'class="pair"[^>]*А — В[^>]*10,00', charts)


def test_a_lamp_shows_its_quadrangle_and_its_indices(browser, judged):
    rules = {"conditions": {"declared_cct": 4000}, "limits": [Limit("quadrangle", lower=0)]}
    order = judged(example("lamps.csv"), method="gost-r-8.827", reference=None, **rules)
    charts = charts_of(browser, order)
    assert charts.count('class="limit declared"') == 1
    assert charts.count('data-tip="R14 = ') == order.samples.count()
    assert "Δxy" not in charts
    assert "≥ 0,0000" not in page_of(browser, order).text
