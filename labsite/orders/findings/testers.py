"""Who did the work that counts in an order, by which method, and on which day."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from labsite.orders.models import Measurement, Order, TypedValue, Upload, UploadState
from labsite.specifications.models import KEY_PREFIX


class Work(NamedTuple):
    """`method` is the standard's id, or the key of one of the laboratory's characteristics."""

    person: int
    method: str
    day: date


def authors_of(uploads: QuerySet[Upload]) -> dict[str, int | None]:
    """A file's work is of who brought it first: one who confirms or corrects it measured nothing.

    The folder watcher sends everyone's files under one token, so there it is who confirmed; or,
    where a file counted by itself, who had chosen the instrument.
    """
    done = uploads.filter(state=UploadState.DONE).order_by("-pk")
    fields = "file", "idempotency_key", "uploaded_by", "confirmed_by"
    return {
        file: confirmer if by_program else uploader
        for file, by_program, uploader, confirmer in done.values_list(*fields)
    }


def work_in(order: Order, *, has_values: bool) -> set[Work]:
    authors, counted = authors_of(order.uploads.all()), Measurement.objects.counted_in(order)
    sources = counted.values_list("upload__file", "created_by", "measured_on").distinct()
    work = {Work(authors.get(file) or person, order.method, day) for file, person, day in sources}
    if has_values:
        work.update(_typed(order), _from_columns(order, authors))
    return work


def _typed(order: Order) -> Iterator[Work]:
    """Of who typed each value first: one who corrects its instrument or day has tested nothing."""
    typed = order.typed_values.tested().filter(measurement=None)
    fields = "sample", "characteristic", "text", "readings"
    first = {
        (*of, *readings): person
        for *of, readings, person in typed.order_by("-pk").values_list(*fields, "created_by")
    }
    for sample, pk, text, readings, day in typed.counted().values_list(*fields, "measured_on"):
        yield Work(first[(sample, pk, text, *readings)], f"{KEY_PREFIX}{pk}", day)


def _from_columns(order: Order, authors: dict[str, int | None]) -> Iterator[Work]:
    values = TypedValue.objects.counted_in(order).tested().exclude(measurement=None)
    fields = "measurement__upload__file", "measurement__created_by", "characteristic"
    for file, person, pk, day in values.values_list(*fields, "measured_on").distinct():
        yield Work(authors.get(file) or person, f"{KEY_PREFIX}{pk}", day)
