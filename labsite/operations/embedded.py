"""A whole installation under one command."""

import gc
import socket
import sys
import time
from contextlib import closing, suppress
from functools import partial
from http.client import HTTPConnection
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from labsite.jobs.models import Heartbeat
from labsite.jobs.work import CALCULATIONS, PROTOCOLS
from labsite.operations import demo_state, health, lock, schema, services
from labsite.operations.supervisor import Supervisor

PATIENCE_SECONDS = 30


def run(listener: socket.socket, url: str) -> int:
    password = demo_state.password()
    with lock.only_server(), lock.among_others():
        services.load_renderer()
        services.load_views()
        _prepare_database(password)
        # What is loaded so far stays shared between the children, and out of their collections.
        gc.freeze()
        with Supervisor() as supervisor:
            if settings.DEMO and not demo_state.is_whole():
                _make_demo(supervisor, password)
            # Neither the last run's workers nor the demo's maker may vouch for these.
            Heartbeat.objects.all().delete()
            for queue in (PROTOCOLS, CALCULATIONS):
                supervisor.start(f"{queue} worker", partial(services.worker, queue, 2))
            supervisor.start("scheduler", services.scheduler)
            supervisor.start("web server", partial(services.web, listener, 2))
            _await_health(supervisor, url)
            if not supervisor.stopping:
                _announce(url, password)
                if settings.DEMO and demo_state.lacks_history():
                    print("Months of batches are being added to the demo meanwhile.", flush=True)
                    supervisor.start("demo's history", demo_state.add_history, once=True)
            supervisor.keep_alive()
    return 0


def _prepare_database(demo_password: str) -> None:
    if settings.DEMO and not demo_state.is_whole():
        demo_state.discard_unfinished()
        schema.make_tables()
        return
    call_command("migrate", verbosity=0, skip_checks=True)
    if settings.DEMO:
        demo_state.set_password(demo_password)


def _make_demo(supervisor: Supervisor, password: str) -> None:
    print("Making the demo's data...", flush=True)
    builder = supervisor.start("demo", partial(demo_state.build, password))
    while builder.process.exitcode is None and not supervisor.stopping:
        builder.process.join(0.1)
    if supervisor.stopping:
        raise SystemExit(0)
    if builder.process.exitcode:
        raise SystemExit("The demo could not be made.")
    supervisor.forget(builder)


def _web_answers(url: str) -> bool:
    with suppress(OSError), closing(HTTPConnection(urlsplit(url).netloc, timeout=1)) as web:
        web.request("GET", "/healthz?only=database", headers={"Host": "localhost"})
        return web.getresponse().status == 200
    return False


def _await_health(supervisor: Supervisor, url: str) -> None:
    complain_at = time.monotonic() + PATIENCE_SECONDS
    while not supervisor.stopping:
        for child in supervisor.dead():
            raise SystemExit(f"The {child.name} could not start.")
        failing = health.failing() or ([] if _web_answers(url) else ["web server"])
        if not failing:
            return
        if time.monotonic() > complain_at:
            print(f"Still waiting for: {', '.join(failing)}", file=sys.stderr)
            complain_at += PATIENCE_SECONDS
        time.sleep(0.1)


def _announce(url: str, demo_password: str) -> None:
    print(f"Data folder: {settings.DATA_DIR}")
    if settings.DEMO:
        print(f"Logins: {', '.join(demo_state.logins())}")
        print(f"Password: {demo_password}")
    else:
        services.announce_setup()
    if url != settings.SITE_URL:
        print(f"Public address: {settings.SITE_URL}/")
    print(f"ColorLab is ready at {url}/ (Ctrl-C stops it)", flush=True)
    connection.close()
