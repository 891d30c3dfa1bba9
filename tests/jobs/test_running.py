import errno
import time
from datetime import timedelta

import pytest
from django.db import OperationalError, transaction
from django.utils import timezone

from labsite.jobs import progress, running
from labsite.jobs.models import Job
from labsite.jobs.running import TRIES, execute, run_due
from labsite.jobs.work import TryLater
from reports.files import DamagedFile
from tests.jobs.conftest import let_pass


class Killed(BaseException):
    """Passes every handler, as SIGKILL would."""


def test_job_delivered_twice_is_done_once(chore):
    chore.request(7)
    job = Job.objects.get().pk
    execute(job)
    execute(job)
    assert chore.done == [7]
    assert not Job.objects.exists()


def test_job_delivered_while_it_runs_is_left_to_its_worker(chore):
    chore.request(7)
    chore.during = run_due
    run_due()
    assert chore.done == [7]


def test_work_asked_for_by_a_step_that_failed_is_not_due(chore):
    with transaction.atomic():
        chore.request(7)
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_dead_workers_job_is_taken_once_its_lease_ends(chore):
    chore.errors = [Killed()]
    chore.request(7)
    with pytest.raises(Killed):
        run_due()
    run_due()
    assert chore.done == []
    let_pass(running.LEASE.total_seconds())
    run_due()
    assert chore.done == [7]


def interrupt(chore, times):
    for _ in range(times):
        chore.errors = [Killed()]
        with pytest.raises(Killed):
            run_due()
        let_pass(running.LEASE.total_seconds())


def test_interrupted_work_says_that_it_waits_and_keeps_its_tries(chore):
    chore.request(7)
    interrupt(chore, TRIES + 1)
    state = chore.work.state(7)
    assert (state.is_stopped, "прервана" in state.text) == (False, True)
    chore.errors = [ValueError()] * (TRIES - 1)
    for _ in range(TRIES):
        run_due()
        let_pass(60)
    assert (chore.done, chore.abandoned) == ([7], [])


def test_work_that_always_kills_its_worker_is_given_up(chore):
    chore.request(7)
    interrupt(chore, running.MOST_STARTS)
    run_due()
    assert (chore.done, chore.abandoned) == ([], [7])


@pytest.mark.parametrize("error", [ValueError(), DamagedFile(), FileNotFoundError()])
def test_work_that_keeps_failing_is_given_up(chore, error):
    chore.errors = [error] * 10
    chore.request(7)
    for _ in range(10):
        run_due()
        let_pass(60)
    assert (10 - len(chore.errors), chore.done, chore.abandoned) == (TRIES, [], [7])
    assert not Job.objects.exists()


@pytest.mark.parametrize("error", [TryLater(), OSError(errno.ENOSPC, ""), OperationalError()])
def test_outage_of_any_length_costs_no_try_and_a_pause_stays_short(chore, error):
    chore.errors = [error] * 10
    chore.request(7)
    for left in reversed(range(10)):
        run_due()
        assert len(chore.errors) == left
        let_pass(20)
    run_due()
    assert (chore.done, chore.abandoned) == ([7], [])


def test_work_of_a_later_release_waits_for_a_worker_that_knows_it(laboratory):
    Job.objects.create(work="later.release", subject=7, queue="calculations")
    run_due()
    assert Job.objects.get().attempts == 0


def test_work_runs_in_the_laboratorys_time_zone(chore, laboratory):
    zones = []
    chore.during = lambda: zones.append(timezone.get_current_timezone_name())
    chore.request(7)
    with timezone.override("UTC"):
        run_due()
    assert zones == [laboratory.time_zone] != ["UTC"]


def test_long_job_keeps_its_lease(transactional_db, chore, monkeypatch):
    monkeypatch.setattr(running, "LEASE", timedelta(seconds=0.15))
    leases = []

    def outlast_the_lease():
        leases.append(Job.objects.get().not_before)
        time.sleep(0.3)

    def keep_lease_in_sight(job):
        leases.append(Job.objects.get().not_before)

    chore.during = outlast_the_lease
    # The row is read again only once the renewing thread has ended.
    monkeypatch.setattr(Job, "delete", keep_lease_in_sight)
    chore.request(7)
    execute(Job.objects.get().pk)
    assert leases[1] > leases[0]


def test_work_is_under_way_while_its_worker_lives_whatever_its_lease_says(chore, settings):
    seen, left = [], {}

    def outlast_the_lease():
        progress.report("Storing", 1, 2)
        let_pass(60)
        seen.append(chore.work.state(7).total)
        left.update({path: path.read_bytes() for path in settings.DATA_DIR.glob("progress/*")})
        raise Killed

    chore.during = outlast_the_lease
    chore.request(7)
    with pytest.raises(Killed):
        run_due()
    # A real kill leaves the files behind.
    for path, data in left.items():
        path.write_bytes(data)
    assert (seen, chore.work.state(7).total) == ([2], 0)
