"""What a full disk is told from. tests/system/test_full_disk.py fills a real one."""

import errno
import sqlite3

import pytest
from django.contrib.sessions.backends.db import SessionStore
from django.db import OperationalError
from psycopg.errors import DiskFull

from labsite import disk
from labsite.jobs.running import run_due
from tests.api.calling import token_of
from tests.conftest import browser_of
from tests.jobs.conftest import chore, let_pass  # noqa: F401


def of_sqlite():
    database = sqlite3.connect(":memory:")
    database.execute("PRAGMA max_page_count = 1")
    with pytest.raises(sqlite3.OperationalError) as caught:
        database.execute("CREATE TABLE full (a)")
    database.close()
    return caught.value


def raising(cause):
    def fail(*arguments, **options):
        raise OperationalError from cause

    return fail


@pytest.mark.parametrize("cause", [of_sqlite(), DiskFull(), OSError(errno.ENOSPC, ""), None])
def test_page_and_api_name_the_disk_only_where_it_is_the_cause(technician, monkeypatch, cause):
    browser, token = browser_of(technician), token_of(technician)
    browser.raise_request_exception = False
    monkeypatch.setattr("labsite.api.tokens.owner_of", raising(cause))
    answer = browser.get("/api/v1/me", headers={"Authorization": f"Bearer {token}"})
    assert (answer.status_code, "disk is full" in answer.text) == (503, bool(cause))
    monkeypatch.setattr("labsite.accounts.models.Laboratory.load", raising(cause))
    page = browser.get("/orders/")
    assert (page.status_code, "Диск" in page.text) == ((503, True) if cause else (500, False))


def test_session_that_cannot_be_stored_does_not_blame_the_address(technician, monkeypatch):
    browser = browser_of(technician)
    monkeypatch.setattr(SessionStore.get_model_class(), "save", raising(of_sqlite()))
    page = browser.get("/orders/")
    assert (page.status_code, "Диск" in page.text, "COLORLAB" in page.text) == (503, True, False)


def test_work_waits_for_room(chore, monkeypatch):  # noqa: F811
    chore.request(7)
    with monkeypatch.context() as full:
        full.setattr(disk, "is_full", lambda: True)
        run_due()
    assert (chore.done, "Диск" in chore.work.state(7).text) == ([], True)
    let_pass(20)
    run_due()
    assert chore.done == [7]
