"""One typed set of conditions serves one day."""

from datetime import timedelta

import pytest

from labsite import clock
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Room
from labsite.orders.intake import placements, uploading
from labsite.orders.issue.signing import draft_of
from tests.api.calling import Caller, faults
from tests.dashboard.work import days_ago, greys
from tests.dashboard.work import measured as measured_order
from tests.orders import making
from tests.orders.pages import send
from tests.orders.test_findings import changed, found


@pytest.fixture
def two_days(technician, customer, specification):
    with days_ago(2):
        order = measured_order(technician, customer, specification, {"ранняя": 50})
    making.measure(order, technician, greys({"поздняя": 50.1}))
    return order


def test_a_further_day_is_printed_with_its_own_conditions(browser, two_days):
    [finding] = found(two_days, "ambient_not_daily")
    assert finding.url in browser.get(two_days.get_absolute_url()).text
    send(browser, finding.url, temperature="21,5", humidity="40")
    assert [(row["days"], row["values"]) for row in draft_of(two_days).snapshot["ambient"]] == [
        ([str(clock.today() - timedelta(days=2))], {"temperature": 23, "humidity": 50}),
        ([str(clock.today())], {"temperature": 21.5, "humidity": 40}),
    ]


def test_half_a_days_conditions_still_block(browser, two_days):
    send(browser, found(two_days, "ambient_not_daily")[0].url, temperature="21")
    assert [item.weight for item in found(two_days, "ambient_not_daily")] == ["blocks"]


def test_conditions_do_not_pass_in_silence_to_a_second_attempt(browser, two_days, technician):
    placements.exclude_upload(two_days.uploads.earliest("pk"), by=technician, reason="Заново")
    [finding] = found(two_days, "ambient_not_daily")
    send(browser, finding.url, temperature="21", humidity="40")
    assert found(two_days, "ambient_not_daily") == []


def test_an_earlier_day_does_not_take_the_conditions_of_the_first_file(technician, measured):
    type(measured).objects.update(received_on=clock.today() - timedelta(days=3))
    measured.refresh_from_db()
    later = making.previewed(measured, technician, making.table({"early": 0.2}))
    day = {"measured_on": measured.received_on.isoformat()}
    uploading.confirm(uploading.arrange(later, by=technician, plan=day), by=technician)
    making.run_due()
    [finding] = found(measured, "ambient_not_daily")
    assert f"{measured.received_on:%d.%m.%Y}" in finding.text


def test_a_program_records_a_day(two_days, technician):
    program, path = Caller(technician), f"/orders/{two_days.pk}/ambient"
    today = {"day": str(clock.today())}
    assert [day["temperature"] for day in program.items(path)] == [23, None]
    assert faults(program.post(path, today | {"pressure": 750}, 422)) == ["pressure"]
    assert faults(program.post(path, {"day": "2199-01-01", "humidity": 40}, 422)) == ["day"]
    program.post(path, today | {"temperature": 21})
    program.post(path, today | {"humidity": 40})
    assert [(day["temperature"], day["humidity"]) for day in program.items(path)] == [
        (23, 50),
        (21, 40),
    ]


def in_room(order, by, **values):
    room = save_room(room=Room(name="12"), by=by)
    record_ambient(ambient=Ambient(room=room, day=clock.today(), **values), devices=[], by=by)
    changed(order, by, room=room)


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ({}, []),
        ({"temperature": None, "humidity": None}, []),
        ({"temperature": 34.5}, ["°C: 34,5 → 23."]),
        ({"humidity": 0.0}, ["%: 0 → 50."]),
        ({"pressure": 80.0}, ["кПа: 80 → —."]),
    ],
)
def test_signers_are_told_when_the_room_overrides_typed_conditions(
    measured, technician, typed, told
):
    changed(measured, technician, **typed)
    in_room(measured, technician, temperature=23.0, humidity=50.0)
    draft = draft_of(measured)
    warnings = [item for item in draft.findings if item.code == "ambient_overridden"]
    assert [(item.weight, item.text.rpartition(", ")[2]) for item in warnings] == [
        ("warns", text) for text in told
    ]
    assert draft.snapshot["ambient"][0]["values"] == {"temperature": 23, "humidity": 50}


def test_the_room_is_held_against_the_orders_record_of_the_same_day(browser, two_days, technician):
    send(browser, found(two_days, "ambient_not_daily")[0].url, temperature="30", humidity="40")
    in_room(two_days, technician, temperature=21.0, humidity=40.0)
    [finding] = found(two_days, "ambient_overridden")
    assert f"{clock.today():%d.%m.%Y}" in finding.text
    assert finding.text.endswith("°C: 30 → 21.")
