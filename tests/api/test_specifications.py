import pytest

from labsite.specifications.models import Specification
from tests.api.calling import Caller, faults
from tests.orders import making

GRID = list(range(380, 785, 5))
GREY = {"quantity": "reflectance", "wavelengths": GRID, "values": [making.GREY_60] * len(GRID)}
NEW = {
    "name": "Эмаль светлая",
    "method": making.PAINT,
    "customer_id": None,
    "conditions": {"geometry": "d/8"},
    "reference": GREY,
    "limits": [{"characteristic": "dE76", "upper": 1}],
}


@pytest.fixture
def boss(manager):
    return Caller(manager)


@pytest.mark.parametrize("reference", [GREY, {"lab": [60, 0, 0]}], ids=["spectrum", "nominal"])
def test_a_new_specification_judges(reference, boss, technician, customer):
    made = boss.post("/specifications", NEW | {"reference": reference}, 201)
    assert made == boss.get(f"/specifications/{made['id']}")
    assert made["current"]["reference"]["geometry"] == "d/8"
    making.measure(making.make_order(technician, customer, Specification.objects.get()), technician)
    verdicts = {item["sample_name"]: item["verdict"] for item in boss.items("/results")}
    assert verdicts == {"good": "fail", "light": "pass"}
    assert faults(boss.post("/specifications", NEW, 422)) == ["name"]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"reference": GREY | {"values": [28.1] * len(GRID)}}, "reference"),
        ({"reference": GREY | {"values": [0.3, 0.3]}}, "reference"),
        ({"reference": GREY | {"wavelengths": GRID[::-1]}}, "reference"),
        ({"reference": GREY | {"wavelengths": [400, 410], "values": [0.3, 0.3]}}, "reference"),
        ({"reference": {"lab": [500, 0, 0]}}, "reference"),
        ({"reference": {"lab": [50, 0]}}, "reference.lab"),
        ({"reference": None}, "limits"),
        ({"method": "gost-r-8.827", "conditions": {}, "limits": []}, "reference"),
        ({"limits": [{"characteristic": "Ra", "lower": 80}]}, "limits"),
        ({"limits": [{"characteristic": "dE76", "uper": 1}]}, "limits.0.uper"),
        ({"conditions": {"observer": 5}}, "conditions.observer"),
        ({"customer_id": 999_999}, "customer_id"),
    ],
)
def test_an_unusable_one_is_refused(change, field, boss):
    assert faults(boss.post("/specifications", NEW | change, 422)) == [field]
    assert not Specification.objects.exists()


def test_a_new_version_keeps_what_is_not_sent(boss, specification):
    path = f"/specifications/{specification.pk}"
    before = boss.get(path)
    limits = [{"characteristic": "dL", "lower": -0.5, "upper": 0.5}]
    change = {"limits": limits, "reason": "Новые ТУ", "revision": before["revision"]}
    after = boss.post(f"{path}/versions", change, 201)["current"]
    assert boss.items(f"{path}/versions") == [before["current"], after]
    differing = {name for name, value in after.items() if value != before["current"][name]}
    assert differing == {"number", "limits", "reason", "created_at"}
    assert boss.post(f"{path}/versions", change, 409)["code"] == "conflict"
    assert "Nothing has changed" in boss.post(f"{path}/versions", {"reason": "x"}, 422)["message"]


def test_retiring(boss, specification):
    retired = boss.post(f"/specifications/{specification.pk}/retire", {"reason": "Снята"})
    assert boss.items("/specifications", is_retired=True) == [retired]
    assert boss.items("/specifications", is_retired=False) == []


def test_another_instrument_of_the_reference_is_never_dropped_unsaid(boss, instrument):
    own = {"reference_measured_with_id": instrument.pk, "reference_measured_on": "2026-01-12"}
    made = boss.post("/specifications", NEW | own, 201)
    path = f"/specifications/{made['id']}/versions"
    change = {"reason": "Уточнение", "document": "ТУ 1", "reference_instrument": "Чужой № 7"}
    assert faults(boss.post(path, change, 422)) == ["reference_instrument"]
    after = boss.post(path, change | {"reference_measured_with_id": None}, 201)["current"]
    assert after["reference_instrument"] == "Чужой № 7"
