"""Nothing is lost, and nothing is done twice, when a worker on PostgreSQL and Redis dies."""

import os
import signal

import pytest

from labsite.jobs.running import MOST_STARTS, TRIES
from tests.system import steps
from tests.system.trapped import POISON

pytestmark = pytest.mark.services


@pytest.mark.parametrize(
    ("service", "place"), [("calculations", "calculating"), ("protocols", "sealing")]
)
def test_whole_worker_is_killed(production, service, place):
    order, _pid = production.catch(place)
    production.running[service].kill()
    production.start(service)
    production.assert_ends_once(order)


def test_a_process_is_killed_at_each_place_where_half_is_stored(production):
    orders = []
    for place in ("storing the protocol", "sealed", "storing results", "storing readings"):
        order, pid = production.catch(place)
        os.kill(pid, signal.SIGKILL)
        orders.append(order)
    production.assert_ends_once(*orders)


def test_work_that_is_interrupted_again_and_again_shows_no_failure(production):
    place = "storing results"
    order, pid = production.catch(place)
    for _ in range(TRIES):
        os.kill(pid, signal.SIGKILL)
        production.clear_traps()
        (production.traps / place).touch()
        production.do(steps.end_leases)
        pid = production.until(lambda: production.caught_at(place))
    production.clear_traps()
    production.assert_ends_once(order)
    assert not production.do(steps.has_work)


def test_file_that_kills_its_worker_is_tried_a_few_times_and_holds_nobody_up(production):
    poisoned = production.do(steps.open_order)
    production.do(steps.upload, poisoned, POISON)
    bystander = production.work(production.uploaded())
    deaths = set()

    def is_given_up():
        if new := set(production.traps.glob("poisoned.*")) - deaths:
            deaths.update(new)
            production.do(steps.end_leases)
        return production.do(steps.stage, poisoned) == "failed"

    production.until(is_given_up, seconds=120)
    assert len(deaths) == MOST_STARTS
    assert production.do(steps.upload_errors, poisoned) == [{"crashed": True}]
    production.assert_ends_once(bystander)


def test_work_is_delivered_again_while_the_first_worker_is_still_at_it(production):
    for place, work in [
        ("reading", "orders.read"),
        ("storing readings", "orders.import"),
        ("calculating", "orders.calculate"),
        ("sealing", "orders.seal"),
    ]:
        order, _pid = production.catch(place)
        subject = production.do(steps.subject_of, work)
        production.do(steps.deliver_again, work, subject)
        # The second worker overtakes the first, or else waits for the first one's lock.
        production.until(lambda: all(job["attempts"] for job in production.do(steps.jobs)))
        if place != "storing readings":
            production.until(lambda: len(production.do(steps.jobs)) == 1)
        production.clear_traps()
        production.assert_ends_once(order)
        production.do(steps.deliver_again, work, subject)
        production.assert_ends_once(order)
