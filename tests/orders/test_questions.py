"""Where the evidence disagrees, or none decides, a person is asked."""

import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods import Limit
from colorimetry.readings import Coordinates, Reading
from labsite.equipment.models import Instrument
from labsite.jobs.running import run_due
from labsite.orders.intake import placements, samples, uploading
from labsite.orders.intake.coordinates import table_of
from labsite.orders.intake.sheet import Sheet
from labsite.orders.models import Measurement, Order, Sample, Upload
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop, fields_of, send, text_of, verdicts
from tests.orders.test_findings import found

pytestmark = pytest.mark.slow

COLUMNS = {"direction": "columns", "wavelengths": 1, "names": 1}


def teach(order, by, data, layout):
    upload = uploading.show_layout(making.previewed(order, by, data), layout, by=by, save=True)
    run_due()
    upload.refresh_from_db()
    uploading.confirm(upload, by=by)
    run_due()


@pytest.fixture
def misnumbered(browser, order, technician):
    made = samples.register(order, [Sample(name=name) for name in "123"], by=technician)
    inner = [{"2": GREY_60}, {"3": GREY_50}, {"1": 0.1843}]
    return drop(
        browser, order, {f"{s.code}.csv": table(i) for s, i in zip(made, inner, strict=True)}
    )


def test_a_code_against_a_name_is_a_question(browser, order, misnumbered, technician):
    assert 'data-code="question"' in misnumbered.text
    confirm(browser, order)
    with pytest.raises(ValidationError, match="разные образцы"):
        uploading.confirm(Upload.objects.first(), by=technician)
    assert not Measurement.objects.exists()
    confirm(browser, order, "group:proposed")
    confirm(browser, order)
    assert verdicts(order) == {"1": "fail", "2": "pass", "3": "pass"}


def test_each_row_may_be_answered_otherwise(browser, order, misnumbered):
    for upload in Upload.objects.all():
        confirm(browser, order, f"sample:{upload.pk}-0:{upload.rows[0]['name']}")
    confirm(browser, order)
    assert verdicts(order) == {"1": "pass", "2": "fail", "3": "pass"}


def test_a_program_is_not_stopped_where_nothing_disagrees(browser, order, technician):
    samples.register(order, [Sample(name="Панель 2")], by=technician)
    drop(browser, order, {"a.csv": table({"Дверь": GREY_50})})
    confirm(browser, order)
    uploading.confirm(Upload.objects.get(), by=technician)
    run_due()
    assert verdicts(order) == {"Дверь": "pass"}


@pytest.mark.parametrize("by_layout", [False, True])
@pytest.mark.parametrize("by_program", [False, True])
def test_the_data_outweigh_a_remembered_scale(browser, technician, customer, by_layout, by_program):
    earlier, order = (making.make_order(technician, customer) for _ in range(2))
    if by_layout:
        teach(earlier, technician, table({"x": 18.0, "y": 20.0}), COLUMNS | {"scale": "percent"})
    else:
        making.measure(earlier, technician, table({"x": 18.0}))
    page = drop(browser, order, {"b.csv": table({"p": GREY_50, "q": GREY_60})})
    (question,) = page.context["questions"]
    confirm(browser, order)
    assert not order.measurements.exists()
    if by_program:
        uploading.confirm(order.uploads.get(), by=technician)
        run_due()
    else:
        confirm(browser, order, f"{question['action']}:fraction:")
        confirm(browser, order)
    assert order.measurements.get(name="p").reading.values[0] == GREY_50


@pytest.mark.parametrize("level", [0.5, 0.005])
def test_a_blacks_scale_is_told_by_its_reference(browser, technician, manager, customer, level):
    # By formula (8) below its knee, 0.5 % has L* = 4.52.
    black = Reading("", "coordinates", coordinates=Coordinates("lab", (4.52, 0, 0), "D65", 10))
    rules = making.make_specification(manager, customer, "Чёрная", reference=black)
    making.measure(making.make_order(technician, customer), technician, table({"x": 18.0}))
    order = making.make_order(technician, customer, rules)
    page = drop(browser, order, {"b.csv": table({"p": level})})
    assert ('data-code="read_by_habit"' in page.text) == (level == 0.5)
    uploading.confirm(order.uploads.get(), by=technician)
    run_due()
    assert verdicts(order) == {"p": "pass"}


