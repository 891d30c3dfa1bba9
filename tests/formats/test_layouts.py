"""Reading by a layout, the grid that it is shown on, and which files it fits."""

import random

import pytest

from colorimetry.formats.core.marks import Mark
from colorimetry.formats.layouts import pointing
from colorimetry.formats.layouts.grid import open_grid
from colorimetry.formats.layouts.pointing import with_settings
from colorimetry.formats.layouts.shapes import teach
from tests.formats.binaries import galactic
from tests.formats.samples import (
    BLUE,
    COLUMNS,
    FILES,
    LAB,
    NM,
    RED,
    ROWS,
    fractions,
    lines,
    note_codes,
    parse,
    refusal,
    xlsx,
)
from tests.formats.test_misreads import FOLDER
from tests.formats.test_tables import LAYOUTS

DOWN = {"direction": "columns", "wavelengths": 1, "names": 1}
BARE = "Red;Blue\n" + lines("{};{}", RED, BLUE)
CELLS = [line.split(";") for line in COLUMNS.splitlines()]
SHOWN = {
    "columns": (COLUMNS, DOWN),
    "rows": (ROWS, DOWN | {"direction": "rows"}),
    "no wavelengths": (BARE, {"direction": "columns", "names": 1, "start": 400, "step": 10}),
    "descending, with none": (
        "Red;Blue\n" + lines("{};{}", RED[::-1], BLUE[::-1]),
        {"direction": "columns", "names": 1, "start": 700, "step": -10},
    ),
    "angstroms": (
        "Wavelength, Å;Red;Blue\n" + lines("{}0;{};{}", NM, RED, BLUE),
        DOWN | {"wavelength_unit": "angstrom"},
    ),
    "wavenumbers": (
        "cm-1;Red;Blue\n" + lines("{};{};{}", [1e7 / nm for nm in NM], RED, BLUE),
        DOWN | {"wavelength_unit": "cm-1"},
    ),
    "a column skipped": (
        "nm;Red;Lamp;Blue\n" + lines("{};{};7;{}", NM, RED, BLUE),
        DOWN | {"skip_columns": [3]},
    ),
    "a row skipped": (COLUMNS.replace("550;", "page;2;of 3\n550;"), DOWN | {"skip_rows": [17]}),
    "a footer": (f"{COLUMNS}12;30;01\n", DOWN | {"last_row": 32}),
    "pairs": (LAYOUTS["pairs"], DOWN | {"wavelengths": [1, 4]}),
    "separator": (COLUMNS.replace(";", ":"), {"separator": ":"}),
    "sheet": (xlsx({"Other": [["nm", "X"], [400, "x"]], "Data": CELLS}), {"sheet": "Data"}),
    "hidden sheet": (xlsx({"A": [["text"]], "B": CELLS}, hidden=["B"]), DOWN | {"sheet": "B"}),
}


@pytest.mark.parametrize("case", SHOWN)
def test_a_layout_is_followed(case):
    data, layout = SHOWN[case]
    red, blue = parse(data, layout=layout).readings
    assert (red.name, blue.name) == ("Red", "Blue")
    assert blue.wavelengths == pytest.approx(NM)
    assert [*red.values, *blue.values] == pytest.approx(fractions(RED + BLUE))


def test_unknown_markup_is_no_dead_end():
    layout = {"direction": "rows", "wavelengths": 5, "quantity": "emission"}
    [lamp] = parse((FOLDER / "xml-lists.xml").read_bytes(), layout=layout).readings
    assert (lamp.wavelengths.tolist(), lamp.values[0]) == (NM, 0.0079)


def test_an_encoding_can_be_chosen():
    data = COLUMNS.replace("Red", "Эмаль").encode("koi8-r")
    assert parse(data, layout={"encoding": "koi8-r"}).readings[0].name == "Эмаль"


def test_coordinates_with_no_header():
    layout = {"direction": "rows", "names": 1, "quantity": "lab"}
    [reading] = parse("Red;45,1;52,3;30,4\n", layout=layout).readings
    assert (reading.name, reading.coordinates.values) == ("Red", (45.1, 52.3, 30.4))


@pytest.mark.parametrize(("table", "direction"), [(COLUMNS, "columns"), (ROWS, "rows")])
def test_a_layout_silences_no_statement(table, direction):
    head = "Прибор: СФ-56\nГеометрия;d/0\nРежим;Пропускание, %\n"
    place = {"wavelengths": 1, "names": 4} if direction == "columns" else {"wavelengths": 4}
    last = parse(head + table, layout={"direction": direction, **place}).readings[-1]
    assert (last.instrument, last.geometry, last.quantity) == ("СФ-56", "d/0", "transmittance")


def test_a_layout_that_contradicts_the_file_says_so():
    parsed = parse("nm;T%\n" + lines("{};{}", NM, RED), layout=DOWN | {"quantity": "reflectance"})
    assert parsed.readings[0].quantity == "reflectance"
    assert note_codes(parsed) == ["file.layout_overrules"]


@pytest.mark.parametrize("layout", [DOWN, {}])
def test_photon_units_can_be_shown(layout):
    red = parse(COLUMNS, layout=layout | {"quantity": "photons"}).readings[0]
    assert red.values * NM == pytest.approx(RED)


@pytest.mark.parametrize("more", [{"skip_columns": [3]}, {"last_column": 2}, {"last_row": 20}])
def test_what_a_layout_leaves_out_is_noted(more):
    parsed = parse(COLUMNS, layout=DOWN | more)
    assert parsed.notes
    assert not parsed.is_whole


