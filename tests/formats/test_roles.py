"""Which series of a table are readings, and the gaps that cost a spectrum nothing."""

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

SD = [round(0.2 + 0.01 * (step % 7), 2) for step in range(31)]
DARK = [700.5 + step % 5 for step in range(31)]
WHITE = [9000.5 + 120 * step + step % 3 for step in range(31)]
RAW = [round(d + (w - d) * r / 100, 3) for d, w, r in zip(DARK, WHITE, RED, strict=True)]
DIM = [round(w / 100, 4) for w in WHITE]
LIT = [round(w * r / 100, 4) for w, r in zip(DIM, RED, strict=True)]
ABS = [round(-math.log10(value / 100), 6) for value in RED]
COUNT = list(range(17, 48))
FLAT = [87.35] * 31


def columns(heading, *series):
    return f"{heading}\n" + lines(";".join(["{}"] * (len(series) + 1)), NM, *series)


def rows(heading, *named):
    body = "".join(f"{name};{joined(values, ';')}\n" for name, values in named)
    return f"{heading};{joined(NM, ';')}\n{body}"


ONLY_RED = {
    "suffix": columns("nm;R_mean;R_std", RED, SD),
    "deviation first": columns("nm;Panel SD;Panel", SD, RED),
    "bare std": columns("nm;mean;std;min;max", RED, SD, BLUE, BLUE),
    "bounds": columns("nm;P avg;P min;P max", RED, BLUE, BLUE),
    "second row": columns("nm;Панель;\n;среднее;СКО", RED, SD),
    "under a key": columns("Stat;mean;sem\nnm;П1;П1", RED, SD),
    "own wavelengths": columns("nm;P mean;nm;P std", RED, NM, SD),
    "rows": rows("Name", ("P mean", RED), ("P std", SD)),
    "rows with a statistic": rows("Name;Statistic", ("P;mean", RED), ("P;std", SD)),
    "as large as its mean": columns("Stat;mean;std\nnm;;", RED, BLUE),
    "each wavelength twice": f"Name;{joined(NM, ';', '{0};{0}')}\n{';mean;std' * 31}\n"
    f"P;{joined(RED, ';', '{};0.2')}\n",
    "rows of signals": rows("Name", ("Dark", DARK), ("Raw", RAW), ("Processed", RED)),
    "camel case": columns("nm;DarkSpectrum;RefSpectrum;Sample;%T", DARK, WHITE, RAW, RED),
    "in Russian": columns("λ;Темновой;Опорный;Сигнал;Т, %", DARK, WHITE, RAW, RED),
    "result with a name": columns("nm;Reference;Sample;Panel 7", DIM, LIT, RED),
    "result with a symbol": columns("nm;Dark;Ref;Sample;R", DARK, WHITE, RAW, RED),
    "radiances": columns("nm;Radiance (Ref.);Radiance (Target);Reflectance", BLUE, SD, RED),
    "intensity": columns("nm;Intensity;Transmittance (%)", BLUE, RED),
    "counter": columns("nm;Панель;Nr", RED, COUNT),
    "constant": columns("nm;Reflectance;Gloss", RED, FLAT),
    "angle": columns("nm;Панель;Угол падения", RED, FLAT),
    "twins": columns("nm;Glass %T;Glass Abs", RED, ABS),
    "twins without a space": columns("nm;Abs1;Trans1", ABS, RED),
    "a long preamble": "Version,2.2.7\nTechnique,Transmission\nPixel End,1023\nSlit Width,25\n"
    "CCD C0,247.93\nCCD C1,0.51\nLaser Wavelength,0.0\nLaser Power,100\nPixel Count,1024\n\n"
    "Pixel,Wavelength,Processed,Raw,Dark,Reference\n"
    + lines("{},{},{},{},{},{}", range(31), NM, RED, RAW, DARK, SD),
    "wavelengths last": "Model,Bench 7\nTechnique,Transmission\n\nDark,Raw,Processed,Wavelength\n"
    + lines("{},{},{},{}", DARK, RAW, RED, NM),
    "a space for a tab": "Wavelength (nm) Панель\tSD\n" + lines("{}\t{}\t{}", NM, RED, SD),
}


@pytest.mark.parametrize("case", ONLY_RED)
def test_only_the_value_is_a_reading(case):
    parsed = parse(ONLY_RED[case])
    [reading] = parsed.readings
    assert reading.values == pytest.approx(fractions(RED), rel=1e-5)
    assert parsed.notes
    assert not parsed.questions


@pytest.mark.parametrize(
    "names",
    [
        "Dark;Light;White",
        "Std;Batch 1;Batch 2",
        "Reference;Sample;Sample 2",
        "Raw umber;Signal white;Red, %R",
        "Std 1;Sample;Mean",
        "Max 1;Max 2;Se",
        "A;B;C",
        "Reflectance;;",
        "Reflectance;Sample 2;Эталон",
        "Red;Blue;Grey",
    ],
)
@pytest.mark.parametrize("third", [RED[::-1], FLAT])
def test_samples_with_telling_names_stay(names, third):
    parsed = parse(columns(f"nm;{names}", BLUE, RED, third))
    assert (len(parsed.readings), parsed.questions) == (3, [])


