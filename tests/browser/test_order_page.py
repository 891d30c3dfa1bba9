"""Mistakes are put right on the order's page, with no new upload, and nothing typed is lost."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from colorimetry.formats import read, write_cgats
from colorimetry.readings import Coordinates, Reading
from labsite.equipment.models import Instrument
from labsite.orders.intake import uploading
from labsite.orders.models import Order
from labsite.specifications.models import Specification
from tests.browser.visitor import PASSWORD
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving, until

pytestmark = [pytest.mark.browser, pytest.mark.slow]

PASS, FAIL, UNJUDGED = "соответствует", "не соответствует", "оценка невозможна"
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
DROP = """(target, text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "more.csv"));
    target.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def measure(order, data):
    """The server's own worker does the work."""
    instrument = making.instrument_for(order, order.created_by)
    uploading.receive(data, "spectra.txt", by=order.created_by, order=order, instrument=instrument)
    until(order.uploads.filter(state="ready").exists)
    steps.confirm(order.pk)
    until(order.evaluations.exists)


def open_orders():
    steps.open_laboratory()
    technician, enamel = steps.user("technician"), Specification.objects.get()
    light = Reading("", "coordinates", coordinates=Coordinates("lab", (60, 0, 0), "D65", 10))
    making.make_specification(steps.user("manager"), enamel.customer, "Грунт", reference=light)
    levels_of = {
        "twenty": {f"Панель {number}": GREY_50 + number / 2000 for number in range(1, 21)},
        "typo": {"Панель 1": GREY_50, "Панель 2": GREY_50, "Панел 2": GREY_50},
        "stray": {"А т1": GREY_50, "А т2": GREY_60, "Б т1": GREY_60},
        "primer": {"Панель 1": GREY_60},
        "standard": {"Выкраска": GREY_60, "Панель 1": GREY_60},
    }
    files = {name: making.table(levels) for name, levels in levels_of.items()}
    [reading] = read(
        making.table({"Проба": GREY_50}), name="a.csv", expected="reflectance"
    ).readings
    files["instrument"] = write_cgats([replace(reading, instrument="SF600")])
    made = {}
    for name, data in files.items():
        order = making.make_order(technician, enamel.customer, enamel)
        measure(order, data)
        made[name] = order.get_absolute_url()
    other = make_instrument(steps.user("manager"))
    Instrument.objects.filter(pk=other.pk).update(maker="Datacolor", model="SF600")
    return made | {
        "datacolor": str(other.pk),
        "new": f"/orders/new/?customer={enamel.customer_id}&method={making.PAINT}",
    }


def count_orders():
    return Order.objects.filter(batch="однажды").count()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("laboratory")


@pytest.fixture(scope="module")
def inside(folder):
    with desk(environment(folder)) as opened:
        yield opened


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder) as running:
        yield running


@pytest.fixture(scope="module")
def made(server, inside):
    return inside.submit(run, open_orders).result()


def at(visit, address):
    technician = visit("technician")
    technician.page.goto(address)
    return technician


def follow(technician, finding):
    with technician.page.expect_navigation():
        technician.page.click(f"[data-code={finding}] a")


def expect_verdicts(technician, *verdicts):
    expect(technician.page.locator("#readiness")).to_be_visible()
    worded = [re.compile(rf"^{verdict}$") for verdict in verdicts]
    expect(technician.page.locator("#results .verdict")).to_have_text(worded)


