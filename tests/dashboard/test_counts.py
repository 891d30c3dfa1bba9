import re
from datetime import date, timedelta

import pytest
from django.test import Client
from python_calamine import CalamineWorkbook

from colorimetry.methods import Limit
from labsite import clock
from labsite.accounts.models import Role
from labsite.dashboard import counts
from labsite.dashboard.columns import percent
from labsite.dashboard.models import Tally
from labsite.orders.intake import editing
from labsite.ui import table
from tests.conftest import browser_of, make_user
from tests.dashboard.work import (
    days_ago,
    exported,
    glass_lot,
    links,
    measured,
    page,
    queries_of,
    rows,
    words,
)
from tests.equipment.making import make_instrument
from tests.orders import making

pytestmark = [pytest.mark.slow, pytest.mark.queries]

DIMENSIONS = ("customer", "product", "method", "instrument", "technician", "period", "limit")
LISTS = [f"/dashboard/{name}/" for name in ("samples", "waiting", "lots", "turnaround", "trends")]
LISTS += [f"/dashboard/by/{name}/" for name in DIMENSIONS]


@pytest.fixture
def work(manager, technician, customer, other_customer, specification):
    """Ten samples: 3 conform, 3 do not, and one of each other verdict."""
    with days_ago(100):
        measured(technician, customer, specification, {"one": 50, "b": 50.5, "c": 53})
    limits = [Limit("dE76", upper=1.0, uncertainty=0.3), Limit("dL", -2, 2, uncertainty=0.3)]
    strict = making.make_specification(
        manager, other_customer, "Грунт", limits=limits, decision_rule="four_outcomes"
    )
    colleague, second = make_user("colleague", Role.TECHNICIAN), make_instrument(manager)
    lightnesses = {"d": 50, "e": 50.9, "f": 51.1, "g": 51.5, "h": 55}
    measured(colleague, other_customer, strict, lightnesses, second, product="Грунт")
    unknown = making.make_specification(manager, customer, "Лак", decision_rule="guard_band")
    measured(technician, customer, unknown, {"i": 50}, product="Лак")
    measured(technician, customer, None, {"j": 50}, product="Лак")
    return {"customer": other_customer.pk, "instrument": second.pk, "technician": colleague.pk}


def tiles(browser, **query):
    """The words of each tile, by its verdict."""
    found = re.findall(
        r'data-tile="(\w+)">(.*?)</div>', page(browser, "/dashboard/", **query), re.S
    )
    return {key: words(tile) for key, tile in found}


def total(browser, **query):
    found = re.search(r"Всего: (\d+)", page(browser, "/dashboard/", **query))
    return int(found[1]) if found else 0


def test_every_verdict_has_its_own_count_and_rate(work, head):
    assert tiles(head, since="") == {
        "pass": "Соответствует 33,3 % 3 из 9",
        "fail": "Не соответствует 3 33,3 % чаще всего: ΔE*ab ΔL*",
        "unjudged": "Оценка невозможна 1 11,1 % чаще всего: неопределённость неизвестна или велика",
        "conditional_pass": "Условно соответствует 1 11,1 %",
        "conditional_fail": "Условно не соответствует 1 11,1 %",
        "turnaround": "Сроки выполнения — протоколы не выдавались",
    }
    assert "Всего: 10 без оценки: 1" in words(page(head, "/dashboard/", since=""))
    assert [row[1] for row in rows(page(head, "/dashboard/by/limit/", since=""))] == ["4", "1"]
    # The last 90 days have 1 of 6, and the 90 before them 2 of 3.
    assert tiles(head)["pass"] == "Соответствует 16,7 % 1 из 6 в прошлом периоде 66,7 %"


