import pytest

from labsite.audit.models import Event
from tests.api.calling import Caller, faults

CUSTOMER = {"name": "ООО «Альфа»", "address": "Майкоп", "tax_number": "0100000011"}
INSTRUMENT = {
    "kind": "colorimeter",
    "maker": "А",
    "model": "Б",
    "serial": "1",
    "geometries": ["d/8"],
}


@pytest.mark.parametrize(("path", "body"), [("/customers", CUSTOMER), ("/instruments", INSTRUMENT)])
def test_a_record_is_made_once_and_listed(manager, path, body):
    api = Caller(manager)
    made = api.post(path, body, 201)
    assert body.items() <= made.items()
    api.post(path, body, 422)
    assert api.items(path) == [made]
    assert Event.objects.latest("pk").actor == manager


@pytest.mark.parametrize(
    ("path", "field", "value"),
    [
        ("/customers", "tax_number", "0100000012"),
        ("/customers", "address", ""),
        ("/customers", "kpp", "1" * 10),
        ("/instruments", "kind", "scales"),
        ("/instruments", "serial", "1" * 101),
    ],
)
def test_a_fault_names_its_field(manager, path, field, value):
    body = (CUSTOMER if path == "/customers" else INSTRUMENT) | {field: value}
    assert faults(Caller(manager).post(path, body, 422)) == [field]


def test_only_a_branch_shares_a_taxpayer_number(api):
    api.post("/customers", CUSTOMER, 201)
    branch = CUSTOMER | {"name": "Филиал"}
    assert faults(api.post("/customers", branch, 422)) == ["tax_number"]
    api.post("/customers", branch | {"is_branch": True}, 201)
