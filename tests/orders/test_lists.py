import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from colorimetry.methods import Limit
from labsite.orders.intake import uploading
from labsite.orders.models import Order, Sample
from labsite.ui import search
from tests.orders import making
from tests.orders.making import GREY_50, table
from tests.orders.pages import text_of

pytestmark = [pytest.mark.slow, pytest.mark.queries]


def sheet(response):
    return (
        CalamineWorkbook.from_filelike(io.BytesIO(response.content))
        .get_sheet_by_index(0)
        .to_python()
    )


def listed(browser, url):
    return browser.get(url).context["table"].records


def samples_at(browser, url):
    return browser.get(url).context["table"].listing.records


@pytest.mark.parametrize("few", [1, 500])
@pytest.mark.parametrize("query", ["ЭМАЛЬ", "свои КРАСКИ", "LIGHT"])
def test_search_ignores_case_and_finds_by_sample_and_customer(
    browser, measured, technician, other_customer, query, few, monkeypatch
):
    monkeypatch.setattr(search, "_FEW", few)
    making.make_order(technician, other_customer, product="Стекло")
    assert listed(browser, f"/orders/?q={query}") == [measured]


def test_search_finds_more_than_a_few(browser, technician, customer, monkeypatch):
    monkeypatch.setattr(search, "_FEW", 2)
    orders = [making.make_order(technician, customer) for _ in range(3)]
    for order in orders:
        making.measure(order, technician, table({"Редкая": GREY_50}))
    assert listed(browser, "/orders/?q=редкая") == orders[::-1]


@pytest.mark.parametrize("query", ["customer=x", "state=%00", "method=none", "q=%00&state=all"])
def test_a_filter_that_cannot_be_read_finds_nothing(browser, issued, query):
    assert listed(browser, f"/orders/?{query}") == listed(browser, f"/protocols/?{query}") == []


def test_a_log_of_control_is_found_but_is_not_in_the_queue(browser, order, technician, customer):
    log = making.make_order(technician, customer, product="Линия 2")
    Order.objects.filter(pk=log.pk).update(purpose="control")
    assert listed(browser, "/orders/") == listed(browser, "/orders/?q=&state=all") == [order]
    assert "Линия 2" not in browser.get("/orders/").text
    assert listed(browser, "/orders/?q=линия") == [log]


def test_an_order_with_no_colour_names_its_own_methods(browser, technician, manager, customer):
    gloss = Limit(making.make_characteristic(manager, test_method="МИ 7").key, lower=80)
    typed = making.make_specification(manager, customer, "Блеск", reference=None, limits=[gloss])
    both = making.make_specification(manager, customer, limits=[gloss, Limit("dE76", upper=1)])
    orders = [making.make_order(technician, customer, one) for one in (typed, both, typed, None)]
    making.measure(orders[2], technician)
    header, *rows = sheet(browser.get("/orders/?sort=number&export=xlsx"))
    methods = [row[header.index("Метод")] for row in rows]
    assert [("71216" in text, "МИ 7" in text) for text in methods] == [
        *((False, True), (True, True), (True, True), (True, False))
    ]
    assert "МИ 7" in browser.get("/orders/").text


def test_the_register_is_searched_and_exported(browser, issued):
    assert listed(browser, "/protocols/?q=ЭМАЛЬ&state=issued") == [issued]
    assert listed(browser, "/protocols/?until=01.01.2020") == []
    _header, row = sheet(browser.get("/protocols/?export=xlsx"))
    assert (row[0], row[1], row[-1]) == (issued.number, issued.issued_on, issued.sha256)


def test_results_sort_by_a_figure_and_filter_by_verdict(browser, order, technician):
    # As text, a ΔE of 26 would sort below one of 4.
    making.measure(order, technician, table({"a": 0.204, "b": GREY_50, "c": 0.5, "d": 0.22}))
    url = order.get_absolute_url()
    assert [item.name for item in samples_at(browser, f"{url}?sort=-dE76")] == ["c", "d", "a", "b"]
    assert [item.name for item in samples_at(browser, f"{url}?verdict=pass")] == ["b"]


def test_names_stay_text(browser, order, technician):
    making.measure(order, technician, table({"<img src=x>": GREY_50}), name="<b>.csv")
    sample = Sample.objects.get()
    for url in (order.get_absolute_url(), sample.get_absolute_url(), f"/orders/{order.pk}/draft/"):
        page = browser.get(url)
        assert "<img src=x>" not in page.text
        assert "&lt;img src=x&gt;" in text_of(page)


def test_queries_do_not_grow_with_the_rows(
    browser, order, technician, manager, customer, quick_pdf
):
    def grow(turn):
        levels = {f"s{turn}x{n}": GREY_50 for n in range(3)} | {f"Одна т{turn}": GREY_50}
        making.measure(order, technician, table(levels))
        other = making.make_order(technician, customer, product=f"Эмаль {turn}")
        making.measure(other, technician)
        making.issue(other, technician, manager)
        uploading.receive(b"%d" % turn, "new.csv", by=technician)

    def counts():
        sample = Sample.objects.get(name="Одна").get_absolute_url()
        urls = ["/orders/?state=all", "/protocols/", "/orders/inbox/", order.get_absolute_url()]
        urls += [sample, "/protocols/?export=csv", "/orders/?state=all&export=csv"]
        urls += [f"/orders/{order.pk}/{tail}" for tail in ("review/", "export/results.csv")]
        found = {}
        for url in urls:
            browser.get(url)
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(url).status_code == 200
            found[url] = len(queries)
        return found

    grow(1)
    before = counts()
    grow(2)
    grow(3)
    assert counts() == before


def test_a_deep_page_holds_its_own_rows_in_order(browser, order, technician):
    making.measure(order, technician, table({f"s{n:03}x": GREY_50 for n in range(103)}))
    last = samples_at(browser, f"{order.get_absolute_url()}?sort=-name&page=3")
    assert [sample.name for sample in last] == ["s002x", "s001x", "s000x"]
