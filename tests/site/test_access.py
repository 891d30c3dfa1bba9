from collections import defaultdict

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, resolve

from labsite import clock
from labsite.api import tokens
from labsite.api.models import Token
from labsite.dashboard.models import Series
from labsite.equipment.inputs import File
from labsite.equipment.models import Outage, Verification
from labsite.equipment.records import service
from labsite.orders.models import Measurement
from labsite.specifications.library import revise_specification
from reports import files, keys
from reports.models import Protocol
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.equipment.steps import Bench, flat_file
from tests.orders import making
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.site.access import AREAS, ROWS

LETTERS = {
    "technician": "T",
    "manager": "M",
    "administrator": "A",
    "contact": "CO",
    "outsider": "C",
    "visitor": "",
}
# What only the staff, and what only the customer's own people, may ever see.
UNISSUED, THE_CUSTOMERS = "Черновой образец", ("Свои краски", "Эмаль серая")


def equipment(manager, technician):
    bench = Bench(make_instrument(manager), manager, technician)
    check, greys = bench.passed(), bench.material("greys", flat_file(5, 20, 50, 85))
    unread = bench.check(File("text.csv", b"no spectra"))
    service.take_out(
        instrument=bench.instrument, first_day=clock.today(), reason="Ремонт", by=manager
    )
    Verification.objects.update(scan=files.store(b"scan"), scan_name="scan.txt")
    return {
        "instrument": bench.instrument,
        "verification": Verification.objects.first(),
        "outage": Outage.objects.get(),
        "check": check,
        "unread_check": unread,
        "check_file": check.files.get(),
        "tile": bench.tile,
        "greys": greys,
    }


@pytest.fixture
def world(technician, manager, contact, customer, quick_pdf):  # noqa: F811
    """One record of each kind, all of the same customer."""
    specification = making.make_specification(manager, customer)
    issued, order = (making.make_order(technician, customer, specification) for _ in range(2))
    making.measure(issued, technician)
    protocol = making.issue(issued, technician, manager)
    Protocol.objects.update(gost_signature=files.store(b"signature"), gost_signed_at=clock.now())
    upload = making.measure(order, technician, making.table({UNISSUED: making.GREY_50}))
    source = {"reference_file": upload.file, "reference_origin": {"file": "a.csv"}}
    revise_specification(specification, by=manager, reason="Файл", **source)
    tokens.create(by=contact, name="own")
    key, measurement = keys.current_key(), Measurement.objects.latest("pk")
    records = equipment(manager, technician) | {
        "person": contact,
        "customer": customer,
        "token": Token.objects.get(),
        "key": key,
        "certificate": keys.trust_certificate(key.certificate_pem.encode()),
        "specification": specification,
        "order": order,
        "issued_order": issued,
        "upload": upload,
        "sample": measurement.sample,
        "measurement": measurement,
        "protocol": protocol,
        "series": Series.objects.first(),
    }
    for area in AREAS:
        if hasattr(area, "records"):
            records |= area.records(records | {"technician": technician, "manager": manager})
    return {name: item.pk for name, item in records.items()} | {
        "verification_token": protocol.token
    }


def routes(patterns, prefix=""):
    for pattern in patterns:
        if hasattr(pattern, "url_patterns"):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


def test_the_table_lists_every_address():
    listed = {
        resolve(address.partition("?")[0].format_map(defaultdict(lambda: 1))).route
        for *_, address in ROWS
    }
    assert set(routes(get_resolver().url_patterns)) == listed


def test_the_table_lists_every_operation_of_the_api(client, laboratory):
    def route(address):
        return resolve(address.partition("?")[0].format_map(defaultdict(lambda: 1))).route

    listed = {(method.lower(), route(address)) for _who, method, address in ROWS}
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    assert {(method, route(path)) for path in paths for method in paths[path]} <= listed


def outcome(response):
    if response.status_code == 401 or response.get("Location", "").startswith("/login/?next="):
        return "log in"
    return {403: "forbidden", 404: "not found", 405: "wrong method"}.get(
        response.status_code, "served"
    )


def expected(who, letters, address):
    if set(who) & set(letters):
        return "served"
    if not letters:
        return "log in"
    # Whether another's record exists is not told either.
    is_anothers = "O" in who and ("C" in letters or "/tokens/" in address)
    return "not found" if is_anothers else "forbidden"


@pytest.mark.parametrize("person", LETTERS)
def test_each_address_serves_its_own_people_alone(request, world, person):
    user = None if person == "visitor" else request.getfixturevalue(person)
    browser = browser_of(user) if user else Client()
    secret = tokens.create(by=user, name="test") if user else "none"
    program = Client(headers={"Authorization": f"Bearer {secret}"})
    hidden = {"contact": [UNISSUED], "outsider": [UNISSUED, *THE_CUSTOMERS]}
    hidden["visitor"] = hidden["outsider"]
    wrong = []
    # Logging out comes last.
    for who, method, address in sorted(ROWS, key=lambda row: row[2] == "/logout/"):
        client = program if address.startswith("/api/") else browser
        with transaction.atomic():
            response = client.generic(method, address.format_map(world))
            transaction.set_rollback(True)
        found, body = outcome(response), response.getvalue().decode(errors="ignore")
        if who == "*":
            assert found != "forbidden", address
        elif found != expected(who, LETTERS[person], address):
            wrong.append((method, address, found))
        wrong += [(method, address, word) for word in hidden.get(person, []) if word in body]
    assert wrong == []


def test_pages_carry_a_strict_policy(client, laboratory):
    policy = client.get("/login/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy
