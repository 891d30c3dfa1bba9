"""Where known lines fall on the instrument's scale: ГОСТ Р 71216 7.4.4.1."""

from collections.abc import Sequence

import numpy as np

from colorimetry.checks.result import Comparison, Result
from colorimetry.messages import Refusal, say
from colorimetry.plausibility import require_quantity
from colorimetry.readings import Floats, Reading

# A line is looked for this far from where it belongs, so lines must be twice as far apart.
REACH_NM = 5.0
# A line's height above its surroundings, as a share of the spectrum's span. Below it is noise.
LEAST_PROMINENCE = 0.02


def _centre(wavelengths: Floats, signal: Floats, line: float) -> float:
    """The middle of the highest peak near the line, at half its height."""
    if not wavelengths[0] < line < wavelengths[-1]:
        raise Refusal(say("check.line_outside", line=line))
    above = int(np.searchsorted(wavelengths, line))
    step = float(wavelengths[above] - wavelengths[above - 1])
    distance = np.abs(wavelengths - line)
    is_peak = np.r_[False, (signal[1:-1] >= signal[:-2]) & (signal[1:-1] >= signal[2:]), False]
    peaks = np.flatnonzero(is_peak & (distance <= REACH_NM + step / 2))
    missing = Refusal(say("check.line_missing", line=line, reach=REACH_NM))
    if not peaks.size:
        raise missing
    top = int(peaks[signal[peaks].argmax()])
    near = np.flatnonzero(np.abs(wavelengths - wavelengths[top]) <= max(4 * REACH_NM, 3 * step))
    sides = near[near <= top][::-1], near[near >= top]
    # The higher of the two feet, so that both flanks reach half height.
    foot = max(signal[side].min() for side in sides)
    if signal[top] - foot <= LEAST_PROMINENCE * np.ptp(signal):
        raise missing
    half = (signal[top] + foot) / 2
    crossings = []
    for side in sides:
        outer = int(np.argmax(signal[side] < half))
        flank = side[[outer, outer - 1]]
        crossings.append(np.interp(half, signal[flank], wavelengths[flank]))
    return float(np.mean(crossings))


def judge_wavelengths(
    readings: Sequence[Reading],
    lines: Sequence[float],
    tolerance: float,
    quantity: str = "emission",
) -> Result:
    """Judge where a lamp's peaks or a filter's dips fall. Of several readings the worst counts."""
    for reading in readings:
        require_quantity(reading, quantity)
        if not np.isfinite(reading.values).all():
            raise Refusal(say("spectrum.not_finite"))
    sign = 1 if quantity == "emission" else -1
    comparisons = []
    for line in map(float, lines):
        errors = [_centre(item.wavelengths, sign * item.values, line) - line for item in readings]
        name = say("check.line", line=line)
        comparisons.append(Comparison(name, "nm", [line], [max(errors, key=abs)], [tolerance]))
    return Result(comparisons)
