import re
from dataclasses import replace
from datetime import date

import pytest

from colorimetry.methods import Limit
from labsite.dashboard.models import Batch, Series
from labsite.orders.intake import editing
from labsite.orders.summaries.batches import _spread, on_one_turn
from labsite.orders.summaries.trends import Trend, drawn_limits
from labsite.specifications import library
from tests.conftest import browser_of
from tests.dashboard.work import days_ago, links, measured, page, rows, words
from tests.orders import making

RISING = [0.1, 0.22, 0.27, 0.41, 0.5]


def test_hue_is_averaged_and_drawn_across_zero():
    spread = _spread("h/D65", [358, 4]) | {"lower": 350, "upper": 10}
    assert [spread[name] for name in ("least", "mean", "most")] == pytest.approx([358, 1, 4])
    drawn = on_one_turn(spread)
    assert [drawn[name] for name in ("lower", "least", "most", "upper")] == [350, 358, 364, 370]
    assert _spread("cct", [2700, 3100])["mean"] == 2900


@pytest.mark.parametrize(
    ("most", "failed", "band", "upper"),
    [(0.95, False, 0.2, 1), (1.2, True, 0.2, 1), (0.95, True, 0.2, 0.8), (0.95, True, 0, None)],
)
def test_a_failure_is_beyond_the_limit_that_is_drawn(most, failed, band, upper):
    spread = {"least": 0.1, "most": most, "lower": None, "upper": 1, "failed": failed, "band": band}
    assert drawn_limits(spread, 2) == (None, upper)


@pytest.fixture
def batches(technician, customer, specification):
    orders = []
    for number, shift in enumerate(RISING):
        lightnesses = {"one": 50 + shift - 0.05, "b": 50 + shift + 0.05}
        with days_ago(10 - number):
            orders.append(
                measured(technician, customer, specification, lightnesses, batch=f"П-{number}")
            )
    return orders


def slide(count):
    """ΔL* from +0.1 to −0.75 over 60 batches, with a scatter of ±0.04."""
    return {f"П-{n}": 50.1 - 0.85 * n / 59 + 0.04 * (-1) ** n for n in range(count)}


def test_week_of_batches_in_one_order_is_drawn_in_sequence_and_drifts(
    technician, customer, specification, head
):
    order = measured(technician, customer, specification, slide(60))
    series = Series.objects.get()
    assert series.drifts == {"dL": "down", "dE76/D65": "up"}
    shown = page(head, series.get_absolute_url(), figure="dL")
    assert re.findall(r'data-tip="(П-\d+),', shown) == list(slide(60))
    assert "Дрейф: темнее, ΔE*ab (D65) растёт" in words(shown)
    assert 'data-tip="ΔE*ab (D65) ≤ 1,00"' in page(head, series.get_absolute_url())
    assert "дрейф: темнее" in words(
        links(page(head, "/dashboard/"), series.get_absolute_url())[0][1]
    )
    assert len(rows(page(head, "/dashboard/trends/", drifting="on"))) == 1
    editing.cancel_order(order, by=technician, reason="Ошибка")
    assert Series.objects.get().drifts == {}


def test_eleven_batches_are_too_few_for_a_drift(technician, customer, specification):
    measured(technician, customer, specification, {f"П-{n}": 50 - n / 12 for n in range(11)})
    assert Series.objects.get().drifts == {}


def test_each_batch_keeps_the_limit_that_judged_it(
    batches, manager, technician, customer, specification, head
):
    rules = replace(specification.current.rules, limits=[Limit("dE76", upper=0.55)])
    library.revise_specification(specification, by=manager, rules=rules, reason="Новые ТУ")
    specification.refresh_from_db()
    measured(technician, customer, specification, {"one": 50.6})
    shown = page(head, Series.objects.get().get_absolute_url())
    assert [row[7:] for row in rows(shown)[:2]] == [
        ["≤ 0,55", "не соответствует"],
        ["≤ 1,00", "соответствует"],
    ]
    assert "спецификация менялась" in shown
    assert "Дрейф ΔE" not in shown


def test_colours_of_one_product_are_not_mixed(manager, technician, customer, specification, head):
    other = making.make_specification(manager, customer, "Эмаль серая, второй тон")
    for judged_by in (specification, other, None):
        measured(technician, customer, judged_by, {"one": 50})
    assert [row[3] for row in rows(page(head, "/dashboard/trends/"))] == ["1", "1", "1"]
    unlimited = Series.objects.get(specification=None)
    assert rows(page(head, unlimited.get_absolute_url(), figure="nonsense"))[0][4] == "50,00"


def test_specification_shows_its_own_batches(batches, manager, technician, customer, specification):
    other = making.make_specification(manager, customer, "Грунт")
    measured(technician, customer, other, {"one": 50}, batch="Чужая")
    bench, url = browser_of(technician), f"/dashboard/specifications/{specification.pk}/"
    assert f'hx-get="{url}"' in page(bench, specification.get_absolute_url())
    listed = rows(page(bench, url))
    assert [row[1] for row in listed] == ["П-4", "П-3", "П-2", "П-1", "П-0"]
    assert [row[3] for row in listed] == ["0,50", "0,41", "0,27", "0,22", "0,10"]
    assert len(rows(page(bench, "/dashboard/trends/", specification=specification.pk))) == 1
    # The worse sample of each batch is 0.05 above its mean, and the limit is 1.
    recent = Series.objects.get(specification=specification).recent
    assert [share for share, *_rest in recent] == pytest.approx(
        [x + 0.05 for x in RISING], abs=2e-3
    )


def test_failure_is_marked_at_its_value_under_the_limit_of_its_own_batch():
    def batch(least, most, upper):
        spread = {"mean": (least + most) / 2, "least": least, "most": most}
        spread |= {"lower": None, "upper": upper, "failed": most > upper}
        verdict = "fail" if most > upper else "pass"
        return Batch(figures={"dE76/D65": spread}, tested_on=date(2026, 3, 2), verdict=verdict)

    chart = Trend([batch(0.4, 1.3, 1), batch(0.4, 1.3, 2)], "", lambda _: "", lambda _: "").chart()
    marks = re.findall(r'class="mark (\w+)[^>]* = ([\d,]+)"', chart)
    assert sorted(marks) == [("diamond", "1,30"), ("dot", "0,85")]
    limits = re.findall(r'x1="([\d.]+)%"[^>]*x2="([\d.]+)%"[^>]*"limit"[^>]*≤ ([\d,]+)', chart)
    assert limits == [("0.0", "50.0", "1,00"), ("50.0", "100.0", "2,00")]
