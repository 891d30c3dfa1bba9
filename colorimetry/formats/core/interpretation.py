"""Settle each series' quantity and scale, and record whatever had to be assumed.

What the file states comes first, then the user's choice, then what the file implies.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from colorimetry.formats.core.labels import names_foreign_unit
from colorimetry.formats.core.numbers import LARGEST
from colorimetry.formats.core.photons import in_energy
from colorimetry.formats.core.scales import DARKEST_XYZ, exceed_fractions, xyz_is_in_fractions
from colorimetry.formats.core.series import Hint, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt
from colorimetry.formats.parsed import Assumption, Question
from colorimetry.messages import Refusal, say

QUANTITIES = ("reflectance", "transmittance", "absorbance", "emission", "photons")
SCALES = ("percent", "fraction")
_GUESSES = {
    f"file.because_{why}"
    for why in ("expected", "usual", "looks_fraction", "small_xyz", "not_understood")
}

_BECOMES = {("absorbance", "transmittance"), ("photons", "emission")}


@dataclass
class Interpretation:
    source: Source
    quantity: str | None
    scale: str | None
    expected: str | None
    is_scale_shown: bool = False
    # A layout's scale then stands where the file's would, and the file's is the series' hint.
    is_scale_replaced: bool = False
    assumptions: dict[tuple[str, str, str], Assumption] = field(default_factory=dict)

    def settle(self, found: list[Series]) -> list[Series]:
        """The series in a reading's terms: fractions, energy, no absorbance, white at Y = 100."""
        # Neighbours share a scale: that is how a jet black in percent is told from a white.
        neighbours = defaultdict(list)
        for series in found:
            series.quantity = self._quantity(series) if series.has_spectrum else "coordinates"
            neighbours[series.sheet, series.quantity, series.scale].append(series)
        for (_, quantity, stated), group in neighbours.items():
            if quantity == "coordinates":
                self._scale_coordinates(group, stated)
            elif quantity == "absorbance":
                for series in group:
                    _to_transmittance(series)
            elif quantity != "emission":
                self._scale_spectra(group, stated)
        return in_energy(found, self.source)

    def _assume(self, kind: str, hint: Hint, choice: str | None) -> str:
        value, reason = (choice, say("file.because_chosen")) if choice else hint
        if (kind, value, reason.code) not in self.assumptions:
            message = say(f"file.assumed_{kind}", value=say(f"{kind}.{value}"), reason=reason)
            self.assumptions[kind, value, reason.code] = Assumption(
                kind, value, bool(choice), message, reason.code in _GUESSES
            )
        return value

    @property
    def _usual(self) -> str:
        return self.expected if self.expected in QUANTITIES else "reflectance"

    def _overrule(self, kind: str, stated: str, choice: str) -> None:
        self.source.note("file.choice_ignored", stated=say(stated), chosen=say(f"{kind}.{choice}"))

    def _quantity(self, series: Series) -> str:
        self._report_unread(series)
        quantity = self._stated_or_assumed(series)
        if quantity == "emission" and series.is_raw and not series.basis:
            self.source.note("file.raw_counts")
        if quantity == "photons":
            series.basis = "photons"
        return "emission" if quantity == "photons" else quantity

    def _report_unread(self, series: Series) -> None:
        for kind, text in series.unread.items():
            is_foreign = names_foreign_unit(text)
            if is_foreign and not self.quantity:
                raise Refusal(say("file.unread_quantity", text=excerpt(text)))
            if is_foreign or kind == "scale" or not series.quantity:
                self.source.note("file.not_understood", text=excerpt(text))

    def _stated_or_assumed(self, series: Series) -> str:
        choice, stated = self.quantity, series.quantity
        if series.basis == "photons" and stated in ("", "emission"):
            stated = "photons"
        elif choice == "photons" and stated == "emission" and not series.basis:
            stated = ""
        if stated:
            if choice and choice != stated and (stated, choice) not in _BECOMES:
                self._overrule("quantity", f"quantity.{stated}", choice)
            return stated
        if choice == "absorbance" and series.scale == "percent":
            self._overrule("quantity", "scale.percent", choice)
            choice = None
        hint = series.quantity_hint
        if hint and hint.value == "absorbance" and np.median(series.values) > 10:
            hint = None  # No instrument measures so dense a sample: "A" was its name.
        if hint:
            ask_if_contradicted(self.source, "quantity", choice, hint.value)
        elif choice == "absorbance" and np.median(series.values) > 10:
            ask_if_contradicted(self.source, "quantity", choice, self._usual)
        if not hint and self.expected == "emission" and (series.geometry or series.specular):
            hint = Hint("reflectance", say("file.because_geometry"))
        if not hint and self.expected in QUANTITIES:
            hint = Hint(self.expected, say("file.because_expected"))
        hint = hint or Hint("reflectance", say("file.because_usual"))
        if series.unread and hint.reason.code in _GUESSES:
            text = excerpt(", ".join(series.unread.values()))
            hint = Hint(hint.value, say("file.because_not_understood", text=text))
        return self._assume("quantity", hint, choice)

    def _scale_spectra(self, group: list[Series], stated: str) -> None:
        large = exceed_fractions(group)
        apparent = "percent" if any(large) else "fraction"
        if stated == apparent:
            scale = stated
            if self.scale and self.scale != stated:
                self._overrule("scale", f"scale.{stated}", self.scale)
        else:
            scale = self._assume("scale", _scale_hint(group, stated, apparent), self.scale)
        if stated != apparent:
            unaided = _scale_hint(group, "" if self.is_scale_replaced else stated, apparent)
            ask_if_contradicted(self.source, "scale", self.scale, unaided.value)
        if self.is_scale_shown and (scale, apparent) == ("percent", "fraction"):
            self.source.note("file.layout_scale_doubted")
        divisor = 100 if scale == "percent" else 1
        too_large = exceed_fractions(group, divisor)
        for series, is_large, is_too_large in zip(group, large, too_large, strict=True):
            if is_too_large:
                self.source.note("file.far_above_one", name=excerpt(series.name))
            elif scale == apparent == "percent" and not (is_large or stated or series.scale_hint):
                self.source.note("file.very_dark", name=excerpt(series.name))
            series.values = series.values / divisor
            if xyz_is_in_fractions(series):
                _xyz_to_hundreds(series)

    def _scale_coordinates(self, group: list[Series], stated: str) -> None:
        xyz = [
            s.coordinates.values for s in group if s.coordinates and s.coordinates.space == "xyz"
        ]
        if not xyz or np.max(xyz) > DARKEST_XYZ:
            return
        if not stated or (self.is_scale_replaced and not group[0].scale_hint):
            ask_if_contradicted(self.source, "scale", self.scale, "fraction")
        if stated == "percent":
            return
        hint = Hint("fraction", say("file.because_small_xyz"))
        if (stated or self._assume("scale", hint, self.scale)) == "fraction":
            for series in group:
                _xyz_to_hundreds(series)


