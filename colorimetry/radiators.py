"""The reference sources of CIE 13.3: the Planckian radiator and CIE daylight."""

import numpy as np

from colorimetry.readings import Floats

C2 = 1.4388e7  # nm·K
DAYLIGHT_FROM = 5000


def planck(wavelengths: Floats, temperatures: Floats) -> Floats:
    """Relative power, a row a temperature."""
    power = np.multiply.outer(C2 / temperatures, 1 / wavelengths)
    np.exp(power, out=power)
    power -= 1
    return np.divide((560 / wavelengths) ** 5, power, out=power)


def daylight_factors(temperatures: Floats, *, smooth: bool = False) -> Floats:
    """1, M1 and M2, the shares of S0, S1 and S2, rounded to three decimals as CIE 15 asks.

    `smooth` ones are not rounded, so that they can be differentiated.
    """
    t = 1000 / temperatures
    x = np.where(
        temperatures <= 7000,
        ((-4.6070 * t + 2.9678) * t + 0.09911) * t + 0.244063,
        ((-2.0064 * t + 1.9018) * t + 0.24748) * t + 0.237040,
    )
    y = (-3.000 * x + 2.870) * x - 0.275
    scale = 0.0241 + 0.2562 * x - 0.7341 * y
    m1 = (-1.3515 - 1.7703 * x + 5.9114 * y) / scale
    m2 = (0.0300 - 31.4424 * x + 30.0717 * y) / scale
    factors = np.stack([np.ones_like(x), m1, m2], axis=-1)
    return factors if smooth else factors.round(3)
