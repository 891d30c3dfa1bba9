"""The list of protocols not yet reported to ФГИС, and the register's numbers."""

from datetime import timedelta
from io import BytesIO

import pytest
from django.conf import settings
from python_calamine import CalamineWorkbook

from labsite import clock
from labsite.audit.models import Event
from labsite.equipment import fitness
from labsite.fgis import steps
from labsite.fgis.due import to_report
from labsite.fgis.models import Mark, Reporting
from labsite.jobs.running import run_due
from labsite.orders.issue import amending
from labsite.orders.models import Order
from reports.models import Protocol
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.orders import making

pytestmark = [pytest.mark.slow, pytest.mark.queries]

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


def listed(browser):
    return browser.get(URL).context["table"].records


def test_a_protocol_is_listed_until_it_has_a_number_or_is_withdrawn(issued, second, manager):
    browser = browser_of(manager)
    first, other = exported(browser)
    assert (first["Номер"], first["Дата выдачи"]) == (issued.number, issued.issued_on)
    assert (first["Нормативный документ"], other["Продукция"]) == ("ТУ 00.00-001", "=1+1")

    browser.post(URL, {f"{issued.pk}-number": " 7001 ", f"{second.pk}-number": ""})
    assert listed(browser) == [second]
    assert {"registry_number": [None, "7001"]} in [item.changes for item in Event.objects.all()]
    amending.withdraw(second, by=manager, reason="Ошибка")
    assert exported(browser) == []

    browser.post(f"/protocols/{issued.pk}/registry/", {"number": ""})
    assert listed(browser) == [issued]


def test_one_number_is_not_taken_for_two_protocols(issued, second, manager):
    typed = {f"{issued.pk}-number": "7001", f"{second.pk}-number": "7001"}
    page = browser_of(manager).post(URL, typed).text
    assert f"уже указан для протокола {issued.number}" in page
    assert 'value="7001"' in page
    assert Protocol.objects.get(registry_number="") == second


def test_a_number_that_another_has_just_entered_is_a_conflict(issued, manager):
    browser, own_page = browser_of(manager), f"/protocols/{issued.pk}/registry/"
    seen = browser.get(own_page).context["form"]["seen"].value()
    steps.enter_number(issued, "7001", by=manager)

    page = browser.post(URL, {f"{issued.pk}-number": "7002"})
    (cause,) = page.context["causes"]
    assert all(part in cause for part in (issued.number, "7001", "7002"))
    assert not list(page.context["messages"])
    assert "7001" in browser.post(own_page, {"number": "7002", "seen": seen}).text
    assert Protocol.objects.get().registry_number == "7001"


@pytest.mark.parametrize("end", ["withdrawn", "withdrawn after its file", "replaced"])
def test_a_reported_protocol_that_ends_is_listed_again(issued, manager, technician, end):
    browser = browser_of(manager)
    steps.save_settings(Reporting(is_on=True, working_days=1), by=manager)
    browser.post(URL, {f"{issued.pk}-corrected": "on"})
    assert not Mark.objects.exists()
    if end == "withdrawn after its file":
        Mark.objects.create(protocol=issued, step=Mark.Step.EXPORTED)
    else:
        steps.enter_number(issued, "7001", by=manager)
        assert to_report(manager) is None
    later = clock.now() + timedelta(days=30)
    with clock.moved_to(later):
        if end == "replaced":
            order = amending.start_amendment(Order.objects.get(), by=manager, reason="Описка")
            run_due()
            steps.enter_number(making.issue(order, technician, manager), "7002", by=manager)
        else:
            Protocol.objects.update(state="withdrawn", withdrawn_at=later)
    assert listed(browser) == [issued]
    assert to_report(manager).count == 1
    assert to_report(manager).due_on > clock.day_of(later)
    browser.post(URL, {f"{issued.pk}-corrected": "on"})
    assert listed(browser) == []


def test_nothing_shows_until_the_laboratory_reports(issued, manager):
    browser, page = browser_of(manager), f"/protocols/{issued.pk}/"
    assert to_report(manager) is None
    assert "ФГИС" not in browser.get(page).text
    browser.post("/protocols/fgis/settings/", {"is_on": "on", "working_days": 5, "days_off": ""})
    days = 7 - max(issued.issued_on.weekday() - 4, 0)
    assert to_report(manager).due_on == issued.issued_on + timedelta(days=days)
    for url in (page, URL):
        assert f"{to_report(manager).due_on:%d.%m.%Y}" in browser.get(url).text

    reporting = Reporting.load()
    reporting.since = issued.issued_on + timedelta(days=1)
    steps.save_settings(reporting, by=manager)
    assert to_report(manager) is None


def test_a_laboratory_that_has_entered_numbers_goes_on_reporting(issued, second, manager):
    steps.enter_number(issued, "7001", by=manager)
    assert to_report(manager).count == 1


def test_the_spreadsheet_has_all_the_equipment_and_people_in_russian(
    technician, manager, customer, quick_pdf, monkeypatch
):
    technician.full_name, technician.full_name_en = "Иванова И. И.", "I. Ivanova"
    technician.position, technician.position_en = "инженер", "engineer"
    technician.save()
    meter = fitness.describe(make_instrument(manager, "thermometer", model="ИВА-6"), [])
    monkeypatch.setattr("labsite.orders.issue.snapshots.auxiliary_on", lambda *_: [meter])
    order = making.make_order(technician, customer, language="en")
    making.measure(order, technician)
    making.issue(order, technician, manager)
    browser = browser_of(manager)
    browser.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    cells = exported(browser)[0].values()
    assert "Иванова И. И., инженер" in cells
    assert any("ИВА-6" in str(cell) and str(cell).count("№") == 2 for cell in cells)
