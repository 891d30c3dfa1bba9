"""A file that the reader refuses, shown by pointing, and the instrument's next file."""

import pytest
from playwright.sync_api import expect

from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def open_order():
    steps.open_laboratory()
    return steps.open_order()


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "data") as running:
        yield running


def scan(folder, name):
    """Steps of the drive, a value and a gain, and no wavelengths."""
    rows = [
        f"{step};{18.419 + step / 1000:.3f};{2 + step % 3}".replace(".", ",") for step in range(81)
    ]
    path = folder / f"{name}.txt"
    path.write_bytes("\r\n".join(["Прибор: СФ-56", f"Шаг;{name};Ус.", *rows, ""]).encode("cp1251"))
    return path


def test_a_refused_file_is_shown_once(visit, server, tmp_path):
    with desk(environment(tmp_path / "data")) as inside:
        order = inside.submit(run, open_order).result()
    technician = visit("technician")
    page = technician.page
    page.goto(f"/orders/{order}/")
    page.set_input_files("[name=files]", scan(tmp_path, "Панель 1"))
    technician.click("Показать разметку")
    technician.sees("Не найдено ни спектров")
    expect(page.get_by_text("Прочитать так")).to_be_disabled()
    technician.fill(start="380")
    technician.fill(step="5")
    page.keyboard.press("Enter")
    technician.sees("Измерения: 2")
    gain = page.locator("[data-row='5'] [data-column='3']")
    page.click("[data-row='5'] [data-column='2']")
    page.keyboard.press("ArrowRight")
    page.click("#skip_column")
    expect(gain).to_contain_class("left-out")
    technician.sees("Измерения: 1", "380–780")
    expect(page.locator("#outcome svg")).to_be_visible()
    technician.audit()
    technician.click("Прочитать так")
    technician.sees("Подтвердить и рассчитать")
    technician.confirm()
    technician.drop(scan(tmp_path, "Панель 2"))
    technician.sees("по разметке, сохранённой для этого прибора")
