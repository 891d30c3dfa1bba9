import re
from functools import partial
from html import unescape

import pytest
from django import forms
from django.http import QueryDict

from labsite.accounts.models import Customer
from labsite.orders.forms.files import InboxForm
from labsite.specifications.models import Version
from labsite.ui.filters import FilterSet, PickerFilter
from labsite.ui.pickers import ManyPicker, Picker, token_of
from tests.conftest import browser_of
from tests.orders import making


class Form(forms.Form):
    customer = Picker(partial(Customer.objects.filter, is_active=True))
    others = ManyPicker(Customer.objects.all, required=False)


def add(*names, **values):
    return Customer.objects.bulk_create(
        Customer(name=name, search_text=name.casefold(), **values) for name in names
    )


def address(field):
    return unescape(re.search(r'data-picker="([^"]*)"', str(field))[1])


def test_a_short_list_is_whole_on_the_page_and_its_text_stays_text(db):
    add("<b>А</b>", "Б")
    html = str(Form()["customer"])
    assert address(html) == ""
    assert re.findall(r'<option value="\d+">(.*?)</option>', html) == ["&lt;b&gt;А&lt;/b&gt;", "Б"]


def test_the_page_does_not_grow_with_the_records(db):
    add(*(f"Завод {n:04}" for n in range(30)))
    small = str(Form())
    add(*(f"Завод {n:04}" for n in range(30, 5000)))
    assert str(Form()) == small


def test_a_chosen_record_is_shown_however_far_down_it_is(db):
    *_, one, other = add(*(f"Завод {n:04}" for n in range(30)))
    form = Form(QueryDict(f"customer={one.pk}&others={one.pk}&others={other.pk}"))
    assert form.is_valid()
    assert re.findall(r"selected>(.*?)<", str(form)) == [one.name, one.name, other.name]


@pytest.mark.parametrize("value", ["x", "²", "9" * 30, "-1"])
def test_a_value_that_is_no_record_is_refused_and_the_form_is_shown(db, value):
    add(*(f"Завод {n:04}" for n in range(30)))
    form = Form({"customer": value})
    assert form.has_error("customer", "invalid_choice")
    assert "selected" not in str(form["customer"])


def test_the_search_finds_only_what_the_form_takes_and_the_whole_name_first(technician):
    add(*(f"А Завод 1{n:02}" for n in range(30)), "Завод 1")
    add("Завод 1 закрытый", is_active=False)
    url, browser = address(Form()["customer"]), browser_of(technician)
    found = browser.get(f"{url}&q=ЗАВОД 1").json()["options"]
    assert (len(found), found[0]["text"]) == (20, "Завод 1")
    assert browser.get(f"{url}&q=закрытый").json() == {"options": []}
    assert browser.get(f"{url}x&q=завод").status_code == 404


def test_a_specification_comes_with_its_swatch_and_customer(manager, customer):
    version = making.make_specification(manager, customer).current
    token = token_of(partial(Version.objects.offered, customer.pk, version.specification.method))
    [found] = browser_of(manager).get("/pick/", {"among": token, "q": "эмаль"}).json()["options"]
    # L* = 50 is a grey of 119/255 in sRGB.
    assert (found["value"], found["note"]) == (str(version.pk), customer.name)
    assert found["swatch"] == "#777777"


def test_a_function_must_be_marked_to_be_offered():
    with pytest.raises(TypeError, match="@offered"):
        token_of(partial(lambda: Customer.objects.all()))


def test_a_picker_filters(manager, customer):
    class Filters(FilterSet):
        customer = PickerFilter(Customer.objects.all, "specification__customer", label="Customer")

    version = making.make_specification(manager, customer).current
    [other] = add("Другой")
    for chosen, expected in ((customer.pk, [version]), (other.pk, []), ("", [version])):
        filters = Filters({"customer": chosen}, Version.objects.all())
        assert list(filters.qs) == expected
        assert "data-picker" in str(filters)


def test_the_inbox_finds_an_open_order_by_its_customer_and_product(technician, customer):
    (other,) = add("Завод Заря")
    wanted = making.make_order(technician, other, None, product="Грунт")
    for _ in range(21):
        making.make_order(technician, customer, None, product="Грунт")
    field = InboxForm()["order"]
    assert "Заря" not in str(field)
    found = browser_of(technician).get(f"{address(field)}&q=заря грунт").json()["options"]
    assert [(item["text"], item["note"]) for item in found] == [
        (f"{wanted.number}: Грунт", "Завод Заря")
    ]
