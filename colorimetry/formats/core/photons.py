"""A lamp's spectrum in photon units has another shape than in energy, and so another colour.

The units are told by µmol, µE, quanta, QNTM, PPFD, «фотон» and the like, in a heading, a key or a
title. A spectrum in them that repeats one in energy is left out, with a note.
"""

from collections import defaultdict

import numpy as np

from colorimetry.formats.core.series import Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.words import excerpt

_COMPARED_NM = (400, 760)
# Of the peak. Rounding of the printed values stays below it.
_SAME_SHAPE = 0.01
_NEIGHBOURS = 200


def in_energy(found: list[Series], source: Source) -> list[Series]:
    """Convert what is in photons, and leave out what only repeats a spectrum given in energy."""
    lamps = [series for series in found if series.quantity == "emission"]
    if lamps and source.has_wavenumbers:
        # A density per cm⁻¹ differs from one per nm by λ², and no file says which it holds.
        source.note("file.emission_on_wavenumbers")
    counted = [series for series in lamps if series.basis == "photons"]
    if not counted:
        return found
    unpaired: dict[int, list[Series]] = defaultdict(list)
    for series in lamps:
        if series.basis != "photons":
            unpaired[id(series.wavelengths)].append(series)
    repeats = set()
    for series in counted:
        # A photon's energy is hc/λ. No colour figure depends on the constant.
        series.values = series.values / series.wavelengths
        others = unpaired[id(series.wavelengths)]
        twin = next((other for other in others[:_NEIGHBOURS] if _repeats(series, other)), None)
        if twin:
            others.remove(twin)
            repeats.add(series)
            source.note("file.photon_repeat", name=excerpt(twin.name))
        else:
            source.note("file.photons_converted")
    return [series for series in found if series not in repeats]


def _repeats(series: Series, other: Series) -> bool:
    nm = series.wavelengths
    compared = (nm >= _COMPARED_NM[0]) & (nm <= _COMPARED_NM[1])
    own, theirs = series.values[compared], other.values[compared]
    if not own.any():
        return True  # A column that the program did not fill.
    fitted = own / np.abs(own).max()
    fitted *= fitted @ theirs / (fitted @ fitted)
    return bool(np.abs(fitted - theirs).max() < _SAME_SHAPE * np.abs(theirs).max())
