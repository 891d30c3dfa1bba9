"""Who may call what, and what a customer's contact is shown."""

import pytest

from labsite.audit.models import Event
from labsite.jobs.running import run_due
from labsite.orders.intake import samples
from labsite.orders.issue import amending
from reports import files
from reports.models import Protocol
from tests.api.calling import Caller, operations
from tests.orders import making

FOR_ANYONE = {
    *("get_token_owner", "list_customers", "list_methods", "list_orders", "get_order"),
    *("list_results", "get_outcome"),
    *("list_protocols", "get_protocol", "download_protocol", "download_signature"),
}
FOR_MANAGERS = {
    *("create_specification", "revise_specification", "retire_specification"),
    "create_characteristic",
}
FOR_KEEPERS = {"create_instrument", "create_equipment_kind"}


def is_allowed(role, verb, name):
    if name in FOR_ANYONE:
        return True
    if name in FOR_MANAGERS:
        return role == "manager"
    if name in FOR_KEEPERS:
        return role in ("manager", "administrator")
    is_for_staff = verb == "get" or name == "create_customer"
    return role in ("technician", "manager") or (role == "administrator" and is_for_staff)


def test_every_operation_against_every_role(technician, manager, administrator, contact):
    callers = {user.role: Caller(user) for user in (technician, manager, administrator, contact)}
    nobody = Caller()
    for verb, path, operation in operations():
        address, name = path.format(id=1), operation["operationId"]
        assert nobody.request(verb, address).status_code == 401, name
        for role, caller in callers.items():
            status = caller.request(verb, address).status_code
            expected = (200, 404, 422) if is_allowed(role, verb, name) else (403,)
            assert status in expected, (name, role)


def test_a_contact_sees_nothing_of_a_draft(measured, contact, technician, manager):
    own = Caller(contact)
    making.submit(measured, technician)
    pending = making.approve(measured, manager)

    (order,) = own.items("/orders")
    assert (order["id"], order["state"], order["internal"]) == (measured.pk, "in_work", None)
    assert own.items("/orders", state="in_work") == [order]
    assert own.items("/orders", state="approved") == []
    assert Caller(technician).items("/orders", state="approved")[0]["state"] == "approved"
    assert own.items("/results") == own.items("/results", issued=False) == []
    assert own.items("/protocols") == []
    own.get(f"/orders/{measured.pk}/outcome", 404)
    own.get(f"/protocols/{pending.pk}", 404)
    own.get(f"/protocols/{pending.pk}/pdf", 404)


def test_a_contact_gets_what_was_issued(protocol, contact):
    own = Caller(contact)
    verdicts = {item["sample_name"]: item["verdict"] for item in own.items("/results")}
    assert verdicts == {"good": "pass", "light": "fail"}
    assert own.get(f"/orders/{protocol.order_id}/outcome")["verdict"] == "fail"
    (listed,) = own.items("/protocols", number=protocol.number, issued_from=protocol.issued_on)
    assert (listed["state"], listed["has_signature"]) == ("issued", False)
    assert own.get(f"/protocols/{protocol.pk}/pdf") == files.load(protocol.file)
    assert Event.objects.filter(action="downloaded", actor=contact).count() == 1
    own.get(f"/protocols/{protocol.pk}/sig", 404)

    Protocol.objects.update(gost_signature=files.store(b"detached"))
    assert own.get(f"/protocols/{protocol.pk}/sig") == b"detached"


@pytest.mark.parametrize("who", ["outsider", "contact of an inactive customer"])
def test_others_get_nothing(who, protocol, outsider, contact, customer):
    if who != "outsider":
        customer.is_active = False
        customer.save()
    other = Caller(outsider if who == "outsider" else contact)
    Protocol.objects.update(gost_signature=files.store(b"detached"))
    assert customer.pk not in [item["id"] for item in other.items("/customers")]
    for path in ("/orders", "/results", "/protocols"):
        assert other.items(path) == other.items(path, customer_id=customer.pk) == []
    for tail in ("", "/outcome"):
        other.get(f"/orders/{protocol.order_id}{tail}", 404)
    for tail in ("", "/pdf", "/sig"):
        other.get(f"/protocols/{protocol.pk}{tail}", 404)


def test_an_amendment_stays_inside_until_it_is_issued(
    protocol, measured, contact, technician, manager
):
    own, staff, outcome = Caller(contact), Caller(technician), f"/orders/{measured.pk}/outcome"
    before, orders = own.items("/results"), own.items("/orders", state="issued")
    amending.start_amendment(measured, by=manager, reason="Чужой образец")
    draft = {"product": "Черновик", "batch": "9", "received_on": "2020-01-01"}
    staff.patch(f"/orders/{measured.pk}", draft)
    assert own.items("/orders", q="эмаль") == orders == [own.get(f"/orders/{measured.pk}")]
    assert own.items("/orders", q="черновик") == own.items("/orders", batch="9") == []
    light = measured.samples.get(name="light")
    samples.exclude_samples(measured, [light.pk], by=technician, reason="Чужой")
    assert own.items("/results") == before
    run_due()
    assert own.items("/results") == staff.items("/results", issued=True) == before
    assert own.get(outcome)["verdict"] == staff.get(outcome, issued=True)["verdict"] == "fail"
    assert staff.get(outcome)["verdict"] == "pass"

    # A correction that is withdrawn before its issue never existed, for the customer.
    making.submit(measured, technician)
    amending.withdraw(making.approve(measured, manager), by=manager, reason="Опечатка")
    run_due()
    new = making.issue(measured, technician, manager)
    chain = [(item["id"], item["state"], item["replaces_id"]) for item in own.items("/protocols")]
    assert chain == [(protocol.pk, "replaced", None), (new.pk, "issued", protocol.pk)]
    assert own.get(outcome)["verdict"] == "pass"

    amending.withdraw(new, by=manager, reason="Ошибка прибора")
    assert own.items("/orders", state="withdrawn")[0]["product"] == "Черновик"
    assert own.items("/results") == []
    own.get(outcome, 404)
    assert staff.get(outcome)["verdict"] is None
