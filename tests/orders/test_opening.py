from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from labsite import clock
from labsite.orders.intake import editing
from labsite.orders.models import Order
from labsite.specifications.library import revise_specification, set_retired
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.pages import fields_of, send, text_of, verdicts


def new_order(customer, method=making.PAINT):
    return f"/orders/new/?customer={customer.pk}&method={method}"


def test_numbers_and_dates_are_taken_as_people_type_them(technician, customer, specification):
    typed = {"temperature": "23,5", "received_on": "01.12.2026", "details-area": "15 000"}
    with clock.moved_to(clock.now().replace(2026, 12, 21)):
        send(browser_of(technician), new_order(customer), **typed)
    order = Order.objects.get()
    assert (order.temperature, str(order.received_on)) == (23.5, "2026-12-01")
    assert order.details["area"] == 15000
    assert (order.specification, order.product) == (specification.current, "Эмаль серая")


@pytest.mark.parametrize(
    ("method", "asked", "not_asked"),
    [
        ("gost-r-71216", "details-area", "voltage"),
        ("gost-r-8.827", "voltage", "conditions-illuminant"),
        ("gost-32278", "conditions-quantity", "details-area"),
    ],
)
def test_the_form_asks_what_the_method_needs(technician, customer, method, asked, not_asked):
    fields = fields_of(browser_of(technician).get(new_order(customer, method)))
    assert asked in fields
    assert not_asked not in fields


@pytest.mark.parametrize(
    ("typed", "complaint"),
    [
        ({"pressure": "748"}, "мм рт. ст. — это 99,7 кПа"),
        ({"humidity": "145 %"}, "не более 100"),
        ({"received_on": "01.01.2199"}, "не наступила"),
        ({"product": ""}, "Укажите продукцию"),
        ({"language": "zh"}, "zh"),
    ],
)
def test_a_refused_form_keeps_what_was_typed(technician, customer, typed, complaint):
    typed = {"product": "Эмаль", "batch": "17-б"} | typed
    page = send(browser_of(technician), new_order(customer), **typed)
    assert complaint in text_of(page)
    assert fields_of(page)["batch"] == "17-б"
    assert not Order.objects.exists()


def test_a_refused_edit_is_headed_by_the_stored_product(order, technician):
    url = f"/orders/{order.pk}/edit/"
    page = send(browser_of(technician), url, product="Другая", temperature="2з,5")
    assert f" · {order.product}</nav>" in page.text


def test_another_customers_specification_is_refused(technician, other_customer, specification):
    with pytest.raises(ValidationError, match="другому заказчику"):
        making.make_order(technician, other_customer, specification)


def test_the_customer_of_an_order_never_changes(order, technician, other_customer):
    order.customer = other_customer
    with pytest.raises(ValidationError):
        editing.edit_order(order, by=technician)


def test_a_repeat_takes_the_current_version_and_not_the_batch(
    technician, manager, customer, specification
):
    earlier = making.make_order(technician, customer, specification, batch="17")
    revise_specification(specification, by=manager, reason="Изменение", document="ТУ 2")
    browser_of(technician).post(f"/orders/{earlier.pk}/repeat/")
    order = Order.objects.latest("pk")
    assert (order.specification.number, order.batch, order.temperature) == (2, "", 23)


def test_a_repeat_does_not_take_yesterdays_room(order, technician):
    with clock.moved_to(clock.now() + timedelta(days=1)):
        assert editing.repeat_order(order, by=technician).temperature is None


def test_a_retired_specification_is_not_repeated(order, technician, manager, specification):
    set_retired(specification, True, by=manager, reason="Снята с производства")
    page = browser_of(technician).post(f"/orders/{order.pk}/repeat/", follow=True)
    assert "notice error" in page.text
    assert Order.objects.count() == 1


def test_two_editors_get_a_conflict_and_not_a_lost_edit(order, technician, manager):
    url, late = f"/orders/{order.pk}/edit/", browser_of(manager)
    fields = fields_of(late.get(url))
    send(browser_of(technician), url, batch="first")
    page = late.post(url, fields | {"batch": "second"})
    assert fields_of(page)["batch"] == "second"
    assert "записали «first»" in text_of(page)
    assert Order.objects.get().batch == "first"


def test_the_bench_form_changes_nothing_else(measured, technician):
    send(browser_of(technician), f"/orders/{measured.pk}/bench/", batch="17", humidity="61,5")
    order = Order.objects.get()
    assert (order.humidity, order.preparation) == (61.5, "Распыление")
    assert set(order.evaluations.current().values_list("batch", flat=True)) == {"17"}


def test_a_cancelled_order_keeps_its_records_and_counts_nowhere(measured, technician):
    page = send(browser_of(technician), f"/orders/{measured.pk}/cancel/", reason="Отозван")
    assert page.context["order"].state == "cancelled"
    assert (verdicts(measured), measured.evaluations.count()) == ({}, 2)
