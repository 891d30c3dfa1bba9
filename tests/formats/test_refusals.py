import re
from pathlib import Path
from string import Formatter

import pytest

from colorimetry import formats
from colorimetry.formats import MAX_BYTES, MAX_READINGS
from colorimetry.formats.layouts.grid import open_grid
from colorimetry.messages import catalogue
from tests.formats.samples import COLUMNS, FILES, LAB, NM, RED, ROWS, lines, parse, refusal

ENTITIES = '<?xml version="1.0"?><!DOCTYPE CxF [<!ENTITY a "aaaa">]><CxF>&a;</CxF>'

# The file, the message's code, and the place that it names.
CASES = {
    "empty": (b"", "empty", ""),
    "blank": ("\ufeff \n\n", "empty", ""),
    "pdf": (b"%PDF-1.7\n400 1\n410 2\n420 3\n", "binary", ""),
    "instrument's binary": (bytes(range(256)) * 4, "binary", ""),
    "prose": ("Dear colleagues,\nsee the attachment.\n", "no_readings", ""),
    "header alone": (ROWS.splitlines()[0], "no_readings", ""),
    "other XML": ("<Workbook><Row/></Workbook>", "unknown_markup", ""),
    "entities": (ENTITIES, "xml_entities", ""),
    "entities in UTF-16": (ENTITIES.encode("utf-16"), "xml_entities", ""),
    "text": (COLUMNS.replace("41.75", "n/a"), "not_a_number", "Line 17, column 2"),
    "nan": (COLUMNS.replace("41.75", "nan"), "not_a_number", "Line 17, column 2"),
    "overflow": (COLUMNS.replace("41.75", "1e999"), "not_a_number", "Line 17, column 2"),
    "NULs in a number": (
        COLUMNS.replace("41.75", "4\x00\x0075"),
        "not_a_number",
        "Line 17, column 2",
    ),
    "text in the first row": (COLUMNS.replace("61.50", "x"), "not_a_number", "Line 2, column 3"),
    "hole": (COLUMNS.replace("41.75", ""), "empty_cell", "Line 17, column 2"),
    "no values": (COLUMNS.replace("79.25;9.00", ";"), "empty_cell", "Line 32, column 2"),
    "no wavelength": (COLUMNS.replace("550;", ";"), "empty_cell", "Line 17, column 1"),
    "letter in a wavelength": (COLUMNS.replace("550;", "55O;"), "not_a_number", "Line 17"),
    "letter in the first": (COLUMNS.replace("400;", "4OO;"), "not_a_number", "Line 2, column 1"),
    "letter in the last": (COLUMNS.replace("700;", "7OO;"), "not_a_number", "Line 32, column 1"),
    "other separator": (COLUMNS.replace("550;41.75;", "550 41.75 "), "not_a_number", "Line 17"),
    "mistyped wavelength": (COLUMNS.replace("550;", "5500;"), "out_of_order", "Line 18"),
    "lost digit": (COLUMNS.replace("550;", "55;"), "bad_wavelength", "Line 17, column 1"),
    "two values": (COLUMNS.replace("560;", "550;"), "two_values", "Line 18, column 2"),
    "stray separator": (COLUMNS.replace("41.75", "41;75"), "extra_cells", "Line 17"),
    "lost cell": (COLUMNS.replace("4.25;61", "61"), "missing_cells", "Line 2"),
    "cut in a row": (COLUMNS[:-6], "cut_off_at", "Line 32"),
    "cut in a number": (COLUMNS[:-2], "cut_off_at", "Line 32"),
    "commas twice": (lines("{},{}", NM, RED).replace(".", ","), "commas_twice", "Line 1"),
    "thousands": ("nm;a\n400;987\n410;1,234\n420;950\n", "ambiguous_number", "Line 3, column 2"),
    "wavenumbers": ("Wavenumber, cm-1;T%\n" + lines("{};{}", NM, RED), "not_wavelengths", ""),
    "only K/S": ("nm;K/S\n" + lines("{};{}", NM, RED), "no_sample_column", "Line 2, column 2"),
    "rows: text": (ROWS.replace("41.75", "err"), "not_a_number", "Line 2, column 17"),
    "rows: hole": (ROWS.replace("41.75", ""), "empty_cell", "Line 2, column 17"),
    "rows: shifted": (ROWS.replace("Red", "Red;2"), "extra_cells", "Line 2"),
    "rows: cut": (ROWS[:-40], "cut_off_at", "Line 3"),
    "rows: two values": (ROWS.replace("560", "550"), "two_values", "Line 2, column 18"),
    "rows: wavelength": (ROWS.replace("550", "55O"), "not_a_number", "Line 1, column 17"),
    "lab: text": (LAB.replace("52.3", "?"), "not_a_number", "Line 2, column 3"),
    "lab: hole": (LAB.replace("-3.5", ""), "coordinate_missing", "Line 3, column 3"),
    "chromaticities": ("x;y;z\n0.31;0.33;0.36\n", "chromaticity_only", "Line 2"),
    "cgats: rows lost": (FILES["cgats"].replace("SETS 2", "SETS 3"), "row_count", "Line 4"),
    "cgats: value lost": (FILES["cgats"].replace(" 0.4175", ""), "value_count", "Line 9"),
    "qtx: value lost": (FILES["qtx"].replace("41.75,", ""), "value_count", "Line 8"),
    "cxf: no step": (FILES["cxf"].replace(' Increment="10"', ""), "key_missing", "Reading “Red”"),
    "jasco: infrared": (FILES["jasco"].replace("NANOMETERS", "1/CM"), "not_wavelengths", ""),
}


