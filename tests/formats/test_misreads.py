"""Invented files with the traits of real exports that are easy to misread, and their kinds."""

from pathlib import Path

import numpy as np
import pytest

from colorimetry import colour_rendering, spectrum_to_xyz, white_point, xyz_to_lab
from colorimetry.formats import read, write_cgats, write_cxf
from colorimetry.readings import Reading
from tests.formats.samples import (
    BLUE,
    COLUMNS,
    FILES,
    LAB,
    NM,
    RED,
    ROWS,
    fractions,
    joined,
    lines,
    note_codes,
    parse,
    refusal,
    xlsx,
)

FOLDER = Path(__file__).parent / "files"
PAIRS = lines("{};{}", NM, RED)


def file(name, **options):
    return read((FOLDER / name).read_bytes(), name=name, **options)


# The quantity, the number of readings, and the first one's points and value at a wavelength.
SPECTRA = {
    "argyll-reflectance.sp": ("reflectance", 1, 31, 550, 0.30472),
    "cary-without-headings.csv": ("transmittance", 1, 41, 550, 0.3047),
    "cgats-resaved-semicolons.csv": ("reflectance", 1, 31, 550, 0.3047),
    "cgats-spectral-val.txt": ("reflectance", 1, 31, 550, 0.3047),
    "cover-sheet.xlsx": ("transmittance", 1, 41, 550, 0.3047),
    "fifty-leading-zeros.csv": ("reflectance", 1, 97, 650, 0.8783),
    "gain-column.txt": ("emission", 1, 41, 550, 6.834666e-06),
    "it8-title-plain-table.txt": ("reflectance", 1, 31, 550, 0.3047),
    "jeti-empty-second-table.csv": ("emission", 2, 41, 550, 0.00683),
    "margin-notes.xlsx": ("transmittance", 1, 41, 550, 0.3047),
    "sample-named-a-in-pairs.txt": ("reflectance", 2, 31, 550, 0.3047),
    "spaces-then-tabs.txt": ("reflectance", 1, 31, 550, 0.2905),
    "xrite.xtf": ("reflectance", 2, 31, 550, 0.3047206),
}


@pytest.mark.parametrize("name", SPECTRA)
def test_spectra(name):
    quantity, count, points, nm, value = SPECTRA[name]
    found = file(name).readings
    first = found[0]
    assert (first.quantity, len(found), len(first.values)) == (quantity, count, points)
    assert first.values[first.wavelengths == nm] == pytest.approx([value], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("cary-without-headings.csv", "block_skipped"),
        ("cover-sheet.xlsx", "sheet_skipped"),
        ("gain-column.txt", "column_skipped"),
        ("jeti-empty-second-table.csv", "part_skipped"),
        ("results-per-column.csv", "figures_unused"),
    ],
)
def test_what_is_left_out_is_noted(name, note):
    assert note_codes(file(name)) == [f"file.{note}"]


@pytest.mark.parametrize(
    ("name", "cct", "note"),
    [
        ("photon-units.txt", 4747.5, "photons_converted"),
        ("photon-units-ru.csv", 4747.5, "photons_converted"),
        ("energy-then-photon-blocks.csv", 4746.7, "photon_repeat"),
    ],
)
def test_a_lamp_in_photon_units(name, cct, note):
    parsed = file(name)
    [lamp] = parsed.readings
    result = colour_rendering(lamp.wavelengths, lamp.values)
    assert result.cct == pytest.approx(cct, abs=0.5)
    assert note == "photon_repeat" or result.ra == pytest.approx(77.75, abs=0.01)
    assert note_codes(parsed) == [f"file.{note}"]


PHOTON_UNITS = [
    *("µmol/m²/s/nm", "umol m-2 s-1 nm-1", "mol/(m2 s nm)", "µE/m2/s/nm", "uE", "quanta/s/cm2"),
    *("QNTM", "PPFD", "Photon flux", "photons", "Фотоны", "фотон/(с·м²·нм)", "мкмоль/м2/с"),
    "Спектральная облучённость, мкмоль/(м²·с·нм)",
]
PLACES_OF_A_UNIT = {
    "heading": "nm;{unit}\n" + PAIRS,
    "after a name": "nm;Lamp ({unit})\n" + PAIRS,
    "row of units": "Wavelength;Lamp\nnm;{unit}\n" + PAIRS,
    "key": "Measurement type;Irradiance\nUnits;{unit}\n" + PAIRS,
    "title": "Spectrum [{unit}]\nnm;Lamp\n" + PAIRS,
    "footer": "nm;Irradiance\n" + PAIRS + "\nUnits;{unit}\n",
    "amid settings": "Irradiance ({unit})  Time:100ms Avg:5\n" + PAIRS,
    "corner": f"{{unit}};{joined(NM, ';')}\nLamp;{joined(RED, ';')}\n",
}


