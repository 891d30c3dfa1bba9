"""How the tests are chosen and set up, and their fixed cast. Everything here is invented."""

import gc
import sqlite3
from contextlib import closing

import pytest
from django.db import connection
from django.test import Client
from django.utils import timezone, translation
from hypothesis import HealthCheck, settings

from labsite.accounts.models import Customer, Laboratory, Role, User
from tests.system import prepared

PASSWORD = "correct-horse-battery"

# Tests that search are seeded and quick; `--hypothesis-profile long` searches afresh, and further.
_SEARCH = {
    "deadline": None,
    "report_multiple_bugs": False,
    "database": None,
    "suppress_health_check": list(HealthCheck),
}
settings.register_profile("quick", max_examples=20, derandomize=True, **_SEARCH)
settings.register_profile("long", max_examples=200, derandomize=False, print_blob=True, **_SEARCH)
settings.load_profile("quick")

# `server` is any test's own `colorlab serve`.
_OF_THE_DATABASE = {"db", "transactional_db", "server"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark the tests that another database could fail, and start with the files that wait."""
    for item in items:
        if _OF_THE_DATABASE & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
    waiting = {item.path for item in items if item.get_closest_marker("services")}
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    # A sort is stable, so each file keeps the order that pytest has made for its fixtures.
    items.sort(key=lambda item: (item.path not in waiting, item.path not in slow))


def pytest_collection_finish():
    """Else Python keeps searching all that the tests have imported for garbage."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """Fill SQLite's test database beforehand, so that Django finds no migration left to run."""
    if connection.vendor != "sqlite":
        yield
        return
    tables = f"file:{prepared.sqlite_tables()}?immutable=1"
    # A database in memory lasts while any connection to it does.
    with closing(sqlite3.connect(connection.creation._get_test_db_name(), uri=True)) as memory:
        with closing(sqlite3.connect(tables, uri=True)) as kept:
            kept.backup(memory)
        # `migrate` puts back those that suit a test database, which must let itself be flushed.
        for (name,) in list(
            memory.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        ):
            memory.execute(f"DROP TRIGGER {name}")
        yield


def make_user(username, role, *customers):
    user = User(username=username, full_name=username.title(), position=role, role=role)
    user.email = f"{username}@example.invalid"
    user.set_password(PASSWORD)
    user.save()
    user.customers.set(customers)
    return user


def browser_of(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def laboratory(db):
    laboratory = Laboratory.objects.create(
        name="Испытательная лаборатория", address="г. Примерск", accreditation="RA.RU.00XX00"
    )
    with timezone.override(laboratory.time_zone), translation.override("ru"):
        yield laboratory


@pytest.fixture
def customer(laboratory):
    return Customer.objects.create(name="ООО «Свои краски»", address="ул. Первая, 1")


@pytest.fixture
def other_customer(laboratory):
    return Customer.objects.create(name="АО «Чужое стекло»", address="ул. Вторая, 2")


@pytest.fixture
def technician(laboratory):
    return make_user("technician", Role.TECHNICIAN)


@pytest.fixture
def manager(laboratory):
    return make_user("manager", Role.MANAGER)


@pytest.fixture
def administrator(laboratory):
    return make_user("administrator", Role.ADMINISTRATOR)


@pytest.fixture
def contact(customer):
    return make_user("contact", Role.CUSTOMER, customer)


@pytest.fixture
def outsider(other_customer):
    return make_user("outsider", Role.CUSTOMER, other_customer)
