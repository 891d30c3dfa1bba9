"""From an empty laboratory to a customer's signed protocol, through the pages alone."""

import re
import subprocess
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from labsite.environment import ASSETS
from tests.browser.visitor import PASSWORD, pdf_text
from tests.science import second_opinion
from tests.system.server import colorlab, serving

pytestmark = pytest.mark.browser

REFERENCE, BATCH = (ASSETS / "examples" / f"paint-{name}.csv" for name in ("reference", "batch"))
NEW_PASSWORD = {"new_password1": PASSWORD, "new_password2": PASSWORD}


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path / "data") as running:
        yield running


def spectra(path):
    lines = path.read_text(encoding="utf-8-sig").replace(",", ".").splitlines()[2:]
    return np.loadtxt(lines, delimiter=";")[:, 1:].T / 100


def printed(values):
    return " ".join(f"{value:.2f}" for value in values).replace(".", ",").replace("-", "−")


def expected_figures():
    """By colour-science: each panel's L*, a*, b*, and the differences of the last."""
    panels = spectra(BATCH).reshape(3, 2, -1).mean(axis=1)
    differences = second_opinion.differences(spectra(REFERENCE)[0], panels[-1])
    return [printed(second_opinion.lab(panel)) for panel in panels], printed(differences.values())


def invite(administrator, visit, login, role="", customer=""):
    administrator.page.goto("/people/new-contact/" if customer else "/people/new/")
    if customer:
        administrator.choose("customers", customer)
    else:
        administrator.page.check(f"[name=role][value={role}]")
        administrator.fill(position=role)
    administrator.send(full_name=login.title(), username=login)
    person = visit()
    person.page.goto(administrator.page.inner_text("#password-link"))
    person.send(**NEW_PASSWORD)
    person.log_in(login)
    return person


def add_customers(manager):
    for name in ("ООО «Свои краски»", "АО «Чужое стекло»"):
        manager.page.goto("/customers/new/")
        manager.send(name=name, address="г. Примерск")


def add_specification(manager):
    manager.page.goto("/specifications/new/")
    manager.fill(customer="ООО «Свои краски»", name="Эмаль синяя", document="ТУ 00-1")
    manager.page.set_input_files("[name=file]", REFERENCE)
    manager.sees(REFERENCE.name)
    manager.send(upper="1,0")


def describe_instrument(manager):
    manager.page.get_by_label("d/8").check()
    manager.fill(kind="spectrophotometer", maker="Пример", model="СФ-1", serial="17")
    manager.fill(wavelength_from="360", wavelength_to="780", step="5", error="0,001")


def verification():
    first, last = (f"{datetime.now(UTC) + timedelta(days):%d.%m.%Y}" for days in (-30, 300))
    return {"number": "С-1", "body": "ЦСМ г. Примерска", "valid_from": first, "valid_until": last}


def add_instrument(manager):
    manager.page.goto("/equipment/new/")
    describe_instrument(manager)
    manager.send()
    manager.page.goto(f"{manager.page.url}verifications/new/")
    manager.send(**verification())


def measure(technician):
    technician.click("Новый заказ")
    technician.send(customer="ООО «Свои краски»", method="gost-r-71216")
    technician.send(batch="17", preparation="Распыление", temperature="23,5", humidity="50")
    technician.drop(BATCH)
    return technician.confirm()


def spaced(locator):
    return " ".join(locator.inner_text().split())


