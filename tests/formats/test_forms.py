"""Tables laid out as laboratory forms and reports are: nothing but samples is read as a sample."""

import math

import pytest

from tests.formats.samples import (
    BLUE,
    NM,
    RED,
    fractions,
    joined,
    lines,
    note_codes,
    parse,
    refusal,
)

ONE, TWO = lines("{};{}", NM, RED), lines("{};{};{}", NM, RED, BLUE)
HEAD, RED_ROW, BLUE_ROW = (joined(row, ";") for row in (NM, RED, BLUE))
DENSITIES = [round(-math.log10(value), 8) for value in fractions(RED)]


def spectra(parsed):
    assert all(reading.wavelengths.tolist() == NM for reading in parsed.readings)
    return [[round(100 * value, 4) for value in reading.values] for reading in parsed.readings]


def colours(text):
    return [(reading.name, *reading.coordinates.values) for reading in parse(text).readings]


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        (f"λ, нм;Red;Blue\n1;2;3\n{TWO}", ["row_skipped"]),
        (
            f"Образец;{HEAD}\n{joined(range(1, 33), ';')}\nRed;{RED_ROW}\nBlue;{BLUE_ROW}\n",
            ["row_skipped"],
        ),
        (f"Образец;Длина волны, нм\n;{HEAD}\nRed;{RED_ROW}\nBlue;{BLUE_ROW}\n", []),
        (f"Name;{joined(NM, ';', '{}nm')}\nRed;{RED_ROW}\nBlue;{BLUE_ROW}\n", []),
        (
            f"Name;{HEAD}\nRed;{RED_ROW}\nBlue;{BLUE_ROW}\nСКО;{RED_ROW}\nTotal;{RED_ROW}\n",
            ["row_skipped"] * 2,
        ),
        (f"нм;Red\n{ONE}\n;;нм;Blue\n" + lines(";;{};{}", NM, BLUE), []),
        (f"№;nm;Abs\n1;650;0.5\n2;520;0.7\n3;430;0.2\n\nnm;Red;Blue\n{TWO}", ["numbers_left_out"]),
        (f"Длина волны, нм;Red;Blue\n{TWO}".replace(";", " "), []),
        ("nm,Red,Blue\n" + lines("{}.0,{},{}", NM, RED, BLUE).replace(".", ","), ["commas_paired"]),
        (
            "nm;Red;Blue;nm;Red;Blue\n"
            + lines(
                "{};{};{};{};{};{}",
                *(c[:16] for c in (NM, RED, BLUE)),
                *([*c[16:], ""] for c in (NM, RED, BLUE)),
            ),
            ["parts_joined"],
        ),
    ],
    ids=[
        *("numbered columns", "numbered columns in rows", "merged heading", "units in the header"),
        *("statistics", "second table aside", "peaks", "spaces", "commas twice", "folded"),
    ],
)
def test_layouts_of_forms(text, notes):
    parsed = parse(text)
    assert [reading.name for reading in parsed.readings] == ["Red", "Blue"]
    assert spectra(parsed) == [RED, BLUE]
    assert note_codes(parsed) == [f"file.{code}" for code in notes]


@pytest.mark.parametrize(
    "heading",
    [
        *("Толщина, мм", "Влажность, %", "T, °C", "Slit (nm)", "Gain", "Integration time"),
        *("Разность", "ΔR", "Поглощение, %", "Коэффициент поглощения", "x̄(λ)", "V(λ)"),
    ],
)
def test_a_column_of_something_else_is_left_out_with_a_note(heading):
    parsed = parse(f"нм;Red;{heading}\n{TWO}")
    assert (spectra(parsed), note_codes(parsed)) == ([RED], ["file.column_skipped"])


@pytest.mark.parametrize("name", ["Стекло, 4 мм", "Партия", "Эталон", "Минск", "Dark", "Max red"])
def test_a_sample_with_a_like_name_is_kept(name):
    assert spectra(parse(f"нм;Red;{name}\n{TWO}")) == [RED, BLUE]


def test_a_mean_is_kept_with_a_warning():
    parsed = parse(f"нм;Изм. 1;Среднее\n{TWO}")
    assert (spectra(parsed), note_codes(parsed)) == ([RED, BLUE], ["file.mean_included"])


@pytest.mark.parametrize(
    ("heading", "values", "quantity"),
    [
        ("Кпр, %", RED, "transmittance"),
        ("Коэф. проп., %", RED, "transmittance"),
        ("К отр., %", RED, "reflectance"),
        ("Т, %", RED, "transmittance"),
        ("Abs", DENSITIES, "transmittance"),
    ],
)
def test_a_quantity_heads_a_column_or_a_row(heading, values, quantity):
    column = f"λ, нм;{heading}\n" + lines("{};{}", NM, values)
    for text in (column, f"λ, нм;{HEAD}\n{heading};{joined(values, ';')}\n"):
        parsed = parse(text, expected="emission")
        assert (parsed.readings[0].quantity, parsed.assumptions) == (quantity, [])
        assert spectra(parsed) == [RED]


@pytest.mark.parametrize(
    ("headings", "quantity"),
    [("τ1;τ2", "transmittance"), ("Т1, %;Т2, %", "transmittance"), ("Т1;Т2", "reflectance")],
)
def test_a_numbered_symbol_suggests_a_quantity_unless_it_may_be_a_point(headings, quantity):
    assert parse(f"нм;{headings}\n{TWO}").assumptions[0].value == quantity


