"""The products of the demo's long history. Their spectra are invented, in pigments' shapes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from colorimetry import spectrum_to_xyz, white_point, xyz_to_lab
from colorimetry.methods import Limit
from colorimetry.readings import Floats, Reading

WAVELENGTHS = np.arange(360.0, 761.0, 10.0)
# What a glossy coat reflects into the sphere, whatever its pigments.
_SURFACE = 0.042
# ΔL*, Δa*, Δb*, and how much of another pigment there is.
Shift = tuple[float, float, float, float]


def _edge(at: float, width: float) -> Floats:
    """Rises from 0 to 1 around a wavelength, as yellow and red pigments do."""
    return 1 / (1 + np.exp((at - WAVELENGTHS) / width))


def _band(at: float, width: float) -> Floats:
    return np.exp(-(((WAVELENGTHS - at) / width) ** 2))


# Titanium dioxide absorbs below 410 nm.
_RUTILE = _edge(405, 7)
_ACROSS = (WAVELENGTHS - 560) / 200
_SMOOTH = np.array([np.ones_like(_ACROSS), _ACROSS, _band(530, 55)])
_RIPPLE = _band(450, 25) - _band(500, 25) + _band(560, 25) - _band(620, 30) + _edge(670, 12)


@dataclass(frozen=True)
class Product:
    """`body` is the reflectance without the surface's.

    Batches scatter about the reference by `scatter`, in CIELAB. `faults` shift single batches,
    counted back from the last, and `slide` is reached little by little, by the last.
    """

    name: str
    letter: str
    customer: int
    body: Floats
    limits: tuple[Limit, ...]
    batches: int
    scatter: float = 0.1
    faults: Mapping[int, Shift] = field(default_factory=dict)
    slide: Shift = (0, 0, 0, 0)
    instrument: str = "paint"

    def reading(self, name: str, shift: Floats | Shift = (0, 0, 0, 0)) -> Reading:
        """A spectrum whose colour in daylight is off the reference's by about `shift`."""
        *wanted, other_pigment = shift
        target = _lab(self.body) + wanted
        body = self.body * np.exp(other_pigment * _RIPPLE)
        for _ in range(3):
            slopes = (_lab(body * np.exp(0.001 * _SMOOTH)) - _lab(body)) / 0.001
            body = body * np.exp(np.linalg.solve(slopes.T, target - _lab(body)) @ _SMOOTH)
        values = (body + _SURFACE).round(5)
        return Reading(
            name, "reflectance", WAVELENGTHS, values, geometry="d/8", specular="included"
        )

    def shifts(self, count: int, seed: int) -> Floats:
        """A row for each batch, with no fault. The same at every start."""
        spread = np.array([self.scatter, 0.7 * self.scatter, self.scatter, 0.002])
        return np.random.default_rng(seed).normal(0, spread, (count, 4))


def _lab(body: Floats) -> Floats:
    return xyz_to_lab(spectrum_to_xyz(WAVELENGTHS, body + _SURFACE), white_point())


def _either_way(characteristic: str, limit: float) -> Limit:
    return Limit(characteristic, lower=-limit, upper=limit)


_USUAL = (Limit("dE76", upper=1.0),)
_BY_AXES = (_either_way("dL", 0.6), _either_way("da", 0.5), _either_way("db", 0.5))

PRODUCTS = (
    Product(
        "Эмаль бирюзовая",
        "Б",
        0,
        _RUTILE * (0.035 + 0.33 * _band(490, 58) + 0.05 * _edge(730, 20)),
        (*_USUAL, _either_way("dL", 0.6)),
        batches=60,
        scatter=0.07,
        slide=(-0.75, 0, 0, 0),
    ),
    Product(
        "Эмаль жёлтая сигнальная",
        "Ж",
        0,
        0.012 + 0.72 * _edge(528, 13),
        (Limit("dE2000", upper=0.8), _either_way("dH", 0.9)),
        batches=48,
        scatter=0.22,
        faults={10: (-0.3, 1.7, -0.4, 0), 19: (0.1, 1.3, 0.2, 0), 33: (0.2, -1.4, 0.3, 0)},
    ),
    Product(
        "Краска порошковая оранжевая",
        "О",
        1,
        0.01 + 0.05 * _edge(520, 12) + 0.62 * _edge(583, 11),
        (Limit("dE_cmc", upper=0.8), _either_way("dC", 1.2)),
        batches=40,
        scatter=0.2,
        faults={6: (0.3, -1.2, -1.3, 0), 7: (0.2, -1.0, -1.1, 0)},
    ),
    Product(
        "Краска фасадная бежевая",
        "Е",
        2,
        _RUTILE * (0.27 + 0.05 * _edge(460, 14) + 0.2 * _edge(545, 22)),
        (*_USUAL, Limit("metamerism", upper=0.5)),
        batches=44,
        scatter=0.14,
        faults={13: (0.1, 0, 0.1, 0.11), 14: (0, 0.1, 0, 0.1), 26: (1.2, -0.1, -0.5, 0)},
    ),
    Product(
        "Покрытие рулонное вишнёвое",
        "В",
        1,
        0.004 + 0.17 * _edge(622, 12) + 0.08 * _edge(700, 25),
        _BY_AXES,
        batches=36,
        scatter=0.13,
        faults={11: (-0.2, -0.8, -0.2, 0), 25: (0.9, 0.2, 0.1, 0)},
    ),
    Product(
        "Эмаль белая для радиаторов",
        "Р",
        0,
        _RUTILE * (0.83 - 0.045 * (1 - _edge(470, 25)) - 0.012 * _ACROSS),
        (Limit("dE76", upper=0.8), _either_way("db", 0.4)),
        batches=40,
        scatter=0.08,
        faults={9: (-0.1, 0, 0.62, 0), 10: (-0.2, 0.1, 0.95, 0), 30: (-0.1, 0, 0.55, 0)},
    ),
    Product(
        "Грунт красно-коричневый",
        "Т",
        2,
        0.012 + 0.14 * _edge(588, 13) + 0.1 * _edge(690, 30),
        (Limit("dE76", upper=1.5),),
        batches=24,
        scatter=0.3,
        faults={14: (-1.5, -0.6, -0.7, 0)},
        instrument="second_paint",
    ),
    Product(
        "Покрытие рулонное «зелёный мох»",
        "М",
        1,
        0.004 + 0.04 * _band(512, 42) + 0.03 * _edge(735, 14),
        _USUAL,
        batches=28,
        scatter=0.17,
        faults={17: (0.2, 0.4, -1.2, 0)},
    ),
)