@pytest.mark.parametrize(
    ("layout", "code"),
    [
        ([1], "layout_not_an_object"),
        ({"colour": 1}, "layout_unknown_key"),
        ({"encoding": "zlib"}, "layout_bad_value"),
        (DOWN | {"names": True}, "layout_bad_value"),
        (DOWN | {"skip_rows": [0]}, "layout_bad_value"),
        ({"direction": "rows", "start": float("nan")}, "layout_bad_value"),
        ({"wavelengths": 1}, "layout_needs_direction"),
        ({"direction": "columns"}, "layout_needs_wavelengths"),
        (DOWN | {"start": 400}, "layout_two_axes"),
        (DOWN | {"first_row": 900}, "layout_no_values"),
        (DOWN | {"quantity": "lab"}, "layout_three_values"),
        (DOWN | {"wavelengths": 2, "wavelength_unit": "nm"}, "bad_wavelength"),
        ({"sheet": "None"}, "no_such_sheet"),
    ],
)
def test_a_bad_layout_is_refused(layout, code):
    assert refusal(COLUMNS, layout=layout).code == f"file.{code}"


def test_a_binary_file_has_no_grid():
    assert refusal(galactic(), layout=DOWN).code == "file.native_has_no_layout"
    assert open_grid(galactic(), {}).refusal.code == "file.native_has_no_layout"
    assert teach(galactic(), DOWN) == (DOWN, "")


def test_the_grid_marks_what_was_taken():
    grid = open_grid(("Дата;05.03.2024\n" + LAYOUTS["deviations"]).encode(), {})
    assert list(grid.marks[1]) == [Mark.NONE, Mark.FACT]
    assert list(grid.marks[2]) == [Mark.NONE, Mark.NAME, Mark.NONE, Mark.NAME, Mark.NONE]
    assert list(grid.marks[3]) == [Mark.WAVELENGTH, Mark.VALUE, Mark.NONE, Mark.VALUE, Mark.NONE]


@pytest.mark.parametrize(
    "name",
    [
        *("columns", "rows", "descending", "microns", "units in cells", "row of units", "pairs"),
        *("numbered rows", "wavelengths last", "header on each page", "deviations", "margin"),
        *("rows amid columns", "rows with units", "lab", "cgats", "konica_minolta", "shimadzu"),
    ],
)
def test_the_grids_guess_reads_what_was_guessed(name):
    data = (LAYOUTS | FILES | {"lab": LAB, "columns": COLUMNS})[name].encode()
    grid = open_grid(data, {})

    def figures(parsed):
        return [(r.values.tolist() or r.coordinates, r.specular) for r in parsed.readings]

    assert figures(parse(data, layout=grid.guess)) == figures(grid.parsed)


def test_a_refusal_opens_at_its_cell_and_is_mended_by_pointing():
    rows = [*CELLS[:16], ["550", "41.75", "lamp change"], *CELLS[17:]]
    data = xlsx({"Cover": [["Report"]], "Data": rows})
    grid = open_grid(data, {})
    assert (grid.table.sheet, grid.fault) == ("Data", (17, 3))
    layout = pointing.pointed(grid.guess, "skip_column", 17, 3)
    assert [reading.name for reading in parse(data, layout=layout).readings] == ["Red"]


def test_pointing_anywhere_gives_readings_or_a_clear_refusal():
    chance = random.Random(5)
    for text in [*LAYOUTS.values(), *FILES.values(), LAB, BARE]:
        data = text.encode()
        layout = open_grid(data, {}).guess
        for _ in range(4):
            cell = chance.randint(1, 40), chance.randint(1, 5)
            layout = pointing.pointed(layout, chance.choice(pointing.ACTIONS), *cell)
            grid = open_grid(data, layout)
            assert grid.parsed or grid.refusal.code not in (
                "file.unreadable",
                "file.layout_bad_value",
            )


def scan(name="Glass 1", unit="T%", nm=NM, values=RED, above=""):
    return f"{above}{name}\nnm;{unit}\n{lines('{};{}', nm, values[: len(nm)])}".encode()


def test_one_column_with_decimal_commas_is_one_reading():
    text = "Панель\n" + lines("{}", RED).replace(".", ",")
    [reading] = parse(text, layout={"direction": "columns", "start": 400, "step": 10}).readings
    assert reading.values == pytest.approx(fractions(RED))


def test_commas_for_both_marks_are_refused_under_a_layout_too():
    text = lines("{},{}", NM, RED).replace(".", ",")
    assert (
        refusal(text, layout={"direction": "columns", "wavelengths": 1}).code == "file.commas_twice"
    )


def test_a_layouts_scale_is_doubted():
    parsed = parse(scan(unit="R", values=fractions(RED)), layout={"scale": "percent"})
    assert note_codes(parsed) == ["file.layout_scale_doubted"]


def test_a_counter_is_no_sample_and_a_lone_symbol_implies_the_quantity():
    data = ("N;T\n" + lines("{};{}", range(31), RED)).encode()
    parsed = parse(data, layout=open_grid(data, {}).guess | {"start": 400, "step": 10})
    assert [reading.quantity for reading in parsed.readings] == ["transmittance"]
    assert parsed.is_whole


def test_a_sheet_may_be_called_lab():
    shown = {"direction": "rows", "quantity": "lab", "encoding": "cp1251"}
    assert with_settings(shown, {}, {"sheet": "lab"}) == {"sheet": "lab", "encoding": "cp1251"}
