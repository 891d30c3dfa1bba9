"""Repeatability and reproducibility by ISO 5725-2, from a tile's comparable checks."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import F

from colorimetry.precision import precision
from labsite.equipment.models import Check, CheckKind, Instrument, Material

COORDINATES = ("L*", "a*", "b*")


@dataclass(frozen=True)
class Cell:
    check: Check
    size: int
    means: list[float]
    deviations: list[float]


@dataclass(frozen=True)
class Study:
    """Across one instrument's operators or, with no `instrument`, across instruments.

    A row of `figures` is a coordinate's symbol, mean, s_r, s_R, r and R.
    """

    instrument: Instrument | None
    conditions: str
    cells: list[Cell]
    figures: list[tuple]


def _study(instrument: Instrument | None, conditions: str, checks: Iterable[Check]) -> Study:
    whole = list(
        Check.objects.filter(pk__in=[check.pk for check in checks]).select_related(
            "instrument", "operator"
        )
    )
    found = precision([check.result["labs"] for check in whole])
    cells = [
        Cell(check, len(check.result["labs"]), means.tolist(), deviations.tolist())
        for check, means, deviations in zip(
            whole, found.cell_means, found.cell_deviations, strict=True
        )
    ]
    columns = (column.tolist() for column in (found.mean, found.s_r, found.s_R, found.r, found.R))
    return Study(instrument, conditions, cells, list(zip(COORDINATES, *columns, strict=True)))


def studies(material: Material, since: date, until: date) -> list[Study]:
    """A cell is the latest good check of an operator or instrument, since only the readings
    of one check are made under repeatability conditions. Modes are never mixed.
    """
    checks: Iterable[Any] = (
        Check.objects.good()
        .brief()
        .filter(material=material, kind=CheckKind.REPEATABILITY, made_on__range=(since, until))
        .select_related("instrument")
        .annotate(conditions=F("result__conditions"))
    )
    groups: dict[tuple, dict[int, Check]] = defaultdict(dict)
    for check in checks:
        mode = check.conditions, check.geometry, check.specular
        groups[None, *mode].setdefault(check.instrument_id, check)
        groups[check.instrument, *mode].setdefault(check.operator_id, check)
    return [
        _study(instrument, conditions, cells.values())
        for (instrument, conditions, *_mode), cells in groups.items()
        if len(cells) > 1
    ]
