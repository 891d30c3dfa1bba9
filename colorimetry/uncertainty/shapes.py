"""The shape m(λ) of each term's error, for rows of spectra on ascending wavelengths."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from colorimetry.precision import LIMIT_FACTOR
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


def allowed_repeat(spectra: Floats) -> Floats:
    """ГОСТ Р 71216 7.4.1 lets two readings differ by 0.2 %, or by 0.001; that is 2.8 times this."""
    return np.maximum(0.002 * spectra, 0.001) / LIMIT_FACTOR


def decay(wavelengths: Floats) -> Floats:
    """Falls so that the correlation of two wavelengths is the later's over the earlier's."""
    return np.exp((550 - wavelengths) / CORRELATION_LENGTH)


def decorrelate(effects: Floats) -> None:
    """Turn effects of partly correlated z(λ), each times its `decay`, into independent ones.

    Each z is r times the one before it plus a new error, so a new error's effect is a sum over
    all that follow along the first axis.
    """
    for later, earlier in pairwise(effects[::-1]):
        earlier += later


def new_variances(lattice: Floats) -> Floats:
    """The variances of the errors that `decorrelate` gives."""
    return np.diff(decay(lattice) ** -2, prepend=0)
