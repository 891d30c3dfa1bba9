"""A laboratory is offered only what it uses."""

import re

from django.test import Client

from colorimetry.methods import METHODS, Limit
from labsite.accounts.models import Laboratory
from labsite.api import tokens
from tests.accounts.pages import in_english, send, text
from tests.orders import making
from tests.site.access import ROWS

PAINT, GLASS = "gost-r-71216", "gost-32278"
OF_TYPED_VALUES = "data-not-tested|values-reason|cell typed|/characteristics/"


def use(manager, *methods):
    return send(in_english(manager).get("/settings/testing/"), methods=list(methods))


def offered_on(page):
    return set(re.findall(r'(?:value="|method=)([\w.-]+)', page)) & set(METHODS)


def test_no_page_offers_a_method_that_is_not_used(laboratory, manager, customer):
    assert "methods not in use" in text(use(manager, GLASS)).lower()
    browser, found = in_english(manager), {}
    for who, method, address in ROWS:
        if method == "GET" and "M" in who and not re.search("{|^/api/|/testing/", address):
            answer = browser.get(address, follow=True)
            if "html" in answer.get("Content-Type", ""):
                found[address] = offered_on(text(answer))
    assert found["/orders/new/"] == {GLASS}
    assert {address: ids for address, ids in found.items() if ids - {GLASS}} == {}


def test_the_setting_shows_what_is_used_and_can_be_undone(laboratory, manager):
    form = use(manager, GLASS, PAINT)
    send(form)
    assert set(METHODS) - set(Laboratory.load().unused_methods) == {GLASS, PAINT}
    use(manager, *METHODS)
    assert Laboratory.load().unused_methods == []


def test_records_and_the_api_keep_a_method_that_is_no_longer_used(manager, technician, customer):
    specification = making.make_specification(manager, customer)
    order = making.make_order(technician, customer, specification)
    making.measure(order, technician)
    use(manager, GLASS)
    browser = in_english(manager)
    for record in (order, specification):
        assert browser.get(record.get_absolute_url()).status_code == 200
    assert order.number in text(browser.get("/orders/"))
    program = Client(headers={"Authorization": f"Bearer {tokens.create(by=manager, name='a')}"})
    assert {item["id"] for item in program.get("/api/v1/methods").json()["items"]} == set(METHODS)
    wanted = {"customer_id": customer.pk, "method": PAINT, "product": "Эмаль"}
    assert program.post("/api/v1/orders", wanted, "application/json").status_code == 201


def controls_of_typed_values(manager, order):
    home, sample = order.get_absolute_url(), order.samples.first().get_absolute_url()
    browser, addresses = in_english(manager), (home, f"{home}edit/", f"{home}review/", sample)
    return re.findall(OF_TYPED_VALUES, "".join(text(browser.get(one)) for one in addresses))


def test_an_order_asks_for_no_typed_value_unless_its_limits_do(manager, technician, customer):
    plain = making.make_order(technician, customer, making.make_specification(manager, customer))
    making.measure(plain, technician)
    assert controls_of_typed_values(manager, plain) == []
    limits = [Limit("dE76", upper=1), Limit(making.make_characteristic(manager).key, lower=80)]
    glossy = making.make_specification(manager, customer, "Эмаль глянцевая", limits=limits)
    making.measure(order := making.make_order(technician, customer, glossy), technician)
    assert controls_of_typed_values(manager, order)
