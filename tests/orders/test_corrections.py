"""A reading keeps its identity when its file is read again or corrected."""

import pytest
from django.core.exceptions import ValidationError

from colorimetry import formats
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.intake import placements, uploading
from labsite.orders.models import FileReading, Measurement, Upload
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop, fields_of, send, verdicts

pytestmark = pytest.mark.slow

NAMESAKES = table({"@1": GREY_50, "@2": GREY_60, "@3": 0.1843})
for mark in (b"@1", b"@2", b"@3"):
    NAMESAKES = NAMESAKES.replace(mark, "Панель 2".encode())


@pytest.fixture
def upload(browser, order, technician):
    """Three points of one name, of which the second is excluded."""
    drop(browser, order, {"a.csv": NAMESAKES})
    confirm(browser, order)
    placements.exclude_measurement(order.measurements.get(number=2), by=technician, reason="Пыль")
    run_due()
    return Upload.objects.get()


def standing(order):
    present = order.measurements.filter(is_replaced=False).order_by("position")
    return list(present.values_list("sample__name", "position", "exclusion_reason"))


AS_IT_WAS = [("Панель 2", "1", ""), ("Панель 2", "2", "Пыль"), ("Панель 2", "3", "")]


def reopen(browser, upload):
    return send(browser, f"/orders/files/{upload.pk}/reopen/", reason="Не тот прибор")


def test_a_routine_file_is_read_once(browser, order, monkeypatch):
    calls, read = [], formats.read
    monkeypatch.setattr(formats, "read", lambda *a, **k: calls.append(a) or read(*a, **k))
    drop(browser, order, {"a.csv": table({"good": GREY_50})})
    confirm(browser, order)
    assert (len(calls), verdicts(order), FileReading.objects.count()) == (1, {"good": "pass"}, 0)


@pytest.mark.parametrize("is_released", [False, True])
def test_another_instrument_revives_no_exclusion(order, upload, technician, manager, is_released):
    if is_released:
        Measurement._base_manager.update(number=None)
    right, browser = make_instrument(manager), browser_of(manager)
    reopen(browser, upload)
    confirm(browser, order, "save", **{"all-instrument": right.pk})
    confirm(browser, order)
    assert (standing(order), verdicts(order)) == (AS_IT_WAS, {"Панель 2": "pass"})
    counted = order.measurements.counted().values_list("instrument", "created_by").distinct()
    assert list(counted) == [(right.pk, technician.pk)]
    told = {finding.code: finding.text for finding in of_order(order)}
    assert [f"Панель 2 / {n}" in told["excluded"] for n in (1, 2, 3)] == [False, True, False]
    assert "Не тот прибор" in told["file_corrected"]
    with pytest.raises(ValidationError, match="дважды"):
        placements.place(order, [upload.measurements.first().pk], by=manager, reason="Вернуть")


def test_another_scale_moves_nothing(browser, order, upload):
    reopen(browser, upload)
    confirm(browser, order, f"{upload.corrections.get().pk}:scale:percent")
    confirm(browser, order)
    assert standing(order) == AS_IT_WAS
    first = order.measurements.counted().get(position="1")
    assert first.reading.values[0] == pytest.approx(GREY_50 / 100)


def test_what_is_done_during_a_correction_stands(browser, order, upload, manager):
    reopen(browser, upload)
    third = upload.measurements.get(number=3)
    placements.place(order, [third.pk], sample="Дверь", by=manager, reason="Не та панель")
    confirm(browser, order)
    assert standing(order) == [*AS_IT_WAS[:2], ("Дверь", "3", "")]


def test_a_correction_that_is_set_aside_changes_nothing(browser, order, upload):
    reopen(browser, upload)
    confirm(browser, order, f"{upload.corrections.get().pk}:discard")
    assert (standing(order), Measurement.objects.count()) == (AS_IT_WAS, 3)


def test_a_correction_cannot_be_used_to_move_or_revive(browser, order, upload, technician):
    reopen(browser, upload)
    with pytest.raises(ValidationError):
        uploading.arrange(upload.corrections.get(), by=technician, rows={1: {"taken": True}})


def test_a_file_with_the_orders_reference_changes_its_geometry(browser, order):
    drop(browser, order, {"a.csv": table({"Эталон": GREY_60, "light": GREY_60})})
    confirm(browser, order, "group:standards")
    confirm(browser, order)
    reopen(browser, Upload.objects.get())
    confirm(browser, order, **{"all-geometry": "8/d"})
    counted = order.measurements.counted().order_by("number")
    assert list(counted.values_list("is_reference", "geometry")) == [(True, "8/d"), (False, "8/d")]
    assert verdicts(order) == {"light": "pass"}


def test_a_choice_follows_its_reading_when_a_column_is_skipped(browser, order, technician):
    upload = making.previewed(order, technician, NAMESAKES)
    old_page = fields_of(browser.get(f"/orders/{order.pk}/confirm/"))
    upload = uploading.arrange(upload, by=technician, rows={1: {"sample": "Светлая"}})
    layout = {"direction": "columns", "wavelengths": 1, "names": 1, "skip_columns": [2]}
    uploading.read_again(upload, by=technician, layout=layout)
    run_due()
    typed = {f"{upload.pk}-1-sample": "Чужая", "action": "save"}
    browser.post(f"/orders/{order.pk}/confirm/", old_page | typed)
    confirm(browser, order)
    assert verdicts(order) == {"Светлая": "fail", "Панель 2": "pass"}


def test_the_signers_are_told_of_each_correction_and_once_of_what_is_left_out(order, technician):
    upload = making.previewed(order, technician, table({"good": GREY_50, "light": GREY_60}))
    upload = uploading.arrange(upload, by=technician, rows={1: {"taken": False}})
    reasons = ["Прибор", "Геометрия", "Дата"]
    for reason in [*reasons, ""]:
        uploading.confirm(upload, by=technician)
        run_due()
        if reason:
            upload = uploading.correct(upload, by=technician, reason=reason)
            run_due()
            upload.refresh_from_db()
    found = of_order(order)
    told = " ".join(item.text for item in found if item.code == "file_corrected")
    assert [reason for reason in reasons if reason in told] == reasons
    assert [item.count for item in found if item.code == "readings_left_out"] == [1]
