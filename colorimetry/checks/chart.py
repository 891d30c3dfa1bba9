"""What a tile's control chart says of the instrument's change between two days."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from colorimetry.checks.drift import NOISE_SHARE
from colorimetry.checks.repeatability import USUAL_CONDITIONS, drift_of
from colorimetry.cielab import lab_to_xyz
from colorimetry.messages import Refusal
from colorimetry.readings import Reading
from colorimetry.tristimulus import white_point

# On a chart that is drifting, a smaller change is no longer put down to noise.
LEAST_SHARE = 0.1


def has_moved(start: Reading, later: Sequence[Reading], *, is_drifting: bool) -> bool:
    """Whether one of a tile's `later` means is further from `start` than noise explains."""
    least = LEAST_SHARE if is_drifting else NOISE_SHARE
    try:
        return any(drift_of(mean, start).share >= least for mean in later)
    except Refusal:
        return is_drifting


def largest_change(checks: Sequence[ArrayLike]) -> float:
    """The range of a tile's Y over its checks, as a share of the mean: a bound on `drift`.

    Each check is its readings' L*, a*, b*.
    """
    white = white_point(*USUAL_CONDITIONS)
    levels = np.array([lab_to_xyz(labs, white)[:, 1].mean() for labs in checks])
    return float(np.ptp(levels) / levels.mean())
