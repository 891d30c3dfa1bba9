"""The titles and key–value lines above a table."""

import re
from collections.abc import Sequence
from itertools import islice

from colorimetry.formats.core.conditions import geometry
from colorimetry.formats.core.facts import LAMP_RESULTS, Facts, describe, gather, role_of
from colorimetry.formats.core.labels import label, names_another_axis
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Hint, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.tables.kinds import heads_figures
from colorimetry.messages import Refusal, say

_KEY_AND_VALUE = re.compile(r"(.{1,60}?)\s?(?::\s|:$|=|\t|\s{2}|:(?=\D))(.*)")
_BARE_DATE = re.compile(r"\d+([./-])\d+\1\d+[ ,T]+\d+:[\d:.]+(?: ?[AP]M)?")
# "PPFD: 120 µmol/m²/s" is one of a meter's results, and not the spectrum's unit.
_RESULT = re.compile(
    r"(?:PFD|PPF|flux|фотонов|[)\]])[\s:=,]+-?\d[\d.,]*(?:\s|$)|\d ?[µμuм]к?[mмE]", re.I
)

_UNITS = ("quantity", "scale")
_FILTERS = ("polarisation", "uv", "uv_filter", "setup")
_INSTRUMENT = ("instrument", "serial", "bare_serial")
_SETUP = (*_INSTRUMENT, "batch", "geometry", "specular", "trap", *_FILTERS, *_UNITS)
_BATCH_TITLE = re.compile(r"(?:партия|batch|lot) (?:№|no\.?|#)? ?([\w./-]*\d[\w./-]*)", re.I)


class Preamble:
    def __init__(self, rows: Sequence[Sequence[str]], facts: Facts | None = None) -> None:
        """`facts` are what the format knows already, and come first."""
        pairs, self.titles = [], []
        bases: list[str] = []
        for row in rows:
            cells = [cell[:500] for cell in islice(filter(None, row), 20)]
            if not cells:
                continue
            if number(cells[-1]) is None and not _RESULT.search(line := ", ".join(cells)):
                bases.append(label(line).basis)
            inline = _KEY_AND_VALUE.fullmatch(cells[0])
            if inline and inline[2].strip() and role_of(inline[1]):
                pairs.append((inline[1], ", ".join([inline[2].strip(), *cells[1:]])))
            elif len(cells) > 1 and role_of(cells[0]) == "name" and heads_figures(cells[1]):
                self.titles.append(cells[1])
            elif len(cells) > 1 and role_of(cells[0]):
                pairs.append((cells[0], cells[1]))
                # One line may hold several keys: «Прибор; СФ-56; Геометрия; d/0».
                pairs += zip(cells[2::2], cells[3::2], strict=False)
            elif len(cells) == 1 or not any(map(str.isdigit, cells[-1])):
                self.titles.append(", ".join(cells))
        self.facts = {"remarks": "; ".join(self.titles)} | gather(pairs) | (facts or {})
        if date := next(filter(_BARE_DATE.fullmatch, self.titles), None):
            self.facts.setdefault("date", date)
        if batch := next(filter(None, map(_BATCH_TITLE.fullmatch, reversed(self.titles))), None):
            self.facts.setdefault("batch", batch[1])
        if names_another_axis(axis := self.facts.get("axis", "")):
            raise Refusal(say("file.not_wavelengths", text=excerpt(axis)))
        self._basis = next(filter(None, reversed(bases)), "")
        self._quantity, self._scale = self._hint("quantity"), self._hint("scale")

    def _hint(self, kind: str) -> Hint | None:
        """A title suggests a quantity, and with it a scale, unless another title disagrees."""
        meanings = ((label(title), title) for title in self.titles)
        said = {
            getattr(m, kind): title for m, title in meanings if m.quantity and (m.name or m.firm)
        }
        said.pop("", None)
        if len(said) != 1:
            return None
        [(value, title)] = said.items()
        return Hint(value, say("file.because_words", text=excerpt(title)))

    @property
    def last_title(self) -> str:
        """The nearest line above the table that is neither a comment nor a bare date."""
        titles = (title for title in reversed(self.titles) if not title.startswith("# "))
        return next((title for title in titles if not _BARE_DATE.fullmatch(title)), "")

    def describe_setup(self, series: Series, source: Source) -> None:
        """What stands once, above the first block or below the last, holds for them all."""
        setup = {role: text for role, text in self.facts.items() if role in _SETUP}
        has_own = series.quantity or series.quantity_hint or series.scale
        if series.quantity == "emission" and not series.basis:
            series.basis = label(setup.get("scale", "")).basis
        if has_own:
            setup = {role: text for role, text in setup.items() if role not in _UNITS}
        describe(series, setup, source)
        series.geometry = series.geometry or geometry(self.facts["remarks"])
        if not has_own and series.has_spectrum:
            series.basis = series.basis or self._basis

    def describe(self, series: Series, source: Source) -> None:
        describe(series, self.facts, source)
        if series.quantity_hint in (None, LAMP_RESULTS):
            series.quantity_hint = self._quantity or series.quantity_hint
        if series.has_spectrum and series.quantity in ("", "emission"):
            series.basis = series.basis or self._basis
        series.scale_hint = series.scale_hint or self._scale
