"""A protocol is never locked before its order, so two steps cannot wait for each other."""

from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labsite.orders.issue import amending, signing
from reports import issue
from tests.orders import making
from tests.orders.test_races import at_once

ON_POSTGRESQL = connection.vendor == "postgresql"


@pytest.mark.parametrize(
    "step",
    [
        partial(issue.withdraw, reason="Ошибка", person="Руководитель"),
        partial(issue.record_registry_number, number="1"),
    ],
)
def test_a_step_that_knows_no_order_still_locks_it_first(issued, step):
    with CaptureQueriesContext(connection) as queries:
        step(issued)
    statements = [query["sql"] for query in queries]
    first_write = next(n for n, sql in enumerate(statements) if sql.startswith("UPDATE"))
    (locking,) = (sql for sql in statements[:first_write] if 'FROM "orders_order"' in sql)
    assert ("FOR NO KEY UPDATE" in locking) == ON_POSTGRESQL


@pytest.mark.skipif(not ON_POSTGRESQL, reason="needs PostgreSQL")
@pytest.mark.django_db(transaction=True)
def test_withdrawal_and_approval_of_the_correction_both_end(
    technician, manager, customer, quick_pdf
):
    for number in range(4):
        order = making.make_order(technician, customer)
        making.measure(order, technician, making.table({f"s{number}": making.GREY_50}))
        protocol = making.issue(order, technician, manager)
        amending.start_amendment(order, by=manager, reason="Опечатка")
        making.run_due()
        making.submit(order, technician)
        steps = [
            partial(amending.withdraw, protocol, by=manager, reason="Опечатка"),
            partial(signing.approve, order, by=manager, seen=order.signed_content),
        ]
        assert at_once(steps) == 2
