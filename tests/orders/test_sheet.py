from dataclasses import replace
from itertools import permutations

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from colorimetry.formats import read, write_cgats
from colorimetry.methods import Limit
from colorimetry.readings import Coordinates, Reading
from labsite import clock
from labsite.equipment.models import Calibration, Instrument
from labsite.jobs.running import run_due
from labsite.orders.findings.mismatches import instrument_mismatch
from labsite.orders.intake import editing, importing, placements, reading, samples, uploading
from labsite.orders.models import Measurement, Sample, Upload
from labsite.specifications.library import revise_specification
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop, fields_of, send, text_of, verdicts


def one_each(*names, column="Sample1"):
    """A file for each name, all of them with the same heading, and no two alike."""
    return {f"{name}.csv": table({column: GREY_50 + n / 1e5}) for n, name in enumerate(names)}


def places(order):
    rows = order.measurements.values_list(
        "sample__number", "sample__name", "position", "upload__name"
    )
    return sorted(rows, key=str)


def codes(page):
    return [finding.code for finding in page.context["findings"]]


@pytest.fixture
def glass(technician, customer):
    return making.make_order(technician, customer, method="gost-32278")


@pytest.mark.parametrize(
    "pattern",
    ["Изделие{}_обр{}", "Лист {}-{}", "Лист {}-{} - RawData", "И{}О{}", "Лист {} {}_21 декабря"],
)
def test_a_lot_of_nine_files_needs_no_name_typed(browser, glass, pattern):
    cells = [(product, specimen) for product in (10, 2, 1) for specimen in (3, 1, 2)]
    drop(browser, glass, one_each(*(pattern.format(*cell) for cell in cells)))
    confirm(browser, glass)
    found = {file: (number, position) for number, _name, position, file in places(glass)}
    numbers = {1: 1, 2: 2, 10: 3}
    assert found == {f"{pattern.format(p, s)}.csv": (numbers[p], str(s)) for p, s in cells}


@pytest.mark.parametrize("turns", list(permutations(range(3))))
def test_numbers_do_not_depend_on_which_worker_ends_first(browser, order, technician, turns):
    files = {
        "c.csv": {"B": 0.181},
        "a.csv": {"A10 т2": 0.182},
        "b.csv": {"A10": 0.183, "A2": 0.184},
    }
    where = {
        "by": technician,
        "order": order,
        "instrument": making.instrument_for(order, technician),
    }
    uploads = [uploading.receive(table(data), name, **where) for name, data in files.items()]
    for turn in turns:
        reading.read_upload.run(uploads[turn].pk)
    url = f"/orders/{order.pk}/confirm/"
    browser.post(url, fields_of(browser.get(url)) | {"action": "confirm"})
    for turn in turns:
        importing.import_upload.run(uploads[turn].pk)
    assert places(order) == [
        (1, "A2", "1", "b.csv"),
        (2, "A10", "2", "a.csv"),
        (3, "A10 (b)", "1", "b.csv"),
        (4, "B", "1", "c.csv"),
    ]


def test_readings_find_registered_samples_by_code_or_a_loosely_typed_name(
    browser, order, technician
):
    names = ("Панель А", "Дверь", "Капот 7")
    made = samples.register(order, [Sample(name=name) for name in names], by=technician)
    code = made[1].code.replace("K", "к")
    page = drop(
        browser, order, {"a.csv": table({"ПАНЕЛЬ  A": 0.18, f"{code}_2": 0.181, "капот07": 0.182})}
    )
    assert codes(page) == []
    confirm(browser, order)
    assert [row[:3] for row in places(order)] == [
        (1, names[0], "1"),
        (2, names[1], "2"),
        (3, names[2], "1"),
    ]


def test_a_name_that_misses_a_registered_sample_is_pointed_out(browser, order, technician):
    samples.register(order, [Sample(name="Панель 2")], by=technician)
    assert codes(drop(browser, order, {"a.csv": table({"Панел 2": GREY_50})})) == [
        "question",
        "names_alike",
    ]


def test_a_guess_is_never_averaged_unseen(browser, order):
    page = drop(browser, order, {"a.csv": table({"Партия 5-1": 0.17, "Партия 5-2": 0.1984})})
    assert codes(page) == ["averaged_by_guess"]
    assert codes(confirm(browser, order, "group:apart")) == []
    confirm(browser, order)
    assert verdicts(order) == {"Партия 5-1": "fail", "Партия 5-2": "fail"}


def test_files_whose_readings_share_a_name_are_told_apart_by_their_own(browser, order):
    drop(browser, order, one_each("Капот", "Дверь"))
    confirm(browser, order)
    assert [row[:2] for row in places(order)] == [(1, "Дверь"), (2, "Капот")]


def test_each_row_shows_its_difference_and_each_question_is_asked_once(browser, order):
    files = {"a.csv": table({"light": GREY_60}), "b.csv": table({"good": GREY_50})}
    page = drop(browser, order, files)
    rows = page.context["table"]["rows"]
    assert [row["differences"][3] for row in rows] == pytest.approx([0, 10], abs=0.05)
    asked = [question["kind"] for question in page.context["assumptions"]]
    assert sorted(asked) == ["quantity", "scale"]


