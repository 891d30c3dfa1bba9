import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from labsite.jobs.running import run_due
from labsite.orders.intake.reading import mark_crashed
from labsite.orders.models import Measurement, Upload
from tests.api.calling import Caller, faults
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table

GREYS = table({"good": GREY_50, "light": GREY_60, "stray": GREY_60})


@pytest.fixture
def to_order(order, instrument):
    return {"order_id": order.pk, "instrument_id": instrument.pk}


@pytest.fixture
def ready(api, to_order):
    upload = api.upload(GREYS, **to_order)
    run_due()
    return f"/uploads/{upload['id']}"


def test_from_a_file_to_its_measurements(api, to_order):
    upload = api.upload(GREYS, "Серые.csv", **to_order)
    path = f"/uploads/{upload['id']}"
    assert (upload["state"], upload["name"]) == ("reading", "Серые.csv")
    assert upload["sha256"] == hashlib.sha256(GREYS).hexdigest()
    assert api.get(f"{path}/preview", 409)["code"] == "wrong_state"
    run_due()

    preview = api.get(f"{path}/preview")
    assert preview["reading_count"] == 3
    assert preview["unsaid"] == ["geometry", "specular"]
    assert {item["kind"]: item["value"] for item in preview["assumptions"]}["scale"] == "fraction"
    first, rest = api.get(f"{path}/readings", limit=1), api.get(f"{path}/readings", after=1)
    assert first["items"][0]["lab"] == pytest.approx([50, 0, 0], abs=0.02)
    assert (first["next_after"], rest["next_after"]) == (1, None)
    assert [item["number"] for item in rest["items"]] == [2, 3]

    changes = [{"number": 2, "sample": "good", "position": "угол"}, {"number": 3, "taken": False}]
    plan = {"geometry": "8/d", "measured_on": "2026-01-15"}
    body = {"revision": preview["revision"], "plan": plan, "readings": changes}
    revision = api.post(f"{path}/arrange", body)["revision"]
    assert api.post(f"{path}/confirm", {"revision": revision})["state"] == "importing"
    run_due()

    assert api.get(path)["state"] == "done"
    (sample,) = api.items("/samples")
    kept = api.items(f"/samples/{sample['id']}/measurements")
    assert [item["reading"]["values"][0] for item in kept] == [GREY_50, GREY_60]
    assert kept[1]["position"] == "угол"
    assert {(i["measured_on"], i["reading"]["geometry"]) for i in kept} == {("2026-01-15", "8/d")}
    assert api.get(f"{path}/file") == GREYS


def test_only_what_was_seen_is_confirmed_and_only_once(api, ready):
    seen = {"revision": api.get(ready)["revision"]}
    arranged = api.post(f"{ready}/arrange", seen | {"readings": [{"number": 1, "taken": False}]})
    assert api.post(f"{ready}/confirm", seen, 409)["code"] == "conflict"
    assert api.post(f"{ready}/arrange", seen, 409)["code"] == "conflict"
    assert faults(api.post(f"{ready}/confirm", {}, 422)) == ["revision"]
    api.post(f"{ready}/confirm", {"revision": arranged["revision"]})
    api.post(f"{ready}/confirm", {"revision": arranged["revision"]}, 409)
    run_due()
    assert Measurement.objects.count() == 2


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"readings": [{"number": 4, "taken": False}]}, "no reading number 4"),
        ({"readings": [{"number": 1}, {"number": 1}]}, "each number once"),
        ({"readings": [{"number": 0}]}, "readings.0.number"),
        ({"plan": {"geometry": "d/0"}}, "plan.geometry"),
        ({"plan": {"observer": 2}}, "plan.observer: The file does not leave this open"),
    ],
)
def test_a_bad_arrangement(change, cause, api, ready):
    before = api.get(f"{ready}/preview")
    body = {"revision": before["revision"]} | change
    assert cause in api.post(f"{ready}/arrange", body, 422)["message"]
    assert api.get(f"{ready}/preview") == before


