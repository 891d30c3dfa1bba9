"""A customer sees their own issued results, and nothing else."""

import re
from datetime import timedelta

import pytest
from django.test import Client

from labsite.accounts.models import Role
from labsite.jobs.running import run_due
from labsite.orders.intake import editing
from labsite.orders.issue import amending, signing
from reports.models import Protocol
from tests.api.calling import Caller
from tests.conftest import browser_of, make_user
from tests.dashboard.work import exported, greys, measured, page, rows, words
from tests.orders import making
from tests.reports.steps import configure

LISTS = ["/portal/", "/portal/orders/", "/portal/trends/"]


def pages_of(protocol):
    return [f"/portal/protocols/{protocol.pk}/{part}" for part in ("", "trend/")]


def everything(browser, *protocols):
    urls = LISTS + [url for protocol in protocols for url in pages_of(protocol)]
    return [re.search(r"<main.*</main>", page(browser, url), re.S)[0] for url in urls]


def is_hidden(browser, protocol):
    urls = [*pages_of(protocol), *(f"/portal/protocols/{protocol.pk}/{k}/" for k in ("pdf", "sig"))]
    archive = browser.get("/portal/protocols.zip", {"protocol": protocol.pk})
    return archive.status_code == 302 and all(browser.get(url).status_code == 404 for url in urls)


def test_another_customers_work_changes_no_page(protocol, visitor, request):
    before = everything(visitor, protocol)
    foreign = request.getfixturevalue("foreign")
    assert everything(visitor, protocol) == before
    assert is_hidden(visitor, foreign)
    assert not is_hidden(visitor, protocol)
    for url in LISTS:
        assert rows(page(visitor, url, q="чужая")) == []
        asked = page(visitor, url, customer=foreign.customer_id)
        assert rows(asked) == rows(page(visitor, url))


def test_nothing_shows_before_issue(order, technician, manager, visitor, issue):
    def state():
        protocols, orders, trends = everything(visitor)
        assert rows(protocols) == rows(trends) == []
        assert not re.search("соответствует|Панель|Перемерьте|возвращён", orders)
        return rows(orders)[0][-1]

    assert state() == "на испытаниях"
    assert len(rows(page(visitor, "/portal/orders/", q="ЕЛКА", unfinished="on"))) == 1
    making.submit(order, technician)
    assert state() == "протокол оформляется"
    signing.return_order(order, by=manager, reason="Перемерьте")
    making.run_due()
    assert state() == "на испытаниях"
    configure(require_gost_signature=True)
    held = issue(order)
    assert state() == "протокол оформляется"
    assert is_hidden(visitor, held)
    amending.withdraw(held, by=manager, reason="Перемерьте")
    assert state() == "на испытаниях"
    assert is_hidden(visitor, held)


def test_amendment_changes_no_page_until_it_is_issued(
    order, protocol, technician, manager, visitor, issue
):
    before = everything(visitor, protocol)
    order = amending.start_amendment(order, by=manager, reason="Черновая причина")
    order.product, order.batch = "Черновое имя", "Черновая партия"
    received = f"{order.received_on:%d.%m.%Y}"
    order.received_on -= timedelta(days=20)
    editing.edit_order(order, by=technician)
    making.measure(order, technician, greys({"Панель": 70, "Новая": 40}))
    found = [len(rows(page(visitor, "/portal/orders/", q=word))) for word in ("ёлка", "черновая")]
    assert found == [1, 0]
    assert len(rows(page(visitor, "/portal/orders/", since=received, until=received, sort="day")))
    assert everything(visitor, protocol) == before
    configure(require_gost_signature=True)
    held = issue(order)
    assert everything(visitor, protocol) == before
    amending.withdraw(held, by=manager, reason="Не та подпись")
    making.run_due()
    assert everything(visitor, protocol) == before

    configure(require_gost_signature=False)
    correction = issue(order)
    assert f"выдан взамен № {protocol}" in words(page(visitor, pages_of(correction)[0]))
    assert held.number not in "".join(everything(visitor, protocol, correction))


