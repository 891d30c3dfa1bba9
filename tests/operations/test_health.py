import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from labsite.jobs.running import beat
from labsite.operations import health

WELL = dict.fromkeys(
    ["database", "disk", "broker", "scheduler", "calculations_worker", "protocols_worker"], True
)


def fail(*arguments):
    raise OperationalError


@pytest.fixture
def all_but_protocols(db):
    beat("scheduler")
    beat("calculations")


def test_is_well_only_when_every_part_is(all_but_protocols, client):
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, WELL | {"protocols_worker": False})
    beat("protocols")
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (200, WELL)


def test_names_a_broker_that_is_down(all_but_protocols, client, monkeypatch):
    beat("protocols")
    monkeypatch.setattr(health, "messages_waiting", fail)
    assert client.get("/healthz").json() == WELL | {"broker": False}


def test_without_the_database_it_vouches_for_no_worker(all_but_protocols, client, monkeypatch):
    monkeypatch.setattr(health, "heard_from", fail)
    assert client.get("/healthz").json() == dict.fromkeys(WELL, False) | {
        "broker": True,
        "disk": True,
    }


@pytest.mark.parametrize(
    ("only", "status"), [("database", 200), ("protocols_worker", 503), ("tea", 400), ("", 400)]
)
def test_one_part_can_be_asked_about(all_but_protocols, client, only, status):
    assert client.get("/healthz", {"only": only}).status_code == status


def test_command_fails_for_a_part_that_is_not_alive(all_but_protocols, capsys):
    call_command("health", "calculations_worker")
    assert capsys.readouterr().out == '{"calculations_worker": true}\n'
    with pytest.raises(CommandError):
        call_command("health")


def test_it_answers_by_any_address_and_nothing_else_does(db, client):
    by_number = {"Host": "127.0.0.9:8000"}
    assert client.get("/healthz?only=database", headers=by_number).status_code == 200
    page = client.get("/login/", headers=by_number)
    assert (page.status_code, "COLORLAB_ALLOWED_HOSTS" in page.text) == (400, True)
