"""Nothing is lost while Redis, PostgreSQL or the disk fails."""

import signal
import time

import pytest

from tests.system import steps
from tests.system.trapped import FULL_DISK

pytestmark = pytest.mark.services


def test_uploads_and_approvals_are_accepted_while_redis_is_down(production):
    approved = production.work(production.uploaded(), "submitted")
    uploaded = production.do(steps.open_order)
    with production.broker.stopped():
        assert production.send_file(uploaded).status_code == 201
        production.do(steps.approve, approved)
        health = production.request("GET", "/healthz")
        assert (health.status_code, health.json()["broker"]) == (503, False)
        assert production.passes_its_check("web")
        # Long enough for the workers to find it gone, and to begin trying again.
        time.sleep(10)
        assert production.do(steps.stage, uploaded) == "reading"
    production.assert_ends_once(approved, uploaded)
    production.until_healthy()


def test_redis_is_emptied_of_waiting_messages(production):
    approved = production.work(production.uploaded(), "submitted")
    with production.without("scheduler", "calculations", "protocols"):
        production.do(steps.approve, approved)
        uploaded = production.uploaded()
        with production.broker.client() as redis:
            assert redis.llen("calculations") >= 1
            assert redis.llen("protocols") >= 1
            redis.flushall()
    production.assert_ends_once(approved, uploaded)
    # And under workers that are connected to it.
    with production.broker.client() as redis:
        redis.flushall()
    production.assert_ends_once(production.uploaded())


def test_frozen_redis_does_not_hang_an_upload(production):
    order = production.do(steps.open_order)
    production.broker.running.process.send_signal(signal.SIGSTOP)
    try:
        assert production.send_file(order).status_code == 201
        assert production.health()["broker"] is False
    finally:
        production.broker.running.process.send_signal(signal.SIGCONT)
    production.assert_ends_once(order)


def test_postgresql_crashes_under_two_open_transactions(production):
    sealing, _pid = production.catch("storing the protocol")
    calculating, _pid = production.catch("storing results")
    with production.database.stopped():
        production.clear_traps()
        health = production.request("GET", "/healthz")
        assert (health.status_code, health.json()["database"]) == (503, False)
        assert not production.passes_its_check("web")
        production.until(lambda: "The sweep failed" in production.running["scheduler"].output)
    production.assert_ends_once(sealing, calculating)
    order = production.do(steps.open_order)
    assert production.send_file(order).status_code == 201
    production.assert_ends_once(order)
    production.until_healthy()


def test_full_disk_refuses_an_upload_and_delays_a_protocol(production):
    approved = production.work(production.uploaded(), "submitted")
    refused = production.do(steps.open_order)
    (production.traps / FULL_DISK).touch()
    production.do(steps.approve, approved)
    assert production.send_file(refused).is_error
    assert production.do(steps.account, refused)["uploads"] == 0
    # More failures than a job has tries.
    production.until(lambda: production.do(steps.jobs)[0]["postponements"] > 3, seconds=120)
    assert production.do(steps.stage, approved) == "approved"
    assert not list((production.folder / "files").glob("*/.writing-*"))

    production.clear_traps()
    assert production.send_file(refused).status_code == 201
    production.assert_ends_once(approved, refused)
    assert "match their hashes" in production.command("integrity")


def test_a_worker_keeps_its_connection_and_replaces_one_that_was_cut(production):
    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    resting = "state = 'idle' AND state_change < now() - interval '1 s'"
    # A worker's answer to a ping ends so. The others' last query is a SELECT.
    pinged = "query = 'COMMIT'"
    production.until(
        lambda: production.do(steps.sql, f"SELECT pid {others} AND {resting} AND {pinged}")
    )
    production.do(steps.sql, f"SELECT pg_terminate_backend(pid) {others}")
    production.assert_ends_once(production.uploaded())
    assert "Traceback" not in production.running["calculations"].output
