"""Cells of an xlsx workbook that hold an error, which the library reports as empty."""

import re
import zipfile
from collections import defaultdict
from pathlib import PurePosixPath

from colorimetry.formats.core.safe_xml import parse_xml
from colorimetry.formats.core.table import column_number

# Sheet → row and column, from zero → the error's text.
Errors = dict[str, dict[tuple[int, int], str]]

MARK = b't="e"'
_CELL = re.compile(rb'<c (?=[^<>]{0,100}t="e")[^<>]{0,100}?r="([A-Z]{1,3})(\d{1,7})"')
_VALUE = re.compile(rb"<v>(#[^<]{1,20})</v>")


def error_cells(archive: zipfile.ZipFile, parts: list[str]) -> Errors:
    """`parts` are the archive's members in which `MARK` was seen."""
    found: Errors = defaultdict(dict)
    names = _sheet_names(archive) if parts else {}
    for part in parts:
        content = archive.read(part)
        for cell in _CELL.finditer(content):
            value = _VALUE.search(content[cell.end() : cell.end() + 1000].partition(b"</c>")[0])
            column = column_number(cell[1].decode())
            text = value[1].decode(errors="replace") if value else "#N/A"
            found[names.get(PurePosixPath(part).name, "")][int(cell[2]) - 1, column - 1] = text
    return found


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    book, links = (
        parse_xml(archive.read(part).decode("utf-8-sig", "replace"))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    return {
        files.get(value, ""): sheet.get("name", "")
        for sheet in book.iter("sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def with_errors(lines: list[str], errors: dict[tuple[int, int], str]) -> list[str]:
    rows = {
        row: lines[row].split("\t") for row in {row for row, _ in errors} if 0 <= row < len(lines)
    }
    for (row, column), text in errors.items():
        if column < len(rows.get(row, ())):
            rows[row][column] = text
    return ["\t".join(rows[row]) if row in rows else line for row, line in enumerate(lines)]