@pytest.mark.parametrize("place", PLACES_OF_A_UNIT)
def test_photon_units_wherever_they_stand(place):
    for unit in PHOTON_UNITS:
        text = PLACES_OF_A_UNIT[place].format(unit=unit)
        [lamp] = parse(text, quantity="emission").readings
        assert lamp.values * NM == pytest.approx(RED), unit


@pytest.mark.parametrize(
    "head",
    [
        *(f"nm;{name}" for name in ("Фотон-1", "Quantum dot", "Photon 3000", "Dye, 5 mmol/ml")),
        "PPFD;120.5\nnm;Lamp",
        "PPFD: 120.5 umol/m2/s\nnm;Lamp",
        "PPFD (umol/m2/s)\nnm;mW/m2/nm",
    ],
)
def test_a_name_or_a_meters_result_is_no_photon_unit(head):
    assert parse(f"{head}\n{PAIRS}", quantity="emission").readings[0].values.tolist() == RED


def test_another_lamp_in_photon_units_is_no_repeat():
    parsed = parse("nm;One, W/m2/nm;Two, umol/m2/s/nm\n" + lines("{};{};{}", NM, RED, BLUE))
    assert parsed.readings[1].values * NM == pytest.approx(BLUE)


def test_an_unknown_geometry_is_kept():
    assert file("unknown-geometry.csv").readings[0].geometry == "d/0"


@pytest.mark.parametrize("geometry", ["d:0", "d:d", "di:0", "0:de", "45/15", "45as-15", "сфера"])
def test_an_unknown_geometry_is_kept_in_every_format(geometry):
    tm27 = FILES["tm27"].replace(
        "<SpectralDistribution>",
        "<SpectralDistribution><SpectralQuantity>reflectance</SpectralQuantity>"
        f"<ReflectionGeometry>{geometry}</ReflectionGeometry>",
    )
    texts = [f"Геометрия: {geometry}\n{table}" for table in (COLUMNS, ROWS, LAB)]
    texts += [tm27, FILES["cgats"].replace("d/8 SCI", geometry)]
    texts += [f"Geometry;{geometry}\n{PAIRS}\nSecond\n{PAIRS}"]
    texts += [f"{table}\nGeometry: {geometry}\n" for table in (COLUMNS, ROWS, LAB)]
    texts += ["nm;Panel;Geometry\n" + PAIRS.replace("\n", f";{geometry}\n")]
    reading = Reading("A", "reflectance", np.array(NM, float), np.ones(31), geometry=geometry)
    for text in [*texts, write_cxf([reading]), write_cgats([reading])]:
        assert {own.geometry for own in parse(text).readings} == {geometry}


@pytest.mark.parametrize(
    ("title", "geometry"),
    [("Измерено при d/0", "d/0"), ("Партия 10/12, 10:20, D65/10", ""), ("Geometry: unknown", "")],
)
def test_a_geometry_in_free_text(title, geometry):
    assert parse(f"{title}\n{COLUMNS}").readings[0].geometry == geometry


def test_an_unknown_mode_or_illuminant_is_kept():
    reading = parse(f"Specular: Half\nIlluminant: CWF\n{LAB}").readings[0]
    assert (reading.specular, reading.coordinates.illuminant) == ("Half", "CWF")


def test_an_unknown_unit_is_shown_and_never_settles_the_quantity():
    parsed = parse(f"Units: furlongs\n{COLUMNS}")
    assert note_codes(parsed) == ["file.not_understood"]
    assert "furlongs" in parsed.assumptions[0].message.text()
    assert parsed.assumptions[0].is_guess


@pytest.mark.parametrize("head", ["Y Mode;F(R)\nnm;A1", "nm;Power (dBm)", "nm;T, ‰", "nm;lm/nm"])
def test_a_unit_that_cannot_be_converted_is_refused_until_a_person_chooses(head):
    assert refusal(f"{head}\n{PAIRS}", expected="emission").code == "file.unread_quantity"
    assert note_codes(parse(f"{head}\n{PAIRS}", quantity="emission")) == ["file.not_understood"]


def test_unknown_markup_is_no_table():
    assert refusal((FOLDER / "xml-lists.xml").read_bytes()).code == "file.unknown_markup"
    assert len(parse(f"<Data>\n{PAIRS}</Data>\n").readings[0].values) == 31


