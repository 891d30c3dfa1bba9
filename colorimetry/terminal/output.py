"""Rows as a table for a terminal."""

import os
import sys
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from colorimetry.figures import FIGURES
from colorimetry.messages import say
from colorimetry.methods import METHODS
from colorimetry.readings import SPECULAR_MODES
from colorimetry.rendering import SPECIAL_INDICES
from colorimetry.rounding import format_number
from colorimetry.uncertainty.recording import for_print
from colorimetry.uncertainty.stored import format_uncertainty

_TEXT = ("name", "quantity", "geometry", "coordinates", "valid")
# Other columns are headed by their keys in JSON.
_IN_WORDS = (*_TEXT, "span", "points")


def write(text: str) -> None:
    """Print, whatever the terminal's encoding can hold."""
    encoding = sys.stdout.encoding or "utf-8"
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+/-")
    if not "−".encode(encoding, "ignore"):
        text = text.translate(str.maketrans("−–—", "---"))
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # `| head` has had enough; Python would complain again as it closes the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def printable(text: str) -> str:
    """A name from a file must not carry control codes to the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def aligned(lines: Sequence[Sequence[str]], text_columns: Collection[int]) -> str:
    """Figures to the right, text to the left."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if place in text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def _reading_cells(row: Mapping[str, Any], language: str) -> dict[str, str]:
    wavelengths, own = row["wavelengths"], row["coordinates"]
    span = [format_number(end, 1, language) for end in wavelengths[:1] + wavelengths[-1:]]
    coordinates = [format_number(value, 2, language) for value in own["values"]] if own else []
    specular = row["specular"]
    if specular in SPECULAR_MODES:
        specular = say(f"specular.{specular}").text(language)
    return {
        "quantity": say(f"quantity.{row['quantity']}").text(language),
        "span": "–".join(span) or "—",
        "points": str(len(wavelengths)),
        "geometry": printable(", ".join(filter(None, (row["geometry"], specular)))) or "—",
        "coordinates": " ".join([own["space"], *coordinates]) if own else "—",
    }


def _decimals(key: str, is_lamp: bool) -> int:
    if key in FIGURES or key == "light":
        return FIGURES.get(key, FIGURES["tau_v"]).decimals
    method = METHODS["gost-r-8.827" if is_lamp else "gost-r-71216"]
    return method.characteristic("dC_uv" if is_lamp and key == "dC" else key).decimals


def _figure(value: float | None, expanded: float | None, decimals: int, language: str) -> str:
    shown = format_number(value, decimals, language)
    if not expanded:
        return shown
    printed = float(for_print(np.array(expanded), np.array(decimals)))
    return f"{shown} ± {format_uncertainty(printed, decimals, language)}"


def _figure_cells(row: Mapping[str, Any], language: str) -> dict[str, str]:
    figures, expanded = dict(row), row.get("U") or {}
    if "uv" in row:
        figures["u"] = row["uv"] and row["uv"][0]
    elif "U" in row:
        del figures["u"]
    cells = {}
    for key, value in figures.items():
        if key == "Ri":
            absent = [None] * len(SPECIAL_INDICES)
            indices = zip(value or absent, expanded.get(key) or absent, strict=True)
            for name, (index, its_u) in zip(SPECIAL_INDICES, indices, strict=True):
                cells[name] = _figure(index, its_u, 0, language)
        elif key == "valid":
            cells[key] = say("terminal.yes" if value else "terminal.no").text(language)
        elif key == "nominal":
            cells[key] = "/".join(map(str, value or "—"))
        elif key not in ("name", "U", "uv"):
            cells[key] = _figure(value, expanded.get(key), _decimals(key, "Ri" in row), language)
    return cells


def table(rows: Sequence[Mapping[str, Any]], language: str) -> str:
    cells_of = _reading_cells if "quantity" in rows[0] else _figure_cells
    lines = [{"name": printable(row["name"]), **cells_of(row, language)} for row in rows]
    keys = list(lines[0])
    headings = [
        say(f"terminal.column.{key}").text(language) if key in _IN_WORDS else key for key in keys
    ]
    text_columns = [place for place, key in enumerate(keys) if key in _TEXT]
    return aligned([headings, *(list(line.values()) for line in lines)], text_columns)
