"""The fixed cast. Everything here is invented."""

import pytest
from django.test import Client
from django.utils import timezone, translation
from hypothesis import HealthCheck, settings

from labsite.accounts.models import Customer, Laboratory, Role, User

PASSWORD = "correct-horse-battery"

# Tests that search are seeded and quick; `--hypothesis-profile long` searches afresh, and further.
_SEARCH = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=20, derandomize=True, **_SEARCH)
settings.register_profile("long", max_examples=400, derandomize=False, print_blob=True, **_SEARCH)
settings.load_profile("quick")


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
