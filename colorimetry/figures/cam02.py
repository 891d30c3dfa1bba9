"""CIECAM02 and CAM02-UCS under the conditions of CIE 224: L_A 100, Y_b 20, average, D = 1."""

import math

import numpy as np

from colorimetry.readings import Floats

TO_CAT02 = np.array(
    [[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.0030, 0.0136, 0.9834]]
)
_TO_CONES = np.array([[0.38971, 0.68898, -0.07868], [-0.22981, 1.18340, 0.04641], [0, 0, 1]])

_ADAPTING, _BACKGROUND, _SURROUND = 100, 0.2, 0.69
_K4 = (5 * _ADAPTING + 1) ** -4
_FL = _K4 * _ADAPTING + 0.1 * (1 - _K4) ** 2 * (5 * _ADAPTING) ** (1 / 3)
_NCB = 0.725 * _BACKGROUND**-0.2
_LIGHTNESS_POWER = _SURROUND * (1.48 + math.sqrt(_BACKGROUND))
_COLOURFULNESS = (1.64 - 0.29**_BACKGROUND) ** 0.73 * _FL**0.25
_ADAPTED_TO_CONES = _FL * _TO_CONES @ np.linalg.inv(TO_CAT02)
# A / Nbb, a, b and the divisor of t, from the compressed responses less their 0.1.
_OPPONENTS = 400 * np.array(
    [[2, 1, 1 / 20], [1, -12 / 11, 1 / 11], [1 / 9, 1 / 9, -2 / 9], [1, 1, 21 / 20]]
)


def _signals(adapted: Floats) -> Floats:
    cones = _ADAPTED_TO_CONES @ adapted.reshape(3, -1)
    power = np.abs(cones) ** 0.42
    compressed = np.copysign(power / (power + 27.13), cones)
    return (_OPPONENTS @ compressed).reshape(4, *adapted.shape[1:])


_WHITE = _signals(np.ones((3, 1)))[0, 0]


def ucs(adapted: Floats) -> Floats:
    """J′, a′, b′ along the first axis, from CAT02's R, G, B as shares of the white's."""
    achromatic, a, b, divisor = _signals(adapted)
    lightness = (np.maximum(achromatic, 0) / _WHITE) ** _LIGHTNESS_POWER
    radius = np.maximum(np.sqrt(a * a + b * b), 1e-12)
    # The radius times cos(h + 2) + 3.8, with no angle taken.
    eccentric = a * math.cos(2) - b * math.sin(2) + 3.8 * radius
    t = (12500 / 13 * _NCB) * eccentric / (divisor + 0.305)
    colourfulness = _COLOURFULNESS * t**0.9 * np.sqrt(lightness)
    scale = np.log(1 + 0.0228 * colourfulness) / (0.0228 * radius)
    return np.stack([170 * lightness / (1 + 0.7 * lightness), a * scale, b * scale])
