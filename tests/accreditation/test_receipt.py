"""The receipt of samples, their return, and the act."""

from datetime import timedelta

import pytest

from labsite import clock
from labsite.accounts.models import Laboratory
from labsite.orders.intake import samples
from labsite.orders.issue import amending
from labsite.orders.models import Order
from tests.equipment.steps import ago
from tests.orders import making
from tests.orders.pages import fields_of, send
from tests.reports.steps import pages


def typed(days_ago=0):
    return f"{ago(days_ago):%d.%m.%Y}"


def record(browser, order, **fields):
    page = send(browser, f"/orders/{order.pk}/receipt/", **fields)
    order.refresh_from_db()
    return page


def test_it_disturbs_no_signature(browser, measured, technician, manager):
    making.submit(measured, technician)
    record(browser, measured, applied_on=typed(2), received_by=technician.pk, storage="Шкаф 2")
    assert (measured.applied_on, measured.received_by) == (ago(2), technician)
    assert making.approve(measured, manager).number


def test_a_return_after_issue_outlasts_a_dropped_amendment(browser, issued, measured, manager):
    record(browser, measured, disposal="disposed", disposed_on=typed())
    assert (measured.state, measured.disposal) == ("issued", "disposed")
    amending.start_amendment(measured, by=manager, reason="Опечатка")
    record(browser, measured, disposal="returned", disposal_note="Курьеру")
    amending.abandon_amendment(measured, by=manager, reason="Не нужно")
    kept = Order.objects.values_list("state", "disposal", "disposed_on", "disposal_note").get()
    assert kept == ("issued", "returned", clock.today(), "Курьеру")


@pytest.mark.parametrize(
    ("field", "sent"),
    [
        ("applied_on", {"applied_on": -1}),
        ("disposal", {"disposed_on": 0}),
        ("disposed_on", {"disposal": "returned"}),
        ("disposed_on", {"disposal": "returned", "disposed_on": -1}),
        ("disposed_on", {"disposal": "returned", "disposed_on": 1}),
        ("disposed_on", {"disposal": "returned", "disposed_on": 6}),
    ],
)
def test_impossible_records_are_refused(browser, measured, field, sent):
    Order.objects.update(received_on=ago(5))
    sent = {name: typed(v) if isinstance(v, int) else v for name, v in sent.items()}
    assert list(record(browser, measured, **sent).context["form"].errors) == [field]
    assert (measured.applied_on, measured.disposal) == (None, "")


def test_an_application_is_not_dated_after_its_protocol(browser, issued, measured):
    Order.objects.update(issued_at=clock.now() - timedelta(2))
    refused = record(browser, measured, applied_on=typed(1))
    assert list(refused.context["form"].errors) == ["applied_on"]
    record(browser, measured, applied_on=typed(2))
    assert measured.applied_on == ago(2)


def test_the_act_lists_the_orders_own_samples(browser, measured, technician):
    stray = measured.samples.get(name="light")
    samples.exclude_samples(measured, [stray.pk], by=technician, reason="Чужой")
    record(browser, measured, received_by=technician.pk, storage="<b>Шкаф</b>")
    [text] = pages(browser.get(f"/orders/{measured.pk}/receipt/act.pdf").content)
    for words in (measured.number, "Свои краски", "good", "<b>Шкаф</b>", "Technician"):
        assert words in text
    assert "light" not in text


def test_an_act_needs_samples(browser, order):
    assert browser.get(f"/orders/{order.pk}/receipt/act.pdf").url == order.get_absolute_url()


def test_an_order_asks_for_it_only_once_the_laboratory_does(browser, order, technician):
    url = f"/orders/new/?customer={order.customer_id}&method={order.method}"
    assert not {"applied_on", "received_by", "storage"} & set(fields_of(browser.get(url)))
    assert "/receipt/" not in browser.get(order.get_absolute_url()).text
    Laboratory.objects.update(records_receipt=True)
    send(browser, url, applied_on=typed(1), storage="Шкаф 2")
    made = Order.objects.latest("pk")
    assert (made.applied_on, made.received_by, made.storage) == (ago(1), technician, "Шкаф 2")
