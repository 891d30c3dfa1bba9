"""Tables as xlsx, and as CSV that Russian Excel opens by a double click."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from itertools import chain, count
from typing import Any

import xlsxwriter
from django.http import Http404, HttpResponse
from django.utils import timezone

from labsite import clock
from labsite.ui.pages import download

Rows = Iterable[Sequence[Any]]

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
XLSX_COLUMNS = 16384
# An order's number, which Excel reads as a month and a year.
_LIKE_A_MONTH = re.compile(r"(?:0?[1-9]|1[0-2])/\d\d")


def _csv_cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return str(value).replace(".", ",")
    if isinstance(value, datetime):
        return clock.as_text(value)
    if isinstance(value, date):
        return value.strftime("%d.%m.%Y")
    text = str(value)
    # CSV has no type for text: the apostrophe keeps it from becoming a formula or a date.
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula or _LIKE_A_MONTH.fullmatch(text) else text


def distinct(header: Iterable[Any]) -> list[str]:
    """The headings, with a repeated one numbered: a look-up by name would find only the first."""
    named: list[str] = []
    for title in map(str, header):
        numbered = chain([title], (f"{title} ({number})" for number in count(2)))
        named.append(next(one for one in numbered if one not in named))
    return named


def to_csv(header: Sequence[Any], rows: Rows) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";")
    writer.writerow(map(_csv_cell, header))
    writer.writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def to_xlsx(header: Sequence[Any], rows: Rows, texts: Iterable[int] = ()) -> bytes:
    """What is later typed into the columns `texts` stays text: 0123 keeps its zero."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"constant_memory": True, "remove_timezone": True}) as book:
        sheet = book.add_worksheet()
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        day = book.add_format({"num_format": "dd.mm.yyyy"})
        moment = book.add_format({"num_format": "dd.mm.yyyy hh:mm"})
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, len(header) - 1, 18)
        as_text = book.add_format({"num_format": "@"})
        for column in texts:
            sheet.set_column(column, column, 18, as_text)
        for column, title in enumerate(header):
            sheet.write_string(0, column, str(title), bold)
        for line, row in enumerate(rows, start=1):
            for column, value in enumerate(row):
                if isinstance(value, int | float):
                    sheet.write_number(line, column, value)
                elif isinstance(value, datetime):
                    sheet.write_datetime(line, column, timezone.localtime(value), moment)
                elif isinstance(value, date):
                    sheet.write_datetime(line, column, value, day)
                elif value is not None:
                    # Else 12/26 becomes a date once its cell is edited. Old Excel shows a long
                    # text of this format as ####.
                    text = str(value)
                    sheet.write_string(line, column, text, as_text if len(text) < 256 else None)
    return data.getvalue()


def spreadsheet(name: str, kind: str, header: Sequence[Any], rows: Rows) -> HttpResponse:
    """`kind` is "xlsx" or "csv"."""
    if kind == "xlsx":
        return download(to_xlsx(header, rows), f"{name}.xlsx", XLSX)
    if kind == "csv":
        return download(to_csv(header, rows), f"{name}.csv", "text/csv; charset=utf-8")
    raise Http404
