"""Invented spectra: sums of bell curves, with as few digits as an instrument gives."""

import numpy as np

from colorimetry.readings import Reading

WAVELENGTHS = np.arange(380.0, 781, 5)


def _bell(centre, width):
    return np.exp(-(((WAVELENGTHS - centre) / width) ** 2))


def _varied(values, gain, tilt):
    return (values * (1 + gain + tilt * (WAVELENGTHS - 560) / 200)).round(4)


def paint(gain=0.0, tilt=0.0, centre=470):
    values = _varied(0.08 + 0.3 * _bell(centre, 55), gain, tilt)
    return Reading("", "reflectance", WAVELENGTHS, values, geometry="d/8", specular="included")


def grey(level):
    values = np.full(len(WAVELENGTHS), level)
    return Reading("", "reflectance", WAVELENGTHS, values, geometry="d/8", specular="included")


def glass(gain=0.0, tilt=0.0):
    values = _varied(0.55 + 0.25 * _bell(520, 110), gain, tilt)
    return Reading("", "transmittance", WAVELENGTHS, values)


def lamp(blue=0.0, green=0.0):
    """About 4000 K. More `green` takes it off the locus."""
    values = (0.75 + blue) * _bell(452, 15) + (0.55 + green) * _bell(520, 55) + _bell(610, 65)
    return Reading("", "emission", WAVELENGTHS, values.round(4))


def table(readings, heading="nm"):
    """A CSV from {name: reading}. Objects are in percent."""
    columns = [
        item.values * (1 if item.quantity == "emission" else 100) for item in readings.values()
    ]
    rows = np.column_stack([WAVELENGTHS, *columns])
    lines = [",".join([heading, *readings]), *(",".join(f"{x:.6g}" for x in row) for row in rows)]
    return "\n".join(lines).encode()