def test_a_skipped_column_under_another_name_is_a_question(browser, order, technician):
    teach(order, technician, table({"Плитка": 0.9, "p": GREY_50}), COLUMNS | {"skip_columns": [2]})
    page = drop(browser, order, {"b.csv": table({"Плитка": 0.91, "q": GREY_50})})
    assert page.context["questions"] == []
    confirm(browser, order)
    page = drop(browser, order, {"c.csv": table({"Панель 9": GREY_60, "r": GREY_50})})
    (question,) = page.context["questions"]
    confirm(browser, order)
    with pytest.raises(ValidationError, match="Панель 9"):
        uploading.confirm(order.uploads.latest("pk"), by=technician)
    confirm(browser, order, f"{question['action']}:value:{question['key']}")
    confirm(browser, order)
    assert verdicts(order) == {"p": "pass", "q": "pass", "r": "pass", "Панель 9": "fail"}


def test_a_column_that_the_instrument_numbered_is_never_skipped_unasked(browser, order, technician):
    first = table({"Sample1": 0.9, "Sample2": GREY_50})
    teach(order, technician, first, COLUMNS | {"skip_columns": [2]})
    assert "#2" in found(order, "columns_left_out")[0].text
    page = drop(browser, order, {"b.csv": table({"Sample1": GREY_60, "Sample2": GREY_50})})
    assert [question["key"] for question in page.context["questions"]] == ["Sample1"]


def test_an_excluded_reading_does_not_count_again_unasked(browser, order, technician):
    points = {"П1 т1": GREY_50, "П1 т2": GREY_60}
    making.measure(order, technician, table(points))
    placements.exclude_measurement(
        order.measurements.get(name="П1 т2"), by=technician, reason="Скол"
    )
    page = drop(browser, order, {"again.csv": table({"П1 т2": GREY_60, "П2 т1": GREY_60})})
    assert [line.place.question for line in Sheet.of(order).lines] == ["excluded", ""]
    assert "было исключено" in text_of(page)
    uploading.confirm(order.uploads.latest("pk"), by=technician)
    run_due()
    assert found(order, "counted_again")


def test_signers_hear_of_a_scale_that_a_program_confirmed_unanswered(order, technician):
    making.measure(order, technician, table({"П1": 100 * GREY_50}))
    assert not found(order, "question_unanswered")
    making.measure(order, technician, table({"П2": GREY_50}), name="later.csv")
    assert found(order, "question_unanswered")


def no_wavelengths(*names, rows=81):
    return (";".join(names) + "\n" + (";".join([str(GREY_50)] * len(names)) + "\n") * rows).encode()


@pytest.fixture
def taught(order, technician):
    layout = {"direction": "columns", "names": 1, "start": 380, "step": 5}
    teach(order, technician, no_wavelengths("Дверь", "Капот"), layout)


@pytest.mark.parametrize("names", [("101", "102", "103"), ("A", "B", "C"), ("Крыло",), ("A",)])
def test_only_the_spectrums_length_matters_to_a_layout(order, technician, taught, names):
    upload = making.previewed(order, technician, no_wavelengths(*names), "b.txt")
    assert [(row["name"], round(row["lab"][0])) for row in upload.rows] == [(n, 50) for n in names]


def test_a_layout_that_does_not_fit_says_so_and_opens_for_mending(browser, order, taught):
    page = drop(browser, order, {"b.txt": no_wavelengths("Крыло", "Люк", rows=41)})
    assert all(text in text_of(page) for text in ("не подходит", "41", "81"))
    page = browser.get(f"/orders/files/{Upload.objects.latest('pk').pk}/layout/")
    assert (float(fields_of(page)["start"]), "не подходит" in page.text) == (380, True)


@pytest.fixture
def colorimeter(technician):
    made = make_instrument(technician, "colorimeter")
    Instrument.objects.filter(pk=made.pk).update(geometries=["45/0"])
    return made


