"""Instruments' binary files: the right values, and a quick refusal of whatever is done to them."""

import csv
import random
import struct
import tracemalloc
from contextlib import suppress

import pytest

from colorimetry.formats import read
from colorimetry.messages import Refusal
from tests.formats.binaries import galactic, perkinelmer, shimadzu
from tests.formats.samples import COLUMNS, NM, RED, fractions, note_codes, refusal
from tests.formats.test_damage import check
from tests.shared_files import INSTRUMENT_FILES, needs_instrument_files

FILES = {
    "shimadzu": shimadzu(),
    "perkinelmer": perkinelmer(),
    "galactic": galactic(),
    "galactic, 32 bits": galactic(exponent=8),
    "galactic, 16 bits": galactic(1, exponent=8),
    "galactic, listed wavelengths": galactic(128),
    "galactic, several": galactic(4, exponent=8, count=3),
    "galactic, each on its own grid": galactic(4 | 64 | 128, count=2),
}
REAL = [
    "galactic-spc/jeti-led-11-angles.spc",
    "perkinelmer/lambda1050-reflectance.sp",
    "shimadzu/uvprobe-glass-t.spc",
]
COUNTS = [0, 1, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFE, 0xFFFFFFFF, 0x00FFFFFF, 0x7FC00000]


@pytest.mark.parametrize("name", FILES)
def test_values(name):
    last = read(FILES[name]).readings[-1]
    assert (last.quantity, last.wavelengths.tolist()) == ("transmittance", NM)
    assert last.values == pytest.approx(fractions(RED), abs=1e-7)


def test_shimadzu_names_its_instrument_and_leaves_a_derivative_out():
    parsed = read(shimadzu(names=("RawData", "Производная")), name="glass.spc")
    [scan] = parsed.readings
    assert (scan.name, scan.instrument, scan.serial) == ("glass", "UV-2600", "A117")
    assert str(scan.measured_at) == "2025-12-10 12:00:00"
    assert "Производная" in parsed.notes[0].text()


def test_perkinelmers_a_is_absorbance():
    assert read(perkinelmer("A", values=[1] * 31)).readings[0].values == pytest.approx([0.1] * 31)


@pytest.mark.parametrize("data", [shimadzu("Energy"), perkinelmer("E1"), galactic(y_type=5)])
def test_an_unknown_quantity_is_shown(data):
    assert note_codes(read(data)) == ["file.not_understood"]


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (perkinelmer(axis="min"), "not_wavelengths"),
        (galactic(x_type=13), "not_wavelengths"),
        (galactic(y_type=3), "unread_quantity"),
        (perkinelmer(values=[float("nan")] * 31), "native_damaged"),
    ],
    ids=["minutes", "Raman shift", "Kubelka-Munk", "NaN"],
)
def test_what_is_no_spectrum_is_refused(data, code):
    assert refusal(data).code == f"file.{code}"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-be"])
def test_text_whose_second_byte_is_galactics_is_still_text(encoding):
    title = "OK" if encoding == "utf-8" else "K"
    assert len(read(f"{title}\n{COLUMNS}".encode(encoding)).readings) == 2


@needs_instrument_files
@pytest.mark.parametrize("name", REAL)
def test_real_files_agree_with_their_owners_exports(name):
    listed = (INSTRUMENT_FILES / "expected-native.tsv").read_text().splitlines()
    row = next(row for row in csv.DictReader(listed, delimiter="\t") if row["file"] == name)
    found = read((INSTRUMENT_FILES / name).read_bytes()).readings
    first = found[0]
    assert (first.quantity, len(found)) == (row["quantity"], int(row["readings"]))
    value = first.values[first.wavelengths == float(row["nm"])]
    assert value == pytest.approx([float(row["value"])], rel=1e-6)


def altered(data, chance):
    """Counts and offsets gather at a file's start, so half the blows fall there."""
    own = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randrange(len(own) if chance.random() < 0.5 else min(len(own), 600))
        blow = chance.choice(
            [bytes([chance.randrange(256)]), struct.pack("<I", chance.choice(COUNTS))]
        )
        own[at : at + len(blow) + chance.choice([0, 0, 0, 0, 1, 9])] = blow
    return bytes(own)


def fuzz(data, seed, times):
    chance, whole = random.Random(seed), [r.to_json() for r in read(data).readings]
    tracemalloc.start()
    try:
        for _ in range(times):
            check(altered(data, chance))
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()
    for end in chance.sample(range(len(data)), min(times, len(data)) // 2):
        check(data[:end])
        with suppress(Refusal):  # Or else only the container's padding was lost.
            assert [r.to_json() for r in read(data[:end]).readings] == whole, end


TIMES = [30, pytest.param(600, marks=pytest.mark.slow)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("name", FILES)
def test_a_cut_or_altered_file_is_refused_or_sound(name, times):
    fuzz(FILES[name], name, times)


@needs_instrument_files
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("times", [10, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", REAL)
def test_a_cut_or_altered_real_file_is_refused_or_sound(name, times):
    fuzz((INSTRUMENT_FILES / name).read_bytes(), name, times)
