"""A manager changes a blank beside its preview, and a protocol is sealed on it."""

import pytest
from playwright.sync_api import expect

from reports import proof
from tests.browser.test_order_page import measure
from tests.browser.visitor import pdf_text
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def measured_order():
    steps.open_laboratory()
    order = steps.Order.objects.get(pk=steps.open_order())
    measure(order, steps.SPECTRA)
    return order.pk, order.product


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path) as running:
        yield running


def test_a_protocol_is_sealed_on_a_blank_that_was_changed_in_the_editor(server, visit, tmp_path):
    with desk(environment(tmp_path)) as inside:
        order, product = inside.submit(run, measured_order).result()
    manager = visit("manager")
    manager.page.goto("/settings/blanks/")
    manager.audit()
    manager.page.goto("/settings/blanks/customary/copy/")
    preview = manager.page.frame_locator("iframe").locator("body")
    expect(preview).to_contain_text(product)
    manager.fill(name="Наш бланк", code="Ф-07")
    manager.page.get_by_text("Добавить свой абзац").click()
    manager.fill(**{"own.1.text:ru": "Партия соответствует"})
    manager.sees("это оценка")
    manager.fill(**{"own.1.text:ru": "Возврат образцов: {продукция}"})
    manager.page.locator(".sections li:visible").last.get_by_label("Выше").click()
    expect(preview).to_contain_text(f"Возврат образцов: {product}")
    manager.audit()
    manager.send()
    row = manager.main.locator("tr", has_text="Наш бланк").first
    row.locator("summary").click()
    row.get_by_text("Сделать основным").click()
    expect(row).to_contain_text("основной")

    for person in (visit("technician"), manager):
        person.page.goto(f"/orders/{order}/")
        person.sign("Проверить и")
    path = manager.download("PDF")
    text = pdf_text(path)
    assert "Форма Ф-07, версия 1" in text
    assert text.index("Заключение") < text.index(f"Возврат образцов: {product}")
    assert proof.main([str(path)]) == 0