def test_an_uploaded_spectrum_becomes_a_signed_protocol(server, visit, tmp_path):
    administrator = visit()
    administrator.page.goto(re.search(r"http\S+/setup/\S+/", server.output)[0])
    administrator.fill(full_name="Admin", username="admin", **NEW_PASSWORD)
    administrator.send(name="Лаборатория", address="г. Примерск", accreditation="RA.RU.00XX00")
    manager = invite(administrator, visit, "manager", "manager")
    technician = invite(administrator, visit, "technician", "technician")
    add_customers(manager)
    add_specification(manager)
    add_instrument(manager)
    customer = invite(administrator, visit, "customer", customer="Свои краски")
    outsider = invite(administrator, visit, "outsider", customer="Чужое стекло")

    coordinates, differences = expected_figures()
    assert measure(technician) == ["соответствует", "соответствует", "не соответствует"]
    order = technician.page.url
    technician.page.get_by_text("Столбцы").click()
    for name in "Lab":
        technician.page.check(f"[name=shown][value={name}]")
    with technician.page.expect_navigation():
        technician.page.get_by_role("button", name="Показать", exact=True).click()
    assert all(lab in spaced(technician.main) for lab in coordinates)
    technician.page.get_by_role("link", name="3 Панель 3").click()
    technician.sees("Спектральные кривые")
    assert differences in spaced(technician.main)
    technician.page.goto(order)
    technician.sign("Проверить и подписать")

    manager.page.goto("/dashboard/")
    manager.main.locator("a[href$='/review/']").first.click()
    manager.fill(reason="Опишите состояние образцов")
    manager.click("Вернуть на доработку")
    technician.page.goto("/orders/")
    technician.sees("Опишите состояние образцов")
    technician.page.goto(f"{order}edit/")
    technician.send(condition="Без повреждений")
    technician.sign("Проверить и подписать")
    customer.page.reload()
    assert "PDF" not in customer.main.inner_text()
    manager.page.goto(order)
    manager.sign("Проверить и утвердить")
    manager.sees("Скачать PDF")

    customer.page.reload()
    protocol = customer.download("PDF")
    link = customer.main.locator("a[href$='/pdf/']").first.get_attribute("href")
    assert outsider.page.request.get(link).status == 404
    assert customer.page.request.get(order).status == 403
    text = pdf_text(protocol)
    assert all(part in text for part in [*coordinates, differences, "Без повреждений"])
    report = subprocess.run(["pdfsig", protocol], capture_output=True, text=True).stdout
    assert "Signature is Valid" in report
    assert "Total document signed" in report
    assert colorlab(tmp_path / "elsewhere", "verify", protocol).returncode == 0


def watch_screens(page):
    """The addresses of all that is shown. A page that refreshes itself is the same screen."""
    screens, addresses = [], [""]

    def note(response):
        sent = response.request
        if sent.is_navigation_request() and sent.frame == page.main_frame and response.ok:
            if sent.method == "POST" or sent.redirected_from or sent.url != addresses[-1]:
                screens.append(sent.url)
            addresses.append(sent.url)

    page.on("response", note)
    return screens


@pytest.mark.slow
def test_one_person_reaches_a_first_protocol_in_fifteen_screens(server, visit, tmp_path):
    """By the pages' own links and buttons, with no address typed but the first."""
    head = visit()
    screens = watch_screens(head.page)
    head.page.goto(re.search(r"http\S+/setup/\S+/", server.output)[0])
    head.page.get_by_label("71216").check()
    head.page.get_by_label("Всё делает один человек").check()
    head.fill(full_name="Одинцова А. А.", position="инженер", username="anna", **NEW_PASSWORD)
    head.audit()
    head.send(name="Лаборатория", address="г. Примерск", accreditation="RA.RU.00XX00")

    head.audit()
    with head.page.expect_navigation():
        head.page.locator("#first-day [aria-current]").click()
    describe_instrument(head)
    head.send(**verification())
    head.fill(name="Эмаль синяя", document="ТУ 00-1")
    head.page.set_input_files("[name=file]", REFERENCE)
    head.sees(REFERENCE.name)
    head.send(upper="1,0")
    head.send(name="ООО «Свои краски»", address="г. Примерск")

    head.send(batch="17", preparation="Распыление", temperature="23,5", humidity="50")
    head.drop(BATCH)
    assert head.confirm() == ["соответствует", "соответствует", "не соответствует"]
    head.sign("Проверить и подписать")
    head.sign("Проверить и утвердить")
    head.sees("Скачать PDF")
    protocol = head.download("Скачать PDF")
    screens = [url for url in screens if "/pdf/" not in url]
    print(*screens, sep="\n")
    assert len(screens) <= 15, screens

    coordinates, differences = expected_figures()
    assert all(part in pdf_text(protocol) for part in [*coordinates, differences])
    assert colorlab(tmp_path / "elsewhere", "verify", protocol).returncode == 0
