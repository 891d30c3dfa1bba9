import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from labsite.audit.models import Event
from labsite.equipment.daily import ambient
from labsite.equipment.daily.lapses import room_lapses
from labsite.equipment.models import Ambient, Instrument, Room
from reports.models import Protocol
from tests.accounts.pages import in_english, send, text
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago


@pytest.fixture
def room(technician):
    return ambient.save_room(room=Room(name="Комната 12"), by=technician)


@pytest.fixture
def thermometer(manager):
    return make_instrument(manager, "thermohygrometer", model="ТГ-1")


def form_of(user, room, days_ago=0):
    return in_english(user).get(ambient.ambient_url(room, ago(days_ago)))


def test_a_day_is_entered_once_and_the_next_starts_with_its_devices(technician, room, thermometer):
    send(form_of(technician, room, 1), temperature="21,5", humidity="45 %", devices=thermometer.pk)
    send(form_of(technician, room), temperature="23")
    days = [ago(2), ago(1), ago(0)]
    assert ambient.ambient_on(room, days) == {
        ago(1): {"temperature": 21.5, "humidity": 45},
        ago(0): {"temperature": 23},
    }
    (device,) = ambient.auxiliary_on(room, days)
    assert (device["model"], len(device["verifications"])) == ("ТГ-1", 1)
    assert [(lapse.code, lapse.weight) for lapse in room_lapses(room, days)] == [
        ("ambient_missing", "warns")
    ]
    assert room_lapses(room, days[1:]) == room_lapses(None, days) == []


def test_a_value_is_added_freely_and_changed_only_with_a_reason(technician, room):
    send(form_of(technician, room), temperature="21")
    send(form_of(technician, room), humidity="40")
    assert "Give a reason" in text(send(form_of(technician, room), temperature="25"))
    assert Ambient.objects.get().values == {"temperature": 21, "humidity": 40}
    send(form_of(technician, room), temperature="25", reason="Описка")
    assert Event.objects.get(reason="Описка").changes == {"temperature": [21, 25]}


def test_the_second_of_two_people_does_not_overwrite_the_first(technician, manager, room):
    first, second = form_of(technician, room), form_of(manager, room)
    send(first, temperature="21")
    assert "Someone changed" in text(send(second, temperature="22", reason="Моё"))
    assert Ambient.objects.get().temperature == 21


@pytest.mark.parametrize("given", [{}, {"temperature": "210"}, {"pressure": "748"}])
def test_impossible_conditions_are_refused(technician, room, given):
    assert send(form_of(technician, room), **given).context["form"].errors
    assert not Ambient.objects.exists()


@pytest.mark.parametrize("day", ["junk", "2150-01-01"])
def test_only_a_day_that_has_come_is_opened(technician, room, day):
    page = in_english(technician).get(f"/equipment/rooms/{room.pk}/ambient/?day={day}", follow=True)
    assert page.redirect_chain == [(room.get_absolute_url(), 302)]
    assert "notice error" in text(page)


def test_a_value_with_no_device_and_an_unverified_device_are_found(technician, room, thermometer):
    record = Ambient(room=room, day=ago(400), temperature=20, pressure=100)
    ambient.record_ambient(ambient=record, devices=[thermometer], by=technician)
    found = {lapse.code: lapse.weight for lapse in room_lapses(room, [ago(400)])}
    assert found == {"auxiliary_unnamed": "warns", "auxiliary_unfit": "blocks"}


def test_a_past_day_shows_its_protocols_and_its_unfit_devices(bench, customer, room, thermometer):
    printed, other = (bench.protocol(customer, days_ago, room=room) for days_ago in (400, 399))
    Protocol.objects.update(state="issued", file="sealed")
    page = text(form_of(bench.technician, room, 400))
    assert (printed.number in page, other.number in page) == (True, False)
    assert "unverified" in page
    assert "unverified" not in text(form_of(bench.technician, room))


def test_a_device_that_reads_none_of_the_values_is_not_named(technician, room, thermometer):
    record = Ambient(room=room, day=ago(0), voltage=220)
    with pytest.raises(ValidationError, match="ТГ-1"):
        ambient.record_ambient(ambient=record, devices=[thermometer], by=technician)


def test_a_room_is_named_once_and_renamed_by_keepers(technician, room):
    with pytest.raises(ValidationError):
        ambient.save_room(room=Room(name="комната 12"), by=technician)
    with pytest.raises(PermissionDenied):
        ambient.save_room(room=room, by=technician)


def test_a_device_is_entered_with_its_verification_and_measures_no_colour(manager):
    form = in_english(manager).get("/equipment/new-auxiliary/?next=/equipment/rooms/")
    given = {"kind": "barometer", "maker": "Пример", "model": "Б-1", "serial": "7"}
    verification = {"number": "С-1", "body": "ЦСМ", "valid_from": f"{ago(9):%d.%m.%Y}"}
    given |= {f"verification-{name}": value for name, value in verification.items()}
    form = send(form, **given)
    assert not Instrument.objects.exists()
    page = send(form, **{"verification-valid_until": f"{ago(-300):%d.%m.%Y}"})
    made = Instrument.objects.get()
    assert page.redirect_chain == [(f"/equipment/rooms/?instrument={made.pk}", 302)]
    assert made.verifications.get().number == "С-1"
    assert not Instrument.objects.measuring().exists()
    assert "in service" in text(page.client.get(made.get_absolute_url()))
    edit = page.client.get(f"/equipment/{made.pk}/edit/")
    assert "kind" in send(edit, kind="spectrophotometer").context["form"].errors


def test_a_keeper_sets_what_a_room_allows_and_days_outside_it_are_marked(technician, manager, room):
    assert "temperature_max" not in in_english(technician).get("/equipment/rooms/new/").text
    edit = in_english(manager).get(f"{room.get_absolute_url()}edit/")
    refused = send(edit, temperature_min="25", temperature_max="15")
    assert list(refused.context["form"].errors) == ["temperature_max"]
    send(edit, temperature_min="15", temperature_max="25")
    send(form_of(technician, room, 1), temperature="25")
    send(form_of(technician, room), temperature="25,5")
    for url in (room.get_absolute_url(), "/equipment/rooms/"):
        shown = text(in_english(technician).get(url))
        assert shown.count("(allowed: 15 … 25)") == shown.count("25.5 (allowed") == 1
