"""The demo's long history: months of routine control, added while people are logged in.

Each episode is one transaction that does its own background work. So it is whole or absent
whenever the process is stopped, and no worker meets its jobs under today's date.
"""

import logging
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

import numpy as np
from django.core.exceptions import ValidationError
from django.db import transaction

from colorimetry import formats
from colorimetry.methods import Specification as Rules
from labsite import clock
from labsite.equipment import demo as equipment
from labsite.fgis import demo as register
from labsite.operations.demo.bench import PANEL, Bench
from labsite.operations.demo.products import PRODUCTS, Product
from labsite.operations.demo.spectra import as_file
from labsite.orders.models import Order, Purpose
from labsite.orders.routine import logs
from labsite.specifications.library import create_specification
from labsite.specifications.models import Specification, Version

logger = logging.getLogger(__name__)

DAYS = 120
# So many of the products are still being made. The others' logs are closed.
_RUNNING = 4
# A product, the days since its order came, its three panels' ΔL*, and the days until its protocol.
# These protocols follow the short history's last, so that numbers and dates rise together.
_ORDERS = (
    (1, 13, (0.1, -0.2, 0.2), 3),
    (5, 10, (0.0, 0.1, -0.1), 2),
    (2, 9, (0.2, -0.1, 0.3), 4),
    (3, 6, (0.2, 1.3, -0.1), 2),
    (4, 5, (-0.1, 0.2, 0.1), 3),
    (0, 2, (-0.5, -0.7, -0.8), None),
)
# Longer than SQLite's longest sleep, so that a person's step that waits gets its turn.
_PAUSE_SECONDS = 0.15


def _working_days(bench: Bench) -> list[int]:
    """How many days ago each was, the earliest first."""
    today = clock.day_of(bench.now)
    return [ago for ago in range(DAYS, 0, -1) if (today - timedelta(days=ago)).weekday() < 5]


def _document(product: Product) -> str:
    return f"ТУ ДЕМО-{101 + [item.name for item in PRODUCTS].index(product.name)}"


def _specify(bench: Bench, product: Product) -> Specification:
    return create_specification(
        by=bench.cast.manager,
        customer=bench.cast.paint_makers[product.customer],
        method="gost-r-71216",
        name=product.name,
        rules=Rules(limits=product.limits, reference=product.reading("Эталон"), warning_level=0.8),
        document=_document(product),
        reference_kind="physical",
        reference_name="Контрольный образец заказчика",
        reference_marking=f"КО-{product.letter}",
        reference_preparation="Распыление на стальную пластину",
        reference_measured_on=clock.today(),
        reference_measured_with=bench.cast.instruments[product.instrument],
    )


def _days_of(bench: Bench, index: int) -> list[int]:
    """One for each of the product's batches."""
    days = _working_days(bench)[: None if index < _RUNNING else -3 * index]
    return [days[round(at)] for at in np.linspace(index, len(days) - 1, PRODUCTS[index].batches)]


def _begin_day(bench: Bench, ago: int, instruments: set[str]) -> None:
    with bench.days_ago(ago):
        for key in sorted(instruments):
            equipment.begin_day(bench.cast.instruments[key], bench.cast.technician)


def _log(bench: Bench, index: int) -> None:
    """A product's specification, and its batches as the instrument's program exports them."""
    product, days = PRODUCTS[index], _days_of(bench, index)
    if Version.objects.filter(document=_document(product)).exists():
        return
    shifts = product.shifts(len(days), seed=index)
    shifts += np.outer(np.linspace(-0.15, 1, len(days)), product.slide)
    for back, fault in product.faults.items():
        shifts[-back] = fault
    readings = [
        replace(
            product.reading(f"{product.letter}{number}", shift),
            batch=f"{product.letter}{number}",
            measured_at=_moment(bench, ago, minutes=35 * index),
        )
        for number, (ago, shift) in enumerate(zip(days, shifts, strict=True), 201)
    ]
    with bench.days_ago(days[0]):
        by = bench.cast.second_technician if index % 3 == 1 else bench.cast.technician
        order = bench.open(_specify(bench, product), by, days=None, purpose=Purpose.CONTROL)
    with bench.days_ago(days[-1]):
        name = f"журнал-{product.letter}.txt"
        bench.measure(order, name, formats.write_cgats(readings), product.instrument)
        bench.calculate()
        if index >= _RUNNING:
            logs.close(order, by=by)


def _moment(bench: Bench, ago: int, minutes: int) -> datetime:
    day = clock.day_of(bench.now) - timedelta(days=ago)
    return clock.midnight(day) + timedelta(hours=9, minutes=minutes)


def _order(bench: Bench, index: int, ago: int, panels: tuple[float, ...], took: int | None) -> None:
    """A batch that its maker sent for a protocol."""
    product = PRODUCTS[index]
    batch = f"{product.letter}-{300 + ago}"
    version = Version.objects.filter(document=_document(product)).first()
    if not version or Order.objects.filter(batch=batch).exists():
        return
    shifts = product.shifts(len(panels), seed=100 + ago)
    shifts[:, 0] = panels
    readings = {f"Панель {n}": product.reading("", shift) for n, shift in enumerate(shifts, 1)}
    with bench.days_ago(ago):
        order = bench.open(version.specification, batch=batch, details=PANEL, protocol_form="short")
        bench.measure(order, f"{batch}.txt", as_file(readings), product.instrument)
    with bench.days_ago(ago - 1):
        bench.submit(order)
    if took:
        with bench.days_ago(ago - took):
            bench.approve(order)


def _episodes(bench: Bench) -> Iterator[Callable[[], None]]:
    used: dict[int, set[str]] = {}
    for index, product in enumerate(PRODUCTS):
        for ago in _days_of(bench, index):
            used.setdefault(ago, set()).add(product.instrument)
    days = sorted(used, reverse=True)

    def begin_days(some: list[int]) -> None:
        for ago in some:
            _begin_day(bench, ago, used[ago])

    for start in range(0, len(days), 20):
        yield partial(begin_days, days[start : start + 20])
    yield from (partial(_log, bench, index) for index in range(len(PRODUCTS)))
    yield from (partial(_order, bench, *order) for order in _ORDERS)
    yield partial(register.report_old, bench.cast.manager)


def live_through(bench: Bench) -> None:
    """Add the episodes that are missing."""
    for episode in _episodes(bench):
        try:
            with transaction.atomic():
                bench.leave_earlier_work()
                episode()
                bench.calculate()
        except ValidationError as refusal:
            # A visitor may have retired what the episode needs.
            logger.warning("An episode of the demo's history is left out: %s", refusal)
        bench.await_protocols()
        time.sleep(_PAUSE_SECONDS)
