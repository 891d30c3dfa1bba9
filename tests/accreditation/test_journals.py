"""The journals of a period."""

import io
from zipfile import ZipFile

import pytest
from django.utils import translation
from python_calamine import CalamineWorkbook

from labsite import clock
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Calibration, Room, Verification
from labsite.journals import printing
from labsite.journals.tables import JOURNALS
from labsite.orders.intake import values
from labsite.orders.issue import amending
from labsite.orders.models import Order, Sample
from labsite.orders.models.value import Entry
from labsite.orders.results.exports import results_table
from labsite.ui.spreadsheets import to_csv
from tests.equipment.making import make_instrument
from tests.equipment.steps import Bench, ago
from tests.orders import making
from tests.reports.steps import pages

FORMULA = '=HYPERLINK("x")'


def workbook(browser, name, **query):
    return io.BytesIO(browser.get(f"/journals/{name}/", query | {"export": "xlsx"}).content)


def rows(browser, name, **query):
    book = CalamineWorkbook.from_filelike(workbook(browser, name, **query))
    head, *lines = book.get_sheet_by_index(0).to_python()
    return [dict(zip(head, line, strict=True)) for line in lines]


@pytest.mark.parametrize("language", ["ru", "en"])
def test_no_two_columns_share_a_heading(language):
    with translation.override(language):
        for journal in JOURNALS.values():
            [head] = journal([]).as_values()
            assert len({text.casefold() for text in head if text}) == len(head)


def test_numbers_and_formulas_stay_text(browser, measured):
    Order.objects.update(number="12/26")
    Sample.objects.update(marking=FORMULA)
    assert {"12/26", FORMULA, clock.today()} <= {*rows(browser, "samples")[0].values()}
    with ZipFile(workbook(browser, "samples")) as parts:
        assert b"<f>" not in parts.read("xl/worksheets/sheet1.xml")
        assert b'formatCode="@"' in parts.read("xl/styles.xml")


def test_a_period_includes_both_its_days(browser, measured):
    Order.objects.update(received_on=ago(40))
    for since, until, count in [(40, 40, 2), (39, 0, 0), (50, 41, 0)]:
        assert len(rows(browser, "samples", since=ago(since), until=ago(until))) == count
    for wrong in ({"since": "вчера"}, {"since": ago(1), "until": ago(2)}, {"since": ago(-1)}):
        page = browser.get("/journals/", wrong | {"export": "xlsx"})
        assert page.context["filters"].errors


def test_an_instrument_with_no_verification_is_listed_as_such(browser, manager):
    make_instrument(manager)
    Verification.objects.update(valid_from=ago(90), valid_until=ago(50))
    assert rows(browser, "equipment", since=ago(50))[0]["Примечание"] == ""
    assert "поверки нет" in rows(browser, "equipment", since=ago(49))[0]["Примечание"]


def test_every_journal_has_its_records_in_each_form(browser, issued, manager, technician):
    amending.withdraw(issued, by=manager, reason="Брак отбора")
    instrument = making.instrument_for(Order.objects.get(), manager)
    Bench(instrument, manager, technician).passed()
    Calibration.objects.update_or_create(
        instrument=instrument, day=clock.today(), defaults={"recorded_by": manager}
    )
    room = save_room(room=Room(name="12", temperature_max=25), by=manager)
    day = Ambient(room=room, day=clock.today(), temperature=34.0)
    record_ambient(ambient=day, devices=[], by=technician)
    expected = dict.fromkeys(("equipment", "checks", "calibrations"), instrument.serial)
    expected |= {"samples": issued.number, "ambient": "допускается", "protocols": "отбора"}
    for name in JOURNALS:
        url, period = f"/journals/{name}/", {"since": ago(30)}
        printed = " ".join(pages(browser.get(url, period | {"export": "pdf"}).content))
        for text in (browser.get(url, period).text, str(rows(browser, name, **period)), printed):
            assert expected[name] in text, name
    assert f"{issued.number}; Отозван" in str(rows(browser, "samples", **period))


def test_a_journal_too_long_to_print_is_refused_not_cut(browser, measured, monkeypatch):
    monkeypatch.setattr(printing, "MOST_ROWS", 1)
    assert "xlsx" in str(*browser.get("/journals/?export=pdf", follow=True).context["messages"])


def test_csv_keeps_an_orders_number_from_becoming_a_month():
    lines = to_csv(["№"], [["12/26"], ["13/26"], ["45/0"]]).decode("utf-8-sig").split()
    assert lines[1:] == ["'12/26", "13/26", "45/0"]


def test_a_characteristic_named_as_a_column_gets_a_heading_of_its_own(measured, manager):
    namesake = making.make_characteristic(manager, "Партия", unit="")
    values.enter_one(measured.samples.first(), namesake, Entry((85,)), by=manager)
    making.run_due()
    header, _rows = results_table(Order.objects.get())
    assert [title for title in header if "Партия" in title] == ["Партия", "Партия (2)"]


def test_an_empty_period_says_so(browser):
    assert "записей нет" in browser.get("/journals/checks/").text
