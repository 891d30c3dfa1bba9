"""Numbers and positions, settled when readings are confirmed and never by a worker."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from labsite.orders.intake import samples
from labsite.orders.intake.plans import Row
from labsite.orders.models import Measurement, Order, UploadState

# A sample's name, or None for the reference; a stage; a backing.
Series = tuple[str | None, float | None, str]


def series_of(row: Row) -> Series:
    if row.get("is_reference"):
        return None, None, ""
    return row["sample"], row.get("stage") or None, row.get("backing", "")


def rows_importing(order: Order) -> list[Row]:
    importing = order.uploads.filter(state=UploadState.IMPORTING).values_list("rows", flat=True)
    return [row for rows in importing for row in rows if row["taken"]]


def positions_taken(order: Order, others: Iterable[Row]) -> dict[Series, set[str]]:
    """By the order's measurements, and by `others` that are on their way in."""
    taken: dict[Series, set[str]] = defaultdict(set)
    counted = Measurement.objects.counted_in(order)
    for name, stage, backing, position in counted.values_list(
        "sample__name", "stage", "backing", "position"
    ):
        taken[name, stage, backing].add(position)
    for row in others:
        taken[series_of(row)].add(row["position"])
    return taken


def positions_for(rows: Sequence[Row], taken: dict[Series, set[str]]) -> list[str]:
    """Each row's own position, or else the next free number."""
    keys, last = [series_of(row) for row in rows], dict[Series, int]()
    used = {(key, row["position"]) for key, row in zip(keys, rows, strict=True)}

    def next_free(key: Series) -> str:
        while True:
            last[key] = last.get(key, 0) + 1
            if (text := str(last[key])) not in taken.get(key, ()) and (key, text) not in used:
                return text

    return [row["position"] or next_free(key) for key, row in zip(keys, rows, strict=True)]


def settle(order: Order, rows: Sequence[Row]) -> int:
    """Under the order's lock: new samples are numbered as the rows come. Gives the last number."""
    importing = [row for row in rows_importing(order) if "number" in row]
    numbers: dict[str, int | None] = {
        row["sample"]: row["number"] for row in importing if row["number"]
    }
    numbers.update(order.samples.filter(is_excluded=False).values_list("name", "number"))
    last = samples.next_number(order) - 1
    positions = positions_for(rows, positions_taken(order, importing))
    for row, position in zip(rows, positions, strict=True):
        is_reference = row.get("is_reference")
        if not is_reference and row["sample"] not in numbers:
            numbers[row["sample"]] = last = last + 1
        row["number"] = None if is_reference else numbers[row["sample"]]
        row["position"] = position
    return last