def test_a_white_beside_two_like_points_is_no_ratio():
    assert len(parse(columns("nm;White;Sample;P2", [100.0] * 31, RED, RED)).readings) == 3


def test_a_lamp_in_counts_is_read_without_its_dark_signal():
    [reading] = parse(
        columns("nm;Dark;Reference;Sample", DARK, WHITE, RAW), quantity="emission"
    ).readings
    assert reading.values.tolist() == RAW


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (columns("nm;Transmittance, %;Haze", RED, BLUE), ["Haze"]),
        (columns("nm;Panel, %R;Detector", RED, WHITE), ["Detector"]),
        (columns("nm;Panel;Std", RED, SD), ["Std"]),
        (columns("", RED, SD), ["#3"]),
        (columns("nm;I0;I;T", DIM, LIT, fractions(RED)), ["I0", "I"]),
        (columns("", DIM, LIT, RED), ["#2", "#3"]),
    ],
)
def test_an_unknown_column_is_left_out_and_asked_about(text, keys):
    parsed = parse(text)
    assert parsed.readings[0].values == pytest.approx(fractions(RED))
    assert (len(parsed.readings), [question.key for question in parsed.questions]) == (1, keys)
    assert "file.column_unknown" in note_codes(parsed)
    assert not parsed.is_whole
    for answer, count in (("skip", 1), ("value", 1 + len(keys))):
        layout = None
        for question in parsed.questions:
            layout = question.answered(layout, answer)
        again = parse(text, layout=layout)
        assert (len(again.readings), again.questions) == (count, [])


ONE, TWO = (62.4, -8.2, 14.75), (60.1, -8.9, 16.3)
BY_AXIS, BY_SET = "P;62,4;60,1;-8,2;-8,9;14,75;16,3", "P;62,4;-8,2;14,75;60,1;-8,9;16,3"
MEAN, MODES = [("P", "", ONE)], [("P", "included", ONE), ("P", "excluded", TWO)]


@pytest.mark.parametrize(
    ("headings", "row", "right"),
    [
        ("Name;L*;;a*;;b*;\n;mean;std;mean;std;mean;std", BY_AXIS, MEAN),
        (";L*;L*;a*;a*;b*;b*\nОбразец;ср.;СКО;ср.;СКО;ср.;СКО", BY_AXIS, MEAN),
        ("Name;L*;L*;a*;a*;b*;b*\n;;±;;±;;±", BY_AXIS, MEAN),
        (
            ";L;L;L;a;a;a;b;b;b\n;count;mean;25%;count;mean;25%;count;mean;25%\nName",
            "P;3;62,4;61;3;-8,2;-9;3;14,75;14",
            MEAN,
        ),
        (
            "Name;L*;;;;a*;;;;b*;;;\n" + ";SCI;SCI;SCE;SCE" * 3 + "\n" + ";mean;sd" * 6,
            "P;62,4;1;60,1;1;-8,2;1;-8,9;1;14,75;1;16,3;1",
            MODES,
        ),
        ("Name;L*;a*;b*\n;SCE;SCE;SCE", "P;60,1;-8,9;16,3", MODES[1:]),
        (";P;P\n;mean;std", "L*;62,4;0,3\na*;-8,2;0,1\nb*;14,75;0,2", MEAN),
        ("Name;L_mean;L_std;a_mean;a_std;b_mean;b_std", BY_AXIS, MEAN),
        (";mean;;;std;;\nName;L*;a*;b*;L*;a*;b*", BY_SET, MEAN),
        (";mean;std;mean;std;mean;std\nName;L*;L*;a*;a*;b*;b*", BY_AXIS, MEAN),
        ("Name;L*(D65);;a*(D65);;b*(D65)\n;SCI;SCE;SCI;SCE;SCI;SCE", BY_AXIS, MODES),
        ("Name;L*;a*;b*;L*;a*;b*\n;SCI;SCI;SCI;SCE;SCE;SCE", BY_SET, MODES),
        (";SCI;;;SCE;;\nName;L*;a*;b*;L*;a*;b*", BY_SET, MODES),
        ("Name;L*;;a*;;b*;\n;1;2;1;2;1;2", BY_AXIS, [("P 1", "", ONE), ("P 2", "", TWO)]),
        ("Name;L*;L*;a*;a*;b*;b*", BY_AXIS, [("P", "", ONE), ("P", "", TWO)]),
        (
            "Name;L*;;a*;;b*;\n;до;после;до;после;до;после",
            BY_AXIS,
            [("P до", "", ONE), ("P после", "", TWO)],
        ),
    ],
)
def test_coordinates_under_two_rows_of_headings(headings, row, right):
    found = parse(f"{headings}\n{row}\n").readings
    assert [(r.name, r.specular, r.coordinates.values) for r in found] == right


