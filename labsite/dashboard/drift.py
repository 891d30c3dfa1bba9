"""Whether a product's batches are heading for a limit. It is advice, and no part of a verdict."""

from collections.abc import Sequence
from itertools import takewhile
from statistics import correlation, linear_regression

from labsite.dashboard.models import Batch
from labsite.orders.summaries.naming import standard_of

LEAST_BATCHES, MOST_BATCHES = 5, 10
BATCHES_AHEAD = 10
# In standard errors. Chance gives as steep a rise to 3 % of series of five, and 1 % of ten.
LEAST_SLOPE = 3


def is_drifting(means: Sequence[float], lower: float | None, upper: float | None) -> bool:
    """Whether the least-squares line is steeper than chance, and soon beyond the limit ahead."""
    count = len(means)
    if count < LEAST_BATCHES or max(means) - min(means) < 1e-9:
        return False
    numbers = list(range(count))
    explained = correlation(numbers, means) ** 2
    if explained * (count - 2) < LEAST_SLOPE**2 * (1 - explained):
        return False
    slope, start = linear_regression(numbers, means)
    ahead = start + slope * (count - 1 + BATCHES_AHEAD)
    if slope > 0:
        return upper is not None and ahead > upper
    return lower is not None and ahead < lower


def drifting_figures(latest_first: Sequence[Batch]) -> list[str]:
    """Only batches under the latest one's version count: another may have another reference."""
    if not latest_first:
        return []
    latest = latest_first[0]
    alike = takewhile(lambda batch: batch.version_id == latest.version_id, latest_first)
    run = list(alike)[:MOST_BATCHES][::-1]

    def drifts(key: str) -> bool:
        lower, upper = latest.figures[key]["lower"], latest.figures[key]["upper"]
        if lower == 0 and (standard := standard_of(key)) and standard.unsigned:
            # A difference that falls towards zero is getting better.
            lower = None
        means = [batch.figures[key]["mean"] for batch in run if key in batch.figures]
        return is_drifting(means, lower, upper)

    return sorted(filter(drifts, latest.figures))
