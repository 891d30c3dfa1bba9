import re

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from labsite.accounts import people
from labsite.accounts.models import Role, User
from labsite.accounts.tasks import mail_password_link
from labsite.jobs.models import Stoppage
from labsite.jobs.running import run_due
from reports.issue import hold_numbers
from tests.accounts.pages import in_english, queries_for, send, text
from tests.accounts.test_login import is_in, log_in
from tests.accounts.test_passwords import NEW, follow
from tests.conftest import make_user
from tests.orders import making


@pytest.fixture
def office(administrator):
    return in_english(administrator)


def test_invited_manager_sets_a_password_by_a_link_shown_once(office):
    page = send(
        office.get("/people/new/"), full_name="Орлова А. А.", username="Orlova", role="manager"
    )
    link = re.search(r'id="password-link">(.*?)<', text(page))[1]
    assert link not in text(office.get(page.wsgi_request.path))
    follow(link)
    assert is_in(log_in("orlova", NEW).client)
    assert User.objects.get(username="orlova").is_manager


def test_contact_is_invited_by_mail_for_one_customer(
    office, customer, other_customer, settings, mailoutbox
):
    settings.EMAIL_HOST = "mail.invalid"
    page = office.get(f"/people/new-contact/?customer={customer.pk}")
    send(page, full_name="Гость", username="guest", email="guest@example.invalid", role="manager")
    run_due()
    guest = User.objects.get(username="guest")
    assert (guest.role, guest.customer_ids) == (Role.CUSTOMER, [customer.pk])
    assert mailoutbox[0].to == ["guest@example.invalid"]


def test_login_is_taken_in_any_case(office, technician):
    page = send(office.get("/people/new/"), full_name="Двойник", username="TECHNICIAN")
    assert "This login is taken." in text(page)


def test_moving_a_contact_shows_in_three_histories(office, contact, customer, other_customer):
    page = send(office.get(f"/people/{contact.pk}/"), customers=[other_customer.pk])
    assert f"{customer} → {other_customer}" in text(page)
    assert "Contact → —" in text(office.get(customer.get_absolute_url()))
    assert "contact:</span> Contact" in text(office.get(other_customer.get_absolute_url()))


def test_deactivation_ends_sessions_for_good(office, technician):
    session = in_english(technician)
    send(office.get(f"/people/{technician.pk}/deactivate/"), reason="Left")
    assert not is_in(log_in("technician").client)
    office.post(f"/people/{technician.pk}/access/", {"step": "activate"})
    assert not is_in(session)
    assert is_in(log_in("technician").client)


def test_deactivation_tells_of_unfinished_orders_and_the_last_manager(
    office, technician, manager, customer
):
    order = making.make_order(technician, customer)
    told = [text(office.get(f"/people/{one.pk}/deactivate/")) for one in (technician, manager)]
    assert [f"orders: {order.number}." in page for page in told] == [True, False]
    assert ["the last manager" in page for page in told] == [False, True]


def test_last_administrator_stays(office, administrator):
    people.invite(
        User(username="next", full_name="Next", role=Role.ADMINISTRATOR), by=administrator
    )
    here = f"/people/{administrator.pk}/"
    assert "no administrator" in text(send(office.get(here), role="manager"))
    assert "no administrator" in text(send(office.get(f"{here}deactivate/"), reason="Left"))
    assert is_in(office)
    make_user("second", Role.ADMINISTRATOR)
    send(office.get(f"{here}deactivate/"), reason="Left")
    assert not is_in(office)


def test_contact_never_becomes_staff(administrator, contact):
    contact.role = Role.MANAGER
    with pytest.raises(ValidationError):
        people.change_person(contact, by=administrator)


def test_edit_does_not_bring_an_old_password_back(administrator, technician):
    people.set_password(User.objects.get(pk=technician.pk), password=NEW)
    people.change_person(technician, by=administrator)
    assert is_in(log_in("technician", NEW).client)


def test_second_editor_gets_a_conflict(office, technician):
    first, second = (office.get(f"/people/{technician.pk}/") for _tab in range(2))
    send(first, position="Инженер")
    assert "Someone changed this record" in text(send(second, position="Химик"))
    assert User.objects.get(pk=technician.pk).position == "Инженер"


@pytest.mark.parametrize(
    "step", [people.invite, people.change_person, people.unlock, people.offer_link]
)
def test_steps_are_the_administrators(manager, technician, step):
    with pytest.raises(PermissionDenied):
        step(technician, by=manager)


def test_list_takes_constant_queries(office, contact, customer):
    few = queries_for(office, "/people/")
    for number in range(8):
        make_user(f"contact{number}", Role.CUSTOMER, customer)
    assert queries_for(office, "/people/") == few


def test_after_a_restore_the_administrators_home_leads_to_the_numbers(administrator):
    assert "Confirm the number" not in text(in_english(administrator).get("/people/"))
    hold_numbers()
    assert "Confirm the number" in text(in_english(administrator).get("/people/"))


def test_the_administrators_home_leads_to_stopped_work(administrator, contact, settings):
    browser = in_english(administrator)
    assert "/stopped/" not in browser.get("/people/").text
    settings.EMAIL_HOST = "mail.example.invalid"
    Stoppage.objects.create(work=mail_password_link.name, subject=contact.pk, refusal="550 No")
    page = browser.get("/people/").text
    assert ("/stopped/" in page, "550 No" in page) == (True, True)
