"""A check's figures and a tile's control charts, as pictures."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db.models import Q
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.checks import drift
from colorimetry.checks.result import Comparison
from labsite import clock
from labsite.equipment.models import Check, CheckState, Instrument
from labsite.equipment.models.check import CHART
from labsite.ui.words import language, spell
from reports.charts import SequencePoint, sequence_chart, spectra_chart

RECENT = timedelta(days=365)
MOST_POINTS = 400
HALF_WIDTH = (520, 260)
COLOUR_CHANGES = ("ΔL*", "Δa*", "Δb*", "ΔE*ab")


@dataclass(frozen=True)
class ControlChart:
    baseline: Check
    picture: SafeString
    # Those of its first check and of its last.
    days: list[date]
    is_drifting: bool


def _point(check: Check, value: float) -> SequencePoint:
    verdict = "fail" if check.state == CheckState.FAILED else "pass"
    label = f"{check.made_on:%d.%m.%Y}: {check.get_state_display()}"
    return SequencePoint(value, verdict, label, href=check.get_absolute_url())


def control_chart(baseline: Check, checks: list[Check]) -> ControlChart:
    """`checks` are the oldest first."""
    shares = [check.drift or 0.0 for check in checks]
    picture = sequence_chart(
        [_point(check, 100 * share) for check, share in zip(checks, shares, strict=True)],
        title=_("Drift, percent of the limit"),
        decimals=0,
        language=language(),
        limits=(None, 100),
        ideal=0,
        warning=100 * drift.WARNING_SHARE,
    )
    days = [check.made_on for check in checks[:1] + checks[1:][-1:]]
    return ControlChart(baseline, picture, days, drift.is_drifting(shares))


def current_charts(instrument: Instrument) -> list[ControlChart]:
    """The last year of each material that is still in use."""
    today = clock.today()
    checks = Check.objects.filter(instrument=instrument).brief()
    in_use = Q(material__is_retired=False, material__valid_until__gte=today)
    baselines = checks.baselines().filter(in_use).select_related("material").reverse()
    latest = {tuple(getattr(check, name) for name in CHART): check for check in baselines}
    recent = checks.judged().filter(baseline__in=latest.values(), made_on__gte=today - RECENT)
    points = defaultdict(list)
    for check in recent.reverse():
        points[check.baseline_id].append(check)
    return [control_chart(check, points[check.pk]) for check in latest.values() if points[check.pk]]


def colour_charts(baseline: Check, checks: list[Check]) -> list[SafeString]:
    """Which way the tile's colour has moved."""
    changes = [
        drift.colour_change(baseline.result["labs"], check.result["labs"]) for check in checks
    ]
    return [
        sequence_chart(
            [_point(check, row[index]) for check, row in zip(checks, changes, strict=True)],
            title=symbol,
            decimals=2,
            language=language(),
            ideal=0,
        )
        for index, symbol in enumerate(COLOUR_CHANGES)
    ]


def comparison_chart(comparison: Comparison) -> SafeString:
    """Empty unless the figure is a difference that runs along the spectrum."""
    if comparison.unit != "fraction" or isinstance(comparison.at[0], str):
        return SafeString("")
    series = [
        (spell(comparison.name), comparison.at, comparison.found),
        (_("limit"), comparison.at, comparison.limit),
    ]
    if min(comparison.found) < 0:
        series.append((_("lower limit"), comparison.at, np.negative(comparison.limit).tolist()))
    return spectra_chart(series, quantity="difference", language=language(), size=HALF_WIDTH)
