"""The parts that need a script: pickers, the rail's menus, and the search."""

import pytest
from playwright.sync_api import expect

from labsite.accounts.models import Customer
from labsite.specifications.models import Specification
from tests.browser.test_drafts import folder, inside, is_restored, server  # noqa: F401
from tests.orders import making
from tests.system import steps
from tests.system.desk import run

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def open_large_laboratory():
    steps.open_laboratory()
    order = steps.open_order()
    customer = Specification.objects.get().customer
    Customer.objects.bulk_create(
        Customer(name=f"Завод <{n}>", search_text=f"завод <{n}>") for n in range(5000)
    )
    for n in range(25):
        last = making.make_specification(steps.user("manager"), customer, name=f"Эмаль {n:02}")
    return order, Customer.objects.get(name="Завод <4321>").pk, last.current_id


@pytest.fixture(scope="module")
def keys(inside):  # noqa: F811
    return inside.submit(run, open_large_laboratory).result()


def test_a_customer_is_found_among_thousands_by_keyboard(keys, visit):
    technician = visit("technician")
    page, field = technician.page, technician.page.locator("select[name=customer]")
    page.goto("/orders/new/")
    assert field.locator("option").count() == 21
    page.locator(".ts-control input").focus()
    page.keyboard.type("ЗАВОД 4321")
    expect(page.locator(".ts-dropdown .option")).to_have_text(["Завод <4321>"])
    technician.audit()
    page.keyboard.press("Enter")
    expect(field).to_have_value(str(keys[1]))
    page.keyboard.type("нет такого")
    expect(page.locator(".ts-dropdown")).to_contain_text("Ничего не найдено")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    expect(page.locator(".ts-control .item")).to_be_visible()
    expect(field).to_have_value(str(keys[1]))


def test_a_record_that_was_searched_for_stays_in_the_draft_and_is_saved(keys, visit):
    technician = visit("technician")
    page = technician.page
    page.goto(f"/orders/{keys[0]}/edit/")
    technician.choose("specification", "Эмаль 24")
    expect(page.locator(".ts-control .item .chip")).to_have_css(
        "background-color", "rgb(119, 119, 119)"
    )
    page.reload()
    assert is_restored(page)
    expect(page.locator(".ts-control .item")).to_contain_text("Эмаль 24")
    expect(page.locator("select[name=specification]")).to_have_value(str(keys[2]))
    technician.send()
    technician.sees("Эмаль 24")


def test_a_picker_comes_back_after_a_swap(keys, visit):
    technician = visit("technician")
    page = technician.page
    page.goto("/orders/new/")
    page.evaluate(
        "htmx.ajax('GET', '', {target: 'main form', select: 'main form', swap: 'outerHTML'})"
    )
    technician.choose("customer", "Завод <4321>")
    expect(page.locator("select[name=customer]")).to_have_value(str(keys[1]))
    expect(page.locator(".ts-wrapper")).to_have_count(1)


def test_a_key_opens_the_search(keys, visit):
    manager = visit("manager")
    page = manager.page
    page.goto("/search/")
    page.keyboard.press("/")
    page.keyboard.press("Escape")
    expect(page.locator("#search input")).to_be_hidden()
    page.keyboard.press("/")
    with page.expect_navigation():
        page.keyboard.type("свои краски\n")
    assert page.url.endswith(f"/orders/{keys[0]}/")


@pytest.mark.parametrize("login", ["manager", "technician"])
def test_the_rail_fits_a_small_screen(keys, visit, login):
    page = visit(login).page
    page.set_viewport_size({"width": 1280, "height": 720})
    assert page.locator(".rail").evaluate(
        "rail => rail.scrollHeight <= rail.clientHeight && rail.scrollWidth <= rail.clientWidth"
    )
