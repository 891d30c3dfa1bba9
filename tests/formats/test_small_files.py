"""Invented files, each with a trait of a real export that was once misread or refused."""

from pathlib import Path

import pytest

from tests.formats.samples import note_codes, parse, refusal

FOLDER = Path(__file__).parent / "small_files"
# The quantity, the number of readings, and the first one's value at a wavelength.
SPECTRA = {
    "spectra-mean-and-std.csv": ("reflectance", 2, 550, 0.302),
    "constant-luminance-column.csv": ("emission", 1, 548, 0.0010465),
    "raw-dark-reference-columns.csv": ("transmittance", 1, 550, 0.301976),
    "counts-with-underscores.csv": ("transmittance", 1, 550, 0.301976),
    "detector-numbers-beside-reflectance.sed": ("reflectance", 1, 550, 0.301976),
    "counter-and-numbered-abs-trans.csv": ("transmittance", 2, 550, 0.301976),
    "catalogue-with-ra-column.csv": ("transmittance", 3, 550, 0.998),
    "argyll-lamp.sp": ("emission", 1, 550, 39.8112),
    "heading-space-then-tabs.txt": ("transmittance", 2, 550, 0.302),
    "jcamp-peak-table-titled.jdx": ("reflectance", 1, 550, 0.30198),
    "uvprobe-blank-half-steps.txt": ("transmittance", 1, 550, 0.301976),
    "pairs-padded-with-zeros.txt": ("emission", 2, 550, 541.1),
    "detector-overlap.sig": ("reflectance", 1, 550, 0.302),
}


def read(name):
    return parse((FOLDER / name).read_bytes())


@pytest.mark.parametrize("name", SPECTRA)
def test_spectra(name):
    quantity, count, nm, value = SPECTRA[name]
    parsed = read(name)
    assert [reading.quantity for reading in parsed.readings] == [quantity] * count
    first = parsed.readings[0]
    assert first.values[first.wavelengths.tolist().index(nm)] == pytest.approx(value, rel=2e-6)
    assert not parsed.questions


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("heading-space-then-tabs.txt", ["transmittance.1", "transmittance.2"]),
        ("jcamp-peak-table-titled.jdx", ["Panel 4"]),
        ("pairs-padded-with-zeros.txt", ["Lamp 1", "Lamp 2"]),
        ("spectra-mean-and-std.csv", ["Exposure 0", "Exposure 5"]),
    ],
)
def test_names(name, names):
    assert [reading.name for reading in read(name).readings] == names


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("lab-mean-and-std.csv", "file.figures_unused"),
        ("spectra-mean-and-std.csv", "file.column_skipped"),
        ("uvprobe-blank-half-steps.txt", "file.fewer_points"),
        ("pairs-padded-with-zeros.txt", "file.padding"),
        ("detector-overlap.sig", "file.overlap"),
    ],
)
def test_what_is_left_out_is_noted(name, code):
    assert code in note_codes(read(name))


def test_coordinates_beside_their_deviations():
    found = [reading.coordinates.values for reading in read("lab-mean-and-std.csv").readings]
    assert found == [(62.4, -8.2, 14.75), (48.1, 21.3, 9.6)]


def test_coordinates_in_both_specular_modes():
    found = read("lab-sci-sce-subheadings.csv").readings
    assert [(r.name, r.specular, r.coordinates.values) for r in found] == [
        ("Panel 1", "included", (62.4, -8.2, 14.75)),
        ("Panel 1", "excluded", (60.1, -8.9, 16.3)),
        ("Panel 2", "included", (48.1, 21.3, 9.6)),
        ("Panel 2", "excluded", (44.9, 23.8, 11.4)),
    ]


def test_an_infrared_scan_is_refused_for_its_range():
    message = refusal((FOLDER / "perkinelmer-infrared-only.asc").read_bytes())
    assert (message.code, message.params) == ("file.not_visible", {"first": 800, "last": 1200})
