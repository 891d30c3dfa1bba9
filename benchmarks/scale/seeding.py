"""Five years of work: the patterns' rows, copied for other customers, products and days.

A copy's results and events keep the pattern's JSON, and its protocol has no snapshot. They serve
lists, searches and an order's page; the pages of a sample and of a draft are timed on patterns.
"""

import hashlib
import random
import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Count, F, Model, Q, QuerySet, Sum

from benchmarks.scale import patterns
from benchmarks.scale.spectra import GLASS, LAMP, PAINT
from labsite import clock
from labsite.accounts.models import Customer, Role, User
from labsite.audit.models import Event, key_of
from labsite.dashboard.models import Batch, Series, Tally
from labsite.dashboard.recounting import review, series_key
from labsite.equipment.models import Instrument
from labsite.orders.models import Calculation, Evaluation, Measurement, Order, Sample, Upload
from labsite.ui.search import fold
from reports.models import NumberCounter, Protocol

DAYS, UNFINISHED, PRODUCTS_EACH = 5 * 365, 60, 8
_KINDS = {PAINT: "Эмаль", GLASS: "Стекло", LAMP: "Лампа"}
# Copy n of the row with id i has the id 1000 n + i; an order and its protocol have the id n.
_STRIDE, _FIRST = 1000, 100
_SAMPLE_IN_LOT = re.compile(r'(?<!"specification": )(?<!"specification":)"(\d{1,3})"')

Row = dict[str, Any]


def _plan(made: list[Order], orders: int) -> Iterator[Row]:
    """Each copy's own values, by column. The largest customer has about a fifth of the work."""
    chance = random.Random(1)
    customers = list(Customer.objects.order_by("pk"))
    weights = [1 / rank for rank in range(1, len(customers) + 1)]
    technicians = list(User.objects.filter(role=Role.TECHNICIAN).order_by("pk"))
    instruments = list(Instrument.objects.order_by("pk"))
    series: dict[str, int] = {}
    copies, stored = orders - len(made), connection.ops
    for index in range(copies):
        is_unfinished = index >= copies - UNFINISHED
        pattern = chance.choice(made[-2:] if is_unfinished else made[:-2])
        (customer,) = chance.choices(customers, weights)
        kind = chance.randrange(PRODUCTS_EACH if pattern.method == PAINT else 2)
        product, batch = f"{_KINDS[pattern.method]} ПФ-{customer.pk}{kind}", f"П-{index}"
        assert pattern.specification
        identity = {
            "customer_id": customer.pk,
            "method": pattern.method,
            "product": product,
            "specification_id": pattern.specification.specification_id,
        }
        if (key := series_key(identity)) not in series:
            series[key] = Series.objects.create(key=key, **identity).pk
        instrument = instruments[-1] if pattern.method == LAMP else chance.choice(instruments[:-1])
        age, n = DAYS * (copies - 1 - index) // copies, _FIRST + index
        day = clock.today() - timedelta(days=age)
        done = day + timedelta(days=min(age, int(chance.expovariate(1 / 4))))
        morning = stored.adapt_datetimefield_value(clock.midnight(day) + timedelta(hours=9))
        people = ("technician_id", "created_by_id", "uploaded_by_id", "actor_id")
        yield {
            "pattern": pattern.pk,
            "order_id": n,
            "order_number": f"{day:%Y}-{n}",
            "year": day.year,
            "customer_id": customer.pk,
            "customer_name": customer.name,
            "product": product,
            **dict.fromkeys(("batch", "batches"), batch),
            "instrument_id": instrument.pk,
            "series_id": series[key],
            **dict.fromkeys(people, chance.choice(technicians).pk),
            **dict.fromkeys(("tested_on", "measured_on", "received_on"), day),
            **dict.fromkeys(("created_at", "uploaded_at", "at"), morning),
            "issued_on": done,
            "noon": stored.adapt_datetimefield_value(clock.midnight(done) + timedelta(hours=12)),
            "words": fold(f"{day:%Y}-{n} {product} {batch}"),
        }


def _md5(n: int) -> str:
    return hashlib.md5(str(n).encode(), usedforsecurity=False).hexdigest()


def _protocol(row: Row, own: Row, n: int) -> Row:
    number = f"{n}/{own['year']}"
    made = {"id": n, "serial": n, "number": number, "snapshot": "{}", "token": _md5(n)}
    return made | {"search_text": f"{number} {own['words']}"}


