"""A tile's control chart: its change of colour, and when that calls for attention."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from colorimetry.differences import delta_e_76

# As on a Shewhart chart, whose warning line stands at two thirds of the action line.
WARNING_SHARE = 2 / 3
RUN = 6
# The limit is three times that of repeatability, so a run below a third of it is noise.
NOISE_SHARE = 1 / 3


def is_drifting(shares: Sequence[float]) -> bool:
    """Whether a tile's drifts, as shares of their limit, oldest first, call for attention."""
    if not shares:
        return False
    run = shares[-RUN:]
    is_rising = len(run) == RUN and all(earlier < later for earlier, later in pairwise(run))
    return shares[-1] >= (NOISE_SHARE if is_rising else WARNING_SHARE)


def colour_change(baseline: ArrayLike, labs: ArrayLike) -> list[float]:
    """ΔL*, Δa*, Δb* and ΔE*ab between the means of two checks' readings."""
    then, now = np.mean(np.asarray(baseline), axis=0), np.mean(np.asarray(labs), axis=0)
    return [*(now - then).tolist(), float(delta_e_76(then, now))]
