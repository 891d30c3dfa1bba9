from datetime import datetime

import numpy as np
import pytest
from django.utils import translation

from colorimetry.formats import read, write_cgats, write_cxf
from colorimetry.readings import Coordinates, Reading
from labsite.orders.results.exports import spectra_table
from labsite.ui.spreadsheets import to_csv, to_xlsx

RANDOM = np.random.default_rng(4)
TENS, FIVES = np.arange(400.0, 701, 10), np.arange(380.0, 781, 5)
JITTERY = np.round(np.arange(350, 800, 7.3) + RANDOM.uniform(0, 0.1, 62), 5)


def spectrum(name, quantity, grid, top=1.0, **details):
    return Reading(name, quantity, grid, RANDOM.uniform(0, top, len(grid)), **details)


SPECTRA = [
    spectrum('Эмаль "Снежинка"; №1', "reflectance", TENS, geometry="d/8", specular="included"),
    spectrum("=1+1", "reflectance", TENS, 0.01, geometry="8/d", specular="excluded"),
    spectrum("T", "transmittance", JITTERY, measured_at=datetime.fromisoformat("2024-03-05T10:20")),
    spectrum("Lamp <A> & #2", "emission", FIVES, 900, stated={"cct": 2856.0, "duv": 0, "ra": 99.5}),
    spectrum("550", "reflectance", TENS, 1.4, geometry="45/0", instrument='СФ-56 "А"'),
    spectrum("Стекло, 5 %", "transmittance", FIVES),
]
READINGS = [
    *SPECTRA,
    spectrum("END_DATA", "emission", JITTERY, 1e-6),
    spectrum("-", "reflectance", TENS, coordinates=Coordinates("lab", (50.5, -1, 2), "D50", 2)),
    spectrum("Panel SCI", "reflectance", TENS),
    Reading("Lab", "coordinates", coordinates=Coordinates("lab", (50, 1.5, -2), "F11", 10)),
    Reading("Black", "coordinates", coordinates=Coordinates("xyz", (0.5, 0.6, 0.7))),
    Reading(
        "Dated",
        "coordinates",
        coordinates=Coordinates("xyz", (0.2, 0.3, 0.4), "A"),
        measured_at=datetime.fromisoformat("2024-03-05T10:20:30.5+03:00"),
    ),
]


@pytest.mark.parametrize("write", [write_cgats, write_cxf])
@pytest.mark.parametrize("readings", [READINGS, *([reading] for reading in READINGS)])
def test_exports_read_back_unchanged(write, readings):
    parsed = read(write(readings))
    assert [r.to_json() for r in parsed.readings] == [r.to_json() for r in readings]
    assert (parsed.assumptions, parsed.notes) == ([], [])


AWKWARD_NAMES = [
    *("+7", "-", "@home", "=A1", "T", "Abs", "R, %", "СКО", "Baseline", "Стекло (мм)"),
    *("400", "410", "420", "Длина волны, нм", "L*", "a*", "b*", "Образец", "Twin", "Twin", "it's"),
]


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("save", [to_csv, to_xlsx])
def test_the_table_of_spectra_reads_back_unchanged(language, save):
    written = [*(spectrum(name, "reflectance", TENS, 0.01) for name in AWKWARD_NAMES), *SPECTRA]
    with translation.override(language):
        parsed = read(save(*spectra_table(written)))
    grids = list(dict.fromkeys(reading.wavelengths.tobytes() for reading in written))
    written.sort(key=lambda reading: grids.index(reading.wavelengths.tobytes()))
    assert (parsed.assumptions, parsed.notes) == ([], [])
    for found, wanted in zip(parsed.readings, written, strict=True):
        assert (found.name, found.quantity) == (wanted.name, wanted.quantity)
        assert found.wavelengths.tolist() == wanted.wavelengths.tolist()
        # A spreadsheet keeps 15 digits.
        assert found.values == pytest.approx(wanted.values, rel=1e-14, abs=0)
