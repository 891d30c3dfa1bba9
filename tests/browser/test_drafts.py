"""Nothing typed or chosen is lost: in every form of the site, and on the ways between them."""

from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from django.db import transaction
from playwright.sync_api import expect

from labsite.environment import ASSETS
from labsite.equipment.models import Verification
from reports import files
from tests.browser import conftest
from tests.browser.visitor import PASSWORD, PATIENCE
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.site.access import ROWS
from tests.site.test_access import world  # noqa: F401
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]

SECRET = "never-to-be-kept"
# A hidden field is either a revision, which static/drafts.js keeps with the draft, or one of these.
REVISIONS = {"seen", "revision", "version", "after", "once"}
SAME_ON_EVERY_VISIT = {"csrfmiddlewaretoken", "draft", "section", "again", "material"}
_FIELDS = """[...document.querySelectorAll("main form[method=post]")]
    .flatMap(form => [...form.elements]).filter(field => field.name && !field.disabled)
    .filter(field => field.matches("input:not([type=submit]), select, textarea"))"""
_IS_SECRET = "(field.type === 'password' || field.autocomplete === 'one-time-code')"
TYPE_EVERYWHERE = f"""secret => {_FIELDS}.forEach((field, index) => {{
    if (field.type === "hidden" || field.readOnly) return;
    if ({_IS_SECRET}) field.value = secret;
    else if (field.type === "file") {{
        if (field.form.querySelector("[type=password]")) return;
        const chosen = new DataTransfer();
        chosen.items.add(new File(["bytes"], `${{index}}.txt`));
        field.files = chosen.files;
    }}
    else if (["checkbox", "radio"].includes(field.type)) field.checked = !field.checked;
    else if (field.options) field.selectedIndex = (field.selectedIndex + 1) % field.length;
    else field.value = field.type === "date" ? "2020-01-02" : `7${{index}}`;
    field.dispatchEvent(new Event("input", {{ bubbles: true }}));
}})"""
SHOWN = f"""{_FIELDS}.filter(field => field.type !== "hidden" && !{_IS_SECRET})
    .map(field => [field.name, field.value, field.checked])"""
HIDDEN = f"""{_FIELDS}
    .filter(field => field.type === "hidden" && !("redraws" in field.form.dataset))
    .filter(field => !field.name.startsWith("initial-")) // Django's, to tell what was changed.
    .map(field => field.name.split("-").at(-1))"""


@pytest.fixture
def chromium():
    """Each test's own: one of them needs the database before Playwright starts and after."""
    with contextmanager(conftest.chromium.__wrapped__)() as browser:
        yield browser


@pytest.fixture
def pages(world, technician, manager, administrator, contact):  # noqa: F811
    """Every page with a form, as the role that may do the most on it gets it."""
    people = {"M": manager, "T": technician, "A": administrator, "C": contact, "O": contact}
    browsers = {letter: browser_of(person) for letter, person in people.items()}
    new_order = f"/orders/new/?customer={{customer}}&method={making.PAINT}"
    found = {}
    for who, method, pattern in [*ROWS, ("M", "GET", new_order)]:
        if method != "GET" or who == "*" or pattern.startswith("/api/"):
            continue
        browser = next(browsers[letter] for letter in browsers if letter in who)
        with transaction.atomic():
            response = browser.get(address := pattern.format_map(world))
            transaction.set_rollback(True)
        if b'method="post"' in response.getvalue().partition(b"<main")[2]:
            found[address] = response.text
    return found


def ready(page):
    page.locator("body[data-drafts-ready]").wait_for(state="attached")
    return page


def is_restored(page):
    return ready(page).locator("#draft-restored").is_visible()


