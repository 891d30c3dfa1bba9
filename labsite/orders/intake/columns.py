"""A file's own columns, such as "Gloss 60", as values of the laboratory's characteristics.

A file's plan names the heading for each characteristic, under the key `plan_key` gives.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db.models import Q

from colorimetry.formats import reader
from colorimetry.formats.core.facts import role_of
from colorimetry.formats.core.labels import wavelength_cell
from colorimetry.formats.core.series import Series
from labsite.orders.intake import remembered, rules, values
from labsite.orders.intake.numbers import readings_in
from labsite.orders.models import Measurement, Order, TypedValue, Upload
from labsite.orders.models.upload_data import Row
from labsite.orders.models.value import Entry
from labsite.specifications.models import Characteristic, CharacteristicKind

PREFIX = "column_"
_MOST_COLUMNS, _LONGEST = 40, 100
_FIGURE = re.compile(r"[-+−.,<>≤≥ ]*\d")


def plan_key(characteristic: Characteristic) -> str:
    return PREFIX + characteristic.key


def limited_numbers(order: Order) -> list[Characteristic]:
    used = order.samples.filter(is_excluded=False).values("specification")
    limited = Q(versions=order.specification_id or 0) | Q(versions__in=used)
    return list(Characteristic.objects.filter(limited, kind=CharacteristicKind.NUMBER).distinct())


def _cells_beside(found: Sequence[Series]) -> Iterator[dict[str, str]]:
    """For each reading that is a row of a table, the cells that the reader had no use for."""
    origins = [next((one for one in series.origins if one.in_rows), None) for series in found]
    used: dict[tuple[int, int], set[int]] = defaultdict(set)
    for row in filter(None, origins):
        # The reader keeps the first column that it does not know as a name of last resort.
        known = set(row.facts).difference(row.names)
        used[id(row.table), row.header] |= known.union(row.points)
    spare: dict[tuple[int, int], dict[int, str]] = {}
    for origin in origins:
        if origin is None or origin.header == origin.lane:
            yield {}
            continue
        if (key := (id(origin.table), origin.header)) not in spare:
            headings = [text[:_LONGEST].strip() for text in origin.table.rows[origin.header]]
            counts = Counter(headings)
            spare[key] = {
                column: text
                for column, text in enumerate(headings)
                if text and counts[text] == 1 and column not in used[key]
                if not (role_of(text) or wavelength_cell(text))
            }
        cells = {text: origin.table.cell(origin.lane, at) for at, text in spare[key].items()}
        yield {
            heading: cell[:_LONGEST]
            for heading, cell in list(cells.items())[:_MOST_COLUMNS]
            if any(map(str.isalnum, cell))
        }


def offer(upload: Upload, data: bytes, order: Order, earlier: dict[str, object]) -> None:
    """Give a file that was just read its spare columns, and a key of its plan for each number
    that its instrument may measure. `earlier` is its former plan.
    """
    if upload.corrects_id or not (wanted := limited_numbers(order)):
        return
    with reader.guarded():
        source = reader.open_source(data, upload.layout)
        _code, found = reader.find(data, source, upload.layout)
        told = upload.quantity or None, upload.scale or None, rules.expected_of(order)["quantity"]
        kept = reader.interpret(source, upload.layout, *told).settle(found)
    beside = list(_cells_beside(kept))
    of_figures = (key for cells in beside for key, cell in cells.items() if _FIGURE.match(cell))
    headings = list(dict.fromkeys(of_figures))
    for row, cells in zip(upload.rows, beside, strict=True):
        row["columns"] = {heading: cells[heading] for heading in headings if heading in cells}
    upload.preview["columns"] = headings
    usual = remembered.usual_for(upload, order, upload.preview["format"]["code"])
    for item in wanted if headings else ():
        if item.instruments().filter(pk=upload.instrument_id or 0).exists():
            heading = earlier.get(plan_key(item), usual.get(plan_key(item)))
            upload.plan[plan_key(item)] = heading if heading in headings else ""


def offered(upload: Upload) -> dict[str, str]:
    """The part of its plan that names columns."""
    return {key: heading for key, heading in upload.plan.items() if key.startswith(PREFIX)}


def named_by(plan_keys: Iterable[str]) -> list[Characteristic]:
    keys = [key.removeprefix(PREFIX) for key in plan_keys if key.startswith(PREFIX)]
    return list(Characteristic.objects.with_keys(keys)) if keys else []


def assigned(upload: Upload) -> dict[Characteristic, str]:
    chosen = {key: heading for key, heading in offered(upload).items() if heading}
    return {item: chosen[plan_key(item)] for item in named_by(chosen)}


def readings_of(row: Row, heading: str, characteristic: Characteristic) -> list[float]:
    """Empty unless the row's cell is plainly a number."""
    with suppress(ValidationError):
        cell = row.get("columns", {}).get(heading, "")
        entry = values.tidy(Entry(readings_in(cell, characteristic.unit)))
        values.require_sound(entry, characteristic, "")
        return list(entry.readings)
    return []


def _beside(point: Measurement, characteristic: Characteristic, entry: Entry) -> TypedValue:
    shared = ("order_id", "sample", "instrument", "measured_on", "created_by")
    return TypedValue(
        **{name: getattr(point, name) for name in shared},
        characteristic=characteristic,
        readings=list(entry.readings),
        text=entry.text,
        measurement=point,
    )


def _of_columns(upload: Upload, points: Iterable[Measurement]) -> Iterator[TypedValue]:
    """Both modes of one shot repeat its figure. One after an exposure is not the product's."""
    columns, told = assigned(upload), set()
    for point in points if columns else ():
        for item, heading in columns.items():
            row = upload.rows[(point.number or 0) - 1]
            cell, readings = row.get("columns", {}).get(heading), readings_of(row, heading, item)
            entry = Entry(tuple(readings), "" if readings else cell or "")
            shot = (item, point.sample_id, point.position, point.backing, entry)
            if cell and point.stage is None and shot not in told:
                told.add(shot)
                yield _beside(point, item, entry)


def _carried_over(upload: Upload, points: Iterable[Measurement]) -> Iterator[TypedValue]:
    """Those of a corrected file take its new instrument and day."""
    by_old = defaultdict(list)
    standing = TypedValue.objects.filter(measurement__upload=upload.corrects_id)
    for value in standing.filter(exclusion_reason="").order_by("pk"):
        by_old[value.measurement_id].append(value)
    for point in points if by_old else ():
        for value in by_old[upload.rows[(point.number or 0) - 1]["replaces"]]:
            yield _beside(point, value.characteristic, value.entry)


def keep(order: Order, upload: Upload) -> None:
    """Under the order's lock: store the values of a file's columns, after its measurements."""
    points = upload.measurements.of_samples().brief().order_by("number")
    points = points.select_related("sample", "instrument", "created_by")
    if found := list((_carried_over if upload.corrects_id else _of_columns)(upload, points)):
        values.locked_characteristics({value.characteristic_id for value in found})
        values.store(order, found)
