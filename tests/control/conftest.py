import pytest
from django.utils import translation

from labsite.orders.routine import logs
from tests.conftest import browser_of
from tests.control.bench import Bench, greys
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.conftest import quick_pdf  # noqa: F401


@pytest.fixture
def specification(manager):
    """L* 50, with ΔE*ab ≤ 1."""
    return making.make_specification(manager, None)


@pytest.fixture
def instrument(manager):
    return make_instrument(manager)


@pytest.fixture
def fresh(specification, instrument, technician):
    log = logs.start(specification.current, instrument, by=technician)
    with translation.override("en"):
        yield Bench(log, instrument, technician)


@pytest.fixture
def bench(fresh):
    """A person has confirmed its first file."""
    fresh.send(greys(first=50.1))
    fresh.confirm()
    return fresh


@pytest.fixture
def browser(technician):
    client = browser_of(technician)
    client.cookies["django_language"] = "en"
    return client
