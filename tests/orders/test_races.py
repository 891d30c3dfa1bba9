"""Steps taken at the same moment, on PostgreSQL. SQLite lets one writer in at a time."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.utils import timezone

from labsite.jobs.running import run_due
from labsite.orders.intake import uploading
from labsite.orders.issue import signing
from labsite.orders.models import Measurement
from reports import keys
from reports.models import Protocol
from tests.orders import making

pytestmark = [
    pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL"),
    pytest.mark.django_db(transaction=True),
]


def at_once(steps):
    """How many of the steps were taken. The others were refused."""
    start, zone = Barrier(len(steps)), timezone.get_current_timezone()

    def take(step):
        start.wait()
        try:
            with timezone.override(zone):
                step()
        except ValidationError:
            return False
        finally:
            connection.close()
        return True

    with ThreadPoolExecutor(len(steps)) as pool:
        return sum(pool.map(take, steps))


def test_approvals_get_numbers_with_no_gap_or_repeat(technician, manager, customer):
    keys.ensure_key("Лаборатория")
    steps = []
    for number in range(6):
        order = making.make_order(technician, customer)
        making.measure(order, technician, making.table({f"s{number}": making.GREY_50}))
        making.submit(order, technician)
        steps += [partial(signing.approve, order, by=manager, seen=order.signed_content)] * 2
    assert at_once(steps) == 6
    assert sorted(Protocol.objects.values_list("serial", flat=True)) == [1, 2, 3, 4, 5, 6]


def test_a_file_confirmed_twice_counts_once(order, technician):
    upload = making.previewed(order, technician, making.table({"grey": making.GREY_50}))
    assert at_once([partial(uploading.confirm, upload, by=technician)] * 3) == 1
    run_due()
    assert Measurement.objects.count() == 1