def test_products_are_ranked_by_failures_with_their_commonest_cause(
    manager, technician, customer, head
):
    limits = [Limit("dE76", upper=1.0), Limit("dL", -0.7, 0.7)]
    rules = making.make_specification(manager, customer, limits=limits)
    for product, lightnesses in {
        "Ровная": (50, 50, 50, 50, 50),
        "Светлая": (50, 52),
        "Тёмная": (48, 48.5, 53, 50),
    }.items():
        named = {f"s{place}x": value for place, value in enumerate(lightnesses)}
        measured(technician, customer, rules, named, product=product)
    ranked = rows(page(head, "/dashboard/"))
    assert [(row[1].split()[0], *row[2:5], row[6]) for row in ranked] == [
        ("Тёмная", "4", "25,0 %", "3", "ΔE*ab"),
        ("Светлая", "2", "50,0 %", "1", "ΔL*: светлее"),
        ("Ровная", "5", "100,0 %", "—", "—"),
    ]


def test_filters_narrow_the_counts(work, head):
    day = clock.today() - timedelta(days=100)
    cases = [({name: key}, 5) for name, key in work.items()]
    cases += [({"product": "Лак"}, 2), ({"method": making.PAINT}, 10), ({"until": day}, 3)]
    cases += [({"product": "СЕРАЯ эм"}, 3), ({"product": "%"}, 0)]
    cases += [({"since": f"{day:%d.%m.%Y}"}, 10), ({"since": day + timedelta(days=1)}, 7)]
    for query, count in cases:
        assert total(head, **{"since": ""} | query) == count, query
    assert tiles(head, product="Лак", customer=work["customer"]) == {}


def test_each_figure_opens_as_many_samples(work, head):
    pages = [page(head, url, since="") for url in ("/dashboard/", *LISTS)]
    pages.append(page(head, "/dashboard/", customer=work["customer"], by="method"))
    figures = {}
    for href, inside in links("".join(pages), "/dashboard/samples/?"):
        if figure := re.search(r'^(\d+)\b(?![.,])|>(\d+)(?: <small|</b>)|: (\d+)(?:"|$)', inside):
            figures[href] = int(next(filter(None, figure.groups())))
    assert len(figures) > 40
    for href, figure in figures.items():
        assert len(rows(head.get(href).content.decode())) == figure, href


def test_period_is_90_days_unless_the_address_says_otherwise(
    technician, customer, specification, head
):
    with days_ago(90):
        measured(technician, customer, specification, {"old": 50})
    assert total(head) == 0
    assert total(head, since="") == 1
    href, _inside = links(page(head, "/dashboard/", since=""), "/dashboard/samples/")[0]
    assert len(rows(head.get(href).content.decode())) == 1


def test_unreadable_filter_shows_its_error_and_no_figures(
    technician, customer, specification, head
):
    measured(technician, customer, specification, {"one": 50})
    for query in (
        {"since": "вчера"},
        {"customer": "9" * 30},
        {"product": "\0"},
        {"since": "02.01.2026", "until": "01.01.2026"},
    ):
        for url in ("/dashboard/", "/dashboard/samples/", "/dashboard/turnaround/"):
            shown = page(head, url, **query)
            assert "errorlist" in shown
            assert rows(shown.partition("errorlist")[2]) == []
    shown = page(head, "/dashboard/", since="31.02.2026")
    assert 'aria-current="true"' not in shown
    assert "результатов нет" not in shown


def test_page_0_is_the_first(technician, customer, specification, head):
    measured(technician, customer, specification, {f"s{n}x": 50 for n in range(51)})
    assert len(rows(page(head, "/dashboard/samples/", page=0))) == 50


def test_lot_that_fails_as_a_whole_is_shown(manager, technician, customer, head):
    order = glass_lot(manager, technician, customer)
    assert tiles(head)["pass"] == "Соответствует 100,0 % 2 из 2"
    ((href, said),) = links(page(head, "/dashboard/"), "/dashboard/lots/")
    assert words(said).endswith(": 1")
    (lot,) = rows(head.get(href).content.decode())
    assert lot[-2] == "не соответствует"
    assert lot[-1].endswith("1,60 (≤ 1,00)")
    assert all("вне допуска" in row[-1] for row in rows(page(head, "/dashboard/samples/")))
    editing.cancel_order(order, by=technician, reason="Ошибка")
    assert rows(page(head, "/dashboard/lots/")) == []


