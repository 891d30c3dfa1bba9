import re
from smtplib import SMTPDataError, SMTPServerDisconnected
from unittest.mock import patch

import pytest
from django.core import mail
from django.utils import timezone

from labsite.equipment.models import Instrument
from labsite.jobs import stopped
from labsite.jobs.models import Job, Stoppage
from labsite.jobs.running import run_due
from labsite.orders.intake import samples
from labsite.orders.issue import amending
from labsite.orders.models import Evaluation, Order, Sample
from labsite.specifications.library import revise_specification
from reports.models import Protocol
from tests.conftest import browser_of
from tests.orders import making, office
from tests.orders.pages import send, text_of, verdicts

pytestmark = [pytest.mark.usefixtures("quick_pdf"), pytest.mark.slow]


def reopen_without_light(order, technician, manager):
    send(browser_of(manager), f"/orders/{order.pk}/amend/", reason="Лишний образец")
    stray = {Sample.objects.get(name="light").pk}
    samples.exclude_samples(order, stray, by=technician, reason="Чужой")
    run_due()


def seen_by(contact):
    return set(Evaluation.objects.visible_to(contact).values_list("sample_name", flat=True))


def test_the_old_protocol_holds_until_the_new_one_is_issued(
    issued, measured, technician, manager, contact
):
    reopen_without_light(measured, technician, manager)
    assert (Protocol.objects.get().state, seen_by(contact)) == ("issued", {"good", "light"})
    new = making.issue(measured, technician, manager)
    issued.refresh_from_db()
    assert (issued.state, new.replaces, new.serial) == ("replaced", issued, 2)
    assert (new.replacement_reason, seen_by(contact)) == ("Лишний образец", {"good"})
    assert new.number in text_of(browser_of(manager).get(f"/protocols/{issued.pk}/"))


def test_a_withdrawn_protocol_stays_and_its_results_count_nowhere(
    issued, measured, manager, contact
):
    browser = browser_of(manager)
    before = browser.get(f"/protocols/{issued.pk}/protocol.pdf").content
    page = send(browser, f"/protocols/{issued.pk}/withdraw/", reason="Прибор неисправен")
    assert "Прибор неисправен" in text_of(page)
    assert browser.get(f"/protocols/{issued.pk}/protocol.pdf").content == before
    assert (verdicts(measured), seen_by(contact)) == ({}, set())


def test_a_withdrawn_order_can_be_issued_anew(issued, measured, technician, manager, contact):
    amending.withdraw(issued, by=manager, reason="Ошибка")
    reopen_without_light(measured, technician, manager)
    assert making.issue(measured, technician, manager).replaces == issued
    assert seen_by(contact) == {"good"}


def test_one_withdrawn_before_sealing_goes_back_to_work_unseen(
    measured, technician, manager, contact
):
    making.submit(measured, technician)
    amending.withdraw(making.approve(measured, manager), by=manager, reason="Поспешил")
    run_due()
    assert not Protocol.objects.visible_to(contact)
    assert making.issue(measured, technician, manager).replaces is None


def test_later_changes_reach_no_approved_protocol(measured, technician, manager, specification):
    making.submit(measured, technician)
    protocol = making.approve(measured, manager)
    frozen = Protocol.objects.get().snapshot
    type(measured.customer).objects.update(name="ООО «Другое имя»")
    Instrument.objects.update(model="Другая", uncertainty={"dE76": 0.9})
    revise_specification(specification, by=manager, reason="Изменение", document="ТУ 2")
    run_due()
    assert Protocol.objects.get().snapshot == frozen
    assert "Свои краски" in text_of(browser_of(manager).get(f"/protocols/{protocol.pk}/"))


@pytest.fixture
def smtp(settings):
    settings.EMAIL_HOST = "mail.example.invalid"


def test_the_customer_alone_hears_of_issue_replacement_and_withdrawal(
    smtp, contact, outsider, measured, technician, manager
):
    first = making.issue(measured, technician, manager)
    reopen_without_light(measured, technician, manager)
    second = making.issue(measured, technician, manager)
    amending.withdraw(second, by=manager, reason="Прибор неисправен")
    run_due()
    assert [letter.to for letter in mail.outbox] == [[contact.email]] * 3
    assert f"/portal/protocols/{first.pk}/" in mail.outbox[0].body
    assert "Лишний образец" in mail.outbox[1].body
    assert "Отозван" in mail.outbox[2].subject


