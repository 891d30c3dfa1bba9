import colorsys

import numpy as np
import pytest

from colorimetry.figures.sdcm import ellipse_of
from reports.charts import spectra_chart
from reports.charts.chromaticity import Ellipse, locus_chart, quadrangle_chart
from reports.charts.lamps import index_chart, vector_chart
from reports.charts.marks import Mark
from reports.charts.swatches import swatch_pair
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


def test_nothing_to_draw_gives_no_chart():
    assert spectra_chart([("", [], [])], quantity="reflectance", language="en") == ""
    assert swatch_pair([("", ""), ("url(#a)", "")]) == ""


def test_quadrangle_and_ellipse_are_where_their_tables_put_them():
    ellipse = Ellipse("SDCM", ellipse_of(4000, 3))
    lights = [(0.3721, 0.3751, Mark("dot", hint="F2")), (0.4599, 0.4106, Mark("dot", hint="far"))]
    axes = Axes(only(quadrangle_chart(lights, 4000, ellipse, language="en")))
    corners = [[0.4006, 0.4044], [0.3736, 0.3874], [0.3670, 0.3578], [0.3898, 0.3716]]
    assert axes.lines("Declared 4000")[0][:4] == pytest.approx(np.array(corners), abs=1e-4)
    assert axes.lines("SDCM")[0][:-1].mean(axis=0) == pytest.approx([0.380, 0.380], abs=1e-4)
    assert axes.dots() == pytest.approx(np.array([light[:2] for light in lights]), abs=1e-4)
    # Illuminant A.
    assert np.interp(0.44757, *axes.lines()[-3][::-1].T) == pytest.approx(0.40745, abs=1e-4)


def test_vector_graphic_shrinks_where_the_lamp_loses_chroma():
    hues = (np.arange(16) + 0.5) * np.pi / 8
    reference = np.column_stack([np.cos(hues), np.sin(hues)]) * np.linspace(15, 30, 16)[:, None]
    test = reference.copy()
    test[3] *= 0.8
    chart = only(vector_chart(test.tolist(), reference.tolist(), [], language="en"))
    circle, outline = chart.find("circle"), chart.findall("polygon")[-1]
    places = np.array([point.split(",") for point in outline.get("points").split()], float)
    places = (places - [float(circle.get("cx")), float(circle.get("cy"))]) / float(circle.get("r"))
    assert places[3] == pytest.approx([0.8 * np.cos(hues[3]), -0.8 * np.sin(hues[3])], abs=0.002)
    assert np.hypot(*np.delete(places, 3, axis=0).T) == pytest.approx(1, abs=0.002)
    assert "Hue bin 4: chroma shift −20 %, hue shift 0.00" in hints(chart)


def test_bars_of_the_strong_samples_are_red_yellow_green_and_blue():
    bars = only(index_chart([50] * 14, [""] * 14, language="en")).findall("rect")
    colours = [bytes.fromhex(bar.get("fill")[1:]) for bar in bars[8:12]]
    hues = [360 * colorsys.rgb_to_hsv(*colour)[0] for colour in colours]
    assert hues == pytest.approx([350, 50, 160, 210], abs=15)
