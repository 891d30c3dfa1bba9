"""The list of protocols not yet reported to ФГИС, and the register's numbers."""

from io import BytesIO

import pytest
from python_calamine import CalamineWorkbook

from labsite.audit.models import Event
from labsite.orders.issue import amending
from reports.models import Protocol
from tests.conftest import browser_of
from tests.orders import making

URL = "/protocols/unreported/"


@pytest.fixture
def second(issued, technician, manager, customer):
    order = making.make_order(technician, customer, product="=1+1")
    making.measure(order, technician, making.table({"grey": making.GREY_50}))
    return making.issue(order, technician, manager)


def exported(browser):
    data = browser.get(URL, {"export": "xlsx"}).content
    head, *rows = CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python()
    return [dict(zip(head, row, strict=True)) for row in rows]


def test_a_protocol_is_listed_until_it_has_a_number_or_is_withdrawn(issued, second, manager):
    browser = browser_of(manager)
    first, other = exported(browser)
    assert (first["Номер"], first["Дата выдачи"]) == (issued.number, issued.issued_on)
    assert (first["Нормативный документ"], other["Продукция"]) == ("ТУ 00.00-001", "=1+1")

    browser.post(URL, {f"{issued.pk}-number": " 7001 ", f"{second.pk}-number": ""})
    assert [row["Номер"] for row in exported(browser)] == [second.number]
    assert {"registry_number": [None, "7001"]} in [item.changes for item in Event.objects.all()]
    amending.withdraw(second, by=manager, reason="Ошибка")
    assert exported(browser) == []

    browser.post(f"/protocols/{issued.pk}/registry/", {"number": ""})
    assert len(exported(browser)) == 1


def test_one_number_is_not_taken_for_two_protocols(issued, second, manager):
    typed = {f"{issued.pk}-number": "7001", f"{second.pk}-number": "7001"}
    page = browser_of(manager).post(URL, typed).text
    assert f"уже указан для протокола {issued.number}" in page
    assert 'value="7001"' in page
    assert list(Protocol.objects.unreported()) == [second]
