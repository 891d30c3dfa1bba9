"""These commit their records, since inside a transaction nothing goes to the other thread."""

from threading import Event, current_thread

import pytest
from django.db import DatabaseError, connection, connections, transaction
from django.utils import timezone, translation

from labsite.accounts.models import Customer
from labsite.dashboard.meanwhile import meanwhile, reader
from tests.dashboard.work import days_ago, measured, page, rows, words

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def _closed_afterwards():
    yield
    reader.submit(connections.close_all).result()


def finished(found):
    reader.submit(int).result()
    return found()


def test_reads_apart_in_the_pages_language_and_time_zone(customer):
    def read():
        setting = translation.get_language(), timezone.get_current_timezone_name()
        return current_thread(), setting, Customer.objects.get()

    with translation.override("en"), timezone.override("Asia/Magadan"):
        thread, setting, record = finished(meanwhile(read))
    assert thread is not current_thread()
    assert (setting, record) == (("en", "Asia/Magadan"), customer)


def test_sees_what_its_own_transaction_wrote(laboratory):
    with transaction.atomic():
        Customer.objects.create(name="ООО «Новое»")
        assert finished(meanwhile(Customer.objects.count)) == 1


def test_does_not_wait_for_another_pages_sums():
    released = Event()
    other = meanwhile(released.wait, 30)
    assert meanwhile(current_thread)() is current_thread()
    released.set()
    assert other()


def test_an_error_reaches_the_page_and_spares_the_next(customer):
    with pytest.raises(DatabaseError):
        finished(meanwhile(lambda: connection.cursor().execute("SELECT * FROM nowhere")))
    assert finished(meanwhile(Customer.objects.count)) == 1


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no server to lose")
def test_a_lost_connection_is_replaced(customer):
    lost = finished(meanwhile(lambda: Customer.objects.count() and connection.connection))
    connection.cursor().execute("SELECT pg_terminate_backend(%s, 5000)", [lost.info.backend_pid])
    assert finished(meanwhile(Customer.objects.count)) == 1


def test_dashboard_counts_committed_results(head, technician, customer, specification):
    with days_ago(1500):
        measured(technician, customer, specification, {"a": 50, "b": 53})
    measured(technician, customer, specification, {"c": 50})
    shown = page(head, "/dashboard/", since="")
    assert "Всего: 3" in words(shown)
    assert rows(shown)[0][2:5] == ["3", "66,7 %", "1"]
