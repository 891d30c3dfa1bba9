from datetime import date

import numpy as np
import pytest

from reports.charts import Bar, Part, TrendPoint, spectra_chart, stacked_bars, swatch, trend_chart
from reports.charts.chromaticity import locus_chart
from reports.charts.marks import Mark
from tests.reports.drawings import Axes, charts, hints

NAME = '</text><a href="x">&'


def only(markup):
    (chart,) = charts(markup).values()
    return chart


def test_spectrum_is_in_percent_and_tells_its_values():
    series = [(NAME, [400, 550, 700], [0.1, 0.255, 0.8])]
    chart = only(spectra_chart(series, quantity="reflectance", language="ru"))
    expected = np.array([[400, 10], [550, 25.5], [700, 80]])
    assert Axes(chart).lines()[0] == pytest.approx(expected, abs=0.1)
    assert f"550 нм: 25,50 %  {NAME}" in hints(chart)
    assert chart.find(".//a") is None


def test_thinning_keeps_a_narrow_line():
    wavelengths = np.linspace(380, 780, 4001)
    power = np.where(np.arange(4001) == 1661, 7.0, 0.07)
    chart = only(spectra_chart([("", wavelengths, power)], quantity="emission", language="en"))
    (line,) = Axes(chart).lines()
    assert len(line) < 1000
    assert line[line[:, 1].argmax()] == pytest.approx([546.1, 100], abs=0.15)


def test_curves_differ_in_black_and_white():
    series = [(str(n), [400, 700], [n / 10, n / 10]) for n in range(5)]
    chart = spectra_chart(series, quantity="reflectance", language="en", reference=series[0])
    assert len({line.get("stroke-dasharray") for line in only(chart).iter("polyline")}) == 6


def test_illuminant_a_lies_on_the_locus():
    # CIE 15: x 0.44757, y 0.40745.
    u, v = 0.25597, 0.34953
    axes = Axes(only(locus_chart([(u, v, Mark("dot", hint="A"))], language="en")))
    assert axes.dots()[0] == pytest.approx([u, v], abs=1e-4)
    assert np.interp(u, *axes.lines()[0][::-1].T) == pytest.approx(v, abs=1e-4)


def test_trend_is_in_order_of_date_and_each_point_leads_somewhere():
    points = [
        TrendPoint(date(2026, 3, 9), 1.2, NAME, "/b/", flagged=True),
        TrendPoint(date(2026, 3, 2), 0.4, "П-1", "/a/"),
        TrendPoint(date(2026, 3, 5), float("nan"), "П-2"),
    ]
    chart = only(trend_chart(points, lines=[("Limit", 1)], title="ΔE", decimals=2, language="ru"))
    assert [link.get("href") for link in chart.iter("a")] == ["/a/", "/b/"]
    assert hints(chart) == ["Limit 1,00", "П-1, 02.03.2026: 0,40", f"{NAME}, 09.03.2026: 1,20"]


def test_bars_are_as_high_as_their_counts():
    bars = [
        Bar("May", [Part("pass", 6, "/p/"), Part("fail", 2, "/f/"), Part("unjudged", 0, "/u/")])
    ]
    chart = only(stacked_bars(bars, title="Samples", language="en"))
    heights = {a.get("href"): float(a.find("rect").get("height")) for a in chart.iter("a")}
    assert list(heights) == ["/p/", "/f/"]
    assert heights["/p/"] == pytest.approx(3 * heights["/f/"], abs=0.05)
    assert "May, does not conform: 2" in hints(chart)


def test_nothing_to_draw_gives_no_chart():
    assert spectra_chart([("", [], [])], quantity="reflectance", language="en") == ""
    assert trend_chart([], title="", decimals=2, language="en") == ""
    assert stacked_bars([], title="", language="en") == ""
    assert swatch("", "") == swatch("url(#a)", "") == ""
