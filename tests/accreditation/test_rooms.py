"""A room's allowed conditions."""

import pytest
from django.core.exceptions import ValidationError

from labsite import clock
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Room
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.issue import signing
from tests.orders import making
from tests.orders.test_findings import changed

ALLOWED = {"temperature_min": 15, "temperature_max": 25, "humidity_max": 80}


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"temperature": 15, "humidity": 80, "pressure": 60}, ""),
        ({"temperature": 25}, ""),
        ({"temperature": 14.9}, "14,9 (допускается 15 … 25)"),
        ({"temperature": 0}, "0 (допускается 15 … 25)"),
        ({"humidity": 80.1}, "80,1 (допускается ≤ 80)"),
    ],
)
def test_the_bounds_themselves_are_allowed(laboratory, values, said):
    assert Room(**ALLOWED).departures(values).partition(": ")[2] == said


def test_bounds_out_of_order_are_refused():
    with pytest.raises(ValidationError):
        Room(humidity_min=60, humidity_max=0).clean()


def test_a_day_outside_them_is_printed_as_a_deviation(measured, technician, manager):
    room = save_room(room=Room(name="12", **ALLOWED), by=manager)
    day = Ambient(room=room, day=clock.today(), temperature=34.0, humidity=90.0)
    record_ambient(ambient=day, devices=[], by=technician)
    changed(measured, technician, room=room)
    run_due()
    measured.refresh_from_db()
    [finding] = [item for item in of_order(measured) if item.code == "room_conditions"]
    assert (finding.weight, "34" in finding.text, "90" in finding.text) == ("deviation", True, True)
    assert finding.text in signing.draft_of(measured).snapshot["findings"]
    making.submit(measured, technician)
    Room.objects.update(temperature_max=40, humidity_max=95)
    with pytest.raises(ValidationError):
        making.approve(measured, manager)


def test_naming_no_room_does_not_hide_it(measured, technician, manager):
    save_room(room=Room(name="12", **ALLOWED), by=manager)
    assert "room_unnamed" not in [item.code for item in of_order(measured)]
    changed(measured, technician, temperature=34.0)
    measured.refresh_from_db()
    assert "room_unnamed" in [item.code for item in of_order(measured)]
