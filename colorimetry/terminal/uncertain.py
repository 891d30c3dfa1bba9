"""`--errors`: each reading's uncertainties, under the keys of its figures."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from colorimetry.messages import Refusal, say
from colorimetry.methods import Point, Sample
from colorimetry.readings import Reading
from colorimetry.rendering import SPECIAL_INDICES
from colorimetry.terminal.session import Session, json_object
from colorimetry.uncertainty.budget import Budget, problems
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.stored import why_none

Row = dict[str, Any]

_NOT_FIGURES = ("nominal", "valid")


def budget_in(path: str | None, kind: str, instrument: str = "sample's") -> Budget | None:
    if path is None:
        return None
    terms = json_object(path)
    # A budget of zeros is of no use to a laboratory, but is a fair question to ask here.
    if found := [one for _, one in problems(terms, kind) if one.code != "uncertainty.no_terms"]:
        raise Refusal(say("terminal.about", name=path, remark=found[0]))
    return Budget(terms or {"noise": 0.0}, instrument=instrument)


def samples_of(readings: Iterable[Reading], budget: Budget) -> list[Sample]:
    return [Sample("", "", [Point("", "", reading, budget=budget)]) for reading in readings]


def light_of(reading: Reading) -> str:
    return "tau_v" if reading.quantity == "transmittance" else "rho_v"


def _add_to(row: Row, assessment: Assessment, keys: Mapping[str, str]) -> None:
    def both(key: str) -> tuple[float | None, float | None]:
        estimate = assessment.of(key)
        return (estimate.u, estimate.k * estimate.u) if estimate else (None, None)

    found: dict[str, Any] = {}
    for name, value in row.items():
        if name == "Ri" and value is not None:
            found[name] = [list(each) for each in zip(*map(both, SPECIAL_INDICES), strict=True)]
        elif name not in _NOT_FIGURES:
            found[name] = (None, None) if value is None else both(keys.get(name, name))
    if "v" in row:
        # A lamp's chromaticity u gives its key to the uncertainties.
        row["uv"] = [row["u"], row["v"]]
    row["u"], row["U"] = ({name: pair[side] for name, pair in found.items()} for side in (0, 1))


def add_uncertainties(
    session: Session,
    readings: Iterable[Reading],
    rows: Sequence[Row],
    assessments: Sequence[Assessment],
    **renamed: str,
) -> None:
    """`renamed` gives the characteristic of a key that the terminal spells otherwise."""
    for reading, row, assessment in zip(readings, rows, assessments, strict=True):
        _add_to(row, assessment, dict(renamed, light=light_of(reading)))
        session.remark(reading, *assessment.messages)
        missing = [name for name, u in row["u"].items() if u is None and row[name] is not None]
        if not reading.has_spectrum:
            session.remark(reading, say("terminal.errors_need_spectrum"))
        elif missing and (why := why_none({"uncertainty": assessment.block}, missing[0])):
            session.remark(reading, say("terminal.about", name=", ".join(missing), remark=why))
