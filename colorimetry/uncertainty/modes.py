"""The shape m(λ) of each term's error, for rows of spectra on ascending wavelengths."""

import math
from collections.abc import Callable

import numpy as np

from colorimetry.readings import Floats

CORRELATION_LENGTH = 100.0  # nm
PARTLY_CORRELATED = ("tile", "lamp", "limit")
_RECTANGULAR = 1 / math.sqrt(3)


def _curvature(wavelengths: Floats, spectra: Floats) -> Floats:
    steps = np.diff(wavelengths)
    curvature = np.zeros_like(spectra)
    curvature[:, 1:-1] = np.diff(np.diff(spectra) / steps) * (2 / (steps[1:] + steps[:-1]))
    return curvature


def _mean(wavelengths: Floats, spectra: Floats) -> Floats:
    widths = np.gradient(wavelengths)
    return (spectra @ (widths / widths.sum()))[:, None]


# From the term's value p, the wavelengths, the spectra s and their full scale.
SHAPES: dict[str, Callable[[float, Floats, Floats, Floats], Floats]] = {
    "tile": lambda p, nm, s, full: p * s,
    "lamp": lambda p, nm, s, full: p * s,
    "limit": lambda p, nm, s, full: np.full_like(s, p * _RECTANGULAR),
    "zero": lambda p, nm, s, full: p * _RECTANGULAR * full * np.ones_like(s),
    "linearity": lambda p, nm, s, full: p * _RECTANGULAR * 4 * s * (1 - s / full),
    "wavelength": lambda p, nm, s, full: p * _RECTANGULAR * np.gradient(s, nm, axis=1),
    "bandpass": lambda p, nm, s, full: p * p / 12 * _RECTANGULAR * _curvature(nm, s),
    "stray": lambda p, nm, s, full: p * _RECTANGULAR * (_mean(nm, s) - s),
}


def decorrelate(lattice: Floats, effects: Floats) -> None:
    """Turn the effects of partly correlated z(λ), along the first axis, into independent ones.

    With r = exp(−|Δλ| / length), each z is r times the one before it plus a new error, so a new
    error's effect is a sum over all that follow, taken here from the end.
    """
    ratios = np.exp(-np.diff(lattice) / CORRELATION_LENGTH).tolist()
    for place in range(len(ratios) - 1, -1, -1):
        later, ratio = effects[place + 1], ratios[place]
        effects[place] += ratio * later
        later *= math.sqrt(1 - ratio * ratio)