def test_every_form_survives_a_reload(pages, chromium):
    def answer(route):
        address = urlsplit(route.request.url)._replace(scheme="", netloc="").geturl()
        if address.startswith("/static/") and address.endswith(".js"):
            route.fulfill(path=ASSETS / address[1:])
        elif address in pages and route.request.is_navigation_request():
            route.fulfill(body=pages[address], content_type="text/html; charset=utf-8")
        else:
            route.abort()

    page, errors, typed_in = chromium.new_page(), [], []
    page.set_default_timeout(PATIENCE)
    page.route("**/*", answer)
    page.on("dialog", lambda dialog: dialog.accept())
    page.on("pageerror", lambda error: errors.append((page.url, error.message)))
    for address in pages:
        page.goto(f"http://localhost{address}")
        if is_restored(page):
            errors.append((address, "restored with nothing typed"))
        fresh = page.evaluate(SHOWN)
        if unknown := set(page.evaluate(HIDDEN)) - REVISIONS - SAME_ON_EVERY_VISIT:
            errors.append((address, "a draft would lose these hidden fields", unknown))
        page.evaluate(TYPE_EVERYWHERE, SECRET)
        if (typed := page.evaluate(SHOWN)) == fresh:
            continue
        typed_in.append(address)
        page.reload()
        if not is_restored(page):
            errors.append((address, "not said to be restored"))
        if lost := [a for a, b in zip(typed, page.evaluate(SHOWN), strict=True) if a != b]:
            errors.append((address, lost))
        assert SECRET not in page.evaluate("JSON.stringify(sessionStorage)"), address
    assert errors == []
    assert {"/specifications/new/", "/equipment/new/", "/people/new/"} <= set(typed_in)


def open_laboratory():
    steps.open_laboratory()
    return f"/orders/{steps.open_order()}/"


def scans():
    kept = Verification.objects.exclude(scan="")
    return [(item.scan_name, files.load(item.scan)) for item in kept]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("drafts")


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder) as running:
        yield running


@pytest.fixture(scope="module")
def inside(server, folder):
    with desk(environment(folder)) as running:
        yield running


@pytest.fixture(scope="module")
def order(inside):
    return inside.submit(run, open_laboratory).result()


def has(visitor, **values):
    for name, value in values.items():
        expect(ready(visitor.page).locator(f"main [name='{name}']")).to_have_value(value)


def press(visitor, button="button.primary"):
    with visitor.page.expect_navigation():
        visitor.main.locator(button).first.click()
    ready(visitor.page)


def test_a_specification_keeps_its_rows_and_file_on_the_way_to_a_new_customer(order, visit):
    manager = visit("manager")
    manager.page.goto("/specifications/new/")
    manager.fill(name="Эмаль белая", document="ТУ 1")
    with manager.page.expect_navigation():
        manager.page.set_input_files("[name=file]", ASSETS / "examples/paint-reference.csv")
    manager.click("Добавить")
    row = manager.main.locator("[name$=-upper]").evaluate_all(
        "all => all.map(one => one.name).findLast(name => name.startsWith('limit'))"
    )
    manager.fill(**{row: "1,5"})
    manager.click("Новый заказчик")
    manager.fill(name="ООО «Новое»", address="ул. Третья, 3")
    press(manager)
    assert is_restored(manager.page)
    has(manager, name="Эмаль белая", document="ТУ 1", **{row: "1,5"})
    expect(manager.main.locator("[name=customer] :checked")).to_have_text("ООО «Новое»")
    manager.sees("paint-reference.csv")
    manager.audit()
    manager.fill(**{row: ""})
    manager.send()
    manager.sees("Эмаль белая", "ТУ 1", "ООО «Новое»")
    manager.page.goto("/specifications/new/")
    assert not is_restored(manager.page)


def test_a_scan_survives_a_refusal_and_a_detour(order, visit, inside):
    manager = visit("manager")
    manager.page.goto("/equipment/new-auxiliary/")
    manager.main.locator("[name=kind]").select_option(index=1)
    manager.fill(maker="Завод", model="Т-1", serial="7", number="С-1", body="ЦСМ")
    manager.fill(valid_from="01.02.2026", valid_until="31.02.2027")
    scan = {"name": "скан.pdf", "mimeType": "application/pdf", "buffer": b"%PDF scan"}
    manager.page.set_input_files("[type=file]", scan)
    press(manager)
    manager.sees("Такой даты нет")
    assert not is_restored(manager.page)
    has(manager, **{"verification-file": "C:\\fakepath\\скан.pdf"})
    manager.page.goto("/orders/")
    manager.page.go_back()
    assert is_restored(manager.page)
    has(manager, model="Т-1", **{"verification-file": "C:\\fakepath\\скан.pdf"})
    # A page that asks about a character stands between the form and its saving.
    manager.fill(valid_until="31.01.2027", body="ЦСМ \uf044")
    press(manager)
    expect(manager.page.locator("#unprintable")).to_be_visible()
    manager.send(**{"verification-body": "ЦСМ"})
    assert inside.submit(run, scans).result() == [("скан.pdf", b"%PDF scan")]
    manager.page.goto("/equipment/new-auxiliary/")
    assert not is_restored(manager.page)


