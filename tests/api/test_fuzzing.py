"""Schemathesis makes requests from the API's own description, with a fixed seed.

Most of its ids are replaced by those of real records, so that requests get past 404.
"""

import random
from collections import Counter

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, seed, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from labsite.accounts.models import Customer
from labsite.fgis import demo as fgis
from labsite.orders.intake import uploading
from labsite.orders.models import Measurement
from reports import files
from reports.models import Protocol
from tests.api.calling import operations, token_of
from tests.fgis.conftest import unset_pages  # noqa: F401
from tests.orders import making

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
POSITIVE, NEGATIVE = schemathesis.GenerationMode.POSITIVE, schemathesis.GenerationMode.NEGATIVE


@pytest.fixture
def schema(kept_connection):
    return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", WSGIHandler())


@pytest.fixture
def protocol(measured, technician, manager, customer, unset_pages):  # noqa: F811
    """With its attached data, and all that its file for ФГИС needs."""
    Customer.objects.filter(pk=customer.pk).update(tax_number="0000000018")
    fgis.furnish(manager)
    return making.issue(measured, technician, manager)


@pytest.fixture
def records(protocol, customer, specification, instrument, technician, manager):
    """For each operation, real values for the ids and revisions in its requests."""
    Protocol.objects.update(gost_signature=files.store(b"detached"))
    order = making.make_order(technician, customer, specification)
    making.measure(order, technician)
    ready = making.previewed(order, technician, making.table({"third": making.GREY_50}))
    log = making.make_order(technician, customer, specification, purpose="control")
    inbox = uploading.receive(b"1", "inbox.csv", by=technician)
    measurement = Measurement.objects.counted_in(order).first()
    by_path = {"orders": order, "samples": measurement.sample, "measurements": measurement}
    by_path |= {"uploads": ready, "specifications": specification, "protocols": protocol}
    by_path["characteristics"] = making.make_characteristic(manager)
    real = {"customer_id": customer.pk, "order_id": order.pk, "sample_id": measurement.sample_id}
    real |= {"specification_id": specification.pk, "instrument_id": instrument.pk}
    real |= {"method": making.PAINT, "after": 0}

    # Where the simplest request that the description allows would be refused.
    bodies = {
        "/instruments": {"kind": instrument.kind, "maker": "a", "model": "b", "serial": "c"},
        "/orders": {"customer_id": customer.pk, "method": making.PAINT, "product": "Эмаль"},
        "/orders/{id}/ambient": {"day": "2026-01-01", "temperature": 23},
        "/samples/{id}/values": {"characteristic": "", "readings": [85]},
        "/specifications/{id}/versions": {"reason": "Другое имя", "name": "Эмаль"},
    }

    def values_for(path):
        record = inbox if path.endswith("/assign") else by_path.get(path.split("/")[1])
        record = log if path.endswith("/close") else record
        revision = getattr(record, "revision", 0)
        own = real | {"first_body": bodies.get(path)}
        if path.endswith("/values"):
            value = {"characteristic": by_path["characteristics"].key, "readings": [85]}
            return own | value | {"id": record.pk, "text": "", "measured_on": None}
        return own | {"id": record and record.pk, "revision": revision}

    return values_for


def fuzz(operation, mode, examples, real, secret):
    statuses, dice = Counter(), random.Random(1)

    @seed(20261221)
    @settings(
        max_examples=examples,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def call(case):
        if not statuses and mode == POSITIVE and real["first_body"] and case.method == "POST":
            case.body = dict(real["first_body"])
        if not statuses or dice.random() < 0.85:
            for part in (case.path_parameters, case.query, case.body):
                if isinstance(part, dict):
                    part.update({name: real[name] for name in part if name in real})
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {secret}"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        statuses[response.status_code] += 1

    call()
    return statuses


@pytest.mark.parametrize(
    ("mode", "examples"),
    [(POSITIVE, 40), (NEGATIVE, 30)],
    ids=["valid", "invalid"],
)
@pytest.mark.slow
def test_no_request_makes_the_server_fail(mode, examples, schema, records, manager):
    secret, statuses = token_of(manager), {}
    for verb, path, description in operations():
        if mode == POSITIVE or description["parameters"]:
            operation = schema[f"/api/v1{path}"][verb]
            statuses[operation.label] = fuzz(operation, mode, examples, records(path), secret)
    if mode == POSITIVE:
        assert not {label: seen for label, seen in statuses.items() if min(seen) >= 300}
    else:
        assert sum(statuses.values(), Counter())[422] > len(statuses)
