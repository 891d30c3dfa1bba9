"""A long spectrum is drawn with no more points than its chart has pixels."""

import re

import numpy as np

from reports.charts import spectra_chart


def test_crowded_part_is_thinned_and_neither_a_peak_nor_a_sparse_part_is_lost():
    crowded, sparse = np.linspace(380, 580, 400_001), np.arange(585, 785, 5)
    values = np.concatenate([np.resize([0.4, 0.5], crowded.size), np.resize([0.1, 0.2], 40)])
    values[123_457] = 0.9
    series = [("", np.concatenate([crowded, sparse]), values)]
    chart = spectra_chart(series, quantity="reflectance", language="en", size=(640, 280))
    (drawn,) = re.findall(r'points="([^"]+)"', chart)
    heights = [point.split(",")[1] for point in drawn.split()]
    assert len(heights) <= 640
    levels = sorted(set(heights), key=float)
    assert [heights.count(level) for level in (levels[0], *levels[-2:])] == [1, 20, 20]
