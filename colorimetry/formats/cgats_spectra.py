"""The ways in which a CGATS table spells its wavelengths."""

import re
from collections.abc import Mapping

import numpy as np

from colorimetry.formats.core.numbers import number, required_number
from colorimetry.formats.core.table import Table
from colorimetry.formats.tables.row_header import Band, bands_of
from colorimetry.messages import Refusal, say

_NAMED = re.compile(r"(?:SPECTRAL_?(?:NM)?|SPEC|NM|R)_?(\d{3,6}(?:\.\d+)?)(?:NM)?", re.I)
_WAVELENGTH = "SPECTRAL_NM"
_NAMING = ("SAMPLE_ID", "SAMPLE_NAME")
_SCALES = {"SPECTRAL_PCT": "percent", "SPECTRAL_DEC": "fraction", "SPECTRAL_VAL": ""}


def bands(fields: list[str], keywords: Mapping[str, str]) -> list[Band]:
    named = {c: found[1] for c, name in enumerate(fields) if (found := _NAMED.fullmatch(name))}
    if not named:
        return [band for band in bands_of(fields) if len(band.columns) > 2]
    listed = [float(text) for text in named.values()]
    start, end = (number(keywords.get(f"SPECTRAL_{edge}_NM", "")) for edge in ("START", "END"))
    if start and end:
        # Argyll rounds the names of a 3.33 nm grid, but its header is not always right either.
        exact = np.linspace(start, end, len(listed))
        if np.abs(exact - listed).max() <= 0.51:
            listed = exact.tolist()
    return [Band(list(named), listed, "")]


def paired_scale(fields: list[str]) -> str | None:
    """The scale, where wavelengths are values under SPECTRAL_NM and not parts of fields' names."""
    names = [name.upper() for name in fields]
    return next((_SCALES[n] for n in names if n in _SCALES and _WAVELENGTH in names), None)


def unpaired(table: Table) -> Table:
    """The same table with each wavelength in the name of its values' field."""
    fields = [name.upper() for name in table.rows[0]]
    wavelengths = [column for column, name in enumerate(fields) if name == _WAVELENGTH]
    values = [column for column, name in enumerate(fields) if name in _SCALES]
    others = [column for column in range(len(fields)) if column not in {*wavelengths, *values}]
    if len(wavelengths) != len(values) or len(table.rows) < 2:
        raise Refusal(say("file.missing_cells", place=table.place(0)))
    # One pair a row lists a spectrum downwards; several pairs hold it in each row.
    samples: dict[object, list[int]] = {}
    naming = [column for column in others if fields[column].startswith(_NAMING)]
    for row, cells in enumerate(table.rows[1:], 1):
        key = row if wavelengths[1:] else tuple(cells[column] for column in naming)
        samples.setdefault(key, []).append(row)
    grids = [
        [required_number(table.cell(r, c), table.place(r, c)) for r in rows for c in wavelengths]
        for rows in samples.values()
    ]
    body = []
    for rows, grid in zip(samples.values(), grids, strict=True):
        if grid != grids[0]:
            raise Refusal(say("file.grids_differ", place=table.place(rows[0])))
        spectrum = [table.cell(row, column) for row in rows for column in values]
        for row, column in ((row, column) for row in rows for column in values):
            required_number(table.cell(row, column), table.place(row, column))
        body.append([table.cell(rows[0], column) for column in others] + spectrum)
    header = [fields[column] for column in others] + [f"NM_{nm}" for nm in grids[0]]
    return Table([header, *body], [table.lines[0], *(table.lines[r[0]] for r in samples.values())])
