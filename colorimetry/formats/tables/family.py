"""What a maker's module adds to the plain table: its usual units, and checks for a cut."""

import re

from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Series, usual
from colorimetry.formats.core.source import Source
from colorimetry.messages import Refusal, say


def announced(source: Source, key: str) -> float | None:
    """The number after a key, given as an expression, in the file's opening lines."""
    found = re.search(rf"^\W*(?:{key})\W+(\d+)", source.head, re.I | re.M)
    return number(found[1]) if found else None


def check_points(found: list[Series], stated: float | None) -> None:
    """Refuse a spectrum with fewer points than its file announces."""
    for series in found:
        if stated and len(series.values) < stated:
            raise Refusal(say("file.points_missing", stated=int(stated), found=len(series.values)))


def suggest(found: list[Series], quantity: str = "", scale: str = "") -> list[Series]:
    """What a family of instruments usually means, where its file says nothing."""
    for series in found:
        if quantity and not series.quantity_hint:
            series.quantity_hint = usual(quantity)
        if scale and not series.scale_hint:
            series.scale_hint = usual(scale)
    return found


def as_lamps(found: list[Series], range_end: float | None) -> list[Series]:
    """Make the series emission, refusing a cut one. A light meter's XYZ are not an object's."""
    for series in found:
        if not series.has_spectrum:
            raise Refusal(say("file.cut_off"))
        if range_end and (last := float(series.wavelengths[-1])) < range_end - 1:
            raise Refusal(say("file.ends_early", stated=float(range_end), found=last))
        series.quantity, series.coordinates = "emission", None
    return found
