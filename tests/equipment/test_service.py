import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from labsite.audit.models import Event
from labsite.equipment import fitness
from labsite.equipment.daily import ambient
from labsite.equipment.models import Ambient, Outage, Room
from labsite.equipment.records import service
from labsite.orders.issue import in_doubt
from labsite.specifications.library import revise_specification
from tests.accounts.pages import in_english, text
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago, flat_file
from tests.specifications.conftest import paint


def blocked(bench):
    """Which of the last week's days, and tomorrow, are blocked, as days ago."""
    return [days for days in range(7, -2, -1) if fitness.blockers(bench.instrument, [ago(days)])]


def accept(bench):
    service.accept_earlier_results(outage=Outage.objects.get(), reason="Sound", by=bench.manager)


def test_a_failure_blocks_from_the_last_good_check_until_a_manager_decides(bench):
    bench.passed(5)
    bench.failed(2)
    assert blocked(bench) == [5, 4, 3, 2, 1, 0, -1]
    accept(bench)
    assert blocked(bench) == [2, 1, 0, -1]
    bench.passed(0)
    assert blocked(bench) == [2, 1, 0, -1]
    bench.give_back()
    assert blocked(bench) == [2, 1]
    latest = Event.objects.about(bench.instrument).first()
    assert (latest.actor, latest.reason) == (bench.manager, "New lamp")


def test_a_good_check_of_another_kind_bounds_nothing_and_proves_nothing(bench):
    black = bench.material("black")
    assert bench.check(flat_file(4, 0.1), material=black, days_ago=4).state == "passed"
    bench.failed(2)
    bench.check(flat_file(4, 0.1), material=black)
    assert blocked(bench)[0] == 7
    with pytest.raises(ValidationError, match="повторите"):
        bench.give_back()


def test_the_return_needs_the_same_tile_unless_it_is_written_off(bench):
    bench.failed(2)
    bench.passed(3)
    bench.passed(1, material=bench.material("tile"))
    with pytest.raises(ValidationError, match=str(bench.tile)):
        bench.give_back()
    bench.tile.is_retired = True
    bench.tile.save()
    bench.give_back()
    assert not Outage.objects.open()


@pytest.mark.parametrize(("today_counts", "days"), [(True, [1]), (False, [1, 0])])
def test_failure_and_repair_on_one_day(bench, today_counts, days):
    bench.passed(1)
    bench.failed()
    bench.passed()
    bench.give_back(today_counts)
    assert blocked(bench) == days


def test_today_cannot_count_while_it_holds_a_doubted_measurement(bench, customer):
    bench.order(customer, 0)
    bench.failed()
    bench.passed()
    with pytest.raises(ValidationError, match="уже внесены"):
        bench.give_back()
    accept(bench)
    assert not service.was_used_today(bench.instrument)
    bench.order(customer, 0)
    assert service.was_used_today(bench.instrument)


def test_voiding_a_failure_undoes_it_and_is_for_a_manager(bench, technician):
    failed = bench.failed(1)
    with pytest.raises(PermissionDenied):
        bench.void(failed, technician)
    with pytest.raises(ValidationError):
        service.void_outage(outage=Outage.objects.get(), reason="No", by=bench.manager)
    bench.void(failed)
    assert (blocked(bench), fitness.attention()) == ([], [])
    with pytest.raises(ValidationError):
        bench.void(failed)


def test_a_return_falls_with_the_only_check_that_proved_the_repair(bench, technician):
    bench.passed(3)
    bench.failed(2)
    first, second = bench.passed(1), bench.passed(0)
    bench.give_back()
    bench.void(first, technician)
    assert blocked(bench) == [3, 2, 1]
    bench.void(second, technician)
    assert blocked(bench) == [3, 2, 1, 0, -1]


def test_an_acceptance_falls_with_the_check_that_bounded_it(bench):
    bench.passed(6)
    last_good = bench.passed(3)
    bench.failed(1)
    accept(bench)
    bench.void(last_good)
    assert blocked(bench)[0] == 6


def test_a_person_takes_an_instrument_out_and_only_a_manager_returns_it(bench, technician):
    step = {"instrument": bench.instrument, "reason": "Dropped", "by": technician}
    outage = service.take_out(first_day=ago(1), **step)
    assert blocked(bench) == [1, 0, -1]
    with pytest.raises(ValidationError):
        service.take_out(first_day=ago(0), **step)
    with pytest.raises(PermissionDenied):
        service.return_to_service(today_counts=True, **step)
    service.void_outage(outage=outage, reason="The other one", by=bench.manager)
    assert blocked(bench) == []


def test_a_failure_lists_what_was_measured_since_the_last_good_check(bench, customer, manager):
    bench.passed(5)
    listed = [
        bench.protocol(customer, 5),
        bench.protocol(customer, 2),
        bench.protocol(customer, 3, exclusion_reason="Doubted", amendment_reason="Remeasured"),
    ]
    bench.protocol(customer, 6)
    bench.protocol(customer, 3, exclusion_reason="Slipped")
    bench.protocol(customer, 3, instrument=make_instrument(manager))
    in_work = bench.order(customer, 3)
    bench.failed(1)
    bench.passed()
    bench.give_back()
    bench.protocol(customer, 0)
    outage = Outage.objects.get()
    assert set(in_doubt.protocols(outage, manager)) == set(listed)
    assert list(in_doubt.unissued_orders(outage, manager)) == [in_work]
    page = browser_of(manager).get(outage.get_absolute_url()).text
    assert all(f'href="/protocols/{protocol.pk}/"' in page for protocol in listed)
    assert f'href="{in_work.get_absolute_url()}"' in page


def test_a_reference_measured_on_a_failed_instrument_puts_its_orders_in_doubt(bench, customer):
    by, other = bench.manager, make_instrument(bench.manager)
    origin = {"reference_measured_with": bench.instrument, "reference_measured_on": ago(3)}
    version = revise_specification(paint(by, "Эмаль"), by=by, reason="Прибор", **origin).current
    judged, _other = (bench.order(customer, 0, instrument=other) for _ in range(2))
    judged.samples.update(specification=version)
    bench.failed(1)
    assert list(in_doubt.unissued_orders(Outage.objects.get(), by)) == [judged]
    assert "failed a check" in text(in_english(by).get(version.get_absolute_url()))


def test_a_faulty_thermometer_puts_the_orders_of_its_room_and_days_in_doubt(bench, customer):
    by, thermometer = bench.manager, make_instrument(bench.manager, "thermometer")
    room = ambient.save_room(room=Room(name="12"), by=by)
    for days_ago, devices in ((3, [thermometer]), (2, [thermometer]), (1, [])):
        record = Ambient(room=room, day=ago(days_ago), temperature=20)
        ambient.record_ambient(ambient=record, devices=devices, by=by)
    orders = [bench.order(customer, days_ago, room=room) for days_ago in (3, 2, 1)]
    bench.order(customer, 2)
    outage = service.take_out(instrument=thermometer, first_day=ago(2), reason="Упал", by=by)
    assert list(in_doubt.unissued_orders(outage, by)) == [orders[1]]