@pytest.mark.parametrize("by_wavelength", [True, False])
def test_spectra_under_two_rows_of_headings(by_wavelength):
    if by_wavelength:
        headings = f"Name;{joined(NM, ';', '{} nm;')}\n{';SCI;SCE' * 31}"
        values = [value for pair in zip(RED, BLUE, strict=True) for value in pair]
    else:
        headings, values = f";SCI{';' * 31}SCE\nName;{joined(NM * 2, ';')}", RED + BLUE
    first, second = parse(f"{headings}\nP;{joined(values, ';')}\n").readings
    assert (first.specular, second.specular) == ("included", "excluded")
    assert [*first.values, *second.values] == pytest.approx(fractions(RED + BLUE))


def test_a_field_spectrometer_with_no_ratio_gives_the_targets_light():
    [reading] = parse("name= a.sig\ndata=\n" + lines("{} {} {}", NM, WHITE, RAW)).readings
    assert (reading.name, reading.quantity, reading.values.tolist()) == ("a", "emission", RAW)


def test_coordinates_with_a_row_of_deviations():
    text = "Name;Stat;L*;a*;b*\nP;mean;62,4;-8,2;14,75\nP;std;0,3;0,1;0,2\n"
    assert [reading.coordinates.values for reading in parse(text).readings] == [ONE]


def test_a_title_outweighs_a_glasss_colour_rendering():
    text = "Светопропускание стёкол\n" + rows("Name;Ra", ("G;97", RED))
    assert parse(text).readings[0].quantity == "transmittance"


@pytest.mark.parametrize("filler", ["0;0", "0,000;0,000", "NaN;NaN"])
@pytest.mark.parametrize("template", ["{0};{1}", "{1};{0}"])
def test_a_shorter_pair_is_padded(filler, template):
    long = lines("{};{}", NM, RED).split()
    short = long[:12] + [filler] * 19
    found = parse(lines(template, long, short)).readings
    assert sorted(len(reading.values) for reading in found) == [12, 31]


@pytest.mark.parametrize("cell", ["", "NaN", "---", "#N/A"])
def test_a_value_is_lost_outside_the_visible_range(cell):
    nm, values = [*range(340, 901, 10)], [30.5] * 57
    values[0] = values[-5] = cell
    parsed = parse("nm;R\n" + lines("{};{}", nm, values))
    assert (len(parsed.readings[0].values), note_codes(parsed)) == (55, ["file.fewer_points"])
    values[20] = cell
    assert refusal("nm;R\n" + lines("{};{}", nm, values)).params["place"].params["line"] == 22


@pytest.mark.parametrize("way", [1, -1])
def test_detectors_overlap_twice(way):
    runs = [range(350, 1011, 2), range(971, 1912, 4), range(1899, 2500, 3)]
    nm = [float(value) for run in runs for value in run][::way]
    parsed = parse(lines("{} {}", nm, [20.5 + step % 9 for step in range(len(nm))]))
    assert note_codes(parsed) == ["file.overlap"] * 2
    assert parsed.readings[0].wavelengths[:216].tolist() == [*range(350, 781, 2)]


def test_an_overlap_in_the_visible_range_is_refused():
    assert (
        refusal(lines("{};{}", NM[:20] + NM[15:], RED[:20] + BLUE[15:])).code == "file.two_values"
    )


def jcamp(table):
    head = "##TITLE=P\n##JCAMP-DX=5\n##XUNITS=NANOMETERS\n##YUNITS=REFLECTANCE\n"
    return f"{head}##FIRSTX=400\n##LASTX=700\n##NPOINTS=31\n{table}##END=\n"


@pytest.mark.parametrize("kind", ["XYDATA=(X++(Y..Y))", "XYPOINTS=(XY..XY)", "PEAK TABLE=(XY..XY)"])
def test_jcamp_marks_a_value_as_missing(kind):
    values = ["?", *RED[1:15], "?", *RED[16:]]
    parsed = parse(jcamp(f"##{kind}\n" + lines("{} {}", NM, values)))
    assert parsed.readings[0].wavelengths.tolist() == NM[1:15] + NM[16:]
    assert parsed.readings[0].values == pytest.approx(fractions(RED[1:15] + RED[16:]))
    assert note_codes(parsed) == ["file.values_missing", "file.gap"]


def test_jcamp_peaks_are_no_spectrum():
    peaks = "##PEAK TABLE=(XY..XY)\n412,40.5\n530,61.2\n655,70.1\n"
    assert refusal(jcamp(peaks)).code == "file.peaks_only"
    both = jcamp(peaks + "##XYPOINTS=(XY..XY)\n" + lines("{},{}", NM, RED))
    assert parse(both).readings[0].values == pytest.approx(fractions(RED))
