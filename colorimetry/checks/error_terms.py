"""What kept checks say of the terms of an uncertainty budget."""

from collections.abc import Sequence

import numpy as np

from colorimetry.checks.repeatability import USUAL_CONDITIONS
from colorimetry.checks.result import Result
from colorimetry.cielab import lab_to_xyz
from colorimetry.objects import tristimulus_of
from colorimetry.precision import LIMIT_FACTOR
from colorimetry.readings import Floats, Reading
from colorimetry.tristimulus import white_point


def largest_deviation(result: Result) -> float:
    """A check's largest error: on greys it bounds `linearity`; on lines, `wavelength`."""
    return max(float(np.abs(comparison.found).max()) for comparison in result.comparisons)


def _levels(result: Result) -> Floats:
    """Y/100 of each reading."""
    return lab_to_xyz(result.labs, white_point(*USUAL_CONDITIONS))[:, 1] / 100


def _luminous_weights(mean: Reading) -> Floats:
    illuminant, observer = USUAL_CONDITIONS
    lines = [Reading("", mean.quantity, mean.wavelengths, row) for row in np.eye(mean.values.size)]
    return tristimulus_of(lines, [illuminant], observer)[illuminant][:, 1] / 100


def noise_and_repeat(results: Sequence[Result]) -> tuple[float, float]:
    """A budget's `noise` and `repeat`, from checks on one tile's spectra, the latest first.

    Within a check, the variance at a wavelength is noise² + (level·S)², and that of Y is
    noise²·Σw² + (level·Y)². These two give `noise`. `repeat` is the relative deviation of Y over
    all the checks, less the noise's part, so it also holds the change from day to day.
    """
    mean = results[0].mean
    if mean is None or not mean.has_spectrum:
        raise ValueError("Only a check of spectra has a noise")
    levels = [_levels(result) for result in results]
    freedom = [len(level) - 1 for level in levels]
    spreads = [np.mean(np.square(result.comparisons[0].found)) for result in results]
    at_a_wavelength = np.average(spreads, weights=freedom) / LIMIT_FACTOR**2
    of_y = np.average([level.var(ddof=1) for level in levels], weights=freedom)
    every = np.concatenate(levels)
    passed_on = np.square(_luminous_weights(mean)).sum()
    gain = np.square(mean.values).mean() / every.mean() ** 2
    # On a tile so saturated that its Y tells nothing of the level, all the scatter is noise.
    separable = passed_on * gain < 0.5
    noise = (at_a_wavelength - gain * of_y) / (1 - gain * passed_on) if separable else np.inf
    noise = np.clip(noise, 0, at_a_wavelength)
    repeat = max(every.var(ddof=1) - passed_on * noise, 0) / every.mean() ** 2
    return float(np.sqrt(noise)), float(np.sqrt(repeat))