def _order(row: Row, own: Row, n: int) -> Row:
    made = {"id": n, "number": own["order_number"], "search_text": own["words"]}
    days = (own["issued_on"] - own["received_on"]).days
    issued = {"protocol_id": n, "issued_at": own["noon"], "days_taken": days}
    return made | (issued if row["protocol_id"] else {})


def _calculation(row: Row, own: Row, n: int) -> Row:
    return {"lots": _SAMPLE_IN_LOT.sub(lambda key: f'"{n * _STRIDE + int(key[1])}"', row["lots"])}


def _event(row: Row, own: Row, n: int) -> Row:
    kind, _, key = row["record"].partition(":")
    is_numbered = kind.endswith((".order", ".protocol"))
    return {
        "record": f"{kind}:{n if is_numbered else n * _STRIDE + int(key)}",
        "parent": row["parent"] and f"orders.order:{n}",
        "search_text": f"{row['search_text']} {own['order_number']}",
    }


_CHANGES: dict[type[Model], Callable[[Row, Row, int], Row]] = {
    Protocol: _protocol,
    Order: _order,
    Calculation: _calculation,
    Upload: lambda row, own, n: {"file": f"{_md5(n)[:2]}/{_md5(n)}"},
    Sample: lambda row, own, n: {"batch": ""},
    Measurement: lambda row, own, n: {},
    Evaluation: lambda row, own, n: {},
    Tally: lambda row, own, n: {},
    Batch: lambda row, own, n: {"name": own["batch"], "sequence": n * _STRIDE + row["sequence"]},
    Event: _event,
}


def _rows_of(model: type[Model], pattern: Order) -> QuerySet:
    rows = model._base_manager.order_by("pk")
    if model is Event:
        keys = [key_of(record) for record in (pattern, *pattern.samples.all())]
        return rows.filter(Q(parent=keys[0]) | Q(record__in=keys))
    return rows.filter(**{"pk" if model is Order else "order_id": pattern.pk})


def _copies(model: type[Model], made: list[Order], plan: list[Row]) -> Iterator[list[Any]]:
    """Of values as the driver gives and takes them. Its queries run at the first `next`."""
    columns, originals = [field.column for field in model._meta.concrete_fields], {}
    with connection.cursor() as cursor:
        for pattern in made:
            cursor.execute(*_rows_of(model, pattern).values_list().query.sql_with_params())
            originals[pattern.pk] = [dict(zip(columns, row, strict=True)) for row in cursor]
    shifted = {"id", "sample_id", "upload_id"}.intersection(columns)
    yield columns
    for own in plan:
        n, common = own["order_id"], {name: own[name] for name in columns if name in own}
        for row in originals[own["pattern"]]:
            keys = {name: n * _STRIDE + row[name] for name in shifted}
            yield list((row | common | keys | _CHANGES[model](row, own, n)).values())


def _insert(table: str, rows: Iterator[list[Any]]) -> None:
    columns = [f'"{name}"' for name in next(rows)]
    target = f"{table} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            places = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", rows)
    print(f"  {table}", flush=True)


def check_tallies() -> None:
    by = ("customer", "method", "verdict", "failed_limits")
    plain = Evaluation.objects.current().values_list(*by).annotate(Count("pk"))
    if set(plain) != set(Tally.objects.values_list(*by).annotate(Sum("samples"))):
        raise SystemExit("The dashboard's tallies differ from a plain count.")
    if Series.objects.alias(found=Count("batches")).exclude(batch_count=F("found")).exists():
        raise SystemExit("A series has lost count of its batches.")


def tidy() -> None:
    """What autovacuum would have done over the years. Nothing does the like for SQLite."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


def seed(measurements: int, samples: int) -> None:
    """`samples` is how many an order has."""
    made, orders = patterns.make_patterns(samples), measurements // (samples * patterns.POINTS)
    with transaction.atomic():
        plan = list(_plan(made, orders))
        for model in _CHANGES:
            _insert(model._meta.db_table, _copies(model, made, plan))
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(_CHANGES)):
                cursor.execute(statement)
        NumberCounter.objects.update(last=_FIRST + 2 * orders)
    tidy()
    with transaction.atomic():
        for series in Series.objects.all():
            review(series)
    check_tallies()
