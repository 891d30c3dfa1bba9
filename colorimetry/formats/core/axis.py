"""Wavelengths as a file lists them, and the ascending grid in nanometres that they become."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from colorimetry.formats.core.numbers import Locate
from colorimetry.grids import VISIBLE
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Floats

SHORTEST, LONGEST = 100.0, 200_000.0
_MOST_JOINS = 4


def in_microns(listed: Sequence[float] | Floats) -> bool:
    """Whether wavelengths are in microns, by their size: no instrument reaches below 100 nm."""
    return sorted(listed)[len(listed) // 2] < SHORTEST


def visible_span(listed: Sequence[float]) -> float:
    """How many nanometres of the visible range the numbers would cover."""
    factor = 1000 if in_microns(listed) else 1
    return min(max(listed) * factor, VISIBLE[1]) - max(min(listed) * factor, VISIBLE[0])


def has_no_holes(ascending: Floats) -> bool:
    """Steps may jitter, drift or change once and for all, but none is twice its neighbours."""
    steps = np.diff(ascending)
    if len(steps) < 2:
        return True
    neighbours = np.maximum(np.r_[steps[1], steps[:-1]], np.r_[steps[1:], steps[-2]])
    return bool((steps < 1.75 * neighbours).all())


def gaps(ascending: Floats) -> list[tuple[float, float, float]]:
    """Where a grid that is otherwise even skips part of the visible range: from, to, usual step."""
    steps = np.diff(ascending)
    if len(steps) < 5:
        return []
    usual = float(np.median(steps))
    wide = np.flatnonzero(steps > 1.75 * usual)
    if len(wide) > 3:
        return []
    found = [(float(ascending[i]), float(ascending[i + 1]), round(usual, 2)) for i in wide]
    return [gap for gap in found if gap[0] < VISIBLE[1] and gap[1] > VISIBLE[0]]


def even_grid(start: float, step: float, count: int, place: Message) -> Floats:
    if count < 2:
        raise Refusal(say("file.too_few_points"))
    if step < 1e-6 or start < SHORTEST or start + step * count > LONGEST:
        raise Refusal(say("file.bad_grid", place=place, start=start, step=step))
    return np.round(start + step * np.arange(count, dtype=np.float64), 9)


def is_visible(wavelengths: Floats) -> NDArray[np.bool_]:
    return (wavelengths >= VISIBLE[0]) & (wavelengths <= VISIBLE[1])


class Axis:
    """A file's wavelengths, checked and put in order.

    `listed` is in the file's order, and `order` gives the place there of each of `wavelengths`.
    `overlaps` are where a second detector starts back within the first one's range, each with the
    number of its points that are left out.
    """

    def __init__(self, listed: Sequence[float] | Floats, locate: Locate) -> None:
        if len(listed) < 2:
            raise Refusal(say("file.too_few_points"))
        self.in_microns = in_microns(listed)
        nm = np.array(listed, dtype=np.float64)
        if self.in_microns:
            nm = np.round(nm * 1000, 7)
        outside = np.flatnonzero((nm < SHORTEST) | (nm > LONGEST))
        if outside.size:
            index = int(outside[0])
            value = float(listed[index])
            raise Refusal(say("file.bad_wavelength", place=locate(index), value=value))
        self.listed = nm
        self.overlaps: list[tuple[float, int]] = []
        self._kept = self._without_overlaps()
        self.wavelengths, first, inverse = np.unique(
            nm[self._kept], return_index=True, return_inverse=True
        )
        self.order = self._kept[first]
        self._first_mention = self.order[inverse]
        if len(self.order) < 2:
            raise Refusal(say("file.too_few_points"))
        self._check_order(locate)

    @cached_property
    def invisible(self) -> list[int]:
        """The places in `listed` that lie outside the visible range."""
        return [int(index) for index in np.flatnonzero(~is_visible(self.listed))]

    def _without_overlaps(self) -> NDArray[np.intp]:
        """The places kept where detectors overlap: outside the visible, between orderly runs."""
        nm = self.listed * np.sign(self.listed[-1] - self.listed[0])
        steps, kept = np.diff(nm), np.ones(len(nm), dtype=bool)
        joins = np.flatnonzero(steps <= 0)
        for join in joins if len(joins) <= _MOST_JOINS else ():
            before, after = steps[max(join - 3, 0) : join], steps[join + 1 : join + 4]
            if not all(
                len(run) == 3 and 0 < run.max() < 1.5 * run.min() for run in (before, after)
            ):
                continue
            repeated = join + 1 + np.flatnonzero(nm[join + 1 :] <= nm[join])
            if nm[-1] > nm[join] and not is_visible(self.listed[[join, *repeated]]).any():
                kept[repeated] = False
                self.overlaps.append((float(self.listed[join]), len(repeated)))
        return np.flatnonzero(kept)

    def _check_order(self, locate: Locate) -> None:
        """Refuse a mistyped wavelength, which sorting would hide but for the hole it leaves."""
        mentions = np.sort(self.order)
        rising = np.diff(self.listed[mentions]) > 0
        against = np.flatnonzero(rising != (rising.mean() >= 0.5))
        if against.size and not has_no_holes(self.wavelengths):
            index = int(mentions[against[0] + 1])
            value = float(self.listed[index])
            raise Refusal(say("file.out_of_order", place=locate(index), value=value))

    def arrange(self, values: Floats, locate: Locate) -> Floats:
        """Values in the grid's order. A wavelength may repeat only with the same value."""
        if len(self.order) < len(self._kept):
            own, first = values[self._kept], values[self._first_mention]
            differing = np.flatnonzero((first != own) & ~(np.isnan(first) & np.isnan(own)))
            if differing.size:
                index = int(self._kept[differing[0]])
                raise Refusal(
                    say(
                        "file.two_values",
                        place=locate(index),
                        other=locate(int(self._first_mention[differing[0]])),
                        wavelength=float(self.listed[index]),
                    )
                )
        return values[self.order]
