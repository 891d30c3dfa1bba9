"""What the site's records put into a protocol."""

from datetime import timedelta

from labsite import clock
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Room
from labsite.jobs.running import run_due
from labsite.orders.intake import editing, placements, uploading
from labsite.orders.issue import amending, signing
from labsite.orders.models import Measurement, Order, OrderAmbient
from labsite.orders.results.ambient import record_day
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop
from tests.reports.steps import rows, text_of


def draft(order, user):
    return browser_of(user).get(f"/orders/{order.pk}/draft/").text


def test_each_day_has_its_own_conditions_and_their_thermometer(technician, manager, customer):
    today, room = clock.today(), save_room(room=Room(name="Комната 5"), by=manager)
    yesterday = today - timedelta(days=1)
    order = making.make_order(technician, customer, room=room, received_on=yesterday)
    thermometer = make_instrument(manager, "thermohygrometer")
    record = Ambient(room=room, day=yesterday, temperature=21.5, humidity=40)
    record_ambient(ambient=record, devices=[thermometer], by=technician)
    early = making.previewed(order, technician, table({"early": GREY_60}))
    early = uploading.arrange(early, by=technician, plan={"measured_on": yesterday.isoformat()})
    uploading.confirm(early, by=technician)
    making.measure(order, technician, table({"late": GREY_50}))
    record_day(OrderAmbient(order=order, day=today, temperature=23, humidity=50), by=technician)
    run_due()

    printed = rows(draft(order, technician))
    assert [f"{yesterday:%d.%m.%Y}, Комната 5", "21,5 °C", "40 %"] in printed
    assert [f"{today:%d.%m.%Y}, Комната 5", "23 °C", "50 %"] in printed
    assert any(row[0].startswith("Термогигрометр") for row in printed)


def test_a_reference_measured_in_the_order_is_the_one_described(measured, technician):
    order = Order.objects.get()
    order.reference_name, order.reference_marking = "Эталон заказчика", "Э-7"
    editing.edit_order(order, by=technician)
    point = Measurement.objects.get(name="good")
    placements.place(order, [point.pk], by=technician, reason="Это эталон", as_reference=True)
    run_due()
    text = text_of(draft(order, technician))
    assert "Эталон заказчика; маркировка: Э-7" in text
    assert f"при этих испытаниях {clock.today():%d.%m.%Y}; прибор: {point.instrument}" in text
    assert "номинальные значения" not in text


def test_the_right_customer_gets_the_files_that_went_to_the_wrong_one(
    issued, technician, manager, other_customer
):
    amending.withdraw(issued, by=manager, reason="Не тот заказчик", end_access=True)
    order = making.make_order(technician, other_customer)
    upload = making.measure(order, technician)
    assert signing.draft_of(order).snapshot["uploads"][0]["file"] == upload.file


def test_a_withdrawn_order_still_shows_its_results_to_staff(issued, measured, manager, browser):
    amending.withdraw(issued, by=manager, reason="Ошибка")
    text = text_of(browser.get(measured.get_absolute_url()).text)
    assert "10,00" in text


def test_typed_values_are_marked_as_no_instruments_file(measured, technician, browser):
    drop(browser, measured, {}, pasted=table({"pasted": GREY_50}).decode())
    confirm(browser, measured)
    uploads = signing.draft_of(Order.objects.get()).snapshot["uploads"]
    assert [item["typed"] for item in uploads] == [False, True]
