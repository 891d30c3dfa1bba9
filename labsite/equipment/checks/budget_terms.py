"""The terms of a budget that an instrument's passed checks suggest."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import ROUND_CEILING, Context

from django.utils.translation import gettext as _

from colorimetry.checks.chart import largest_change
from colorimetry.checks.error_terms import largest_deviation, noise_and_repeat
from colorimetry.checks.result import Result
from labsite import clock
from labsite.equipment.models import Check, CheckKind, Instrument
from labsite.equipment.models.check import CheckQuerySet

RECENT = timedelta(days=365)
MOST_CHECKS = 30
# Below it a figure is the rounding of the arithmetic, or of readings that were all the same.
_NOTHING = 1e-7


@dataclass(frozen=True)
class Proposal:
    value: float
    source: str
    check: Check


def _rounded_up(value: float) -> float:
    return float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{value:.6g}"))


def _of_one_check(check: Check) -> Proposal:
    text = _("The largest deviation in the check of %(day)s on “%(material)s”")
    source = text % {"day": f"{check.made_on:%d.%m.%Y}", "material": check.material}
    return Proposal(largest_deviation(Result.from_json(check.result)), source, check)


def _of_a_chart(checks: CheckQuerySet, latest: Check) -> Proposal:
    points = list(checks.values_list("made_on", "result__labs"))
    text = _("The largest change on the control chart of “%(material)s”, %(first)s to %(last)s")
    days = {"first": f"{points[-1][0]:%d.%m.%Y}", "last": f"{points[0][0]:%d.%m.%Y}"}
    change = largest_change([labs for _day, labs in points])
    return Proposal(change, text % (days | {"material": latest.material}), latest)


def _of_a_tile(checks: CheckQuerySet) -> dict[str, Proposal]:
    """Noise, repeat and drift by the lightest tile's present chart, which shows level best."""
    tiles = checks.filter(kind=CheckKind.REPEATABILITY)[:MOST_CHECKS]
    results = {check: Result.from_json(check.result) for check in tiles}
    spectral = [check for check, found in results.items() if found.mean and found.mean.has_spectrum]
    if not spectral:
        return {}
    lightest = max(spectral, key=lambda check: results[check].labs[0][0])
    latest = next(check for check in spectral if check.material_id == lightest.material_id)
    chart = [check for check in spectral if check.baseline_id == latest.baseline_id]
    text = _("Checks on “%(material)s” up to %(day)s (checks: %(checks)d, readings: %(readings)d)")
    source = text % {
        "material": latest.material,
        "day": f"{latest.made_on:%d.%m.%Y}",
        "checks": len(chart),
        "readings": sum(len(results[check].labs) for check in chart),
    }
    noise, repeat = noise_and_repeat([results[check] for check in chart])
    return {
        "noise": Proposal(noise, source, latest),
        "repeat": Proposal(repeat, source, latest),
        "drift": _of_a_chart(checks.filter(baseline=latest.baseline_id), latest),
    }


def proposals(instrument: Instrument) -> dict[str, Proposal]:
    checks = Check.objects.good().filter(instrument=instrument, made_on__gte=clock.today() - RECENT)
    checks = checks.select_related("material")
    found = _of_a_tile(checks)
    for kind in (CheckKind.LINEARITY, CheckKind.WAVELENGTH):
        if check := checks.filter(kind=kind).first():
            found[kind.value] = _of_one_check(check)
    return {
        name: Proposal(_rounded_up(item.value), item.source, item.check)
        for name, item in found.items()
        if item.value > _NOTHING
    }
