"""A log through the API, and what it never does."""

from datetime import timedelta

import numpy as np
import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from labsite import clock
from labsite.jobs.running import run_due
from labsite.orders.models import Order
from labsite.orders.models.order import overdue
from tests.api.calling import Caller, faults
from tests.control.bench import greys
from tests.orders import making


@pytest.fixture
def api(technician):
    return Caller(technician)


def test_a_log_from_its_opening_to_its_close(api, specification, instrument):
    log = api.post("/orders", {"purpose": "control", "specification_id": specification.pk}, 201)
    assert (log["purpose"], log["product"]) == ("control", specification.name)
    path, own = f"/orders/{log['id']}", {"instrument_id": instrument.pk}
    api.post(f"{path}/listen", own)
    scatter = np.random.default_rng(3).normal(0, 0.07, 30)
    slide = {f"batch {n}": 50.1 - 0.03 * n + scatter[n] for n in range(30)}
    first = api.upload(greys(start=50.1), **own)
    run_due()
    revision = api.get(f"/uploads/{first['id']}")["revision"]
    api.post(f"/uploads/{first['id']}/confirm", {"revision": revision})
    run_due()
    assert api.get(f"{path}/outcome")["drift"] == []
    second = api.upload(greys(**slide), key="one", **own)
    run_due()
    assert api.upload(greys(**slide), key="one", **own)["id"] == second["id"]
    assert api.get(f"/uploads/{second['id']}")["state"] == "done"
    drift = [
        {"characteristic": "dL", "direction": "down"},
        {"characteristic": "dE76", "direction": "up"},
    ]
    assert api.get(f"{path}/outcome")["drift"] == drift
    api.post(f"{path}/stop-listening", own)
    assert api.upload(greys(later=50), **own)["state"] == "inbox"
    assert api.post(f"{path}/close")["state"] == "closed"
    assert api.get(f"{path}/outcome")["drift"] == drift
    assert len(api.items("/results", order_id=log["id"])) == 31
    api.post(f"{path}/close", status=409)
    api.post(f"{path}/listen", own, 409)


def test_an_order_for_a_protocol_needs_its_description_and_cannot_be_closed(
    api, specification, customer, technician
):
    refusal = api.post("/orders", {"specification_id": specification.pk}, 422)
    assert faults(refusal) == ["customer_id", "method", "product"]
    order = making.make_order(technician, customer, specification)
    assert api.post(f"/orders/{order.pk}/close", status=409)["code"] == "wrong_state"


@pytest.fixture
def customers_log(technician, customer, specification):
    past = {"received_on": clock.today() - timedelta(9), "due_on": clock.today() - timedelta(1)}
    log = making.make_order(technician, customer, specification, purpose="control", **past)
    making.measure(log, technician)
    return log


def test_a_log_never_reaches_its_customer(customers_log, contact, api):
    own = Caller(contact)
    api.post(f"/orders/{customers_log.pk}/close")
    run_due()
    assert own.items("/orders") == own.items("/results") == mail.outbox == []
    for tail in ("", "/outcome"):
        own.get(f"/orders/{customers_log.pk}{tail}", 404)


def test_a_log_is_never_signed_nor_overdue(customers_log, technician, browser):
    with pytest.raises(ValidationError) as refusal:
        making.submit(customers_log, technician)
    assert refusal.value.code == "state"
    for step in ("review", "submit"):
        assert browser.get(f"/orders/{customers_log.pk}/{step}/").status_code == 302
    assert customers_log.days_late == 0
    assert not Order.objects.filter(overdue()).exists()
