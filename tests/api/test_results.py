import math

import pytest

from colorimetry.methods import Limit
from labsite.equipment.models import Instrument
from labsite.jobs.running import run_due
from labsite.orders.intake import placements
from labsite.orders.models import Calculation
from tests.api.calling import Caller
from tests.orders import making


def test_figures_come_with_their_setup_and_their_limits(api, measured, specification):
    (light,) = api.items("/results", verdict="fail")
    assert light["figures"]["L"] == pytest.approx(116 * making.GREY_60 ** (1 / 3) - 16, abs=1e-9)
    (check,) = light["checks"]
    assert (check["characteristic"], check["rounded"], check["upper"]) == ("dE76", 10, 1)
    assert check["value"] == pytest.approx(light["figures"]["L"] - 50, abs=1e-4)
    assert check["value"] != 10
    setup = light["setup"]
    assert (setup["illuminant"], setup["observer"], setup["specular"]) == ("D65", 10, "included")
    assert light["specification"] == {"id": specification.pk, "version": 1}
    assert api.items("/results", sample_id=light["sample_id"]) == [light]
    assert api.items("/results", issued=True) == []


def test_no_verdict_is_given_while_it_may_be_out_of_date(api, measured):
    path = f"/orders/{measured.pk}"

    def state():
        outcome, stale = api.get(f"{path}/outcome"), api.items("/results")[0]["is_stale"]
        return outcome["calculation"], outcome["verdict"], stale

    assert state() == ("done", "fail", False)
    api.patch(path, {"temperature": 24})
    assert state() == ("running", None, True)
    Calculation.objects.update(failed=True)
    assert state() == ("failed", None, True)
    assert api.post(f"{path}/recalculate")["calculation"] == "running"
    run_due()
    assert state() == ("done", "fail", False)


def test_a_confirmed_file_counts_as_work_under_way(api, measured, technician):
    upload = making.previewed(measured, technician, making.table({"third": making.GREY_50}))
    api.post(f"/uploads/{upload.pk}/confirm", {"revision": upload.revision})
    assert api.get(f"/orders/{measured.pk}/outcome")["calculation"] == "running"


def test_a_lot_of_glass_fails_though_each_product_passes(
    api, customer, contact, technician, manager, quick_pdf
):
    limits = [Limit("L", lower=40.0), Limit("lot_dE", upper=2.0)]
    rules = {"method": "gost-32278", "reference": None, "limits": limits}
    glass = making.make_specification(manager, customer, "Стекло", **rules)
    order = making.make_order(technician, customer, glass, batch="12", pressure=100.0)
    levels = {"A1": making.GREY_50, "B1": making.GREY_60}
    specimens = {f"{name}_{n}": level for name, level in levels.items() for n in (1, 2, 3)}
    making.measure(order, technician, making.table(specimens))

    results, outcome = api.items("/results"), api.get(f"/orders/{order.pk}/outcome")
    assert [item["verdict"] for item in results] == ["pass", "pass"]
    assert results[0]["setup"]["quantity"] == "transmittance"
    (lot,) = outcome["lots"]
    assert (outcome["verdict"], lot["batch"], lot["checks"][0]["rounded"]) == ("fail", "12", 10)
    assert lot["sample_ids"] == [item["sample_id"] for item in results]
    making.issue(order, technician, manager)
    assert Caller(contact).get(f"/orders/{order.pk}/outcome") == outcome


def test_a_lamp(api, customer, technician):
    # Illuminant A, by the CIE's formula: 2856 K, and Ra = 100.
    powers = {nm: (560 / nm) ** 5 / math.expm1(1.435e7 / 2848 / nm) for nm in range(380, 785, 5)}
    data = "nm,lamp\n" + "".join(f"{nm},{1e6 * power:.6f}\n" for nm, power in powers.items())
    order = making.make_order(technician, customer, method="gost-r-8.827")
    making.measure(order, technician, data.encode())
    (result,) = api.items("/results")
    assert result["figures"]["cct"] == pytest.approx(2856, abs=1)
    assert result["figures"]["Ra"] == pytest.approx(100, abs=0.1)
    assert (result["verdict"], result["specification"]) == ("none", None)


def test_a_result_has_its_uncertainty_and_the_further_figures_asked(
    api, manager, technician, customer
):
    rules = {"conditions": {"further": ["yellowness"]}}
    order = making.make_order(
        technician, customer, making.make_specification(manager, customer, "Белая", **rules)
    )
    Instrument.objects.filter(pk=making.instrument_for(order, manager).pk).update(
        uncertainty={"dE76": 0.2}
    )
    making.measure(order, technician, making.table({"good": making.GREY_50}))
    (result,) = api.items("/results", order_id=order.pk)
    assert result["uncertainty"]["dE76"] == {"u": 0.1, "k": 2, "U": 0.2}
    assert result["checks"][0]["probability"] > 0.999
    # ASTM E313's coefficients give a neutral sample no yellowness.
    assert result["figures"]["yellowness"] == pytest.approx(0, abs=0.05)


def test_the_issued_outcome_says_that_its_verdict_is_from_before_exposure(
    api, customer, contact, technician, manager, specification, quick_pdf
):
    order = making.make_order(technician, customer, specification)
    making.measure(order, technician, making.table({"panel": making.GREY_50}))
    faded = making.table({"panel": making.GREY_60})
    upload = making.measure(order, technician, faded, name="24.csv")
    placements.place(order, [upload.measurements.get().pk], by=technician, reason="UV", stage=24)
    run_due()
    making.issue(order, technician, manager)
    for caller in (api, Caller(contact)):
        outcome = caller.get(f"/orders/{order.pk}/outcome")
        assert (outcome["verdict"], outcome["is_before_exposure"]) == ("pass", True)