def test_a_directional_colorimeter_needs_no_specification(browser, customer, colorimeter):
    send(browser, f"/orders/new/?customer={customer.pk}&method={making.PAINT}", product="Эмаль")
    order = Order.objects.get()
    send(browser, f"/orders/{order.pk}/type/", values="Дверь 50 0 0")
    confirm(browser, order)
    assert verdicts(order) == {"Дверь": "none"}


def test_a_changed_instrument_brings_its_geometry(browser, technician, customer, colorimeter):
    order = making.make_order(technician, customer)
    assert fields_of(drop(browser, order, {"a.csv": table({"x": 0.2})}))["all-geometry"] == "d/8"
    confirm(browser, order, "save", **{"all-instrument": colorimeter.pk})
    confirm(browser, order)
    assert list(order.measurements.values_list("geometry", "specular")) == [("45/0", "excluded")]


def test_a_stage_typed_in_a_row_joins_its_panel(browser, manager, technician, customer):
    rules = {"conditions": {"exposure": "УФ"}, "limits": [Limit("change_dE76", upper=2, stage=500)]}
    weathering = making.make_specification(manager, customer, "УФ", reference=None, **rules)
    order = making.make_order(technician, customer, weathering)
    making.measure(order, technician, table({"Панель 1": GREY_50}))
    drop(browser, order, {"b.csv": table({"Панель 1": GREY_60})})
    confirm(browser, order, **{f"{Upload.objects.latest('pk').pk}-0-stage": "500"})
    assert verdicts(order) == {"Панель 1": "fail"}


def test_a_files_batch_becomes_the_samples(browser, order, technician):
    samples.register(order, [Sample(name="Дверь")], by=technician)
    drop(
        browser,
        order,
        {"a.csv": "Образец;Партия;L*;a*;b*\nДверь;17;50;0;0\nЛюк;18;50;0;0".encode()},
    )
    confirm(browser, order)
    judged = order.evaluations.current().values_list("sample_name", "batch")
    assert dict(judged) == {"Дверь": "17", "Люк": "18"}


def test_a_measurement_keeps_its_filters():
    reading = Reading("x", "reflectance", polarisation="polarised", uv_filter="M1")
    stored = Measurement(**Measurement.columns_of(reading)).reading
    assert (stored.polarisation, stored.uv_filter) == ("polarised", "M1")


@pytest.mark.parametrize(
    ("typed", "missing"),
    [
        ("2\t50,2\t0,3\t", "b*"),
        ("2\t50,2\t\t0,3", "a*"),
        ("1\t50,1\t0,2\t1,0\n2\t50,2\t0,3", "b*"),
        ("Панель 3 41,7 -38,5", "b*"),
        ("Панель 2 41 -38 20\nПанель 3 41 -38", "b*"),
        ("Панель 3 50 0,3", "b*"),
        ("Панель 3 41 -38", "b*"),
        ("Капот 50 0", "b*"),
    ],
)
def test_a_missing_coordinate_is_named(browser, order, colorimeter, typed, missing):
    page = send(browser, f"/orders/{order.pk}/type/", values=typed)
    assert f"нет значения {missing}" in text_of(page)
    assert not Upload.objects.exists()


@pytest.mark.parametrize("typed", ["Дверь 50 0,3 1,2", "Панель 3 50 41,7 -38,5", "50,0\t0,3\t1"])
def test_a_whole_number_may_be_a_coordinate(typed):
    assert float(table_of(typed, "lab").decode().splitlines()[1].split(";")[1]) == 50


@pytest.mark.parametrize("header", ["", "Образец\tL*\ta*\tb*\n"])
def test_rows_with_no_name_are_points_of_the_panel_above(browser, order, technician, header):
    make_instrument(technician, "colorimeter")
    rows = "Панель 1\t50,1\t0\t0\n\t49,9\t0\t0\nПанель 2\t60,1\t0\t0\n\t59,9\t0\t0"
    send(browser, f"/orders/{order.pk}/type/", values=header + rows)
    confirm(browser, order, **{"all-geometry": "d/8"})
    placed = order.measurements.order_by("number").values_list("sample__name", "position")
    assert list(placed) == [(f"Панель {n}", at) for n in (1, 2) for at in "12"]
