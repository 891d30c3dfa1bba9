"""Dates and times as instruments print them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from colorimetry.formats.core.words import fold, pattern

_MONTHS = [
    pattern(rf"\b(?:{names})")
    for names in (
        "jan|янв", "feb|фев", "mar|мар", "apr|апр", "may|ма[йя]", "jun|июн",
        "jul|июл", "aug|авг", "sep|сен", "oct|окт", "nov|ноя", "dec|дек",
    )
]  # fmt: skip
_CLOCK = re.compile(r"(?<![\d+])(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\b\.?)?")
_ZONE = re.compile(r"\b(?:gmt|utc)(?:([+-])(\d\d?):?(\d\d))?")
_DIGITS = re.compile(r"(?<!\d)(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?!\d)")
_TWELVE_HOURS = re.compile(r"\d/\d.*\d ?[ap]\.?m\b", re.I)
_SPREADSHEET_DAY = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")
_SHARE_OF_DAY = re.compile(r"0[.,]\d+")
_SPREADSHEET_EPOCH = datetime.fromisoformat("1899-12-30")
_PACKED = re.compile(r"(\d{4})(\d\d)(\d\d)[ _]?(\d\d)(\d\d)(\d\d)")


class Moment(NamedTuple):
    """`ambiguous` means that day and month could change places."""

    value: datetime
    ambiguous: bool = False


def order_shown_by(texts: Iterable[str]) -> str:
    """One date such as 25/03/2024 settles the order for all in its file."""
    order = ""
    for text in texts:
        order = "mdy" if _TWELVE_HOURS.search(text) else order
        found = _DIGITS.search(text)
        if found and len(found[4]) == 4 and max(int(found[1]), int(found[3])) > 12:
            return "dmy" if int(found[1]) > 12 else "mdy"
    return order


def after_days(days: float) -> datetime:
    """Spreadsheets and Windows programs count days from the end of 1899."""
    return _SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86400))


def spreadsheet_moment(date: str, time: str) -> Moment | None:
    """A cell that has lost its format holds a count of days: 46001 is 10 December 2025."""
    if not _SPREADSHEET_DAY.fullmatch(date):
        return None
    counts = [date, time] if _SHARE_OF_DAY.fullmatch(time) else [date]
    days = sum(float(count.replace(",", ".")) for count in counts)
    found = after_days(days)
    return (moment(f"{found.date()} {time}") if ":" in time else None) or Moment(found)


def moment(text: str, order: str = "") -> Moment | None:
    """`order` is "dmy", "mdy" or "ymd" where the file's family or its other dates settle it."""
    text = text.strip()[:100]
    if packed := _PACKED.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*packed.groups())
    try:
        return Moment(datetime.fromisoformat(text))
    except ValueError:
        pass
    try:
        return _spelt(fold(text), order or ("mdy" if _TWELVE_HOURS.search(text) else ""))
    except ValueError:
        return None


def _spelt(text: str, order: str) -> Moment | None:
    hour = minute = second = 0
    if clock := _CLOCK.search(text):
        hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
        if clock[4]:
            hour = hour % 12 + (12 if clock[4] == "p" else 0)
    zone = None
    if offset := _ZONE.search(text):
        shift = timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        zone = timezone(-shift if offset[1] == "-" else shift)
    date = _date(_CLOCK.sub(" ", _ZONE.sub(" ", text)), order)
    if not date:
        return None
    year, month, day, ambiguous = date
    if year < 100:
        year += 1900 if year >= 70 else 2000
    return Moment(datetime(year, month, day, hour, minute, second, tzinfo=zone), ambiguous)


def _date(text: str, order: str) -> tuple[int, int, int, bool] | None:
    if found := _DIGITS.search(text):
        first, second, third = int(found[1]), int(found[3]), int(found[4])
        if len(found[1]) == 4 or (order == "ymd" and len(found[4]) <= 2):
            return first, second, third, False
        if second > 12 or (order == "mdy" and first <= 12 and found[2] != "."):
            return third, first, second, False
        settled = order == "dmy" or found[2] == "." or first > 12 or first == second
        return third, second, first, not settled
    months = [index for index, name in enumerate(_MONTHS, 1) if name.search(text)]
    year, day = re.search(r"\b\d{4}\b", text), re.search(r"\b\d{1,2}\b", text)
    if len(months) == 1 and year and day:
        return int(year[0]), months[0], int(day[0]), False
    return None