def test_results_far_above_their_columns():
    assert [r.stated["cct"] for r in file("results-per-column.csv").readings] == [2700, 4000]


@pytest.mark.parametrize("table", [COLUMNS, ROWS, LAB], ids=["columns", "rows", "lab"])
def test_the_length_of_a_log_changes_nothing(table):
    log = lines("Step {0};done;ok", range(700))
    long, short = (parse(f"Geometry;45/0\n{text}{table}") for text in (log, ""))
    assert [r.to_json() for r in long.readings] == [r.to_json() for r in short.readings]


def test_a_late_row_settles_the_order_of_dates_and_has_its_mode():
    text = "Date;Note;L*;a*;b*\n" + "04/10/2024;;50;1;2\n" * 1100 + "04/25/2024;SCE;50;1;2\n"
    found = parse(text).readings
    assert (found[0].measured_at.month, found[-1].specular) == (4, "excluded")


def test_a_sample_named_a():
    first = file("sample-named-a-in-pairs.txt").readings[0]
    xyz = spectrum_to_xyz(first.wavelengths, first.values, "D65", 10)
    assert first.name == "A"
    assert xyz_to_lab(xyz, white_point("D65", 10)) == pytest.approx([65.36, 26.65, 40.04], abs=0.01)


def test_lamps_beside_an_empty_table_keep_their_names():
    assert [r.name for r in file("jeti-empty-second-table.csv").readings] == ["Lamp 1", "Lamp 2"]


@pytest.mark.parametrize(
    ("name", "lab"),
    [("units-row.csv", (45.21, -3.15, -30.44)), ("datacolor-headings.csv", (48.2, 35.1, 20.4))],
)
def test_coordinates(name, lab):
    assert [reading.coordinates.values for reading in file(name).readings] == [lab]


def test_a_standard_beside_each_batch_is_read_once():
    header = ["Std. Name", *(f"Std. CIE {axis}" for axis in "Lab")]
    header += [heading.replace("Std.", "Batch") for heading in header]
    text = f"{joined(header, ';')}\nRed;48;35;20;One;47;34;21\nRed;48;35;20;Two;49;36;19\n"
    assert [(r.name, r.is_standard, r.coordinates.values[0]) for r in parse(text).readings] == [
        ("Red", True, 48),
        ("One", False, 47),
        ("Two", False, 49),
    ]


@pytest.mark.parametrize("text", [FILES["qtx"], COLUMNS.replace("Red", "Эталон")])
def test_a_files_standard_is_told(text):
    assert [reading.is_standard for reading in parse(text).readings] == [True, False]


@pytest.mark.parametrize(
    ("head", "serial"),
    [
        ("Прибор: СФ-56, зав. № 0417", "0417"),
        ("Model;CM-5\nSerial No.;A1102", "A1102"),
        ("Заводской номер;L-17", ""),
    ],
)
def test_the_instruments_serial_number(head, serial):
    assert parse(f"{head}\n{COLUMNS}").readings[1].serial == serial


def test_dates():
    parsed = file("american-and-serial-dates.csv")
    assert [str(r.measured_at) for r in parsed.readings] == [
        "2025-12-10 15:15:00",
        "2025-12-10 00:00:00",
    ]
    assert not parsed.notes


def test_a_cover_with_numbers_is_passed_over():
    cover = [["Start", 380, 0], ["End", 780, 1], ["Step", 10, 2]]
    data = [line.split(";") for line in COLUMNS.splitlines()]
    assert len(parse(xlsx({"Cover": cover, "Data": data})).readings) == 2


@pytest.mark.parametrize(
    "title", ["[FILE INFO]", "[STANDARD]\nSTD_NAME=x", "##TITLE=x\n##DATA TYPE=UV", "#GR"]
)
def test_a_format_that_finds_nothing_lets_the_table_be_read(title):
    assert len(parse(f"{title}\n{COLUMNS}").readings) == 2


def test_a_damaged_sheet_is_not_passed_over_as_foreign():
    good = [line.split(";") for line in COLUMNS.splitlines()]
    bad = [line.split(";") for line in COLUMNS.replace("41.75", "x").splitlines()]
    assert refusal(xlsx({"Good": good, "Bad": bad})).code == "file.not_a_number"


@pytest.mark.parametrize("third", [[-10] * 31, range(100, 131), [1] * 20 + [2] * 11])
def test_an_unheaded_setting_is_no_sample(third):
    parsed = parse(lines("{};{};{}", NM, fractions(RED), third))
    assert (len(parsed.readings), note_codes(parsed)) == (1, ["file.column_skipped"])


