"""The CIE's tables, from data/. The standards' own copies hold misprints."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from colorimetry.messages import Refusal, say
from colorimetry.readings import Floats

DATA = Path(__file__).parent / "data"

STANDARD_ILLUMINANTS = ("D65", "A", "C", "F11")
ILLUMINANTS = (*STANDARD_ILLUMINANTS, "D50", "F2", "F7", "LED-B3")
OBSERVERS = {10: "observer-1964-10deg", 2: "observer-1931-2deg"}


@dataclass(frozen=True, eq=False)
class SpectralTable:
    """`values` has a row a wavelength and a column a name."""

    names: tuple[str, ...]
    wavelengths: Floats
    values: Floats

    def column(self, name: str) -> Floats:
        return self.values[:, self.names.index(name)]

    def at(self, wavelengths: Floats) -> Floats:
        """Every column, interpolated linearly."""
        columns = [np.interp(wavelengths, self.wavelengths, column) for column in self.values.T]
        return np.stack(columns, axis=-1)


@cache
def table(name: str) -> SpectralTable:
    header, *lines = (DATA / f"{name}.csv").read_text(encoding="ascii").splitlines()
    numbers = np.loadtxt(lines, delimiter=",")
    numbers.setflags(write=False)
    return SpectralTable(tuple(header.split(",")[1:]), numbers[:, 0], numbers[:, 1:])


def matching_functions(observer: int) -> SpectralTable:
    if observer not in OBSERVERS:
        raise Refusal(say("colour.unknown_observer", found=str(observer)))
    return table(OBSERVERS[observer])


def illuminant_power(illuminant: str, wavelengths: Floats) -> Floats:
    if illuminant not in ILLUMINANTS:
        known = ", ".join(ILLUMINANTS)
        raise Refusal(say("colour.unknown_illuminant", found=str(illuminant), known=known))
    illuminants = table("illuminants")
    return np.interp(wavelengths, illuminants.wavelengths, illuminants.column(illuminant))
