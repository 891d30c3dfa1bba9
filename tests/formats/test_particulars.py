"""A reading's batch and filters, and the rows that belong to the sample above."""

import pytest

from colorimetry.formats import write_cgats, write_cxf
from colorimetry.readings import Reading, unlike_filters
from tests.formats.samples import BLUE, NM, RED, joined, lines, note_codes, parse, refusal

BATCHES = {
    "column": ("Образец;Партия;L*;a*;b*\nП1;017;50;1;2\nП2;18-Б;51;1;2\n", "П1=017 П2=18-Б"),
    "first column": ("Lot No.;Панель;L*;a*;b*\nA7;П1;50;1;2\n", "П1=A7"),
    "the only name": ("№ партии;L*;a*;b*\n2417;50;1;2\n", "2417=2417"),
    "merged": ("Name;Batch;L*;a*;b*\nП1;7;50;1;2\n;;51;1;2\nП2;;52;1;2\n", "П1=7 П1=7 П2="),
    "another batch": ("Name;Batch;L*;a*;b*\nП1;7;50;1;2\n\n;;51;1;2\n;8;52;1;2\n", "П1=7 П1=7 8=8"),
    "titles": ("Партия № 7\nName;L*;a*;b*\nП1;50;1;2\nПартия № 8\nП2;52;1;2\n", "П1=7 П2=8"),
    "a trial's name": ("Batch Name;L*;a*;b*\nП1;50;1;2\n", "П1="),
    "key": ("Партия: 24/7\nnm;П1\n" + lines("{};{}", NM, RED), "П1=24/7"),
    "row": ("nm;П1;П2\nBatch;7;8\n" + lines("{};{};{}", NM, RED, BLUE), "П1=7 П2=8"),
    "spectra in rows": (f"Name;Lot;{joined(NM, ';')}\nП1;7;{joined(RED, ';')}\n", "П1=7"),
    "beside the values": ("nm;П1;Lot\n" + lines("{};{};2417", NM, RED), "П1=2417"),
    "a trial's spectrum": (
        "nm;Standard;Batch\n" + lines("{};{};{}", NM, RED, BLUE),
        "Standard= Batch=",
    ),
    "long table": (
        "Партия;Образец;nm;R\n" + lines("7;П1;{};{}", NM, RED) + lines("8;П2;{};{}", NM, BLUE),
        "П1=7 П2=8",
    ),
}


@pytest.mark.parametrize("case", BATCHES)
def test_batch(case):
    text, right = BATCHES[case]
    assert " ".join(f"{r.name}={r.batch}" for r in parse(text).readings) == right


def cgats(keywords):
    table = "BEGIN_DATA_FORMAT\nLAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n50 1 2\nEND_DATA\n"
    return f"CGATS.17\n{keywords}\n{table}"


def cxf(device):
    return f"""<CxF><Resources><ObjectCollection><Object ObjectType="Trial" Name="P"><ColorValues>
    <ColorCIELab ColorSpecification="S"><L>50</L><A>1</A><B>2</B></ColorCIELab></ColorValues>
    </Object></ObjectCollection><ColorSpecificationCollection><ColorSpecification Id="S">
    <MeasurementSpec><Device>{device}</Device></MeasurementSpec></ColorSpecification>
    </ColorSpecificationCollection></Resources></CxF>"""


@pytest.mark.parametrize(
    ("text", "polarisation", "uv_filter"),
    [
        (cgats(""), "", ""),
        (cgats('POLARIZATION "yes"\nFILTER "UV"'), "polarised", "excluded"),
        (cgats('POLARIZATION "none"\nFILTER "none"'), "unpolarised", "included"),
        (cgats('POLARIZATION "na"\nFILTER "D65"'), "", "D65"),
        (cgats('INSTRUMENT_FILTER "POLARIZED"'), "polarised", ""),
        (cgats('MEASUREMENT_SOURCE "MeasurementCondition=M1 Filter=No"'), "", "M1"),
        (cgats('MEASUREMENT_SOURCE "Illumination=D50 Filter=Pol"'), "polarised", ""),
        (cxf("<DeviceFilter>Filter_UVExcluded</DeviceFilter>"), "", "excluded"),
        (cxf("<DeviceFilter>Filter_None</DeviceFilter>"), "", "included"),
        (cxf("<DeviceFilter>Filter_Partial</DeviceFilter>"), "", "Partial"),
        (cxf("<DeviceIllumination>M3_Polarized</DeviceIllumination>"), "polarised", "excluded"),
        (cxf("<DeviceIllumination>M0_Incandescent</DeviceIllumination>"), "", "M0"),
        (cxf("<DevicePolarization>true</DevicePolarization>"), "polarised", ""),
        ("УФ-фильтр: да\nПоляризация: нет\nL*;a*;b*\n50;1;2\n", "unpolarised", "excluded"),
        ("UV Setting;L*;a*;b*\n400nm Cut;50;1;2\n", "", "excluded"),
        ("UV cut filter M2\nnm;T\n" + lines("{};{}", NM, RED), "", ""),
    ],
)
def test_filters_are_kept_and_written(text, polarisation, uv_filter):
    [reading] = parse(text).readings
    copies = [parse(write([reading])).readings[0] for write in (write_cgats, write_cxf)]
    for own in (reading, Reading.from_json(reading.to_json()), *copies):
        assert (own.polarisation, own.uv_filter) == (polarisation, uv_filter)


@pytest.mark.parametrize(
    ("kind", "one", "other", "differ"),
    [
        ("polarisation", "polarised", "", True),
        ("polarisation", "unpolarised", "", False),
        ("uv_filter", "excluded", "", True),
        ("uv_filter", "excluded", "excluded", False),
        ("uv_filter", "M0", "M1", True),
        ("uv_filter", "M1", "included", False),
        ("uv_filter", "D65", "included", True),
    ],
)
def test_unlike_filters(kind, one, other, differ):
    remarks = unlike_filters(Reading("", "reflectance", **{kind: own}) for own in (one, other))
    assert [remark.text() and remark.code for remark in remarks] == [
        f"reading.unlike_{kind}"
    ] * differ


@pytest.mark.parametrize(
    "header", ["Name\tL*\ta*\tb*", "Панель\tL*\ta*\tb*", "Description\tL*\ta*\tb*"]
)
@pytest.mark.parametrize("second", ["Панель 2", "2"])
def test_rows_with_no_name_are_points_of_the_sample_above(header, second):
    parsed = parse(f"{header}\nП1\t50\t1\t2\n\t51\t1\t2\n{second}\t40\t1\t2\n\t41\t1\t2\n")
    assert [reading.name for reading in parsed.readings] == ["П1", "П1", second, second]
    assert note_codes(parsed) == ["file.name_from_above"]


def test_a_row_with_a_number_and_no_description_is_its_own_sample():
    parsed = parse("ID;Description;L*;a*;b*\n1;Red;50;1;2\n2;;51;1;2\n")
    assert [reading.name for reading in parsed.readings] == ["Red", "2"]


@pytest.mark.parametrize(
    "text",
    [
        "Name\tL*\ta*\tb*\n1\t50,1\t0,2\t7,5\n2\t50,2\t0,3\t\n",
        "Name\tL*\ta*\tb*\n2\t50,2\t0,3\n",
        "Name L* a* b*\nПанель 1 41,5 -38,1 2,5\nПанель 2 41,6 -38,2 2,5\nПанель 3 41,7 -38,5\n",
    ],
)
def test_a_missing_coordinate_is_named(text):
    message = refusal(text)
    assert (message.code, message.params["symbol"]) == ("file.coordinate_missing", "b*")
