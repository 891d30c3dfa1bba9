"""The table of limits in a specification's form."""

import pytest
from playwright.sync_api import expect

from labsite.specifications.models import Characteristic
from tests.browser.test_whole_test import inside, server  # noqa: F401
from tests.system import steps

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def open_laboratory_that_judges_appearance():
    steps.open_laboratory()
    Characteristic(name="Внешний вид", kind="text", test_method="М-1").save()


def test_a_row_shows_only_the_fields_that_it_needs(visit, inside):  # noqa: F811
    inside(open_laboratory_that_judges_appearance)
    manager = visit("manager", width=1280)
    manager.page.goto("/specifications/new/")
    limits = manager.page.locator("#limits")
    first, second = limits.locator("tbody tr").nth(0), limits.locator("tbody tr").nth(1)

    def fields_of(row):
        return row.locator(":is(input, select):visible").evaluate_all(
            "fields => fields.map(field => field.name.split('-').pop())"
        )

    usual = ["characteristic", "lower", "upper", "illuminant", "uncertainty"]
    assert fields_of(first) == usual
    choice = second.locator(".of-characteristic select")
    choice.select_option(choice.locator("[value^=change_]").first.get_attribute("value"))
    assert (fields_of(first), set(fields_of(second))) == (usual, {*usual, "stage"})
    choice.select_option(choice.locator("[data-kind=text]").first.get_attribute("value"))
    limits.locator("[name=both_modes]").check()
    assert set(fields_of(first)) == {*usual, "mode"}
    assert fields_of(second) == ["characteristic", "requirement"]
    expect(limits.locator(".of-hue")).to_be_hidden()
    choice.select_option("h")
    expect(limits.locator(".of-hue")).to_be_visible()
    manager.audit()
