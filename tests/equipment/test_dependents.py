"""A record that changes says which protocols and orders it touches."""

import re

import pytest

from labsite import clock
from labsite.audit.models import Event
from labsite.audit.reading import line_of
from labsite.equipment.daily.ambient import save_room
from labsite.equipment.daily.calibration import record_calibration
from labsite.equipment.models import Room
from labsite.equipment.records.budgets import add_budget
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago
from tests.orders.pages import send


def listed(page, section="protocols"):
    """The keys of the orders that a section links to."""
    found = re.search(rf'id="{section}".*?</section>', page.text, re.S)
    return {int(pk) for pk in re.findall(r'href="/orders/(\d+)/"', found[0] if found else "")}


@pytest.fixture
def office(manager):
    return browser_of(manager)


@pytest.fixture
def issued(bench, customer, manager):
    """The orders of protocols by their days ago, beside one of another instrument."""
    bench.protocol(customer, 5, instrument=make_instrument(manager))
    return {days: bench.protocol(customer, days).order_id for days in (5, 50)}


def test_annulling_a_verification_names_its_protocols(office, instrument, issued):
    url = f"/equipment/verifications/{instrument.verifications.get().pk}/annul/"
    assert listed(office.get(instrument.get_absolute_url())) == set()
    assert listed(office.get(url)) == {issued[5], issued[50]}
    assert listed(send(office, url, reason="Подделка")) == {issued[5], issued[50]}


@pytest.mark.parametrize(("field", "lost"), [("valid_until", 5), ("valid_from", 50)])
def test_shortening_a_verification_needs_a_reason(office, instrument, issued, field, lost):
    verification, change = instrument.verifications.get(), {field: f"{ago(20):%d.%m.%Y}"}
    url = f"/equipment/verifications/{verification.pk}/edit/"
    refused = send(office, url, **change)
    assert list(refused.context["form"].errors) == ["reason"]
    assert listed(refused) == {issued[5], issued[50]}
    assert getattr(instrument.verifications.get(), field) == getattr(verification, field)

    assert listed(send(office, url, **change, reason="Опечатка")) == {issued[lost]}
    assert Event.objects.about(verification).first().reason == "Опечатка"


def test_lengthening_a_verification_needs_none(office, instrument, issued):
    url = f"/equipment/verifications/{instrument.verifications.get().pk}/edit/"
    assert listed(send(office, url, valid_from=f"{ago(400):%d.%m.%Y}")) == set()
    assert instrument.verifications.get().valid_from == ago(400)


def test_other_records_name_their_protocols(office, bench, instrument, issued, customer, manager):
    instrument.repeatability_days = 7
    instrument.save()
    room = save_room(room=Room(name="12"), by=manager)
    in_room = bench.protocol(customer, 90, room=room).order_id
    record_calibration(instrument=instrument, days=[ago(50)], by=manager)
    pages = {
        f"{instrument.pk}/edit": {*issued.values(), in_room},
        f"{instrument.pk}/uncertainty": {*issued.values(), in_room},
        f"rooms/{room.pk}/edit": {in_room},
        f"calibrations/{instrument.calibrations.get().pk}/void": {issued[50]},
        f"checks/{bench.passed(days_ago=12).pk}/void": {issued[5]},
    }
    assert {path: listed(office.get(f"/equipment/{path}/")) for path in pages} == pages


def limits(instrument, manager, limit, day):
    return add_budget(
        instrument=instrument,
        by=manager,
        level="limits",
        valid_from=day,
        terms={"limit": limit, "wavelength": 1.0},
        sources={"limit": "Описание типа", "wavelength": "Описание типа"},
        reason="Уточнение",
    )


def test_a_budget_names_the_open_orders_before_its_first_day(
    office, bench, instrument, issued, customer, manager
):
    earlier, same_day = bench.order(customer, 3), bench.order(customer, 2)
    bench.order(customer, 3, exclusion_reason="Ошибка")
    form = office.get(f"/equipment/{instrument.pk}/budgets/new/")
    assert listed(form, "open-orders") == {earlier.pk, same_day.pk}
    page = office.get(limits(instrument, manager, 0.01, ago(2)).get_absolute_url())
    assert listed(page, "open-orders") == {earlier.pk}


def test_the_trail_has_a_budgets_old_and_new_terms(instrument, manager):
    for limit in (0.01, 0.002):
        limits(instrument, manager, limit, clock.today())
    assert [(item.old, item.new) for item in line_of(Event.objects.first()).changes] == [
        ("0,01", "0,002")
    ]
