import json
import os
import subprocess
import sys

import numpy as np
import pytest

from colorimetry.terminal import main
from tests.science.making import band, cie_lamp, grid, patch
from tests.science.uncertainty.making import OF_LAMPS, OF_OBJECTS


@pytest.fixture
def file_of(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    def write(wavelengths=None, **columns):
        wavelengths = grid() if wavelengths is None else wavelengths
        rows = np.column_stack(np.broadcast_arrays(wavelengths, *columns.values()))
        path = tmp_path / f"{'-'.join(columns)}.csv"
        np.savetxt(path, rows, "%g", ",", header=",".join(["nm", *columns]), comments="")
        return str(path)

    return write


@pytest.fixture
def run(capsys):
    def command(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def rows(run):
    def command(*arguments):
        status, printed, _ = run(*arguments, "--json")
        data = json.loads(printed)
        assert (status, list(data)) == (0, ["notes", "readings"])
        return data["readings"]

    return command


def figures(row, keys):
    return [row[key] for key in keys.split()]


@pytest.mark.parametrize(
    ("options", "quantity", "value"),
    [
        ("--quantity reflectance --scale fraction", "reflectance", 0.5),
        ("--quantity transmittance --scale percent", "transmittance", 0.005),
        ("--quantity absorbance", "transmittance", 10**-0.5),
        ("--quantity emission", "emission", 0.5),
    ],
)
def test_read(rows, file_of, options, quantity, value):
    (row,) = rows("read", file_of(grid()[::-1], Grey=0.5), *options.split())
    assert figures(row, "name quantity wavelengths") == ["Grey", quantity, grid().tolist()]
    assert row["values"] == pytest.approx([value] * 81)


def test_colour_in_the_files_order(rows, file_of):
    path = file_of(Skin=patch(1).values, Blue=patch(13).values)
    skin, blue = rows("colour", path)
    assert list(skin) == ["name", *"XYZxyLabCh", "whiteness", "tint", "yellowness"]
    assert (skin["name"], blue["name"]) == ("Skin", "Blue")
    assert figures(blue, "X Y Z L") == pytest.approx([8.3827, 7.3458, 29.7462, 32.5815], abs=5e-5)
    for method in ("gost-r-71216", "gost-r-52489", "gb-11186.3"):
        skin, _ = rows(
            "colour", path, "--method", method, "--illuminant", "F11", "--observer", "10"
        )
        assert figures(skin, "L a b") == pytest.approx([37.8330, 13.3342, 16.4067], abs=5e-5)


def test_dark_glass_has_null_for_lab(rows, file_of):
    skin, dark = rows("colour", file_of(Skin=patch(1).values, Dark=0.005), "--method", "gost-32278")
    assert skin["a"] == pytest.approx(13.9417, abs=5e-5)
    assert figures(dark, "Y L a b C h") == [pytest.approx(0.5), *[None] * 5]


def test_compare(rows, file_of):
    paths = file_of(Eight=patch(8).values, Other=0.5), file_of(Blue=patch(13).values, Black=0.03)
    blue, _ = rows("compare", *paths)
    assert blue.pop("name") == "Blue"
    assert list(blue) == ["dL", "da", "db", "dC", "dH", "dE76", "dE_cmc", "dE2000", "metamerism"]
    expected = [-10.1382, 5.7643, -7.5276, 8.6712, 3.8344, 13.8808, 6.9709, 8.8417, 5.0293]
    assert list(blue.values()) == pytest.approx(expected, abs=5e-5)
    blue, black = rows("compare", *paths, "--rho0", "0.04")
    assert blue["dE76"] == pytest.approx(23.3646, abs=5e-5)
    assert set(black.values()) == {"Black", None}


def test_coordinates_are_compared_under_the_conditions_given(rows, run, file_of, tmp_path):
    nominal = tmp_path / "nominal.csv"
    nominal.write_text("Name,L*,a*,b*\nNominal,31.5815,13.3443,-46.6461\n")
    assert rows("read", str(nominal))[0]["quantity"] == "coordinates"
    command = "compare", str(nominal), file_of(Blue=patch(13).values)
    assert run(*command)[0] == 2
    (row,) = rows(*command, "--illuminant", "D65", "--observer", "10")
    assert figures(row, "dE76 metamerism") == [pytest.approx(1, abs=1e-4), None]


def test_lamp(rows, file_of):
    lamp, green = rows("lamp", file_of(Tube=cie_lamp("F2").values, Green=band(grid(), 520, 20)))
    assert list(lamp) == [
        "name",
        *"xyuv",
        "cct",
        "duv",
        "dC",
        "Ra",
        "Ri",
        "valid",
        "Rf",
        "Rg",
        "nominal",
    ]
    assert figures(lamp, "cct Ra valid") == [pytest.approx(4224.5, abs=0.05), 64.125, True]
    assert json.dumps(lamp["Ri"]) == "[56, 77, 90, 57, 59, 67, 74, 33, -84, 45, 46, 54, 60, 94]"
    assert figures(green, "cct dC Ra Ri valid") == [None, None, None, None, False]


def test_one_bad_reading_gets_nulls_and_a_note(run, file_of):
    _, printed, _ = run("colour", file_of(Good=0.5, Wild=40), "--scale", "fraction", "--json")
    data = json.loads(printed)
    assert [row["Y"] for row in data["readings"]] == [pytest.approx(50), None]
    assert any(note.startswith("Wild: A reflectance of 40") for note in data["notes"])


@pytest.mark.parametrize(
    ("command", "first", "level", "options", "words"),
    [
        ("colour", 420, 0.5, "", "420–780 nm; at least 400–700"),
        ("lamp", 420, 0.5, "--language ru", "420–780 нм"),
        ("colour", 380, 40, "--scale fraction", "40"),
        ("colour", 380, 0.5, "--quantity emission", "holds emission"),
        ("lamp", 380, 0.5, "--quantity reflectance", "holds reflectance"),
        ("colour", 380, 0.5, "--method gost-32278 --illuminant A", "only D65"),
    ],
)
def test_a_refusal_goes_to_standard_error(run, file_of, command, first, level, options, words):
    status, printed, error = run(
        command, file_of(grid(first), Grey=level), "--json", *options.split()
    )
    assert (status, printed) == (2, "")
    assert words in error


def test_a_missing_file_and_an_overcorrected_reference_are_refused(run, file_of, tmp_path):
    status, _, error = run("read", str(tmp_path / "absent.csv"))
    assert (status, "absent.csv" in error) == (2, True)
    status, _, error = run("compare", file_of(Black=0.03), file_of(Grey=0.5), "--rho0", "0.04")
    assert (status, "more exact ρ₀" in error) == (2, True)


@pytest.mark.parametrize("rho0", ["4", "nan", "much"])
def test_an_impossible_rho0_is_refused(run, capsys, rho0):
    with pytest.raises(SystemExit, match="2"):
        run("compare", "a.csv", "b.csv", "--rho0", rho0)
    assert "from 0.0 to 0.2" in capsys.readouterr().err


def test_tables_follow_the_systems_language_unless_told(run, file_of, monkeypatch):
    path = file_of(Blue=patch(13).values)
    monkeypatch.setenv("LC_ALL", "ru_RU.UTF-8")
    heading, row, *notes = run("colour", path)[1].splitlines()
    assert (heading.split()[0], row.split()[6:9]) == ("имя", ["32,58", "13,34", "−46,65"])
    assert len(heading) == len(row)
    assert "коэффициент отражения" in notes[0]
    assert "−46.65" in run("colour", path, "--language", "en")[1]
    assert "380,0–780,0" in run("read", path)[1]
    assert "64,1  56  77" in run("lamp", file_of(Tube=cie_lamp("F2").values))[1]


def test_the_module_runs_without_django_on_a_plain_terminal(file_of):
    command = [sys.executable, "-X", "importtime", "-m", "colorimetry", "colour"]
    done = subprocess.run(
        [*command, file_of(Blue=patch(13).values)],
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert "-46.65" in done.stdout
    assert "django" not in done.stderr


@pytest.fixture
def json_file(tmp_path):
    def write(content):
        path = tmp_path / "given.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return str(path)

    return write


def test_errors_give_u_under_the_keys_of_the_figures(rows, run, file_of, json_file):
    errors, blue = json_file(OF_OBJECTS), file_of(blue=patch(13).values)
    (row,) = rows("colour", blue, "--errors", errors)
    assert figures(row["u"], "L a b") == pytest.approx([0.0919, 0.2865, 0.2029], abs=1e-4)
    assert row["U"]["L"] == 2 * row["u"]["L"]
    assert row["u"].keys() == row.keys() - {"name", "u", "U"}
    assert "32.58 ± 0.19" in run("colour", blue, "--errors", errors)[1]
    (glass,) = rows("colour", blue, "--errors", errors, "--method", "gost-32278")
    assert 0 < glass["u"]["light"] < 0.001

    mixed = file_of(mixed=0.95 * patch(13).values + 0.05 * patch(8).values)
    (one,) = rows("compare", blue, mixed, "--errors", errors)
    (two,) = rows("compare", blue, mixed, "--errors", errors, "--reference-errors", errors)
    assert [one["u"]["dE76"], two["u"]["dE76"]] == pytest.approx([0.0296, 0.3939], abs=1e-4)
    assert two["dE76"] + two["U"]["dE76"] == pytest.approx(1.762, rel=0.03)


def test_errors_of_a_lamp(rows, run, file_of, json_file):
    arguments = "lamp", file_of(f11=cie_lamp("F11").values), "--declared", "4000"
    (bare,), (row,) = rows(*arguments), rows(*arguments, "--errors", json_file(OF_LAMPS))
    assert figures(bare, "Rf Rg sdcm") == pytest.approx([80.040, 101.057, 1.817], abs=0.005)
    assert (bare["nominal"], row["uv"]) == ([4000], figures(bare, "u v"))
    found = [row["u"]["cct"], row["u"]["Ra"], row["u"]["Ri"][8]]
    assert found == pytest.approx([26.56, np.hypot(0.287, 0.1), 1.872], rel=0.002)
    assert all(row["U"].values())
    assert "3999 ± 54" in run(*arguments, "--errors", json_file(OF_LAMPS))[1]


def test_errors_of_zero_give_zero(rows, file_of, json_file):
    (row,) = rows("colour", file_of(blue=patch(13).values), "--errors", json_file({}))
    assert figures(row["U"], "L C h") == [0, 0, 0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("{", "is not JSON"),
        ("[1]", "one JSON object"),
        ('{"tyle": 1}', "tyle"),
        ('{"zero": 5}', "zero"),
    ],
)
def test_errors_that_cannot_be_used(run, file_of, json_file, content, said):
    status, _, error = run("colour", file_of(grey=0.5), "--errors", json_file(content))
    assert (status, said in error) == (2, True)


def test_figures_of_whites_are_null_where_they_do_not_exist(rows, file_of):
    path = file_of(white=patch(19).values, blue=patch(13).values)
    white, blue = rows("colour", path)
    keys = "whiteness tint yellowness"
    assert figures(white, keys) == pytest.approx([84.0287, 0.4285, 1.5693], abs=1e-4)
    assert figures(blue, "whiteness tint") == [None, None]
    assert rows("colour", path, "--illuminant", "A")[0]["yellowness"] is None
    assert rows("colour", file_of(grey=0.64), "--method", "gost-32278")[0][
        "light"
    ] == pytest.approx(0.64)


def test_layout_says_what_the_file_does_not(rows, tmp_path, json_file):
    path = tmp_path / "bare.txt"
    path.write_text("50\n" * 31)
    layout = {"direction": "columns", "start": 400, "step": 10, "quantity": "reflectance"}
    (row,) = rows("read", str(path), "--layout", json_file(layout | {"scale": "percent"}))
    assert (row["wavelengths"][-1], row["values"][0]) == (700, 0.5)
