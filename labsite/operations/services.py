"""The long-running processes. `serve` forks them; in production each is a command."""

import argparse
import ctypes
import gc
import importlib
import logging
import os
import socket
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from celery import signals
from celery.exceptions import SecurityWarning
from django.conf import settings
from django.db import connection
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication
from gunicorn.workers.gthread import ThreadWorker

from labsite import disk
from labsite.accounts.setup import setup_link
from labsite.celery import app
from labsite.jobs import slots
from labsite.jobs.sweep import SWEEP_EVERY, sweep
from labsite.jobs.work import MAIL, PROTOCOLS
from labsite.operations import lock, schema
from labsite.orders.results.calculating import catch_up_with_core

logger = logging.getLogger(__name__)

_WAIT_PER_CONNECTION, _LONGEST_WAIT = 0.0002, 0.02  # seconds


def process_count(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


@contextmanager
def as_command() -> Iterator[None]:
    """Take the lock and check the schema, as `serve` does for its children."""
    with lock.among_others():
        schema.require_current()
        yield


def load_views() -> None:
    """Import the views before the fork, so that no process's first visitor waits for it."""
    get_resolver().check()


def _collect_seldom(every: int) -> None:
    """Collect garbage seldom, or it keeps walking all of Django and a large order's objects."""
    gc.freeze()
    gc.set_threshold(every, 20, 20)


def _give_memory_back(**_task: object) -> None:
    """Return freed memory to the system, or each large order adds to what the last one left."""
    gc.collect()
    # Only glibc has it.
    if trim := getattr(ctypes.pythonapi, "malloc_trim", None):
        trim(0)


class _TakingTurns(ThreadWorker):
    """Accepts later the busier it is, or the first to wake would keep nearly every connection."""

    def accept(self, listener: socket.socket) -> None:
        time.sleep(min(self.nr_conns * _WAIT_PER_CONNECTION, _LONGEST_WAIT))
        super().accept(listener)


class _Gunicorn(BaseApplication):
    def __init__(self, **options: object) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> object:
        from labsite.wsgi import application

        load_views()
        # Rarer ones are so long that a page is seen to wait for them.
        _collect_seldom(every=5_000)
        return application


def web(listener: socket.socket, processes: int) -> None:
    connection.close()
    _Gunicorn(
        bind=f"fd://{listener.detach()}",
        workers=processes,
        worker_class=_TakingTurns,
        threads=4,
        preload_app=True,
        timeout=120,
        # Longer than a proxy keeps an idle connection, so that it never writes to a closing one.
        keepalive=75,
        graceful_timeout=5,
        loglevel="warning",
        control_socket_disable=True,
    ).run()


def load_renderer() -> None:
    try:
        importlib.import_module("weasyprint")
    except OSError as error:
        raise SystemExit(
            f"Protocols cannot be rendered without Pango: {error}\n"
            "  Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 fontconfig\n"
            "  Fedora: sudo dnf install pango\n"
            "  macOS: brew install pango"
        ) from None


def _provide_slots(queue: str, processes: int) -> int:
    """How many processes to start. One of them is always left for small work."""
    if queue == MAIL:
        return processes
    counts = {slots.LARGE: max(1, processes - 1)}
    if queue == PROTOCOLS:
        # So that mail needs no service of its own.
        counts[MAIL] = 1
    slots.provide(counts)
    return sum(counts.values()) + 1


def worker(queue: str, processes: int) -> None:
    if queue == PROTOCOLS:
        # It takes a second, which the first protocol of each process need not wait for.
        load_renderer()
    # The checks would import every view, which a worker has no use for.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    # Celery warns root that a message may carry code. Ours are JSON, and hold a number.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    # On a busy machine, people who wait for a page come first.
    os.nice(5)
    connection.close()
    celery = app.Worker(
        hostname=f"{queue}.{os.getpid()}@{socket.gethostname()}",
        queues=[queue, MAIL] if queue == PROTOCOLS else [queue],
        concurrency=_provide_slots(queue, processes),
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    _collect_seldom(every=100_000)
    signals.task_postrun.connect(_give_memory_back)
    celery.start()
    raise SystemExit(celery.exitcode)


def scheduler() -> None:
    failing = False
    while True:
        try:
            disk.keep_reserve()
            sweep()
            catch_up_with_core()
        except Exception as error:
            # The database and each broker have errors of their own; any of them will pass.
            if not failing:
                logger.warning("The sweep failed, and goes on trying: %s", error)
            failing = True
            connection.close()
        else:
            failing = False
        time.sleep(SWEEP_EVERY.total_seconds())


def announce_setup() -> None:
    if link := setup_link():
        print("Open this link to make the first administrator. It works once:")
        print(f"  {settings.SITE_URL}{link}", flush=True)
