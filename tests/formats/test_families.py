from datetime import UTC, datetime

import numpy as np
import pytest

from colorimetry.formats.registry import FORMATS
from colorimetry.readings import Coordinates
from tests.formats.samples import (
    BLUE,
    FILES,
    LAMP,
    LAMP_NM,
    NM,
    RED,
    fractions,
    joined,
    lines,
    note_codes,
    parse,
    refusal,
)

MORNING = datetime.fromisoformat("2024-03-05T10:20")
RESULTS = {"cct": 2900, "duv": 0.001, "ra": 91.5}
CASES = {
    "table": ("reflectance", 2, {"name": "Red"}),
    "own_table": ("reflectance", 1, {"name": "Red"}),
    "cgats": (
        "reflectance",
        2,
        {"geometry": "d/8", "specular": "included", "measured_at": MORNING},
    ),
    "cxf": ("reflectance", 1, {"name": "Red", "specular": "excluded"}),
    "qtx": ("reflectance", 2, {"specular": "excluded", "measured_at": MORNING.replace(tzinfo=UTC)}),
    "mif": ("reflectance", 2, {"name": "Red", "specular": "included", "instrument": "SP62"}),
    "xtf": ("reflectance", 1, {"name": "Red", "is_standard": True}),
    "konica_minolta": ("reflectance", 2, {"geometry": "d/8", "specular": "included"}),
    "nix": ("reflectance", 1, {"coordinates": Coordinates("lab", (70.1, 20.2, 30.3), "D50", 2)}),
    "shimadzu": ("reflectance", 1, {"name": "Red"}),
    "perkinelmer": ("transmittance", 1, {"measured_at": MORNING, "instrument": "Lambda 950"}),
    "agilent": ("transmittance", 2, {"name": "Red", "measured_at": MORNING}),
    "jasco": ("transmittance", 1, {"name": "Red", "measured_at": MORNING}),
    "thermo": ("transmittance", 1, {"name": "file"}),
    "ocean_optics": ("reflectance", 1, {"name": "file"}),
    "spectral_evolution": ("reflectance", 1, {"name": "Red", "measured_at": MORNING}),
    "svc": ("reflectance", 1, {"name": "Red", "measured_at": MORNING, "instrument": "HR 9"}),
    "avantes": ("reflectance", 1, {"name": "file"}),
    "jcamp": ("reflectance", 1, {"name": "Red"}),
    "lbnl": ("transmittance", 3, {"name": "Red (T)"}),
    "tm27": ("emission", 1, {"name": "Lamp"}),
    "sekonic": ("emission", 1, {"name": "Lamp", "stated": RESULTS}),
    "uprtek": ("emission", 1, {"name": "file", "stated": RESULTS, "measured_at": MORNING}),
    "hopoocolor": ("emission", 1, {"stated": {}, "measured_at": MORNING, "instrument": "HP350"}),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("family", [known.code.removeprefix("format.") for known in FORMATS])
def test_each_family_is_recognised_and_read(family, encoding):
    quantity, count, details = CASES[family]
    parsed = parse(FILES[family].replace("\n", "\r\n").encode(encoding), name="file.dat")
    first = parsed.readings[0]
    assert parsed.format.code == f"format.{family}"
    assert (first.quantity, len(parsed.readings)) == (quantity, count)
    assert {key: getattr(first, key) for key in details} == details
    nm, values = (LAMP_NM, LAMP) if quantity == "emission" else (NM, fractions(RED))
    assert first.wavelengths.tolist() == nm
    assert first.values == pytest.approx(values)


@pytest.mark.parametrize("family", ["mif", "konica_minolta"])
def test_both_specular_modes_are_kept(family):
    assert [r.specular for r in parse(FILES[family]).readings] == ["included", "excluded"]


def test_a_batch_has_its_own_name_and_spectrum():
    batch = parse(FILES["qtx"]).readings[1]
    assert batch.name == "Blue"
    assert batch.values == pytest.approx(fractions(BLUE))


def test_each_cary_pair_has_its_own_range_and_quantity():
    second = parse(FILES["agilent"]).readings[1]
    assert (second.name, second.quantity) == ("Blue", "reflectance")
    assert second.wavelengths.tolist() == NM[11:]


@pytest.mark.parametrize("prefix", ["SPECTRAL_NM_", "SPECTRAL_", "NM_", "nm", "SPEC_"])
def test_cgats_spectral_fields(prefix):
    text = FILES["cgats"].replace("SPECTRAL_NM", prefix)
    assert parse(text).readings[0].wavelengths.tolist() == NM


@pytest.mark.parametrize(("start", "second"), [(400, 403 + 1 / 3), (380, 403)])
def test_argyll_header_grid_is_used_only_where_it_agrees_with_the_names(start, second):
    text = (
        f'SPECT\nSPECTRAL_START_NM "{start}"\nSPECTRAL_END_NM "410"\nSPECTRAL_NORM "100"\n'
        "BEGIN_DATA_FORMAT\nSPEC_400 SPEC_403 SPEC_407 SPEC_410\nEND_DATA_FORMAT\n"
        "BEGIN_DATA\n10 20\n30 40\nEND_DATA\n"
    )
    [reading] = parse(text).readings
    assert reading.wavelengths[1] == pytest.approx(second)
    assert reading.values.tolist() == [0.1, 0.2, 0.3, 0.4]


def jcamp(table):
    return (
        "##TITLE=x\n##JCAMP-DX=5\n##XUNITS=NANOMETERS\n##FIRSTX=500\n##LASTX=505\n##NPOINTS=6\n"
        f"{table}\n##END=\n"
    )


@pytest.mark.parametrize(
    "table",
    [
        "##XYDATA=(X++(Y..Y))\n500 10 12 14\n503 14 -3 50",
        "##XYDATA=(X++(Y..Y))\n500 1.0E1 1.2E+01 14\n503 14 -3 5.0e1",
        "##XYDATA=(X++(Y..Y))\n500+10+12+14+14-3+50",
        "##XYDATA=(X++(Y..Y))\n500A0A2A4TcE0",
        "##XYDATA=(X++(Y..Y))\n500A0KT%\n503A4j7N3\n505E0",
        "##XYPOINTS=(XY..XY)\n500,10 501,12\n502, 14; 503, 14\n504,-3\n505,50",
        "##XYPOINTS=(XY..XY)\n" + lines("{},0, {},0", range(500, 506), [10, 12, 14, 14, -3, 50]),
    ],
)
def test_jcamp_forms(table):
    [reading] = parse(jcamp(table), quantity="emission").readings
    assert reading.wavelengths.tolist() == list(range(500, 506))
    assert reading.values.tolist() == [10, 12, 14, 14, -3, 50]


def test_jcamp_check_value_catches_a_changed_digit():
    assert refusal(FILES["jcamp"].replace("D25", "D35")).code == "file.check_failed"


def test_spectrasuite_dark_and_reference_are_no_samples():
    block = FILES["jcamp"]
    dark = block.replace("Red", "SPECTRASUITE EXPORTED SPECTRA: DARK SPECTRUM")
    parsed = parse(f"##TITLE=all\n##DATA TYPE=LINK\n##BLOCKS=2\n{block}{dark}##END=\n")
    assert [reading.name for reading in parsed.readings] == ["Red"]
    assert note_codes(parsed) == ["file.block_skipped"]


def test_jaz_gives_only_its_processed_column():
    body = lines("{}\t1.5\t900.5\t400.5\t{}", NM, RED)
    [reading] = parse(
        f"Jaz Data File\n>>>>>Begin<<<<<\nW\tD\tR\tS\tP\n{body}>>>>>End<<<<<"
    ).readings
    assert reading.values == pytest.approx(fractions(RED))


def test_oceanview_series_has_a_reading_in_each_row():
    rows = [f"2024-03-05 10:20:0{i}\t{i}\t" + joined(v, "\t") for i, v in enumerate([RED, BLUE])]
    text = "Data from x Node\n>>>>>Begin<<<<<\n\t\t" + joined(NM, "\t") + "\n" + "\n".join(rows)
    values = [reading.values for reading in parse(text).readings]
    assert np.allclose(values, [fractions(RED), fractions(BLUE)])