def test_export_holds_every_page_with_the_limit_that_was_judged(
    technician, customer, specification, head, monkeypatch, tmp_path
):
    product = '=HYPERLINK("x")<b>'
    lightnesses = {f"s{number}": 50 for number in range(55)} | {"light": 52.5}
    measured(technician, customer, specification, lightnesses, product=product)
    first, second = (rows(page(head, "/dashboard/samples/", page=n)) for n in (1, 2))
    assert sorted(row[1] for row in first + second) == sorted(lightnesses)
    assert first[0][2] == f"{product} {customer.name}"
    assert len(exported(head, "/dashboard/samples/")) == 56
    (failed,) = exported(head, "/dashboard/samples/", verdict="fail")
    assert (failed["L*"], failed["Вне допуска"]) == ("52,5", "ΔE*ab (D65) 2,50 (≤ 1,00)")
    assert {"a*", "b*"} < set(failed)
    assert failed["Продукция"] == f"'{product}"

    path = tmp_path / "products.xlsx"
    path.write_bytes(head.get("/dashboard/by/product/?export=xlsx").content)
    line = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()[1]
    assert line[:4] == [product, 56, 55, pytest.approx(100 * 55 / 56, abs=1e-3)]

    monkeypatch.setattr(table, "EXPORT_ROWS", 55)
    refused = head.get("/dashboard/samples/?export=csv", follow=True)
    assert "не более 55 строк" in refused.content.decode()


def test_lists_sort_export_and_keep_their_number_of_queries(
    manager, technician, customer, other_customer, head, issue
):
    def add_work(customer):
        making.submit(glass_lot(manager, technician, customer), technician)
        paint = making.make_specification(manager, customer)
        issue(measured(technician, customer, paint, {"one": 50, "b": 60}, make_instrument(manager)))

    add_work(customer)
    urls = ["/dashboard/", *LISTS]
    before = queries_of(head, urls)
    add_work(other_customer)
    assert queries_of(head, urls) == before
    for url in LISTS:
        shown = page(head, url)
        assert len(exported(head, url)) == len(rows(shown)) > 0
        for sort in re.findall(r'href="\?sort=([-\w]+)"', shown):
            assert sorted(rows(page(head, url, sort=sort))) == sorted(rows(shown))


def test_technicians_see_only_the_trends(administrator, technician, contact):
    for user, status in ((administrator, 200), (technician, 403), (contact, 403), (None, 302)):
        browser = browser_of(user) if user else Client()
        for url in ("/dashboard/", *LISTS):
            wanted = 200 if user == technician and "trends" in url else status
            assert browser.get(url).status_code == wanted
            assert browser.get(url, {"export": "csv"}).status_code == wanted


@pytest.mark.parametrize(("days", "bars"), [(0, 1), (30, 31), (60, 9), (400, 15), (3000, 9)])
def test_periods_cover_each_day_once(days, bars):
    first = date(2024, 1, 31)
    periods = list(counts.periods(first, first + timedelta(days=days)))
    covered = [
        d for _, start, end in periods for d in range(start.toordinal(), end.toordinal() + 1)
    ]
    assert covered == list(range(first.toordinal(), first.toordinal() + days + 1))
    assert len(periods) == bars


def test_rare_verdict_is_not_rounded_away(laboratory):
    shown = [percent(rate) for rate in (0, 0.01, 99.99, 100)]
    assert shown == ["0,0 %", "<0,1 %", ">99,9 %", "100,0 %"]


@pytest.mark.parametrize("ages", [(0, 1, 9), (0, 6, 7, 8, 90), (0, 31, 32, 500), (0, 365, 2000)])
def test_each_result_is_counted_in_the_period_of_its_day(technician, customer, specification, ages):
    for age in ages:
        with days_ago(age):
            measured(technician, customer, specification, {"one": 50 + age / 100})
    days = [clock.today() - timedelta(days=age) for age in ages]
    periods = counts.by_period(Tally.objects.all())
    spans = [(period.filters["since"], period.filters["until"]) for period in periods]
    assert (spans[0][0], spans[-1][1]) == (min(days), max(days))
    expected = [sum(first <= day <= last for day in days) for first, last in spans]
    assert [period.total for period in periods] == expected
