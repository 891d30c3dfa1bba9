import io

import pytest
import xlsxwriter

from colorimetry.formats.core import workbook
from tests.formats.samples import (
    BLUE,
    COLUMNS,
    NM,
    RED,
    archive,
    fractions,
    note_codes,
    ods,
    parse,
    refusal,
    xlsx,
)

TABLE = [["nm", "Red", 2], *zip(NM, RED, BLUE, strict=True)]
NUMBER = '<table:table-cell office:value-type="float" office:value="{}"{}/>'


def test_every_visible_sheet_is_read_and_the_others_are_reported():
    sheets = {"A": TABLE, "About": [["Measured in May"]], "B": TABLE, "Old": TABLE}
    parsed = parse(xlsx(sheets, hidden=["Old"]))
    assert [reading.name for reading in parsed.readings] == ["Red", "2"] * 2
    assert parsed.readings[3].values == pytest.approx(fractions(BLUE))
    assert note_codes(parsed) == ["file.sheet_skipped", "file.hidden_sheet"]


def test_ods():
    rows = "".join(
        f"<table:table-row>{NUMBER.format(nm, '')}{NUMBER.format(value, '')}</table:table-row>"
        for nm, value in zip(NM, RED, strict=True)
    )
    assert parse(ods(rows)).readings[0].values == pytest.approx(fractions(RED))


def test_text_pasted_into_one_column():
    parsed = parse(xlsx({"A": [[line] for line in COLUMNS.splitlines()]}))
    assert parsed.readings[1].values == pytest.approx(fractions(BLUE))


def test_cells_formatted_as_percentages_hold_fractions():
    rows = [["nm", "T, %"], *zip(NM, fractions(RED), strict=True)]
    parsed = parse(xlsx({"A": rows}, number_format="0.00%"))
    assert parsed.readings[0].values.tolist() == fractions(RED)
    assert [assumption.value for assumption in parsed.assumptions] == ["fraction"]


def test_a_refusal_names_the_sheet_and_the_cell():
    rows = [*TABLE[:5], [440, "нет", 1], *TABLE[6:]]
    assert refusal(xlsx({"Стекло": rows})).text("ru").startswith("Лист «Стекло», B6: ")


def test_an_error_in_a_cell_is_not_taken_for_an_empty_cell():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.add_worksheet("About").write(0, 0, "Measured in May")
        sheet = book.add_worksheet("Data")
        for index, row in enumerate(TABLE):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C32", "=1/0", None, "#DIV/0!")
    assert refusal(stream.getvalue()).text("en").startswith("Sheet “Data”, C32: “#DIV/0!”")


@pytest.mark.parametrize("last_row", [2_000, 1_000_000])
def test_two_cells_far_apart_are_refused(last_row):
    data = xlsx({"A": {0: [1], last_row: [None] * 16_000 + [1]}})
    assert refusal(data).code == "file.workbook_too_large"


def test_a_cell_repeated_without_end_is_refused():
    cell = NUMBER.format(1, ' table:number-columns-repeated="16000"')
    data = ods(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>')
    assert refusal(data).code in ("file.workbook_too_large", "file.workbook_damaged")


def test_a_workbook_that_unpacks_to_far_more_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1_000_000)
    assert refusal(archive({"xl/workbook.xml": bytes(1_000_001)})).code == "file.unpacks_too_large"


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (xlsx({"A": TABLE})[:-100], "workbook_damaged"),
        (archive({"xl/workbook.xml": "<workbook"}), "workbook_damaged"),
        (archive({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "xml_entities"),
        (archive({"word/document.xml": "<a/>"}), "binary"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "binary_or_cut"),
        (xlsx({"A": []}), "empty"),
    ],
    ids=["cut", "damaged", "entities", "document", "compound file", "empty"],
)
def test_other_archives(data, code):
    assert refusal(data).code == f"file.{code}"