def test_orders_are_sorted_by_the_product_that_is_shown(
    order, protocol, technician, manager, customer, specification, visitor
):
    def products():
        return [row[2] for row in rows(page(visitor, "/portal/orders/", sort="product"))]

    measured(technician, customer, specification, {"Панель": 50}, product="Юфть")
    order = amending.start_amendment(order, by=manager, reason="Имя")
    order.product = "Янтарь"
    editing.edit_order(order, by=technician)
    assert products() == [protocol.product, "Юфть"]


def test_trend_holds_issued_results_alone(
    protocol, foreign, technician, manager, customer, specification, visitor, issue
):
    measured(technician, customer, specification, {"Черновик": 50.9})
    second = issue(measured(technician, customer, specification, {"one": 52}, batch="П-2"))
    url = pages_of(protocol)[1]
    assert [row[4] for row in rows(page(visitor, url))] == ["2,00", "0,25"]
    assert 'data-tip="ΔE*ab (D65) ≤ 1,00"' in page(visitor, url)
    amending.withdraw(second, by=manager, reason="Прибор неисправен")
    assert [row["Партия"] for row in exported(visitor, url)] == ["Ёлка-1"]


def test_routine_control_never_reaches_the_customer(
    protocol, technician, customer, specification, contact, visitor
):
    def given():
        archive = visitor.get("/portal/protocols.zip", {"all": "1"})
        files = [exported(visitor, url) for url in ("/portal/trends/", pages_of(protocol)[1])]
        found = [rows(page(visitor, url, q="смена")) for url in LISTS]
        api = [Caller(contact).items(path) for path in ("/orders", "/results", "/protocols")]
        return everything(visitor, protocol), b"".join(archive.streaming_content), files, found, api

    before = given()
    log = measured(technician, customer, specification, {"Смена": 53}, purpose="control")
    assert log.evaluations.current().get().product == protocol.product
    assert given() == before


def test_contact_of_several_customers(protocol, foreign, customer, other_customer):
    both = browser_of(make_user("both", Role.CUSTOMER, customer, other_customer))
    for url in LISTS:
        assert len(rows(page(both, url))) == 2
        (row,) = rows(page(both, url, customer=other_customer.pk))
        assert other_customer.name in row
    assert len(rows(page(both, pages_of(foreign)[1]))) == 1

    other_customer.is_active = False
    other_customer.save()
    assert is_hidden(both, foreign)
    assert other_customer.name not in "".join(everything(both, protocol))


def test_portal_is_for_contacts(protocol, manager):
    nobodys = browser_of(make_user("nobodys", Role.CUSTOMER))
    assert all("не связана" in shown for shown in everything(nobodys))
    assert is_hidden(nobodys, protocol)
    urls = [*LISTS, *pages_of(protocol), "/portal/protocols.zip", f"{pages_of(protocol)[0]}pdf/"]
    for url in urls:
        assert browser_of(manager).get(url).status_code == 403
        assert Client().get(url).url.startswith("/login/")


@pytest.mark.parametrize("at_once", [True, False])
def test_a_withdrawal_can_end_the_customers_access(
    order, protocol, manager, contact, visitor, issue, at_once
):
    amending.start_amendment(order, by=manager, reason="Опечатка")
    run_due()
    correction, staff, api = issue(order), browser_of(manager), Caller(contact)
    asked = {"reason": "Не тот заказчик"} | ({"end_access": "on"} if at_once else {})
    staff.post(f"/protocols/{correction.pk}/withdraw/", asked)
    if not at_once:
        assert not is_hidden(visitor, correction)
        staff.post(f"/protocols/{correction.pk}/end-access/", asked)

    for item in (protocol, correction):
        assert is_hidden(visitor, item)
        for part in ("", "/pdf"):
            api.get(f"/protocols/{item.pk}{part}", status=404)
        assert staff.get(f"/protocols/{item.pk}/protocol.pdf").status_code == 200
    assert visitor.get("/portal/protocols.zip", {"all": "1"}).status_code == 302
    assert api.items("/protocols") == []
    assert list(Protocol.objects.closed_orders().distinct().order_by()) == [{"order_id": order.pk}]
