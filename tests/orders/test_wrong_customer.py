"""A protocol that was made out to the wrong customer, and which version of a protocol holds."""

import json

import pytest
from django.core import mail
from django.test import Client

from labsite.jobs.running import run_due
from labsite.orders.models import Measurement, Order, Upload
from reports.models import Protocol
from tests.api.calling import Caller
from tests.conftest import browser_of
from tests.orders import making, office
from tests.orders.office import SigningPage
from tests.orders.pages import send

pytestmark = [
    pytest.mark.usefixtures("quick_pdf", "contact", "outsider"),
    pytest.mark.slow,
]


@pytest.fixture(autouse=True)
def smtp(settings):
    settings.EMAIL_HOST = "mail.example.invalid"


def known_to(contact):
    """The orders and protocols that the portal and the API show."""
    api, browser = Caller(contact), browser_of(contact)
    pages = (browser.get(url).context["table"].records for url in ("/portal/orders/", "/portal/"))
    counts = [len(page) for page in pages]
    assert counts == [len(api.items("/orders")), len(api.items("/protocols"))]
    return counts


def test_it_is_not_amended(issued, measured, manager, contact):
    office.withdraw(manager, issued, end_access="on")
    answer = browser_of(manager).post(f"/orders/{measured.pk}/amend/", {"reason": "Заново"})
    measured.refresh_from_db()
    assert (answer.url, measured.state) == (f"/orders/{measured.pk}/reissue/", "withdrawn")
    assert known_to(contact) == [0, 0]


@pytest.mark.parametrize("stage", ["submitted", "held"])
def test_a_waiting_amendment_does_not_reach_them(
    issued, measured, technician, manager, contact, stage
):
    office.step(manager, measured, "amend")
    office.submit(measured, technician)
    page = SigningPage(manager, measured)
    if stage == "held":
        office.hold()
        page.sign("approve")
    office.withdraw(manager, issued, end_access="on")
    office.hold(False)
    page.sign("approve")
    browser_of(manager).post(f"/protocols/{measured.protocol_id}/release/")
    run_due()
    assert (known_to(contact), Protocol.objects.in_force().count()) == ([0, 0], 0)
    assert [issued.number in letter.subject for letter in mail.outbox] == [True, True]


@pytest.mark.parametrize("stage", ["submitted", "held"])
def test_nor_does_one_that_an_earlier_release_left_waiting(
    issued, measured, technician, manager, contact, stage
):
    office.step(manager, measured, "amend")
    office.submit(measured, technician)
    page = SigningPage(manager, measured)
    if stage == "held":
        office.hold()
        page.sign("approve")
        office.hold(False)
    Protocol.objects.filter(pk=issued.pk).update(state="withdrawn", access_ended=True)
    if stage == "submitted":
        assert "wrong_customer" in SigningPage(manager, measured).codes
    page.sign("approve")
    browser_of(manager).post(f"/protocols/{measured.protocol_id}/release/")
    assert not Protocol.objects.in_force()


@pytest.mark.parametrize("at_once", [True, False])
def test_access_is_ended_before_any_issue(measured, technician, manager, contact, at_once):
    office.hold()
    held = office.issue(measured, technician, manager)
    office.withdraw(manager, held, **({"end_access": "on"} if at_once else {}))
    if not at_once:
        assert known_to(contact) == [1, 0]
        send(browser_of(manager), f"/protocols/{held.pk}/end-access/", reason="Не тот")
    assert (known_to(contact), mail.outbox) == ([0, 0], [])


def test_ending_access_to_a_correction_takes_back_the_protocol_in_force(
    issued, measured, technician, manager, contact
):
    office.step(manager, measured, "amend")
    office.hold()
    office.withdraw(manager, office.issue(measured, technician, manager), end_access="on")
    assert (known_to(contact), Protocol.objects.in_force().count()) == ([0, 0], 0)


@pytest.mark.parametrize("withdrawn_first", [True, False])
def test_the_right_customer_gets_it_with_no_new_upload(
    issued, measured, technician, manager, contact, outsider, other_customer, withdrawn_first
):
    own = making.make_specification(manager, other_customer).current
    theirs = {"own_fields": {"Договор": "Свои краски, № 1"}, "opinions": "Для «Свои краски» годно"}
    Order.objects.update(**theirs, protocol_form="short")
    stored = Upload.objects.count(), Measurement.objects.count()
    if withdrawn_first:
        office.withdraw(manager, issued, end_access="on")
    office.step(manager, measured, "reissue", customer=other_customer.pk, specification=own.pk)
    assert [item["state"] for item in Caller(outsider).items("/orders")] == ["in_work"]

    new = office.issue(measured, technician, manager)
    assert (Upload.objects.count(), Measurement.objects.count()) == stored
    assert (known_to(contact), known_to(outsider)) == ([0, 0], [1, 1])
    assert (new.replaces, new.verdict) == (None, issued.verdict)
    assert (measured.own_fields, measured.protocol_form) == ({}, "")
    assert new.snapshot["uploads"][0]["file"]
    assert "Свои краски" not in json.dumps(new.snapshot, ensure_ascii=False)
    assert [letter.to for letter in mail.outbox if new.number in letter.body] == [[outsider.email]]
    assert Client().get(issued.verify_path).context["in_force"] is None

    office.step(manager, measured, "amend")
    assert office.issue(measured, technician, manager).replaces == new


def test_each_version_says_which_one_holds(issued, measured, technician, manager, contact):
    def told(protocol):
        browser = browser_of(contact)
        pages = Client().get(protocol.verify_path), browser.get(f"/portal/protocols/{protocol.pk}/")
        (number,) = {page.text.split('data-in-force="')[1].partition('"')[0] for page in pages}
        return number, Caller(contact).get(f"/protocols/{protocol.pk}")["in_force_id"]

    def amended():
        office.step(manager, measured, "amend")
        return office.issue(measured, technician, manager)

    second = amended()
    assert told(issued) == (second.number, second.pk)
    office.withdraw(manager, second)
    assert told(issued) == told(second) == ("", None)
    assert "действующей версии нет" in browser_of(contact).get("/portal/").text
    third = amended()
    assert told(issued) == told(second) == (third.number, third.pk)
