"""What a backup must not hold, and what a restore must not repeat."""

from io import StringIO

import pytest
from axes.models import AccessAttempt
from django.apps import apps
from django.core.management import CommandError, call_command

from labsite import clock
from labsite.audit.models import Event
from labsite.operations.backups.records import PASSING, set_last_key
from labsite.orders.models import Order
from reports import issue
from reports.models import IssueSettings
from tests.conftest import browser_of
from tests.orders import making


def test_unknown_login_is_counted_but_not_kept(client, technician):
    tries = [client.post("/login/", {"username": "my-secret", "password": "x"}) for _ in range(5)]
    assert [answer.status_code for answer in tries] == [200] * 4 + [429]
    assert client.post("/login/", {"username": "another", "password": "x"}).status_code == 200
    assert "my-secret" not in str(list(AccessAttempt.objects.values()))


def test_no_table_of_failed_logins_goes_into_a_backup():
    tables = {model._meta.db_table for model in apps.get_app_config("axes").get_models()}
    assert "axes_accessattempt" in tables
    assert tables <= PASSING


def test_administrator_confirms_the_last_number(administrator):
    year, browser = clock.today().year, browser_of(administrator)
    issue.confirm_numbers(year, 12)
    issue.hold_numbers()
    assert "из резервной копии" in browser.get("/settings/last-number/").text
    for wrong in ("", "11"):
        assert browser.post("/settings/last-number/", {"serial": wrong}).status_code == 200
        assert IssueSettings.load().numbers_unconfirmed
    browser.post("/settings/last-number/", {"serial": "15"})
    assert (issue.last_serial(year), IssueSettings.load().numbers_unconfirmed) == (15, False)
    assert Event.objects.filter(actor=administrator, changes={"last_serial": [12, 15]}).exists()


def test_so_does_the_command(laboratory):
    issue.hold_numbers()
    call_command("last_number", stdout=(shown := StringIO()))
    assert shown.getvalue().endswith("is 0.\n")
    assert IssueSettings.load().numbers_unconfirmed
    call_command("last_number", 3, stdout=shown)
    assert not IssueSettings.load().numbers_unconfirmed
    with pytest.raises(CommandError, match="3"):
        call_command("last_number", 2)


def test_last_order_takes_back_skipped_numbers_but_no_given_one(
    administrator, technician, manager, customer
):
    specification = making.make_specification(manager, customer)
    set_last_key(Order, 15)
    making.make_order(technician, customer, specification)
    set_last_key(Order, 132)
    issue.hold_numbers()
    browser = browser_of(administrator)
    page = browser.post("/settings/last-number/", {"serial": 0, "order": 15}).text
    assert "Заказ 16 уже открыт" in page
    assert "получит номер 133" in page
    assert IssueSettings.load().numbers_unconfirmed
    browser.post("/settings/last-number/", {"serial": 0, "order": 18})
    assert making.make_order(technician, customer, specification).number.startswith("19/")
    assert Event.objects.filter(actor=administrator, changes__last_order=[132, 18]).exists()
    for wrong, why in [(["0", "--order=18"], "Order 19"), (["--order=30"], "together")]:
        with pytest.raises(CommandError, match=why):
            call_command("last_number", *wrong)


def test_page_and_command_say_what_a_restore_undoes(administrator):
    issue.hold_numbers()
    browser = browser_of(administrator)
    assert "отзывы токенов" in browser.get("/settings/last-number/").text
    call_command("last_number", 0, stderr=(warned := StringIO()))
    assert "revocations of tokens" in warned.getvalue()
    assert "отзывы токенов" not in browser.get("/settings/last-number/").text


def test_serial_far_above_the_register_is_asked_about_again(administrator):
    year, browser = clock.today().year, browser_of(administrator)
    for slip in ({"serial": 2026}, {"serial": 260, "sure_of_2026": "on"}):
        page = browser.post("/settings/last-number/", slip).text
        assert "намного больше" in page
        assert f'name="sure_of_{slip["serial"]}"' in page
    with pytest.raises(CommandError, match="--far"):
        call_command("last_number", 101)
    assert issue.last_serial(year) == 0
    browser.post("/settings/last-number/", {"serial": 260, "sure_of_260": "on"})
    assert issue.last_serial(year) == 260
    call_command("last_number", 360)
    call_command("last_number", 2026, "--far")
    assert issue.last_serial(year) == 2026
