"""The time that goes into records. The demo moves it, to make its history by the real workflow."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time

from django.utils import timezone

_moved_to: ContextVar[datetime | None] = ContextVar("moved_to", default=None)


def now() -> datetime:
    return _moved_to.get() or timezone.now()


def day_of(moment: datetime) -> date:
    """The date in the active zone, the laboratory's in requests and jobs. A naive time is in it."""
    return timezone.localdate(moment) if timezone.is_aware(moment) else moment.date()


def as_text(moment: datetime) -> str:
    """As people read it, to the minute, in the zone of `day_of`."""
    local = timezone.localtime(moment) if timezone.is_aware(moment) else moment
    return local.strftime("%d.%m.%Y %H:%M")


def midnight(day: date) -> datetime:
    return timezone.make_aware(datetime.combine(day, time()))


def today() -> date:
    return day_of(now())


@contextmanager
def moved_to(moment: datetime) -> Iterator[None]:
    token = _moved_to.set(moment)
    try:
        yield
    finally:
        _moved_to.reset(token)