def test_a_colorimeters_conditions_are_stated_and_held_against_the_order(api, to_order):
    upload = api.upload(b"name,L*,a*,b*\none,50,0,0", **to_order)
    path = f"/uploads/{upload['id']}"
    run_due()
    seen = {"revision": api.get(path)["revision"]}
    error = api.post(f"{path}/arrange", seen | {"plan": {"illuminant": "sun"}}, 422)
    assert faults(error) == ["plan.illuminant"]
    arranged = api.post(f"{path}/arrange", seen | {"plan": {"illuminant": "A", "observer": 2}})
    api.post(f"{path}/confirm", {"revision": arranged["revision"]})
    run_due()
    assert api.get(path)["state"] == "ready"
    assert api.items(f"{path}/readings")[0]["refusal"]["code"] == "coordinates.other_conditions"
    assert not Measurement.objects.exists()


def test_an_assumption_is_overruled(api, ready):
    assert api.post(f"{ready}/reread", {"scale": "percent"})["state"] == "reading"
    run_due()
    # Formula (8) below its knee: L* = 903.3 Y/Yn.
    assert api.items(f"{ready}/readings")[0]["lab"][0] == pytest.approx(9.033 * GREY_50, abs=0.001)


def test_a_scale_against_the_instruments_last_is_a_question(api, to_order, technician):
    def previewed(data):
        path = f"/uploads/{api.upload(data, **to_order)['id']}"
        run_due()
        return path, api.get(f"{path}/preview")

    path, preview = previewed(table({"first": 100 * GREY_50}))
    assert preview["doubts"] == []
    api.post(f"{path}/confirm", {"revision": preview["revision"]})
    run_due()
    _path, preview = previewed(table({"second": GREY_50}))
    (question,) = preview["questions"]
    assert (question["kind"], question["proposed"]) == ("scale", "fraction")
    assert not question["is_conflict"]
    sheet = browser_of(technician).get(f"/orders/{to_order['order_id']}/confirm/")
    assert 'data-code="question"' in sheet.text


def test_only_evidence_that_disagrees_stops_a_confirmation(api, order, to_order):
    first, _ = (api.post("/samples", {"order_id": order.pk, "name": n}, 201) for n in "12")
    upload = api.upload(table({"2": GREY_50}), f"{first['code']}.csv", **to_order)
    path = f"/uploads/{upload['id']}"
    run_due()
    (reading,) = api.items(f"{path}/readings")
    assert (reading["sample"], reading["question"]["candidates"]) == ("1", ["1", "2"])
    seen = {"revision": api.get(path)["revision"]}
    api.post(f"{path}/confirm", seen, 422)
    answered = api.post(f"{path}/arrange", seen | {"readings": [{"number": 1, "sample": "1"}]})
    api.post(f"{path}/confirm", {"revision": answered["revision"]})
    run_due()
    assert Measurement.objects.get().sample_id == first["id"]


def test_a_lot_is_placed_file_by_file_as_on_the_sheet(api, technician, customer, instrument):
    order = making.make_order(technician, customer, method="gost-32278")
    where = {"order_id": order.pk, "instrument_id": instrument.pk}
    cells = [(product, specimen) for product in (1, 2, 3) for specimen in (1, 2, 3)]
    sent = [
        api.upload(table({"Sample1": 70 + p + s / 10}), f"Лист {p}-{s}.txt", **where)
        for p, s in cells
    ]
    for path in (f"/uploads/{upload['id']}" for upload in sent):
        run_due()
        api.post(f"{path}/confirm", {"revision": api.get(path)["revision"]})
    run_due()
    placed = order.measurements.order_by("upload").values_list("sample__name", "position")
    assert list(placed) == [(f"Лист {p}", str(s)) for p, s in cells]


def test_a_failure_is_worded(api, technician, to_order):
    unreadable, crashed = api.upload(b"no spectra here", **to_order), api.upload(GREYS, **to_order)
    mark_crashed(crashed["id"])
    run_due()
    assert api.get(f"/uploads/{crashed['id']}")["error"]["code"] == "upload.crashed"
    path = f"/uploads/{unreadable['id']}"
    english = api.get(path)["error"]
    russian = Caller(technician, **{"Accept-Language": "de, ru-RU;q=0.9, en;q=0.5"}).get(path)
    assert english["code"] == russian["error"]["code"]
    assert english["text"][0].isascii()
    assert not russian["error"]["text"][0].isascii()
    assert api.post(f"{path}/discard")["state"] == "discarded"