def test_density_beside_transmittance_is_the_same_sample():
    parsed = parse("нм;Т, %;D\n" + lines("{};{};{}", NM, RED, DENSITIES))
    assert (spectra(parsed), note_codes(parsed)) == ([RED], ["file.same_sample_twice"])


@pytest.mark.parametrize(
    "text",
    [
        f"Образец;Точка;{HEAD}\nПанель;1;{RED_ROW}\n;2;{BLUE_ROW}\n",
        "Образец;Точка;нм;R, %\n" + lines("Панель;1;{};{}", NM, RED) + lines(";2;{};{}", NM, BLUE),
    ],
    ids=["rows", "long"],
)
def test_points_under_a_merged_name(text):
    parsed = parse(text)
    assert [reading.name for reading in parsed.readings] == ["Панель, точка 1", "Панель, точка 2"]
    assert spectra(parsed) == [RED, BLUE]


@pytest.mark.parametrize(
    "text",
    ["31\n" + ONE, ONE.replace(";", ": "), ONE.replace(";", "="), ONE.replace("4.25", "４.２５")],
)
def test_bare_pairs(text):
    assert spectra(parse(text)) == [RED]


@pytest.mark.parametrize(
    "text",
    [
        "Name;R;G;B;L;a;b\nx;10;20;30;45;3;4\n",
        "Name;L*;a*;R;G;B;b*\nx;45;3;10;20;30;4\n",
        "Name;A;B;L*;a*;b*\nx;1;2;45;3;4\n",
        "Образец;Светлота L*;Координата a*;Координата b*\nx;45;3;4\nДопуск;1;1;1\nΔ;0,1;0,2;0,3\n",
    ],
)
def test_only_cielab_is_taken_for_cielab(text):
    assert colours(text) == [("x", 45, 3, 4)]


def test_each_set_of_coordinates_in_a_row_is_a_reading():
    text = "Образец;эталон;;;партия\n;L*;a*;b*;L*;a*;b*\nx;45;3;4;46;5;6\n"
    assert colours(text) == [("x эталон", 45, 3, 4), ("x партия", 46, 5, 6)]


def test_each_specular_mode_keeps_its_own_coordinates():
    head = "Name;" + ";".join(f"{axis}*({mode})" for mode in ("SCI", "SCE") for axis in "Lab")
    bands = f"{joined(NM, ';', 'SCI {}nm')};{joined(NM, ';', 'SCE {}nm')}"
    for text in (
        f"{head}\nx;45;3;4;41;5;6\n",
        f"{head};{bands}\nx;45;3;4;41;5;6;{RED_ROW};{BLUE_ROW}\n",
    ):
        found = [(r.specular, r.coordinates.values[0]) for r in parse(text).readings]
        assert found == [("included", 45), ("excluded", 41)]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (ONE.replace("550;41.75\n", ""), "gap"),
        (ONE.replace("700;", "7000;"), "gap"),
        (ONE[:-2], "short_last_number"),
        ("L*;a*;b*\n45,1;52,3;3", "short_last_number"),
        (f"L*;a*;b*;{HEAD}\n45;3x;4;{RED_ROW}\n", "own_colour_unread"),
    ],
)
def test_what_may_be_damage_is_pointed_out(text, note):
    assert note_codes(parse(text)) == [f"file.{note}"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (lines("{},00", NM), "only_wavelengths"),
        (lines("{};{}", NM, fractions(RED)).replace("0.4175", "41.75%"), "two_scales"),
        (f"nm;Red\n{ONE}".replace("400", "NaN"), "not_a_number"),
        (f"Name;{HEAD}\nRed;{RED_ROW}\n".replace("400", "#ССЫЛКА!"), "not_a_number"),
        (f"Name;{HEAD}\nRed;{RED_ROW}\n".replace("400", ""), "empty_cell"),
        (
            f"Name;{joined(NM, ';', '{}nm')}\nRed;{RED_ROW}\n".replace("700nm", "700n"),
            "not_a_number",
        ),
        (f"L*;a*;b*;{HEAD}\n45;3;4;{RED_ROW}\n".replace("640", "64"), "bad_wavelength"),
        (f"Name;{HEAD}\nRed;{RED_ROW}\nBlue;45;46\n", "missing_cells"),
        ("Name;L*;a*;b*\n" + "x;45,10;52,30;30,40\n" * 8 + "y;45,10;52,30;3", "cut_off_at"),
        ("Name;L*;a*;b*\nx;45,1;52,3;30,4\ny;45", "cut_off_at"),
    ],
)
def test_damage_is_refused(text, code):
    assert refusal(text).code == f"file.{code}"


@pytest.mark.parametrize(
    "text", [f"nm;ABS;PVC\n{TWO}", f"Name;{HEAD}\nABS;{RED_ROW}\nPVC;{BLUE_ROW}\n"]
)
def test_abs_among_names_is_a_plastic(text):
    parsed = parse(text)
    assert [reading.name for reading in parsed.readings] == ["ABS", "PVC"]
    assert spectra(parsed) == [RED, BLUE]


def test_evenly_rising_counts_are_no_wavelengths():
    rising = [300 + 10 * step for step in range(31)]
    parsed = parse("nm;One;Two\n" + lines("{};{};5", NM, rising), quantity="emission")
    assert [reading.values[0] for reading in parsed.readings] == [300, 5]
