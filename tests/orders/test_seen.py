"""What is signed is what was seen."""

import pytest

from labsite.accounts.models import Role, User
from labsite.specifications.library import revise_specification
from tests.conftest import browser_of, make_user
from tests.orders import making, office
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.office import SigningPage
from tests.orders.pages import confirm, send, text_of

pytestmark = pytest.mark.usefixtures("quick_pdf")


@pytest.fixture
def passing(order, technician):
    making.measure(order, technician, table({"good": GREY_50}))
    return order


def add_and_exclude(order, by, level=GREY_60):
    making.measure(order, by, table({"light": level}))
    office.exclude(by, order, "light")


def test_an_old_page_does_not_seal_another_reason(issued, measured, technician, manager):
    office.step(manager, measured, "amend", "Опечатка")
    office.submit(measured, technician)
    earlier = SigningPage(manager, measured)
    office.step(manager, measured, "return")
    office.step(manager, measured, "amend", "По просьбе заказчика")
    office.submit(measured, technician)
    assert earlier.sign("approve") == "submitted"
    draft = f"/orders/{measured.pk}/draft/?seen={earlier.page.context['digest']}"
    assert "По просьбе" not in earlier.browser.get(draft).text
    assert SigningPage(manager, measured).sign("approve") == "issued"
    assert measured.protocol.snapshot["replaces"]["reason"] == "По просьбе заказчика"


def test_an_old_page_does_not_submit_another_reason(issued, measured, technician, manager):
    office.step(manager, measured, "amend", "Опечатка")
    earlier = SigningPage(technician, measured)
    office.step(manager, measured, "amend", "По просьбе заказчика")
    assert earlier.sign("submit") == "in_work"


def test_an_old_page_does_not_seal_a_pass_after_a_failing_panel(passing, technician, manager):
    office.submit(passing, technician)
    earlier = SigningPage(manager, passing)
    office.step(manager, passing, "return")
    add_and_exclude(passing, technician)
    office.submit(passing, technician)
    assert earlier.sign("approve") == "submitted"
    fresh = SigningPage(manager, passing)
    assert "excluded" in fresh.codes
    assert fresh.sign("approve") == "issued"


def test_a_second_exclusion_in_the_same_words_makes_a_page_stale(passing, technician):
    add_and_exclude(passing, technician)
    earlier = SigningPage(technician, passing)
    add_and_exclude(passing, technician, 0.4)
    assert earlier.sign("submit") == "in_work"


def test_a_new_finding_must_be_read_but_voids_no_signature(
    passing, technician, manager, specification
):
    office.submit(passing, technician)
    earlier = SigningPage(manager, passing)
    revise_specification(specification, by=manager, reason="Изменение", document="ТУ 2")
    assert earlier.sign("approve") == "submitted"
    fresh = SigningPage(manager, passing)
    assert ("newer_version" in fresh.codes, fresh.sign("approve")) == (True, "issued")


def test_the_approver_reads_again_when_a_file_is_no_longer_attached(passing, technician, manager):
    office.submit(passing, technician)
    earlier = SigningPage(manager, passing)
    other = making.make_order(technician, passing.customer)
    making.measure(other, technician, table({"good": GREY_50}))
    assert earlier.sign("approve") == "submitted"


def test_the_approver_sees_why_the_order_was_returned(passing, technician, manager):
    office.submit(passing, technician)
    office.step(manager, passing, "return", "Проверьте маркировку")
    office.submit(passing, technician)
    page = SigningPage(manager, passing)
    assert "returned" in page.codes
    assert "Проверьте маркировку" in text_of(page.page)
    page.sign("approve")
    office.step(manager, passing, "amend")
    assert "returned" not in SigningPage(manager, passing).codes


def signers(protocol):
    return [(item["role"], item["name"]) for item in protocol.snapshot["signers"]]


def test_the_testers_are_those_who_measured(issued, measured, manager):
    assert signers(issued) == [("tested", "Technician"), ("approved", "Manager")]
    colleague = make_user("colleague", Role.TECHNICIAN)
    office.step(manager, measured, "amend", "Адрес")
    amended = office.issue(measured, colleague, manager)
    assert amended.snapshot["testers"] == [{"name": "Technician", "position": "technician"}]
    assert signers(amended) == [("prepared", "Colleague"), ("approved", "Manager")]


def test_one_who_confirms_or_corrects_a_file_is_no_tester(order, technician, manager):
    upload = making.previewed(order, technician, table({"good": GREY_50}))
    browser = browser_of(manager)
    confirm(browser, order)
    send(browser, f"{upload.get_absolute_url()}reopen/", reason="Дата")
    confirm(browser, order)
    assert signers(office.issue(order, technician, manager))[0] == ("tested", "Technician")
    assert [item["name"] for item in order.protocol.snapshot["testers"]] == ["Technician"]


def test_one_whose_readings_were_all_excluded_is_no_tester(passing, technician, manager):
    second, third = (make_user(name, Role.TECHNICIAN) for name in ("second", "third"))
    making.measure(passing, second, table({"more": GREY_50}))
    add_and_exclude(passing, third)
    protocol = office.issue(passing, third, manager)
    assert [item["name"] for item in protocol.snapshot["testers"]] == ["Second", "Technician"]
    assert signers(protocol)[0] == ("prepared", "Third")


def test_a_renamed_tester_needs_a_new_signature(passing, technician, manager):
    office.submit(passing, technician)
    User.objects.filter(pk=technician.pk).update(full_name="Другое имя")
    assert "changed_since_signed" in SigningPage(manager, passing).codes
