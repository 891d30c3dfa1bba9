import csv
import io
from datetime import UTC, datetime

import pytest

from labsite import clock
from labsite.audit import trail, views
from labsite.audit.models import Action, Event
from tests.accounts.pages import in_english, queries_for, text


@pytest.fixture
def events(manager, technician, customer):
    # 23:30 and 00:30 in the laboratory's Moscow.
    with clock.moved_to(datetime(2026, 3, 1, 20, 30, tzinfo=UTC)):
        trail.log(Action.CHANGED, customer, by=manager, reason="=Переезд")
    with clock.moved_to(datetime(2026, 3, 1, 21, 30, tzinfo=UTC)):
        trail.log(Action.LOGIN_FAILED, technician, by=None)


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ({}, ["login_failed", "changed"]),
        ({"q": "ПЕРЕЕЗД краски"}, ["changed"]),
        ({"action": "login_failed"}, ["login_failed"]),
        ({"kind": "accounts.customer"}, ["changed"]),
        ({"until": "01.03.2026"}, ["changed"]),
        ({"since": "02.03.2026"}, ["login_failed"]),
        ({"since": "31.02.2026"}, []),
    ],
)
def test_filters(manager, events, query, found):
    lines = in_english(manager).get("/audit/", query).context["table"].records
    assert [line.event.action for line in lines] == found


def test_persons_events_include_failed_logins_under_their_name(manager, technician, events):
    lines = in_english(manager).get("/audit/", {"person": technician.pk}).context["table"].records
    assert [line.who for line in lines] == ["a visitor"]


@pytest.mark.parametrize(
    ("page", "says", "has_next"),
    [
        ("", "1–50 of more than 100", True),
        ("x", "1–50 of more than 100", True),
        ("0", "1–50 of more than 100", True),
        ("2", "51–100 of more than 150", True),
        ("3", "101–150 of 200", True),
        ("4", "151–200 of 200", False),
        ("9" * 30, "151–200 of 200", False),
    ],
)
def test_a_long_trail_is_counted_only_some_way_ahead(manager, monkeypatch, page, says, has_next):
    monkeypatch.setattr(views.EventTable, "counted_ahead", 100)
    Event.objects.bulk_create(Event(action=Action.CHANGED) for _ in range(200))
    shown = text(in_english(manager).get("/audit/", {"action": "changed", "page": page}))
    assert says in shown
    assert ("Next" in shown) == has_next


def test_export_follows_the_filters_and_is_itself_recorded(manager, customer, events):
    data = in_english(manager).get("/audit/export.csv", {"action": "changed"}).content
    _header, row = csv.reader(io.StringIO(data.decode("utf-8-sig")), delimiter=";")
    assert row[1:6] == ["01.03.2026 23:30", "Manager", "changed", "customer", customer.name]
    assert row[-1] == "'=Переезд"
    assert Event.objects.first().action == "downloaded"


@pytest.mark.parametrize(
    "address",
    [
        "/audit/export.csv?since=31.02.2026",
        "/protocols/?since=31.02.2026&export=csv",
        "/audit/export.csv?since=01.12.2026&until=01.01.2026",
        "/protocols/?since=01.12.2026&until=01.01.2026&export=csv",
        "/dashboard/samples/?since=01.12.2026&until=01.01.2026&export=csv",
        "/orders/?method=none&export=csv",
        "/dashboard/samples/?since=31.02.2026&export=csv",
        "/dashboard/lots/?since=31.02.2026&export=xlsx",
    ],
)
def test_a_mistyped_filter_shows_its_error_and_exports_no_empty_file(manager, address):
    assert 'class="errorlist' in in_english(manager).get(address, follow=True).text


def test_the_filters_of_a_refused_export_lead_back_to_the_trail(manager):
    page = in_english(manager).get("/audit/export.csv?since=31.02.2026").text
    assert 'action="/audit/"' in page
    assert 'href="/audit/">Reset</a>' in page


def test_export_that_is_too_long_is_refused_and_not_cut(manager, events, monkeypatch):
    monkeypatch.setattr(views, "EXPORT_ROWS", 1)
    assert "shorter period" in text(in_english(manager).get("/audit/export.xlsx", follow=True))


def test_history_has_a_records_parts_and_nothing_else(technician, customer, other_customer):
    trail.log(Action.CREATED, technician, by=None, parent=customer, name="Its part")
    trail.log(Action.CREATED, other_customer, by=None)
    for url in (customer.get_absolute_url(), f"/audit/accounts.customer/{customer.pk}/"):
        page = text(in_english(technician).get(url))
        assert "Its part" in page
        assert other_customer.name not in page


def test_technician_reads_no_colleagues_logins(technician, manager):
    client = in_english(technician)
    assert client.get(f"/audit/accounts.user/{technician.pk}/").status_code == 200
    assert client.get(f"/audit/accounts.user/{manager.pk}/").status_code == 403


def test_contact_is_shown_no_history(contact, administrator):
    trail.log(Action.CHANGED, contact, by=administrator, reason="For staff only")
    assert "For staff only" not in text(in_english(contact).get("/account/"))


@pytest.mark.parametrize(
    "path", ["sessions.session/1", "no.such/1", "a.b.c/1", f"accounts.user/{'9' * 30}"]
)
def test_other_addresses_are_not_found(manager, path):
    assert in_english(manager).get(f"/audit/{path}/").status_code == 404


@pytest.mark.parametrize("url", ["/audit/", "/audit/export.xlsx", "/customers/{}/"])
def test_queries_are_constant(manager, technician, customer, events, url):
    client, url = in_english(manager), url.format(customer.pk)
    few = queries_for(client, url)
    for _event in range(15):
        trail.log(Action.CHANGED, technician, by=technician, parent=customer)
    assert queries_for(client, url) == few
