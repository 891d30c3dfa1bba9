"""Nothing that is typed is misread, lost or doubled."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from labsite.orders.models import Order
from labsite.ui.fields import DayField, NumberField, PressureField
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.pages import fields_of, send, text_of


@pytest.mark.parametrize(
    "typed",
    ["15/03/2026", "15-03-2026", "15.03.2026 г.", "15.3.26", "2026-03-15", "15 марта 2026 года"],
)
def test_a_date_as_people_write_it(typed):
    assert DayField().clean(typed) == date(2026, 3, 15)


@pytest.mark.parametrize("typed", ["03/15/2026", "15.03", "г.", "15.03.0226", "31 февраля 2026"])
def test_a_doubtful_date_is_refused(typed):
    with pytest.raises(ValidationError):
        DayField(required=False).clean(typed)


@pytest.mark.parametrize("typed", ["31.02.2026", "31 февраля 2026", "03/15/26"])
def test_a_day_that_does_not_exist_is_not_taken_for_a_wrong_form(typed):
    with pytest.raises(ValidationError, match="Такой даты нет"):
        DayField().clean(typed)


@pytest.mark.parametrize(
    ("label", "typed", "value"),
    [("влажность, %", "45 %", 45), ("температура, °C", "−3,5 °С", -3.5), ("a, V", "220В", 220)],
)
def test_a_number_with_its_own_unit(label, typed, value):
    assert NumberField(label=label).clean(typed) == value


@pytest.mark.parametrize(
    ("label", "typed"), [("погрешность", "0,5 %"), ("толщина, мм", "4 см"), ("влажность, %", "%")]
)
def test_another_unit_is_never_dropped(label, typed):
    with pytest.raises(ValidationError):
        NumberField(label=label, required=False).clean(typed)


def test_a_pressure_is_converted_only_where_its_unit_is_given():
    # 760 mmHg is the standard atmosphere, 101.325 kPa.
    assert PressureField().clean("760 мм рт. ст.") == 101.3
    for typed in ("760", "1013"):
        with pytest.raises(ValidationError, match="101,3"):
            PressureField().clean(typed)


@pytest.fixture
def new_order(technician, customer):
    browser, url = browser_of(technician), f"/orders/new/?customer={customer.pk}&method=gost-32278"
    return browser, url, fields_of(browser.get(url)) | {"product": "Стекло"}


def test_a_form_sent_twice_makes_one_order(new_order):
    browser, url, fields = new_order
    assert browser.post(url, fields | {"humidity": "много"}).status_code == 200
    assert browser.post(url, fields).url == browser.post(url, fields).url
    assert Order.objects.count() == 1


def test_a_form_changed_after_sending_asks_before_it_adds(new_order):
    browser, url, fields = new_order
    browser.post(url, fields)
    page = browser.post(url, fields | {"batch": "18"})
    assert Order.objects.count() == 1
    browser.post(url, fields_of(page))
    assert sorted(Order.objects.values_list("batch", flat=True)) == ["", "18"]


def test_two_tabs_that_edit_different_fields_keep_both(technician, customer):
    order, browser = making.make_order(technician, customer), browser_of(technician)
    url = f"/orders/{order.pk}/edit/"
    late = fields_of(browser.get(url))
    first = {"batch": "17", "humidity": "41,5", "details-area": "900", "budget_annex": "on"}
    send(browser, url, due_on="01.01.2100", untick=["sampled_by_customer"], **first)
    assert browser.post(url, late | {"maker": "Завод"}).status_code == 302
    order.refresh_from_db()
    assert (order.batch, order.humidity, order.details["area"]) == ("17", 41.5, 900)
    assert (order.budget_annex, order.sampled_by_customer) == (True, False)
    assert (order.maker, order.due_on) == ("Завод", date(2100, 1, 1))


def test_the_form_says_what_signing_will_need_and_has_no_dashes(technician, customer):
    page = browser_of(technician).get(f"/orders/new/?customer={customer.pk}&method={making.PAINT}")
    assert "Подготовка образцов нужно для подписи" in text_of(page)
    assert "-----" not in page.text
