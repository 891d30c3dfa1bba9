from dataclasses import replace

import pytest

from colorimetry.methods import Limit
from labsite.dashboard.drift import drifting_figures, is_drifting
from labsite.dashboard.models import Batch, Series
from labsite.orders.intake import editing
from labsite.orders.summaries.batches import _spread
from labsite.orders.summaries.trends import _on_one_turn, drawn_limits
from labsite.specifications import library
from tests.dashboard.work import days_ago, exported, links, measured, page, queries_of, rows, words
from tests.orders import making

RISING = [0.1, 0.22, 0.27, 0.41, 0.5]


@pytest.mark.parametrize(
    ("means", "lower", "upper", "drifts"),
    [
        (RISING, None, 1, True),
        ([-value for value in RISING], -1, 1, True),
        (RISING[:4], None, 1, False),  # Too few.
        (RISING, None, 2, False),  # The line reaches 1.49 ten batches on.
        (RISING, -1, None, False),  # Away from the limit.
        ([0.1, 0.6, 0.2, 0.7, 0.6], None, 1, False),  # The slope is 1.3 standard errors.
        ([0.9] * 8, None, 1, False),
    ],
)
def test_drift_is_a_steady_move_towards_a_limit(means, lower, upper, drifts):
    assert is_drifting(means, lower, upper) == drifts


def test_difference_that_falls_to_zero_is_no_drift():
    def batch(mean):
        figures = {key: {"mean": mean, "lower": 0, "upper": 1} for key in ("dE76/D65", "dL/D65")}
        return Batch(method=making.PAINT, figures=figures)

    assert drifting_figures([batch(mean) for mean in RISING]) == ["dL/D65"]


def test_hue_is_averaged_and_drawn_across_zero():
    spread = _spread("h/D65", [358, 4]) | {"lower": 350, "upper": 10}
    assert [spread[name] for name in ("least", "mean", "most")] == pytest.approx([358, 1, 4])
    drawn = _on_one_turn(spread)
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


def test_drift_shows_on_the_dashboard_and_leads_to_the_trend(batches, technician, head):
    url = Series.objects.get().get_absolute_url()
    ((href, name),) = links(page(head, "/dashboard/"), url)
    shown = head.get(href).content.decode()
    assert name == "Эмаль серая"
    assert "Дрейф ΔE*ab (D65)" in words(shown)
    assert "<title>≤ 1,00</title>" in shown
    assert [row[4] for row in rows(shown)] == ["0,50", "0,41", "0,27", "0,22", "0,10"]
    assert rows(shown)[0][5:8] == ["0,45", "0,55", "≤ 1,00"]
    assert exported(head, url, figure="L")[0]["Среднее L*"] == "50,5"

    before = queries_of(head, [url])
    editing.cancel_order(batches[-1], by=technician, reason="Ошибка")
    assert "Дрейф ΔE" not in page(head, url)
    assert rows(page(head, "/dashboard/trends/", drifting="on")) == []
    assert queries_of(head, [url]) == before


def test_each_batch_keeps_the_limit_that_judged_it(
    batches, manager, technician, customer, specification, head
):
    rules = replace(specification.current.rules, limits=[Limit("dE76", upper=0.55)])
    library.revise_specification(specification, by=manager, rules=rules, reason="Новые ТУ")
    specification.refresh_from_db()
    measured(technician, customer, specification, {"one": 50.6})
    shown = page(head, Series.objects.get().get_absolute_url())
    assert [row[7:] for row in rows(shown)[:2]] == [
        ["≤ 0,55", "✕ не соответствует"],
        ["≤ 1,00", "✓ соответствует"],
    ]
    assert "спецификация менялась" in shown
    assert "Дрейф ΔE" not in shown


def test_colours_of_one_product_are_not_mixed(manager, technician, customer, specification, head):
    other = making.make_specification(manager, customer, "Эмаль серая, второй тон")
    for judged_by in (specification, other, None):
        measured(technician, customer, judged_by, {"one": 50})
    assert [row[4] for row in rows(page(head, "/dashboard/trends/"))] == ["1", "1", "1"]
    unlimited = Series.objects.get(specification=None)
    assert rows(page(head, unlimited.get_absolute_url(), figure="nonsense"))[0][4] == "50,00"
