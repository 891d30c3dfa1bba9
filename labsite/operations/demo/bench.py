"""The workflow's steps, taken as people would, on days in the past."""

import importlib
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.db import connections

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment import demo as equipment
from labsite.jobs.models import Job
from labsite.jobs.running import execute, run_due
from labsite.jobs.work import CALCULATIONS
from labsite.operations.demo.people import Cast
from labsite.orders.intake import editing, samples, uploading
from labsite.orders.issue import signing
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.models import Order, Sample
from labsite.orders.results.calculating import calculate
from labsite.specifications.models import Specification

_SPRAYED = "Распыление на стальную пластину, сушка 24 ч при 23 °C"
SEALERS = 2


def _warm_up() -> None:
    importlib.import_module("weasyprint")


@contextmanager
def sealers() -> Iterator[Executor]:
    """PDFs take most of the time, so other processes make them while the story goes on."""
    connections.close_all()
    with ProcessPoolExecutor(SEALERS, multiprocessing.get_context("fork"), _warm_up) as pool:
        # The first task forks them all, which must happen before the database is open again.
        pool.submit(int)
        yield pool


def _do_job(job_id: int, moment: datetime) -> None:
    with clock.moved_to(moment):
        execute(job_id)
    if Job.objects.filter(pk=job_id).exists():
        raise RuntimeError("A protocol of the demo could not be made: see the log above")


def _do_files() -> None:
    """An order is calculated only when its results are needed, not after each of its files."""
    waiting = Job.objects.filter(queue=CALCULATIONS).exclude(work=calculate.name)
    for pk in waiting.order_by("pk").values_list("pk", flat=True):
        execute(pk)


class Bench:
    def __init__(self, cast: Cast, pool: Executor) -> None:
        self.cast, self._pool, self._now = cast, pool, clock.now()
        self._sealing: dict[int, Future[None]] = {}

    @contextmanager
    def days_ago(self, days: float) -> Iterator[None]:
        with clock.moved_to(self._now - timedelta(days=days)):
            yield

    def open(
        self, specification: Specification, by: User | None = None, days: int = 5, **fields: Any
    ) -> Order:
        """An order that is due in so many days."""
        assert specification.customer
        by = by or self.cast.technician
        order = Order(
            customer=specification.customer,
            method=specification.method,
            specification=specification.current,
            product=specification.name,
            maker=specification.customer.name,
            basis="Договор № 1 (демо)",
            condition="Без повреждений",
            sampling="Акт отбора заказчика",
            preparation=_SPRAYED if specification.standard.needs_preparation else "",
            room=equipment.room(),
            due_on=clock.today() + timedelta(days=days),
            assignee=by,
            **fields,
        )
        return editing.open_order(order, by=by)

    def measure(
        self, order: Order, name: str, data: bytes, instrument: str = "", stage: float = 0
    ) -> None:
        by, used = order.created_by, self.cast.instruments[instrument or order.standard.subject]
        equipment.begin_day(used, by)
        upload = uploading.receive(data, name, by=by, order=order, instrument=used)
        _do_files()
        upload.refresh_from_db()
        if stage:
            staged = {row: {"stage": stage} for row in range(len(upload.rows))}
            upload = uploading.arrange(upload, by=by, rows=staged)
        uploading.confirm(upload, by=by)
        _do_files()

    def describe(self, order: Order, name: str, **fields: Any) -> None:
        sample = Sample.objects.get(order=order, name=name)
        for field, value in fields.items():
            setattr(sample, field, value)
        samples.edit_sample(sample, by=order.created_by)

    def _digest(self, order: Order) -> str:
        run_due(CALCULATIONS)
        order.refresh_from_db()
        return signing.draft_of(order).digest

    def submit(self, order: Order) -> None:
        signing.submit(order, by=order.created_by, seen=self._digest(order))

    def approve(self, order: Order) -> None:
        order.refresh_from_db()
        protocol = signing.approve(order, by=self.cast.manager, seen=order.signed_content)
        job = Job.objects.get(work=seal_protocol.name, subject=protocol.pk)
        self._sealing[order.pk] = self._pool.submit(_do_job, job.pk, clock.now())

    def await_protocols(self, *orders: Order) -> None:
        """Those of these orders, or else all."""
        run_due(CALCULATIONS)
        for pk in [order.pk for order in orders] or self._sealing:
            self._sealing[pk].result()
