from datetime import date

import pytest

from labsite.equipment.models import Instrument, Verification
from labsite.equipment.records.register import annul_verification
from tests.equipment.making import make_instrument
from tests.imports.pages import exported, imported, outcomes, previewed

HEADER = [
    "Наименование СИ", "Изготовитель", "Тип", "Зав. №", "Геометрия", "Шаг, нм",
    "№ свидетельства", "Кем поверен", "Дата поверки", "Поверен до",
]  # fmt: skip
CM5 = ["Спектрофотометр", "Konica Minolta", "CM-5", "0012", "d/8, 45/0", "2,5"]
FIRST = ["С-1", "ЦСМ", date(2023, 3, 1), "29.02.2024"]
# Excel shows 45352 as 1 March 2024.
SECOND = ["С-2", "ЦСМ", 45352, "28 февраля 2025 г."]
SHEET = [HEADER, CM5 + FIRST, CM5 + SECOND, ["термогигрометр", "Эксис", "ИВТМ-7", 501, "", 1]]


def test_instruments_come_with_their_verifications_once(head):
    record = imported(head, "instruments", SHEET)
    meter, hygrometer = Instrument.objects.order_by("pk")
    assert (meter.serial, meter.geometries, meter.step) == ("0012", ["d/8", "45/0"], 2.5)
    assert meter.is_calibrated_daily
    assert list(meter.verifications.values_list("number", "valid_from", "valid_until")) == [
        ("С-1", date(2023, 3, 1), date(2024, 2, 29)),
        ("С-2", date(2024, 3, 1), date(2025, 2, 28)),
    ]
    assert (hygrometer.kind, hygrometer.serial, hygrometer.step) == (
        "thermohygrometer",
        "501",
        None,
    )
    assert "Шаг, нм" in record.lines[2]["notes"][0]
    assert outcomes(previewed(head, "instruments", SHEET)) == ["same"] * 3


def test_a_serial_that_lost_its_zeros_is_the_same_instrument(head):
    imported(head, "instruments", SHEET[:2])
    imported(head, "instruments", [HEADER, [*CM5[:3], 12, "", "", *SECOND]])
    assert Instrument.objects.get().serial == "0012"
    assert Verification.objects.count() == 2


@pytest.mark.parametrize(
    "row",
    [
        [*CM5[:5], 10, *SECOND],
        [*CM5, "С-2", "ЦСМ", "01.03.2024", "01.02.2024"],
        [*CM5, "С-2", "", "01.03.2024", "01.02.2025"],
        [*CM5, "С-2", "ЦСМ", "31.02.2024", "01.02.2025"],
        [*CM5, "С-9", *FIRST[1:]],
        ["весы", "А", "Б", "1"],
        ["", "", "", "", "", "", *SECOND],
    ],
)
def test_wrong_rows(head, row):
    assert outcomes(previewed(head, "instruments", [*SHEET[:2], row])) == ["new", "wrong"]


def test_a_verification_loses_days_only_with_a_reason(head):
    imported(head, "instruments", SHEET[:2])
    shorter = [*CM5, *FIRST[:3], "31.12.2023"]
    assert outcomes(previewed(head, "instruments", [HEADER, shorter])) == ["wrong"]
    imported(head, "instruments", [[*HEADER, "Почему"], [*shorter, "Опечатка"]], K="reason")
    assert Verification.objects.get().valid_until == date(2023, 12, 31)


def test_an_old_sheet_does_not_revive_an_annulled_verification(head, manager):
    imported(head, "instruments", SHEET[:2])
    annul_verification(verification=Verification.objects.get(), reason="Чужая", by=manager)
    assert outcomes(previewed(head, "instruments", SHEET[:2])) == ["wrong"]


def test_the_export_comes_back_unchanged_and_makes_a_copy(head, manager):
    make_instrument(manager)
    imported(head, "instruments", SHEET)
    Instrument.objects.filter(serial="501").update(is_retired=True)
    data = exported(head, "instruments")
    assert set(outcomes(previewed(head, "instruments", data))) == {"same"}
    before = list(Instrument.objects.values("kind", "step", "geometries", "error", "is_retired"))
    Instrument.objects.update(maker="Прежний")
    imported(head, "instruments", data)
    assert list(Instrument.objects.exclude(maker="Прежний").values(*before[0])) == before
