"""The charts and the words of screens."""

from xml.etree import ElementTree

import pytest

from reports.charts import SequencePoint, sequence_chart
from reports.results.direction import direction, drift_words


def found(chart, css):
    return [e for e in ElementTree.fromstring(chart).iter() if css in e.get("class", "").split()]


def percent(element, name):
    return float(element.get(name).rstrip("%"))


@pytest.mark.parametrize(
    ("offset", "words"),
    [
        ((-0.47, 0.01, 0.92), "yellower, darker"),
        ((0.9, -0.5, -0.4), "lighter, greener"),
        ((0, 3, -0.3), "redder"),
        ((0.1, 0.1, -0.1), ""),
        ((None, 1, 1), ""),
    ],
)
def test_a_direction_names_the_largest_parts(offset, words):
    assert direction(*offset, "en") == words


def test_a_drift_is_told_by_colour_or_by_its_figure():
    drifts = [("dL", "ΔL*", "down"), ("dE76", "ΔE*ab", "up")]
    assert drift_words(drifts, "en") == "darker, ΔE*ab rises"


def test_a_sequence_puts_a_failure_beyond_its_limit():
    points = [
        SequencePoint(0.0, "pass", "<a>", "1"),
        SequencePoint(None, "unjudged", "b"),
        SequencePoint(-1.0, "fail", "c", "3"),
    ]
    chart = sequence_chart(
        points, title="ΔL*", decimals=2, language="en", limits=(-0.5, None), drift="down"
    )
    [good], [bad], [limit] = (found(chart, css) for css in ("dot", "diamond", "limit"))
    middle = (percent(good, "y") + percent(bad, "y")) / 2
    assert percent(limit, "y1") == pytest.approx(middle, abs=0.1)
    assert (percent(good, "x"), percent(bad, "x")) == pytest.approx((100 / 6, 500 / 6), abs=0.1)
    assert good.get("data-tip") == "<a>\nΔL* = 0.00"
    assert "↘" in chart
    assert sequence_chart(points[1:2], title="", decimals=2, language="en") == ""


def test_a_sequence_draws_a_warning_level_and_leads_to_each_record():
    points = [SequencePoint(0, "pass", "a", href="/a/"), SequencePoint(75, "pass", "b", href="/b/")]
    chart = sequence_chart(
        points, title="%", decimals=0, language="en", limits=(None, 100), warning=75
    )
    [warning], (_first, last) = found(chart, "warning"), found(chart, "dot")
    assert percent(warning, "y1") == percent(last, "y")
    assert 'href="/a/"' in chart
    assert 'href="/b/"' in chart
