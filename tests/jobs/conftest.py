from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db.models import F
from kombu import Connection

from labsite.celery import app
from labsite.jobs.models import Heartbeat, Job, Stoppage
from labsite.jobs.work import REGISTRY, work


@pytest.fixture
def chore(laboratory):
    """Work that records its calls, and raises in turn whatever is put in `errors`."""
    chore = SimpleNamespace(done=[], abandoned=[], errors=[], during=lambda: None)

    @work("tests.chore", give_up=chore.abandoned.append)
    def run(subject):
        if chore.errors:
            raise chore.errors.pop(0)
        chore.during()
        chore.done.append(subject)

    chore.work, chore.request = run, run.request
    yield chore
    del REGISTRY["tests.chore"]


@pytest.fixture
def broker(tmp_path, monkeypatch):
    """A folder broker of the test's own. `take` empties a queue, and lists its tasks."""

    def connect(**options):
        return Connection("folder://localhost", transport_options={"folder": str(tmp_path)})

    def send_task(*arguments, send=app.send_task, **options):
        with connect() as connection:
            send(*arguments, connection=connection, **options)

    def take(queue="calculations"):
        with connect() as connection:
            messages = iter(lambda: connection.default_channel.basic_get(queue, no_ack=True), None)
            return [(message.headers["task"], *message.decode()[0]) for message in messages]

    monkeypatch.setattr(app, "connection_for_write", connect)
    monkeypatch.setattr(app, "send_task", send_task)
    return SimpleNamespace(connect=connect, take=take, folder=tmp_path)


def let_pass(seconds):
    span = timedelta(seconds=seconds)
    Job.objects.update(**{name: F(name) - span for name in ("created_at", "sent_at", "not_before")})
    Stoppage.objects.update(retry_at=F("retry_at") - span)
    Heartbeat.objects.update(at=F("at") - span)
