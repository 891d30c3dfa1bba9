"""An unprintable character is caught where it is typed."""

import pytest

from labsite.accounts.models import Customer
from tests.api.calling import Caller
from tests.conftest import browser_of
from tests.orders import making, office
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.orders.pages import fields_of, send

# Word's Symbol font puts its Δ here, and the other is assigned to no character at all.
SYMBOL, UNASSIGNED = "\uf044", "\u0378"


@pytest.fixture
def order(technician, customer):
    return making.make_order(technician, customer)


@pytest.mark.parametrize("character", [SYMBOL, UNASSIGNED])
def test_a_page_keeps_all_that_was_typed_until_it_is_mended(order, technician, character):
    browser, url = browser_of(technician), f"/orders/{order.pk}/edit/"
    page = send(browser, url, batch="Б-7", observations=f"Первая\n{character}E велика")
    order.refresh_from_db()
    assert (f"U+{ord(character):04X}" in page.text, order.batch) == (True, "")
    browser.post(url, fields_of(page) | {"observations": "ΔE велика"})
    order.refresh_from_db()
    assert (order.batch, order.observations) == ("Б-7", "ΔE велика")


def test_every_page_is_guarded_alike(manager, customer):
    send(browser_of(manager), f"/customers/{customer.pk}/edit/", address=f"ул. {SYMBOL}")
    assert Customer.objects.get().address == customer.address
    send(browser_of(manager), f"/customers/{customer.pk}/edit/", address="\uf0b7 ул.\u2028Новая")
    assert Customer.objects.get().address == "• ул.\nНовая"


def test_a_password_may_hold_anything_and_is_never_sent_back(technician):
    technician.set_password(f"длинный пароль {SYMBOL}")
    technician.save()
    browser, fields = browser_of(technician), {"password": f"длинный пароль {SYMBOL}"}
    assert "длинный" not in browser.post("/account/tokens/", fields | {"name": SYMBOL}).text
    browser.post("/account/tokens/", fields | {"name": "Стенд"})
    assert "Стенд" in browser.get("/account/tokens/").text


def test_the_api_names_the_field(technician, customer):
    api, order = Caller(technician), {"customer_id": customer.pk, "method": making.PAINT}
    refusal = api.post("/orders", order | {"product": f"Эмаль {SYMBOL}"}, status=422)
    assert [item["field"] for item in refusal["fields"]] == ["product"]
    made = api.post("/orders", order | {"product": "\uf0b7 Эмаль"}, status=201)
    assert made["product"] == "• Эмаль"


@pytest.mark.usefixtures("quick_pdf")
def test_an_amendments_reason_is_mended_and_signed(order, technician, manager):
    making.measure(order, technician)
    office.issue(order, technician, manager)
    office.step(manager, order, "amend", "\uf0b7 Опечтка")
    assert order.amendment_reason == "• Опечтка"
    assert fields_of(browser_of(manager).get(f"/orders/{order.pk}/amend/"))["reason"] == "• Опечтка"
    office.step(manager, order, "amend", "• Опечатка")
    assert office.issue(order, technician, manager).replacement_reason == "• Опечатка"
