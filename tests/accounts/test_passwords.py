import re
from datetime import datetime, timedelta
from smtplib import SMTPRecipientsRefused
from unittest.mock import patch

import pytest
from django.core.management import CommandError, call_command

from labsite.accounts import links, people
from labsite.jobs.models import Job
from labsite.jobs.running import run_due
from tests.accounts.pages import in_english, send, text
from tests.accounts.test_login import is_in, log_in
from tests.conftest import PASSWORD

NEW = "a-new-long-secret"


def follow(link, password=NEW, again=None):
    form = {"new_password1": password, "new_password2": again or password}
    return in_english().post(link, form)


@pytest.fixture
def mail(settings, mailoutbox):
    settings.EMAIL_HOST = "mail.invalid"
    settings.SITE_URL = "https://lab.example.invalid"
    return mailoutbox


def ask(login_or_email):
    return send(in_english().get("/password/"), login_or_email=login_or_email)


def test_reset_by_mail_works_once_and_ends_sessions(technician, mail):
    session = in_english(technician)
    ask("Technician@Example.invalid")
    run_due()
    assert mail[0].to == [technician.email]
    assert "Ваш логин: technician" in mail[0].body
    link = re.search(r"https://lab\.example\.invalid(\S+)", mail[0].body)[1]
    assert follow(link).status_code == 302
    assert follow(link, "yet-another-secret").status_code == 404
    assert not is_in(session)
    assert is_in(log_in("technician", NEW).client)


def test_reset_tells_nothing_and_cannot_flood(technician, mail):
    for name in ("technician", "technician", "nobody"):
        assert "If there is such an account" in text(ask(name))
    run_due()
    assert len(mail) == 1


@pytest.mark.parametrize(
    ("error", "waits"),
    [
        (ConnectionRefusedError(), True),
        (SMTPRecipientsRefused({"a": (451, b"later")}), True),
        (SMTPRecipientsRefused({"a": (550, b"no such box")}), False),
    ],
)
def test_letter_waits_for_the_mail_server_but_not_for_a_dead_address(
    technician, mail, error, waits
):
    ask("technician")
    with patch("labsite.jobs.mail.send_mail", side_effect=error):
        run_due()
    assert Job.objects.exists() == waits


def test_without_mail_the_page_points_to_the_administrator(laboratory):
    assert "sends no mail" in text(in_english().get("/password/"))


@pytest.mark.parametrize(
    ("password", "again", "complaint"),
    [
        ("short", None, "too short"),
        ("1234567890123", None, "entirely numeric"),
        ("technician1", None, "too similar"),
        (NEW, "something-else", "differ"),
    ],
)
def test_weak_password_is_refused(technician, password, again, complaint):
    assert complaint in text(follow(links.password_link(technician), password, again))
    assert is_in(log_in("technician").client)


@pytest.mark.parametrize(("days", "status"), [(3.9, 200), (4.1, 404)])
def test_link_expires(technician, days, status):
    link = links.password_link(technician)
    later = datetime.now() + timedelta(days=days)  # noqa: DTZ005
    with patch("django.contrib.auth.tokens.PasswordResetTokenGenerator._now", return_value=later):
        assert in_english().get(link).status_code == status


def test_link_serves_nobody_else_and_dies_with_deactivation(technician, manager, administrator):
    link = links.password_link(technician)
    other = link.replace(f"/password/{technician.pk}/", f"/password/{manager.pk}/")
    assert follow(other).status_code == 404
    for active in (False, True):
        people.set_active(technician, active, by=administrator)
        assert follow(link).status_code == 404


def test_a_newer_link_ends_the_earlier_one(technician, administrator):
    made = [people.offer_link(technician, by=administrator) for _ in range(3)]
    assert [in_english().get(link).status_code for link in made] == [404, 404, 200]


def test_changing_ones_password_keeps_this_session_only(contact):
    here, elsewhere = in_english(contact), in_english(contact)
    send(here.get("/account/"), password=PASSWORD, new_password1=NEW, new_password2=NEW)
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert is_in(log_in("contact", NEW).client)


def test_command_lets_a_locked_out_administrator_back_in(administrator):
    for _attempt in range(5):
        log_in("administrator", "wrong")
    follow(call_command("password_link", "administrator", "--reset-codes"))
    assert is_in(log_in("administrator", NEW).client)
    with pytest.raises(CommandError, match="no login"):
        call_command("password_link", "nobody")