def test_a_files_standard_is_left_out_and_the_file_stays_whole(browser, order):
    page = drop(browser, order, {"a.csv": table({"Эталон": GREY_60, "light": GREY_60})})
    assert codes(page) == ["standard_in_file"]
    confirm(browser, order)
    assert verdicts(order) == {"light": "fail"}
    assert Upload.objects.get().is_whole


def test_a_files_standard_can_be_the_orders_reference(browser, order):
    drop(browser, order, {"a.csv": table({"Эталон": GREY_60, "light": GREY_60})})
    page = confirm(browser, order, "group:standards")
    assert codes(page) == ["reference_replaced"]
    assert page.context["table"]["rows"][1]["differences"] == [0, 0, 0, 0]
    confirm(browser, order)
    assert order.measurements.of_reference().get().name == "Эталон"
    assert verdicts(order) == {"light": "pass"}


def test_another_instrument_in_the_file_is_noticed_and_can_be_chosen(browser, order, technician):
    making.instrument_for(order, technician)
    right = make_instrument(technician)
    Instrument.objects.filter(pk=right.pk).update(maker="Datacolor", model="SF 600")
    (grey,) = read(table({"good": GREY_50}), name="grey.csv", expected="reflectance").readings
    file = write_cgats([replace(grey, instrument="Datacolor SF600")])
    wrong = Instrument.objects.exclude(pk=right.pk).get()
    assert codes(drop(browser, order, {"a.txt": file}, instrument=wrong.pk)) == ["other_instrument"]
    assert codes(confirm(browser, order, "save", **{"all-instrument": right.pk})) == []
    confirm(browser, order)
    assert Measurement.objects.get().instrument == right


@pytest.mark.parametrize(
    ("stated", "is_other"),
    [
        ("", False),
        ("CM-26dG", False),
        ("Konica Minolta", False),
        ("cm26dg, S/N 0010457", False),
        ("CM-26dG, S/N 10458", True),
        ("SF600", True),
        ("Konica Minolta CM-700d", True),
        ("Datacolor", True),
    ],
)
def test_what_a_file_calls_its_instrument(stated, is_other):
    chosen = Instrument(maker="Konica Minolta", model="CM-26dG", serial="10457")
    assert instrument_mismatch(stated, chosen) == is_other


def test_two_tabs_lose_no_edits_and_confirm_nothing_unseen(browser, order):
    tab = fields_of(drop(browser, order, {"a.csv": table({"a": GREY_50, "b": GREY_60})}))
    pk, url = Upload.objects.get().pk, f"/orders/{order.pk}/confirm/"
    confirm(browser, order, "save", **{f"{pk}-0-sample": "Дверь"})
    page = browser.post(url, tab | {f"{pk}-1-sample": "Капот", "action": "confirm"}, follow=True)
    assert "в другой вкладке" in text_of(page)
    assert Upload.objects.get().state == "ready"
    confirm(browser, order)
    assert verdicts(order) == {"Дверь": "pass", "Капот": "fail"}


def test_a_wrong_date_loses_no_name(browser, order):
    drop(browser, order, {"a.csv": table({"good": GREY_50})})
    name = {f"{Upload.objects.get().pk}-0-sample": "Дверь"}
    page = confirm(browser, order, **name, **{"all-measured_on": "вчера"})
    assert "«вчера»" in text_of(page)
    assert name.items() <= fields_of(page).items()


def test_confirming_twice_makes_no_second_point(browser, order):
    sent = fields_of(drop(browser, order, {"a.csv": table({"good": GREY_50})})) | {
        "action": "confirm"
    }
    for _ in range(2):
        browser.post(f"/orders/{order.pk}/confirm/", sent)
        run_due()
    assert Measurement.objects.count() == 1


@pytest.mark.parametrize(
    "values",
    [
        "Дверь 1 50,3 −0,4 0",
        "Дверь 1\t50,3\t-0,4\t0\t\n\n",
        "Дверь 1,50.3,-0.4,0",
        "Образец L* a* b*\nДверь 1 50.3 -0.4 0",
        "Образец\tb*\ta*\tL*\tdE\nДверь 1\t0\t-0,4\t50,3\t0,5",
    ],
)
def test_a_colorimeters_values_go_through_the_sheet(browser, order, technician, values):
    make_instrument(technician, "colorimeter")
    for _ in range(2):
        send(browser, f"/orders/{order.pk}/type/", values=values)
    confirm(browser, order, **{"all-geometry": "d/8"})
    result = order.evaluations.get()
    assert (result.sample_name, result.result["figures"]["dE76"]) == ("Дверь 1", pytest.approx(0.5))
    assert Measurement.objects.count() == 1


def test_a_line_that_lacks_a_value_is_named_and_stays_in_the_form(browser, order, technician):
    make_instrument(technician, "colorimeter")
    page = send(browser, f"/orders/{order.pk}/type/", values="Дверь 50 0 0\nКапот 50 0")
    assert "В строке 2" in text_of(page)
    assert "Дверь 50 0 0" in fields_of(page)["values"]


