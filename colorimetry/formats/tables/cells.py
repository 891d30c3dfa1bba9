"""One spectrum from its cells, some of which may be empty.

These are left out, with a note: empty cells at a spectrum's ends; empty cells, NaN or dashes
outside 380–780 nm; rows left empty all along, as UVProbe writes half steps; and zeros or NaN that
fill up a shorter pair of columns.
"""

import re
from collections.abc import Sequence

import numpy as np

from colorimetry.formats.core.axis import Axis, has_no_holes, is_visible
from colorimetry.formats.core.facts import is_placeholder
from colorimetry.formats.core.numbers import Locate, is_failed_number, not_a_number, number, numbers
from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt
from colorimetry.messages import Refusal, say

_MAY_HAVE_FAILED = re.compile("[-nN#∞]")


def spectrum(cells: Sequence[str], axis: Axis, locate: Locate, source: Source) -> Series:
    """One spectrum from its cells. Those beyond its own grid may be empty, but no hole."""
    for wavelength, count in axis.overlaps:
        source.note("file.overlap", wavelength=wavelength, count=count)
    joined = "".join(cells)
    if _MAY_HAVE_FAILED.search(joined):
        cells = _without_failures(cells, axis)
    scale = "percent" if "%" in joined else ""
    if scale:
        _check_one_scale(cells, locate)
    if all(cells):
        values = axis.arrange(numbers(cells, locate), locate)
        return Series(wavelengths=axis.wavelengths, values=values, scale=scale)
    filled = [index for index, cell in enumerate(cells) if cell]
    listed = np.full(len(cells), np.nan)
    listed[filled] = numbers([cells[i] for i in filled], lambda i: locate(filled[i]))
    values = axis.arrange(listed, locate)
    present = np.flatnonzero(~np.isnan(values))
    if len(present) < 2:
        raise not_a_number("", locate(cells.index("")))
    wavelengths = axis.wavelengths[present]
    holes = np.setdiff1d(np.arange(present[0], present[-1]), present)
    # Outside the visible range, a lost value costs the colour nothing.
    holes = holes[is_visible(axis.wavelengths[holes])]
    # A grid of its own leaves gaps all along; a lost value leaves one or two.
    scattered = np.count_nonzero(np.diff(present) > 1) > max(5, len(present) / 5)
    if holes.size and not scattered and not has_no_holes(wavelengths):
        raise not_a_number("", locate(int(axis.order[holes[0]])))
    source.note(
        "file.fewer_points",
        place=locate(filled[0]),
        count=len(present),
        first=float(wavelengths[0]),
        last=float(wavelengths[-1]),
    )
    return Series(wavelengths=wavelengths, values=values[present], scale=scale)


def _without_failures(cells: Sequence[str], axis: Axis) -> Sequence[str]:
    """Beyond its detector's range a program writes NaN, or dashes, for an empty cell."""
    kept = list(cells)
    for index in axis.invisible:
        if not kept[index][-1:].isdigit() and (
            is_failed_number(kept[index]) or is_placeholder(kept[index])
        ):
            kept[index] = ""
    return kept


def _check_one_scale(cells: Sequence[str], locate: Locate) -> None:
    """Among cells such as "41,7 %", a bare 42,1 is a percentage too, but 0,421 may not be."""
    for index, cell in enumerate(cells):
        if "%" not in cell and 0 < (number(cell) or 0) <= 1:
            signed = next(other for other in cells if "%" in other)
            place, texts = locate(index), {"text": cell, "other": excerpt(signed)}
            raise Refusal(say("file.two_scales", place=place, **texts))