def test_a_lamp_with_a_zero_is_exported_as_a_custom_spectrum():
    values = np.array([0, *RED[1:]])
    written = write_cxf([Reading("Lamp", "emission", np.array(NM, float), values)])
    assert b"CustomSpectrum" in written
    assert b"EmissiveSpectrum" not in written
    [lamp] = read(written).readings
    assert (lamp.quantity, lamp.values.tolist()) == ("emission", values.tolist())


@pytest.mark.parametrize(
    ("line", "mode"),
    [
        ("Геометрия: d/8, зеркальная исключена", "excluded"),
        ("Зеркальная составляющая: нет", "excluded"),
        ("Зеркальная составляющая: да", "included"),
        ("Зеркальная: без ловушки", "included"),
        ("Зеркальная ловушка: установлена", "excluded"),
        ("Измерено с зеркальной ловушкой", "excluded"),
    ],
)
def test_the_specular_mode_in_russian(line, mode):
    assert parse(f"{line}\n{COLUMNS}").readings[0].specular == mode


@pytest.mark.parametrize(
    ("head", "note"),
    [("нм;Лампа (отсчёты АЦП)", "raw_counts"), ("Множитель: 0,01", "figures_unused")],
)
def test_what_may_change_a_lamps_values_is_noted(head, note):
    assert note_codes(parse(f"{head}\n{PAIRS}", expected="emission")) == [f"file.{note}"]


@pytest.mark.parametrize(
    ("axis", "first"), [("Пиксель", 400), ("ТГц", 400), ("эВ", 2), ("см-1", 13000)]
)
def test_another_axis_is_named_as_the_cause(axis, first):
    text = f"{axis};П1\n" + lines("{};{}", range(first, first + 31), RED)
    assert refusal(text).code == "file.not_wavelengths"


@pytest.mark.parametrize(
    ("title", "observer"),
    [
        ("Температура 23 ± 2 °C\nИсточник и наблюдатель D65/10°", 10),
        ("Панели при 23±2 град.\nD65 10°", 10),
        ("Лист 1/2\nD65/10", 10),
        ("2 слоя эмали D65", None),
        ("Партия 24/10 D65", None),
        ("Сушка при 10 °С D65", None),
        ("Эмаль по ТУ 1931-001 D65", None),
        ("C/2°", 2),
        ("D 65/10", 10),
        ("D65 CIE 1964", 10),
    ],
)
def test_other_figures_in_a_title_are_no_observer(title, observer):
    table = f"{title}\nОбразец;L*;a*;b*\nПанель;50,1;1,2;3,4\n"
    (reading,) = read(table.encode()).readings
    assert reading.coordinates.observer == observer


@pytest.mark.parametrize(
    ("title", "specular"),
    [
        ("Стекло с зеркальным покрытием", ""),
        ("Эмаль с зеркальным блеском", ""),
        ("Образцы без зеркального блеска", ""),
        ("Измерено с зеркальной составляющей", "included"),
        ("Измерено без учёта зеркального блеска", "excluded"),
        ("Измерено с зеркальной ловушкой", "excluded"),
    ],
)
def test_a_mirror_finish_in_a_title_is_no_specular_mode(title, specular):
    (reading,) = read(f"{title}\nнм;R, %\n{PAIRS}".encode()).readings
    assert reading.specular == specular


@pytest.mark.parametrize(
    ("title", "geometry"),
    [
        ("Начало 0:45", ""),
        ("Записано 0:45:10", ""),
        ("Заказ 17-0/45", ""),
        ("Партия 3.45/0", ""),
        ("Эмаль (0:45)", "0/45"),
        ("Эмаль, 45/0, D65", "45/0"),
    ],
)
def test_a_time_or_a_longer_number_in_a_title_is_no_geometry(title, geometry):
    (reading,) = read(f"{title}\nнм;R, %\n{PAIRS}".encode()).readings
    assert reading.geometry == geometry


@pytest.mark.parametrize(("quantity", "is_told"), [("emission", True), ("reflectance", False)])
def test_a_lamp_on_an_axis_of_wavenumbers_is_told_of(quantity, is_told):
    data = "".join(f"{wavenumber};0.5\n" for wavenumber in range(12_800, 26_400, 100)).encode()
    layout = {"direction": "columns", "wavelengths": 1, "first_row": 1, "wavelength_unit": "cm-1"}
    notes = read(data, layout=layout, quantity=quantity).notes
    assert ("file.emission_on_wavenumbers" in [note.code for note in notes]) == is_told