def ask_if_contradicted(source: Source, kind: str, given: str | None, own: str) -> None:
    """Ask whether a "scale" or "quantity" is the one given, or what the file gives unaided."""
    if given and given != own and (own, given) not in _BECOMES:
        words = {"given": say(f"{kind}.{given}"), "own": say(f"{kind}.{own}")}
        choices = SCALES if kind == "scale" else QUANTITIES
        source.ask(Question(kind, "", own, choices, say(f"file.contradicts_{kind}", **words)))


def _scale_hint(group: list[Series], stated: str, apparent: str) -> Hint:
    if stated:
        return Hint(stated, say(f"file.because_doubtful_{stated}"))
    hint = group[0].scale_hint
    if hint and (hint.value == "percent" or apparent == "fraction"):
        return hint
    return Hint(apparent, say(f"file.because_looks_{apparent}"))


def _to_transmittance(series: Series) -> None:
    if series.values.min() < -np.log10(LARGEST):
        raise Refusal(say("file.not_absorbance", name=excerpt(series.name)))
    series.quantity, series.values = "transmittance", 10.0**-series.values


def _xyz_to_hundreds(series: Series) -> None:
    if series.coordinates and series.coordinates.space == "xyz":
        x, y, z = series.coordinates.values
        series.coordinates = replace(series.coordinates, values=(100 * x, 100 * y, 100 * z))