@pytest.mark.parametrize("case", CASES)
def test_bad_input_names_the_place_and_the_cause(case):
    data, code, place = CASES[case]
    message = refusal(data)
    assert message.code == f"file.{code}"
    assert message.text("en").startswith(place)
    assert re.search("[а-я]{4}", message.text("ru"))


@pytest.mark.parametrize(
    "family",
    [
        "cgats",
        "cxf",
        "qtx",
        "mif",
        "perkinelmer",
        "jasco",
        "thermo",
        "ocean_optics",
        "jcamp",
        "tm27",
        "sekonic",
        "uprtek",
        "hopoocolor",
    ],
)
def test_a_format_that_marks_its_end_is_refused_when_cut_between_lines(family):
    text = FILES[family]
    cut = text[: text.rindex("\n", 0, len(text) * 3 // 4) + 1]
    if family == "mif":
        cut = text[: text.index("ANGL=")]
    assert refusal(cut).code in {
        f"file.{code}"
        for code in ("cut_off", "xml_damaged", "key_missing", "points_missing", "ends_early")
    }


def test_too_many_bytes():
    assert refusal(bytes(MAX_BYTES + 1)).code == "file.too_large"


def test_too_many_readings():
    assert refusal("L*;a*;b*\n" + "50;1;2\n" * 2 * MAX_READINGS).code == "file.too_many_readings"


def test_the_limits_are_at_least_the_promised():
    assert MAX_BYTES >= 50 * 1024 * 1024
    assert MAX_READINGS >= 50_000


def test_every_message_is_in_both_languages_with_the_same_values():
    code = "\n".join(path.read_text() for path in Path(formats.__file__).parent.rglob("*.py"))
    used = set(re.findall(r'"((?:file|format)\.\w+)"', code))
    assert len(used) > 80
    for name in used:
        english, russian = (
            {field for _, field, _, _ in Formatter().parse(catalogue()[name][language]) if field}
            for language in ("en", "ru")
        )
        assert english == russian, name


def test_a_spectrum_has_a_limit_of_points():
    rows = [f"{300 + step / 100:.2f};0.5\n" for step in range(50_001)]
    assert len(parse("".join(rows[:-1])).readings[0].values) == 50_000
    assert refusal("".join(rows)).code == "file.too_many_points"
    assert open_grid("".join(rows).encode(), {}).refusal.code == "file.too_many_points"
    assert len(parse("".join(rows), max_points=None).readings[0].values) == 50_001