def test_values_for_another_illuminant_are_refused(browser, order, technician):
    make_instrument(technician, "colorimeter")
    send(browser, f"/orders/{order.pk}/type/", values="Дверь 50 0 0")
    page = confirm(browser, order, **{"all-geometry": "d/8", "all-illuminant": "A"})
    assert "readings_refused" in codes(page)
    assert not Measurement.objects.exists()


def test_the_days_calibration_is_recorded_with_the_confirmation(browser, order, technician):
    (tick,) = drop(browser, order, {"a.csv": table({"good": GREY_50})}).context["calibrations"]
    confirm(browser, order, calibrated=tick.value)
    assert Calibration.objects.get().day == clock.today()
    assert drop(browser, order, {"b.csv": table({"next": GREY_50})}).context["calibrations"] == []


@pytest.mark.parametrize(
    ("serial", "is_other"), [("010457", False), ("A10457", False), ("7", True)]
)
def test_a_serial_number_decides(serial, is_other):
    chosen = Instrument(maker="Konica Minolta", model="CM-26dG", serial="10457")
    assert instrument_mismatch("CM-26dG", chosen, serial) == is_other


def test_a_panel_is_measured_again_at_each_stage(browser, manager, technician, customer):
    rules = {"conditions": {"exposure": "УФ"}, "limits": [Limit("change_dE76", upper=2, stage=500)]}
    weathering = making.make_specification(manager, customer, "УФ", reference=None, **rules)
    order = making.make_order(technician, customer, weathering)
    drop(browser, order, {"до.csv": table({"Панель 1": GREY_50})})
    confirm(browser, order)
    assert codes(drop(browser, order, {"250 ч.csv": table({"Панель 1": 0.185})})) == []
    confirm(browser, order)
    page = drop(browser, order, {"после.csv": table({"Панель 1": GREY_60})})
    assert codes(page) == ["question", "samples_kept_apart"]
    assert codes(confirm(browser, order, **{"all-stage": "500"})) == []
    confirm(browser, order)
    assert set(order.measurements.values_list("sample__number", "stage")) == {
        (1, None),
        (1, 250),
        (1, 500),
    }
    assert verdicts(order) == {"Панель 1": "fail"}


def test_backings_are_told_from_the_names(browser, manager, technician, customer):
    rules = {"reference": None, "limits": [Limit("contrast", lower=0.98)]}
    order = making.make_order(
        technician, customer, making.make_specification(manager, customer, "Белая", **rules)
    )
    drop(browser, order, {"a.csv": table({"Карта 1 на чёрном": 0.72, "Карта 1 на белом": 0.8})})
    confirm(browser, order)
    assert order.evaluations.current().get().result["figures"]["contrast"] == pytest.approx(0.9)


def test_a_confirmed_file_changes_its_instrument_and_keeps_its_places(browser, order, technician):
    drop(browser, order, {"a.csv": table({"x1": GREY_50, "x2": GREY_50, "stray": GREY_60})})
    first, right = Upload.objects.get(), make_instrument(technician)
    names = {f"{first.pk}-0-sample": "Дверь", f"{first.pk}-1-sample": "Дверь"}
    confirm(browser, order, untick=[f"{first.pk}-2-taken"], **names)
    send(browser, f"/orders/files/{first.pk}/reopen/", reason="Не тот прибор")
    confirm(browser, order, "save", **{"all-instrument": right.pk})
    confirm(browser, order)
    counted = order.measurements.counted().values_list(
        "name", "sample__number", "position", "instrument"
    )
    assert sorted(counted) == [("x1", 1, "1", right.pk), ("x2", 1, "2", right.pk)]
    with pytest.raises(ValidationError, match="дважды"):
        placements.place(order, [first.measurements.first().pk], by=technician, reason="Вернуть")


def test_a_twin_that_was_not_added_is_still_named_on_the_sheet(browser, order, technician):
    files = [SimpleUploadedFile(name, table({"good": GREY_50})) for name in ("a.csv", "twin.csv")]
    data = {"instrument": making.instrument_for(order, technician).pk, "files": files}
    browser.post(f"/orders/{order.pk}/upload/", data, follow=True)
    run_due()
    assert "twin.csv" in text_of(browser.get(f"/orders/{order.pk}/confirm/"))


def test_a_reading_of_another_colour_is_pointed_out(browser, order):
    assert codes(drop(browser, order, {"a.csv": table({"white": 0.9})})) == ["far_from_reference"]


def test_a_waiting_file_is_compared_with_the_version_that_its_order_moves_to(
    order, specification, technician, manager, browser
):
    making.previewed(order, technician, making.table({"panel": making.GREY_50}))
    lighter = Reading("", "coordinates", coordinates=Coordinates("lab", (60.0, 0, 0), "D65", 10))
    rules = replace(specification.current.rules, reference=lighter)
    revise_specification(specification, by=manager, reason="Светлее", rules=rules)
    moves = samples.version_moves(order)
    editing.move_to_versions(order, by=technician, reason="Новая версия", moves=moves)
    run_due()
    # The panel has L* 50.
    assert "10,00" in browser.get(f"/orders/{order.pk}/confirm/").text
