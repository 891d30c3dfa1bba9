"""The workflow's steps, taken as people would, on days in the past."""

import importlib
import multiprocessing
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.db import connections
from django.db.models import Max
from django.utils import timezone

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment import demo as equipment
from labsite.jobs.models import Job
from labsite.jobs.work import CALCULATIONS, REGISTRY
from labsite.operations.demo.people import Cast
from labsite.orders.intake import editing, samples, uploading
from labsite.orders.issue import signing
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.models import Order, Sample
from labsite.orders.results.calculating import calculate
from labsite.specifications.models import Specification

_SPRAYED = "Распыление на стальную пластину, сушка 24 ч при 23 °C"
PANEL = {"area": 1400.0, "aperture": 8.0, "surface": "smooth"}
SEALERS = 2
_KEPT_FOR = timedelta(minutes=1)


def _warm_up() -> None:
    importlib.import_module("weasyprint")


@contextmanager
def sealers() -> Iterator[Executor]:
    """A pool of processes that make the PDFs, which take most of the time."""
    connections.close_all()
    with ProcessPoolExecutor(SEALERS, multiprocessing.get_context("fork"), _warm_up) as pool:
        # The first task forks them all, which must happen before the database is open again.
        pool.submit(int)
        yield pool


def _do(job: Job) -> None:
    REGISTRY[job.work].run(job.subject)
    job.delete()


def _seal(job_id: int, moment: datetime) -> None:
    with clock.moved_to(moment):
        # A worker has done it, if this process was held up for long.
        for job in Job.objects.filter(pk=job_id):
            _do(job)


class Bench:
    """Takes steps on days before `now`. With no `pool`, protocols are sealed when awaited."""

    def __init__(self, cast: Cast, now: datetime, pool: Executor | None = None) -> None:
        self.cast, self.now, self._pool = cast, now, pool
        self._sealing: dict[int, Callable[[], None]] = {}
        self._last_earlier_job = 0

    @contextmanager
    def days_ago(self, days: float) -> Iterator[None]:
        with clock.moved_to(self.now - timedelta(days=days)):
            yield

    def leave_earlier_work(self) -> None:
        """Leave the jobs that wait now, a visitor's, to the workers. Call it in a transaction."""
        self._last_earlier_job = Job.objects.aggregate(last=Max("pk"))["last"] or 0

    def calculate(self, but: str = "") -> None:
        """Do the waiting jobs of the calculations' queue, except the work named by `but`."""
        own = Job.objects.filter(queue=CALCULATIONS, pk__gt=self._last_earlier_job)
        while job := own.exclude(work=but).order_by("pk").first():
            _do(job)

    def _do_files(self) -> None:
        """Read and import the files. An order is calculated only when its results are needed."""
        self.calculate(but=calculate.name)

    def open(
        self,
        specification: Specification,
        by: User | None = None,
        days: int | None = 5,
        **fields: Any,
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
            due_on=clock.today() + timedelta(days=days) if days else None,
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
        self._do_files()
        upload.refresh_from_db()
        if stage:
            staged = {row: {"stage": stage} for row in range(len(upload.rows))}
            upload = uploading.arrange(upload, by=by, rows=staged)
        uploading.confirm(upload, by=by)
        self._do_files()

    def describe(self, order: Order, name: str, **fields: Any) -> None:
        sample = Sample.objects.get(order=order, name=name)
        for field, value in fields.items():
            setattr(sample, field, value)
        samples.edit_sample(sample, by=order.created_by)

    def _digest(self, order: Order) -> str:
        self.calculate()
        order.refresh_from_db()
        return signing.draft_of(order).digest

    def submit(self, order: Order) -> None:
        signing.submit(order, by=order.created_by, seen=self._digest(order))

    def approve(self, order: Order) -> None:
        order.refresh_from_db()
        protocol = signing.approve(order, by=self.cast.manager, seen=order.signed_content)
        job = Job.objects.get(work=seal_protocol.name, subject=protocol.pk)
        # Kept from the workers, whose clocks are right, unless this process is stopped.
        Job.objects.filter(pk=job.pk).update(not_before=timezone.now() + _KEPT_FOR)
        seal = partial(_seal, job.pk, clock.now())
        self._sealing[order.pk] = self._pool.submit(seal).result if self._pool else seal

    def await_protocols(self, *orders: Order) -> None:
        """Wait until the protocols of these orders, or else of all, are sealed."""
        for pk in [order.pk for order in orders] or list(self._sealing):
            self._sealing.pop(pk)()