def test_the_inbox(api, to_order):
    first, second = api.upload(GREYS), api.upload(b"other")
    assert api.items("/uploads", state="inbox") == [first, second]
    assert api.post(f"/uploads/{first['id']}/assign", to_order)["state"] == "reading"
    api.post(f"/uploads/{first['id']}/assign", to_order, 409)
    api.post(f"/uploads/{second['id']}/discard")
    assert api.items("/uploads", state="inbox") == []


def test_an_idempotency_key(api, manager, to_order):
    first = api.upload(GREYS, key="run 7", **to_order)
    assert api.upload(GREYS, key="run 7", **to_order) == first
    assert api.upload(b"other", key="run 7", status=409, **to_order)["code"] == "conflict"
    assert api.upload(GREYS, key="run 8", status=409, **to_order)["code"] == "duplicate"
    assert Upload.objects.count() == 1
    assert Caller(manager).upload(GREYS, key="run 7")["id"] != first["id"]
    assert faults(api.upload(GREYS, key="k" * 201, status=422)) == ["Idempotency-Key"]


def test_an_order_needs_an_instrument(api, order):
    assert faults(api.upload(GREYS, status=422, order_id=order.pk)) == ["instrument_id"]
    assert not Upload.objects.exists()


def test_nothing_of_a_form_is_dropped_in_silence(api, order):
    def one():
        return SimpleUploadedFile("a.csv", GREYS)

    misplaced = api.client.post("/api/v1/uploads", {"file": one(), "order_id": order.pk})
    two = api.client.post("/api/v1/uploads", {"file": [one(), one()]})
    whole = encode_multipart(BOUNDARY, {"file": one()})
    cut = api.client.generic("POST", "/api/v1/uploads", whole[:-200], MULTIPART_CONTENT)
    assert [faults(item.json()) for item in (misplaced, two, cut)] == [
        ["order_id"],
        ["file"],
        ["file"],
    ]
    assert not Upload.objects.exists()


def test_a_file_that_is_not_kept_is_not_accepted(api, monkeypatch):
    def full(data):
        raise OSError("No space left on device")

    monkeypatch.setattr("reports.files.store", full)
    assert api.upload(GREYS, status=503)["code"] == "unavailable"
    monkeypatch.setattr("labsite.orders.intake.uploading.MAX_BYTES", 10)
    assert api.upload(GREYS, status=413)["code"] == "too_large"
    assert not Upload.objects.exists()


def test_a_measurement_is_placed_again(api, customer, specification, technician):
    order = making.make_order(technician, customer, specification)
    making.measure(order, technician)
    good, light = (order.measurements.get(name=name) for name in ("good", "light"))
    path = f"/measurements/{light.pk}/place"
    moved = api.post(path, {"sample_id": good.sample_id, "reason": "Одна панель"})
    assert (moved["sample_id"], moved["position"]) == (good.sample_id, "2")
    assert api.post(path, {"is_reference": True, "reason": "Эталон"})["sample_id"] is None


def test_a_layout_lets_a_file_with_no_wavelengths_count(api, customer, specification, technician):
    order = making.make_order(technician, customer, specification)
    upload = making.previewed(order, technician, b"good\n" + b"0.18419\n" * 81)
    assert upload.state == "failed"
    path = f"/uploads/{upload.pk}"
    api.post(f"{path}/reread", {"layout": {"direction": "sideways"}}, status=422)
    layout = {"direction": "columns", "names": 1, "first_row": 2, "start": 380, "step": 5}
    api.post(f"{path}/reread", {"layout": layout})
    run_due()
    api.post(f"{path}/confirm", {"revision": api.get(f"{path}/preview")["revision"]})
    run_due()
    assert api.get(path)["layout"] == layout
    assert order.evaluations.get().result["figures"]["L"] == pytest.approx(50, abs=0.005)
