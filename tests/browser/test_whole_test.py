"""Gloss is defined, limited and typed through the pages, and alone fails the protocol."""

import re
import subprocess

import pytest
from playwright.sync_api import expect

from colorimetry.methods import Limit
from labsite.accounts.models import Customer
from labsite.jobs.models import Job
from labsite.orders.intake import samples
from labsite.orders.models import Sample
from labsite.specifications.models import Specification
from tests.browser.test_order_page import FAIL, PASS, PASTE, UNJUDGED, expect_verdicts, measure
from tests.orders import making
from tests.orders.making import GREY_50
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import colorlab, environment, serving, until

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "data") as running:
        yield running


@pytest.fixture
def inside(server, tmp_path):
    with desk(environment(tmp_path / "data")) as opened:
        yield lambda step: opened.submit(run, step).result()


def measure_three_good_panels():
    enamel = Specification.objects.get()
    order = making.make_order(steps.user("technician"), enamel.customer, enamel)
    measure(order, making.table({f"Панель {n}": GREY_50 + n / 2000 for n in (1, 2, 3)}))
    return order.get_absolute_url()


def test_a_protocol_fails_on_gloss_alone_and_says_so_first(visit, inside, tmp_path):
    inside(steps.open_laboratory)
    manager = visit("manager")
    manager.page.goto("/specifications/characteristics/new/?like=gloss60")
    manager.send(test_method="МИ 7, п. 4")
    manager.page.goto("/specifications/1/edit/")
    manager.fill(**{"limit1-characteristic": "own_1", "limit1-lower": "80"})
    manager.send(reason="Добавлен блеск")

    technician, order = visit("technician"), inside(measure_three_good_panels)
    page = technician.page
    page.goto(order)
    expect(page.locator("[data-code=value_missing]")).to_be_visible()
    cells = page.locator("[name^=value-]")
    cells.first.evaluate(PASTE, "85,2\r\n90\r\n")
    cells.nth(1).click(click_count=3)
    page.keyboard.type("86; 88.4\n7O")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(cells.nth(2)).to_have_attribute("aria-invalid", "true")
    assert [cell.input_value() for cell in cells.all()] == ["85,2", "86; 88.4", "7O"]
    cells.nth(2).fill("70 ед.")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect_verdicts(technician, PASS, PASS, FAIL)
    technician.audit()
    technician.sign("Проверить и подписать")
    manager.page.goto(order)
    manager.sign("Проверить и утвердить")
    manager.sees("Скачать PDF")

    protocol = manager.download("Скачать PDF")
    first = subprocess.run(["pdftotext", "-l", "1", protocol, "-"], capture_output=True, check=True)
    text = " ".join(first.stdout.decode().split())
    assert "Образец № 3 не соответствует требованиям" in text
    (cause,) = re.findall(r"Не соответствует: (.*?\(образец № 3\))", text)
    assert all(part in cause for part in ("Блеск", "МИ 7, п. 4", "≥ 80", "70"))
    assert "ΔE" not in cause
    assert colorlab(tmp_path / "elsewhere", "verify", protocol).returncode == 0


def register_two_films():
    manager, technician = steps.user("manager"), steps.user("technician")
    gloss = making.make_characteristic(manager)
    look = making.make_characteristic(manager, "Внешний вид", kind="text")
    limits = [Limit(gloss.key, lower=80.0), Limit(look.key, requirement="Без кратеров")]
    rules = making.make_specification(manager, None, limits=limits, reference=None)
    order = making.make_order(technician, Customer.objects.get(), rules)
    samples.register(order, [Sample(name=f"Плёнка {n}") for n in (1, 2)], by=technician)
    until(lambda: not Job.objects.exists())
    return order.get_absolute_url()


def test_a_description_is_filled_down_with_its_answer(visit, inside):
    inside(steps.open_laboratory)
    technician = visit("technician")
    page = technician.page
    page.goto(inside(register_two_films))
    cells = page.locator("input[name^=value-]")
    cells.nth(0).fill("85")
    cells.nth(2).click()
    page.click("[data-not-tested]")
    cells.nth(1).fill("Ровное")
    page.keyboard.press("Enter")
    page.locator("select:focus").select_option("yes")
    cells.nth(1).press("Control+d")
    technician.click("Сохранить изменения")
    expect_verdicts(technician, PASS, UNJUDGED)
    expect(page.locator("[data-code=value_missing]")).to_have_count(0)
    technician.audit()
    page.locator("#results tbody th a").first.click()
    expect(page.locator("#values")).to_contain_text("Ровное")
    technician.audit()
