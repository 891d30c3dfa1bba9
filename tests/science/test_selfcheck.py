"""The shipped cases are the worked examples; here they meet colour-science, and damage."""

import numpy as np
import pytest

from colorimetry import ciede2000, rendering, selfcheck, tables
from colorimetry.methods import METHODS
from colorimetry.selfcheck.cases import Value, definitions
from labsite.operations.selfcheck import main
from tests.science import second_opinion

CREDITED = [case for case in definitions()["case"] if case["source"] == "colour_science"]


def by_colour_science(case):
    def patch(name):
        return second_opinion.PATCHES[int(name.split("/")[1]) - 1].values

    (point,), conditions = case["points"], case.get("conditions", {})
    if METHODS[case["method"]].subject == "lamp":
        cct, duv, indices = second_opinion.lamp(point.split("/")[1])
        special = {f"R{number}": round(value) for number, value in enumerate(indices, start=1)}
        return {"cct": cct, "duv": duv, "Ra": indices[:8].round().mean(), **special}
    if "reference" in case:
        rho0 = 0.04 if conditions.get("mode") == "corrected" else 0
        return second_opinion.differences(patch(case["reference"]), patch(point), rho0)
    end = 780 if METHODS[case["method"]].subject == "glass" else 760
    arguments = patch(point), conditions.get("illuminant", "D65"), 10, end
    figures = np.r_[second_opinion.xyz(*arguments), second_opinion.lab(*arguments)]
    return dict(zip("XYZLab", figures, strict=True))


@pytest.mark.parametrize("case", CREDITED, ids=lambda case: case["title"]["en"])
def test_what_is_credited_to_colour_science_is_what_it_gives(case):
    theirs = by_colour_science(case)
    values = [Value(name, value, theirs[name]) for name, value in case["expected"].items()]
    assert [value for value in values if not value.passed] == []


def test_every_case_passes_and_every_standard_has_one():
    cases = selfcheck.run()
    assert [case for case in cases if not case.passed] == []
    assert {case.method for case in cases} >= set(METHODS)


@pytest.mark.parametrize(
    ("found", "passed"),
    [(1.234, True), (1.2251, True), (1.236, False), (np.nan, False), (None, False)],
)
def test_the_last_digit_sets_the_tolerance(found, passed):
    assert Value("", "1.23", found).passed is passed


@pytest.mark.parametrize(
    ("language", "row"),
    [("en", "ΔE00 1 2.0425 2.042460 ok"), ("ru", "ΔE00 1 2,0425 2,042460 верно")],
)
def test_the_command_prints_expected_against_found(capsys, language, row):
    assert main(["--language", language]) == 0
    assert row in " ".join(capsys.readouterr().out.split())


def test_a_wrong_formula_fails_the_command(capsys, monkeypatch):
    right = ciede2000._hue_weight
    monkeypatch.setattr(ciede2000, "_hue_weight", lambda c, s: right(c, s) + 0.001)
    assert main(["--language", "en"]) == 1
    assert "FAILED" in capsys.readouterr().out


def test_a_crash_fails_its_cases_and_the_rest_still_run(monkeypatch):
    monkeypatch.delattr(rendering, "reference_sums")
    cases = selfcheck.run()
    assert {case.method for case in cases if not case.passed} == {"gost-r-8.827"}
    assert "NameError" in selfcheck.report(cases)


def test_one_wrong_digit_in_a_table_is_found(monkeypatch):
    right = tables.table("test-colour-samples")
    damaged = tables.SpectralTable(right.names, right.wavelengths, right.values.copy())
    damaged.values[-1, -1] += 0.001
    monkeypatch.setattr(
        "colorimetry.selfcheck.cases.table",
        lambda name: damaged if name == "test-colour-samples" else tables.table(name),
    )
    failed = [value.name for case in selfcheck.run() for value in case.values if not value.passed]
    assert failed == ["test-colour-samples"]
