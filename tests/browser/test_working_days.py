"""Each role's day in the demo, for paint, glass and lamps."""

import zipfile

import pytest

from labsite.environment import ASSETS
from tests.browser.visitor import PASSWORD, pdf_text
from tests.system import prepared
from tests.system.server import serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]

EXAMPLES = ASSETS / "examples"
PASS, FAIL, UNJUDGED = "соответствует", "не соответствует", "оценка невозможна"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    prepared.give_demo(folder)
    with serving(folder, demo=True, env={"COLORLAB_DEMO_PASSWORD": PASSWORD}) as running:
        yield running


def test_the_demo_has_issued_each_kind_of_result_by_each_standard(visit):
    manager = visit("manager")
    for method in ("gost-r-71216", "gost-32278", "gost-r-8.827", "gost-r-52489", "gb-11186.3"):
        manager.page.goto(f"/orders/?state=issued&method={method}")
        links = manager.main.locator("tbody a").evaluate_all("links => links.map(a => a.href)")
        pages = "".join(manager.page.request.get(link).text() for link in links)
        assert all(f"?verdict={kind}" in pages for kind in ("pass", "fail", "unjudged")), method


@pytest.mark.parametrize(
    ("product", "file", "verdicts", "login"),
    [
        ("Эмаль синяя", "paint-batch.csv", [PASS, PASS, FAIL], "customer"),
        ("Стекло зелёное", "glass-lot.csv", [PASS, PASS, FAIL], "customer2"),
        ("Лампа светодиодная", "lamps.csv", [PASS, FAIL, UNJUDGED], "customer2"),
    ],
    ids=["paint", "glass", "lamps"],
)
def test_a_routine_order_reaches_its_customer(visit, product, file, verdicts, login):
    technician, batch = visit("technician"), f"Партия-{file[:4]}"
    # Three actions lead from the queue to the verdicts.
    technician.click(product)
    technician.drop(EXAMPLES / file)
    technician.audit()
    assert technician.confirm() == verdicts
    technician.audit()
    # The room's conditions of the day are on record already.
    technician.fill(batch=batch)
    order = technician.page.url
    # What was typed is saved on the way to any other page.
    technician.main.locator("#results tbody th a").last.click()
    technician.sees("Исходный файл", batch, "Условия измерения")
    technician.audit()
    assert technician.download(file).read_bytes() == (EXAMPLES / file).read_bytes()
    technician.page.goto(order)
    technician.sign("Проверить и подписать")

    manager = visit("manager")
    manager.main.locator(f"a[href$='{order.partition('/orders')[2]}review/']").first.click()
    manager.sees("Ваша подпись")
    manager.send(password=PASSWORD)
    manager.sees("Скачать PDF")

    customer = visit(login, width=390)
    customer.page.goto(f"/portal/?q={batch.upper()}")
    assert batch in pdf_text(customer.download("PDF"))


def test_a_quick_check_answers_without_an_order(visit):
    technician = visit("technician")
    technician.page.goto("/quick-check/")
    technician.page.set_input_files("[name=reference]", EXAMPLES / "paint-reference.csv")
    technician.page.set_input_files("[name=samples]", EXAMPLES / "paint-batch.csv")
    technician.page.get_by_label("Панель 3, точка 1", exact=True).check()
    technician.page.get_by_role("heading", name="Панель 3, точка 1").wait_for()
    technician.audit()


def test_a_customer_takes_all_protocols_on_a_phone(visit):
    customer = visit("customer", width=390)
    assert "стекл" not in customer.main.inner_text().lower()
    with zipfile.ZipFile(customer.download("Скачать все")) as archive:
        assert sum(name.endswith(".pdf") for name in archive.namelist()) >= 5


@pytest.mark.parametrize(
    ("login", "width", "pages"),
    [
        (None, 390, "login verify"),
        ("technician", 1366, "orders orders/inbox orders/1 orders/11/edit orders/11/type"),
        ("manager", 1366, "dashboard dashboard/trends orders/9/review protocols protocols/1"),
        ("manager", 1366, "specifications specifications/new equipment equipment/2 audit"),
        ("administrator", 1366, "people settings"),
        ("customer", 390, "portal portal/orders portal/trends portal/protocols/1"),
    ],
)
def test_pages_are_accessible(visit, login, width, pages):
    visitor = visit(login, width)
    for address in pages.split():
        assert visitor.page.goto(f"/{address}/").ok
        visitor.audit()