def test_the_table_and_its_charts_fit_the_screen_and_cells_are_edited_in_place(visit, made):
    technician = visit("technician", 1280)
    page = technician.page
    page.goto(made["twenty"])
    for part in ("#reference", ".worktable .scroll", "#plot", "#spectra"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    technician.audit()
    assert page.locator(".worktable .scroll").evaluate("e => e.scrollWidth <= e.clientWidth")
    page.get_by_text("Столбцы").click()
    for name in ("marking", "batch"):
        page.check(f"[name=shown][value={name}]")
    with page.expect_navigation():
        page.get_by_role("button", name="Показать", exact=True).click()
    markings, batches = page.locator("[name^=marking-]"), page.locator("[name^=batch-]")
    markings.nth(1).evaluate(PASTE, "М-2\r\nМ-3\r\n")
    batches.nth(17).fill("17")
    page.keyboard.press("Control+d")
    # What was typed is saved on the way to any other page.
    page.get_by_role("link", name="3 Панель 3").click()
    technician.sees("М-3")
    page.goto(made["twenty"])
    assert [cell.input_value() for cell in batches.all()] == [""] * 17 + ["17"] * 3


def test_a_typo_is_merged_in_two_actions(visit, made):
    technician = at(visit, made["typo"])
    follow(technician, "names_alike")
    technician.audit()
    technician.click("Объединить")
    expect_verdicts(technician, PASS, PASS)
    technician.page.locator("[name=chosen]").last.check()
    technician.click("Разделить")
    expect_verdicts(technician, PASS, PASS, PASS)


def test_a_point_fits_a_table_that_scrolls(visit, made):
    page = visit("technician", 760).page
    page.goto(made["stray"])
    page.get_by_title("Показать измерения").first.click()
    frame = page.locator(".worktable .scroll")
    assert frame.evaluate("frame => frame.scrollWidth > frame.clientWidth")
    expect(page.locator("form.point [name=as_reference]").first).to_be_in_viewport(ratio=1)


def test_rows_and_marks_follow_one_another_with_no_request(visit, made):
    page = at(visit, made["twenty"]).page
    rows, marks = page.locator("#results tr[data-name]"), page.locator("#plot .strip .mark")
    expect(marks).to_have_count(20)
    sent = []
    page.on("request", lambda request: request.resource_type == "font" or sent.append(request))
    rows.nth(2).locator("td.direction").click()
    page.keyboard.press("ArrowDown")
    expect(page.locator(".chosen-row a")).to_have_text("Панель 4")
    key = rows.nth(3).get_attribute("data-sample")
    for chart in (".plane", ".strip", ".sequence"):
        expect(page.locator(f"{chart} .mark.chosen").first).to_have_attribute("data-sample", key)
    page.locator("#spectra .graph").first.hover()
    expect(page.locator(".graph-tip")).to_have_text(re.compile(r"5\d\d нм\sПанель 4: 18,62 %"))
    last = rows.last.get_attribute("data-sample")
    page.locator(f".sequence [data-sample='{last}'] > :last-child").first.click()
    expect(rows.last).to_have_attribute("aria-current", "true")
    expect(rows.last).to_be_in_viewport()
    assert sent == []


def test_a_file_is_dropped_anywhere_and_its_row_comes_into_view(visit, made):
    technician = at(visit, made["twenty"])
    data = making.table({"Новая": GREY_60}).decode()
    technician.page.locator("h1").evaluate(DROP, data)
    technician.sees("Подтвердить и рассчитать")
    technician.confirm()
    chosen = technician.page.locator("#results tr[aria-current]")
    expect(chosen).to_have_attribute("data-name", "Новая")
    expect(chosen).to_be_in_viewport()


def test_a_stray_point_is_moved(visit, made):
    technician = at(visit, made["stray"])
    expect_verdicts(technician, UNJUDGED, FAIL)
    technician.page.get_by_title("Показать измерения").first.click()
    point = technician.page.locator("form.point").nth(1)
    point.locator("[name=sample]").fill("Б")
    technician.audit()
    with technician.page.expect_navigation():
        technician.page.keyboard.press("Enter")
    expect_verdicts(technician, PASS, FAIL)
    technician.sees("Измерения перенесены, теперь это: Б / 2")


def test_a_primer_is_neither_judged_nor_named_as_an_enamel(visit, made):
    technician = at(visit, made["primer"])
    technician.sees("Ближе всего — «Грунт»")
    follow(technician, "wrong_specification")
    technician.fill(reason="Это грунт")
    technician.click("Оценить по ней")
    expect_verdicts(technician, PASS)
    technician.sees("Продукция «Эмаль серая» оценена по спецификации на «Грунт»")
    follow(technician, "other_product")
    technician.audit()
    technician.send(product="Грунт")
    expect_verdicts(technician, PASS)
    expect(technician.page.locator("[data-code=other_product]")).to_have_count(0)


def test_a_standard_that_was_taken_for_a_sample_becomes_the_reference(visit, made):
    technician = at(visit, made["standard"])
    expect_verdicts(technician, FAIL, FAIL)
    technician.page.get_by_title("Показать измерения").first.click()
    technician.click("Это образец сравнения")
    expect_verdicts(technician, PASS)
    technician.sees("ΔE*ab = 10,00", "Ещё нет измерений: Выкраска")


def test_a_wrong_instrument_is_changed_after_confirming(visit, made):
    technician = at(visit, made["instrument"])
    follow(technician, "other_instrument")
    technician.send(reason="Выбран не тот прибор")
    technician.sees("Подтвердить и рассчитать")
    with technician.page.expect_navigation():
        technician.fill(instrument=made["datacolor"])
    technician.click("Подтвердить и рассчитать")
    expect_verdicts(technician, PASS)
    expect(technician.page.locator("[data-code=other_instrument]")).to_have_count(0)


def test_back_and_resubmit_makes_no_second_order(visit, made, inside):
    technician = at(visit, made["new"])
    technician.fill(product="Эмаль", batch="однажды", pressure="748")
    technician.click("Открыть заказ")
    technician.page.get_by_text("Подставить 99,7").click()
    technician.audit()
    technician.send(batch="дважды")
    technician.page.goto(made["new"])
    technician.send(product="Эмаль", batch="однажды")
    technician.page.go_back()
    technician.send(product="Эмаль", batch="однажды")
    technician.sees("уже была отправлена")
    assert inside.submit(run, count_orders).result() == 1


def test_a_form_survives_the_end_of_its_session(visit, made):
    technician = at(visit, made["new"])
    technician.fill(product="Эмаль", observations="Длинное описание")
    technician.page.context.clear_cookies(name="sessionid")
    technician.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(technician.page.locator("[data-while=ended]")).to_be_visible()
    technician.click("Открыть заказ")
    technician.fill(username="technician", password=PASSWORD)
    technician.click("Войти")
    expect(technician.page.locator("[name=observations]")).to_have_value("Длинное описание")
    technician.send()
    technician.sees("Длинное описание")


def test_samples_are_received_and_labelled(visit, made):
    technician = at(visit, made["new"].replace(making.PAINT, "gost-32278"))
    technician.send(product="Стекло листовое")
    technician.audit()
    technician.click("Зарегистрировать образцы")
    technician.fill(count="3", thickness="4")
    technician.audit()
    technician.click("Зарегистрировать и напечатать")
    expect(technician.page.locator(".label")).to_have_count(9)
    technician.audit()


def test_the_method_is_kept_while_a_customer_is_added(visit, made):
    technician = at(visit, "/orders/new/")
    technician.fill(method="gost-32278")
    technician.click("Добавить заказчика")
    technician.send(name="Попутный завод", address="ул. Попутная, 1")
    expect(technician.page.locator("[name=customer] :checked")).to_have_text("Попутный завод")
    expect(technician.page.locator("[name=method]")).to_have_value("gost-32278")
