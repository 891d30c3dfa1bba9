"""Working days: Monday to Friday, with the exceptions that the laboratory lists."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

# Russia's public holidays. The days off that are moved differ from year to year.
HOLIDAYS = (
    "01.01, 02.01, 03.01, 04.01, 05.01, 06.01, 07.01, 08.01, "
    "23.02, 08.03, 01.05, 09.05, 12.06, 04.11"
)
MOST_DAYS = 250
_DAY = re.compile(r"([0-9]{1,2})\.([0-9]{1,2})(?:\.([1-9][0-9]{3}))?")
_LEAP_YEAR = 2000

# Day, month and year. Year 0 is every year.
Day = tuple[int, int, int]


def _read(text: str) -> Day:
    try:
        if not (found := _DAY.fullmatch(text)):
            raise ValueError(text)
        day, month, year = map(int, found.groups("0"))
        date(year or _LEAP_YEAR, month, day)
    except ValueError:
        message = _("“%(text)s” is not a day. Write 09.05 for every year, or 11.05.2026 for one.")
        raise ValidationError(message, params={"text": text[:40]}) from None
    return day, month, year


def days_in(text: str) -> frozenset[Day]:
    return frozenset(map(_read, re.findall(r"[^\s,;]+", text)))


def validate_days(text: str) -> None:
    # The bound leaves every year some working days, so that counting them ends.
    if len(days_in(text)) > MOST_DAYS:
        raise ValidationError(_("List at most %(count)s days."), params={"count": MOST_DAYS})


def _is_among(day: date, days: frozenset[Day]) -> bool:
    return any((day.day, day.month, year) in days for year in (0, day.year))


@dataclass(frozen=True)
class Calendar:
    days_off: frozenset[Day]
    working_weekends: frozenset[Day]

    @classmethod
    def of(cls, days_off: str, working_weekends: str) -> Self:
        return cls(days_in(days_off), days_in(working_weekends))

    def is_working(self, day: date) -> bool:
        if _is_among(day, self.days_off):
            return False
        return day.weekday() < 5 or _is_among(day, self.working_weekends)

    def after(self, day: date, count: int) -> date:
        """The last of `count` working days, counted from the next day."""
        while count:
            day += timedelta(days=1)
            count -= self.is_working(day)
        return day
