import pytest

from labsite.accounts.models import Customer, Role, User
from labsite.accounts.requisites import is_inn
from tests.accounts.pages import in_english, queries_for, send, text
from tests.conftest import make_user


def test_manager_adds_a_customer_once(manager):
    form = in_english(manager).get("/customers/new/")
    page = send(form, name="ООО «Ёлка» <b>", address="ул. Лесная, 3")
    assert "«Ёлка» &lt;b&gt;" in page.content.decode()
    again = in_english(manager).get("/customers/new/")
    assert "already a customer" in text(send(again, name="ооо «елка» <b>", address="там же"))
    assert Customer.objects.get().is_active


def test_search_ignores_case_in_russian(technician, customer, other_customer):
    page = text(in_english(technician).get("/customers/", {"q": "СВОИ"}))
    assert customer.name in page
    assert other_customer.name not in page


def test_contacts_of_an_inactive_customer_see_nothing_of_it(manager, contact, customer):
    assert list(Customer.objects.visible_to(contact)) == [customer]
    send(in_english(manager).get(f"/customers/{customer.pk}/edit/"), is_active=None)
    assert not Customer.objects.visible_to(User.objects.get(pk=contact.pk))
    assert customer.name not in text(in_english(contact).get("/account/"))


def test_two_editors_lose_nothing(manager, administrator, customer):
    url = f"/customers/{customer.pk}/edit/"
    first, second = in_english(manager).get(url), in_english(administrator).get(url)
    send(first, address="Новый адрес")
    assert "changed elsewhere" in text(send(second, address="Другой адрес"))
    send(second, contact_person="Приёмная")
    assert Customer.objects.values_list("address", "contact_person").get() == (
        "Новый адрес",
        "Приёмная",
    )


# Two banks' own numbers, and two whose check digits are worked by hand.
@pytest.mark.parametrize("number", ["7707083893", "7702070139", "123456789047", "1234567894"])
def test_an_inn_is_true_and_no_longer_so_with_two_digits_swapped(number):
    assert is_inn(number)
    assert not is_inn(number[:2] + number[3] + number[2] + number[4:])


@pytest.mark.parametrize(
    ("given", "refusal"),
    [
        ({"tax_number": "1234567895"}, "check digit"),
        ({"tax_number": "12345678941"}, "10 digits"),
        ({"tax_number": "١٢٣٤٥٦٧٨٩٤"}, "10 digits"),
        ({"tax_number": "0000000000"}, "typing error"),
        ({"tax_number": "123456789047", "kpp": "770101001"}, "has no KPP"),
        ({"tax_number": "ИНН/КПП: 1234567894/770101001"}, ""),
        ({"kpp": "77010100"}, "9 characters"),
        ({"tax_number": "1234 567 894", "kpp": "7701ab001"}, ""),
        ({"tax_number": "91310000MA1FL0000X", "is_foreign": "on"}, ""),
    ],
)
def test_requisites_are_checked(technician, given, refusal):
    page = send(in_english(technician).get("/customers/new/"), name="Завод", address="—", **given)
    assert refusal in text(page)
    assert Customer.objects.exists() == (not refusal)


def test_a_number_stored_unchecked_does_not_stop_an_edit(manager, customer):
    Customer.objects.update(tax_number="123")
    send(in_english(manager).get(f"/customers/{customer.pk}/edit/"), address="Новый адрес")
    assert Customer.objects.get().address == "Новый адрес"


def test_a_second_customer_with_one_inn_is_made_only_knowingly(technician, customer):
    Customer.objects.update(tax_number="1234567894")
    form = in_english(technician).get("/customers/new/?next=/orders/new/?method=gost-32278")
    page = send(form, name="Филиал", address="—", tax_number="1234567894")
    assert f"/orders/new/?method=gost-32278&customer={customer.pk}" in text(page)
    assert Customer.objects.count() == 1
    page = send(page, another="1234567894")
    branch = Customer.objects.get(name="Филиал")
    assert page.redirect_chain[0][0] == f"/orders/new/?method=gost-32278&customer={branch.pk}"


@pytest.mark.parametrize("url", ["/customers/", "/customers/{}/"])
def test_pages_take_constant_queries(manager, contact, customer, url):
    client, url = in_english(manager), url.format(customer.pk)
    few = queries_for(client, url)
    for number in range(8):
        another = Customer.objects.create(name=f"Завод {number}", address="—")
        make_user(f"contact{number}", Role.CUSTOMER, customer, another)
    assert queries_for(client, url) == few


@pytest.mark.parametrize(
    "url", ["/customers/", "/people/", "/people/new-contact/", "/audit/", "/audit/export.csv"]
)
@pytest.mark.parametrize("junk", ["\0", "9" * 30])
def test_junk_in_a_query_is_harmless(administrator, url, junk):
    names = ["q", "role", "page", "sort", "customer", "person", "kind", "since", "until"]
    assert in_english(administrator).get(url, dict.fromkeys(names, junk)).status_code == 200