def test_a_draft_does_not_overwrite_a_colleague(order, visit):
    technician, manager = visit("technician"), visit("manager")
    technician.page.goto(f"{order}edit/")
    technician.fill(batch="моя")
    technician.page.goto("/orders/")
    manager.page.goto(f"{order}edit/")
    manager.fill(batch="чужая", observations="Скол")
    manager.click("Сохранить")
    technician.page.goto(f"{order}edit/")
    has(technician, batch="моя", observations="Скол")
    expect(technician.page.locator("#draft-outdated")).to_be_visible()
    press(technician)
    expect(technician.main.locator(".errorlist")).to_contain_text("чужая")
    technician.click("Сохранить")
    technician.sees("моя", "Скол")


def test_back_restores_nothing_that_was_saved_and_adds_nothing_twice(order, visit):
    technician = visit("technician")
    technician.page.goto("/equipment/rooms/new/")
    technician.send(name="Комната 5")
    technician.page.go_back()
    assert not is_restored(technician.page)
    has(technician, name="")
    technician.send(name="Комната 5")
    technician.sees("уже была отправлена")


def test_a_draft_is_its_tabs_and_its_logins_alone_until_it_is_discarded(order, visit):
    person = visit("technician")
    person.page.goto(f"{order}type/")
    person.fill(values="Панель 50 1 2")
    person.page.reload()
    has(person, values="Панель 50 1 2")
    other_tab = person.page.context.new_page()
    other_tab.goto(f"{order}type/")
    assert not is_restored(other_tab)
    person.click("Сбросить введённое")
    has(person, values="")
    assert not is_restored(person.page)

    # The session ends under a form, which comes back after the login.
    person.fill(values="Панель 60 1 2")
    person.page.context.clear_cookies(name="sessionid")
    with person.page.expect_navigation():
        person.main.locator("button.primary").click()
    person.fill(username="technician", password=PASSWORD)
    person.click("Войти")
    has(person, values="Панель 60 1 2")

    person.page.context.clear_cookies(name="sessionid")
    person.log_in("manager")
    person.page.goto(f"{order}type/")
    has(person, values="")
    assert "Панель" not in person.page.evaluate("JSON.stringify(sessionStorage)")
    person.fill(values="Панель 70 1 2")
    person.page.locator("summary", has_text="Профиль").click()
    with person.page.expect_navigation():
        person.page.locator("[action='/logout/'] button").click()
    assert "Панель" not in person.page.evaluate("JSON.stringify(sessionStorage)")


def test_a_blank_keeps_its_added_paragraph_and_its_order(order, visit):
    manager = visit("manager")
    manager.page.goto("/settings/blanks/customary/copy/")
    manager.page.get_by_text("Добавить свой абзац").click()
    manager.fill(**{"own.1.text:ru": "Возврат образцов"})
    manager.page.locator(".sections li:visible").last.get_by_label("Выше").click()
    sections = manager.page.locator(".sections li:visible > [name=section]")
    before = sections.evaluate_all("all => all.map(one => one.value)")
    manager.page.reload()
    assert is_restored(manager.page)
    assert sections.evaluate_all("all => all.map(one => one.value)") == before
    expect(manager.page.frame_locator("iframe").locator("body")).to_contain_text("Возврат образцов")


def test_the_sheet_keeps_its_edits_until_they_are_saved(order, visit):
    technician = visit("technician")
    technician.page.goto(order)
    technician.drop(ASSETS / "examples/paint-batch.csv")
    cell = ready(technician.page).locator("tbody [name$=-sample]").first
    cell.fill("Крыло")
    technician.page.reload()
    assert is_restored(technician.page)
    expect(cell).to_have_value("Крыло")
    expect(technician.page.locator("#draft-outdated")).to_be_hidden()
    with technician.page.expect_navigation():
        cell.press("Enter")
    assert not is_restored(technician.page)
    expect(cell).to_have_value("Крыло")