def test_a_mail_failure_is_retried_and_holds_up_nothing(
    smtp, contact, measured, technician, manager, monkeypatch
):
    def refuse(*arguments):
        raise SMTPServerDisconnected

    with monkeypatch.context() as outage:
        outage.setattr("labsite.jobs.mail.send_mail", refuse)
        assert making.issue(measured, technician, manager).state == "issued"
    Job.objects.update(not_before=timezone.now())
    run_due()
    assert len(mail.outbox) == 1


@pytest.mark.parametrize("failure", [SMTPServerDisconnected(), SMTPDataError(554, b"Rejected")])
def test_late_news_of_an_issue_does_not_follow_the_withdrawal(
    smtp, contact, measured, technician, manager, failure
):
    with patch("labsite.jobs.mail.send_mail", side_effect=failure):
        protocol = making.issue(measured, technician, manager)
    amending.withdraw(protocol, by=manager, reason="Прибор неисправен")
    run_due()
    Job.objects.update(not_before=timezone.now())
    for stoppage in Stoppage.objects.all():
        stopped.retry(stoppage, by=manager)
    run_due()
    assert [letter.subject for letter in mail.outbox] == [
        f"Отозван протокол испытаний № {protocol.number}"
    ]
    assert stopped.listed() == []


def test_the_amendment_of_a_withdrawn_protocol_can_be_dropped(
    issued, measured, technician, manager
):
    amending.withdraw(issued, by=manager, reason="Ошибка")
    reopen_without_light(measured, technician, manager)
    amending.abandon_amendment(measured, by=manager, reason="Не нужно")
    assert (Order.objects.get().state, verdicts(measured)) == ("withdrawn", {})


def test_a_letter_that_was_refused_for_good_shows_on_the_protocols_page(
    measured, technician, manager, contact, settings, monkeypatch
):
    def refuse(*letter, **options):
        raise SMTPDataError(554, b"Rejected")

    settings.EMAIL_HOST = "mail.example.invalid"
    monkeypatch.setattr("labsite.jobs.mail.send_mail", refuse)
    protocol = making.issue(measured, technician, manager)
    text = text_of(browser_of(manager).get(f"/protocols/{protocol.pk}/"))
    assert contact.email in text
    assert "554" in text


def test_a_letter_that_was_dismissed_can_be_sent_again_from_its_protocol(
    measured, technician, manager, contact, settings
):
    settings.EMAIL_HOST = "mail.example.invalid"
    with patch("labsite.jobs.mail.send_mail", side_effect=SMTPDataError(554, b"Rejected")):
        protocol = making.issue(measured, technician, manager)
    browser, key = browser_of(manager), Stoppage.objects.get().pk
    browser.post("/stopped/settle/", {"dismiss": key})
    (link,) = re.findall(r'href="(/stopped/[^"]*)"', browser.get(f"/protocols/{protocol.pk}/").text)
    assert "554" in text_of(browser.get(link))
    browser.post("/stopped/settle/", {"again": key})
    run_due()
    assert [letter.to for letter in mail.outbox] == [[contact.email]]


def test_an_amendment_lists_more_than_its_reason_owns_to(issued, measured, technician, manager):
    office.step(manager, measured, "amend", "Опечатка в партии")
    send(browser_of(technician), f"/orders/{measured.pk}/edit/", batch="Б-2")
    office.exclude(technician, measured, "light")
    replaces = office.issue(measured, technician, manager).snapshot["replaces"]
    assert replaces == {
        "number": issued.number,
        "issued_on": issued.issued_on.isoformat(),
        "reason": "Опечатка в партии",
        "changes": [
            ["Заключение", "не соответствует", "соответствует"],
            ["Исключено из протокола", "Образец №\u00a02 (light): не соответствует", "—"],
            ["Образец №\u00a01: партия", "—", "Б-2"],
        ],
    }
