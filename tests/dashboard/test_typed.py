"""Typed results, and those in a further specular mode, on the dashboard and in the portal."""

import pytest

from colorimetry.methods import Limit
from colorimetry.readings import Coordinates, Reading
from labsite.dashboard.models import Series
from labsite.jobs.running import run_due
from labsite.orders.intake import samples, values
from labsite.orders.models import Sample
from labsite.orders.models.value import Entry
from labsite.specifications.characteristics import save_characteristic
from tests.conftest import browser_of
from tests.dashboard.work import exported, links, measured, page, rows, words
from tests.orders import making
from tests.specifications.test_characteristics import define


@pytest.fixture
def gloss(manager):
    return define(manager, "Блеск", unit="ед.", decimals=1)


@pytest.fixture
def typed(manager, technician, customer, gloss):
    """No colour and no instrument. Panel А fails on gloss, and panel Б on appearance."""
    look = define(manager, "Вид", kind="text")
    limits = [Limit(gloss.key, lower=70), Limit(look.key, requirement="Гладкое")]
    rules = making.make_specification(manager, customer, reference=None, limits=limits)
    order = making.make_order(technician, customer, rules, batch="П-1")
    panels = [Sample(order=order, name=name, specification=rules.current) for name in "АБ"]
    first, second = samples.register(order, panels, by=technician)
    for sample, characteristic, entry in (
        (first, gloss, Entry(readings=(69.0, 70.2))),
        (first, look, Entry(text="Гладкое", conforms=True)),
        (second, gloss, Entry(readings=(75.0,))),
        (second, look, Entry(text="Кратеры", conforms=False)),
    ):
        values.enter_one(sample, characteristic, entry, by=technician)
    run_due()
    return order


def test_causes_of_failure_export_and_trend(head, typed, gloss):
    overview = "".join(page(head, "/dashboard/", by=by) for by in ("instrument", "limit"))
    found = {words(name): href for href, name in links(overview, "/dashboard/")}
    assert [row[-1] for row in rows(head.get(found["Вид"]).content.decode())] == [
        "Вид: Кратеры (Гладкое)"
    ]
    failed = head.get(found["Блеск, ед."]).content.decode()
    assert [row[-1] for row in rows(failed)] == ["Блеск, ед.: 69,6 (≥ 70,0)"]
    assert "instrument=none" in found["без прибора"]
    table = exported(head, "/dashboard/samples/", instrument="none")
    assert sorted(row["Вид"] for row in table) == ["Гладкое", "Кратеры"]
    [batch] = rows(page(head, Series.objects.get().get_absolute_url()))
    assert batch[4:8] == ["72,3", "69,6", "75,0", "≥ 70,0"]


def test_portal_keeps_a_characteristic_as_it_was_issued(typed, gloss, issue, manager, contact):
    protocol, visitor = issue(typed), browser_of(contact)
    gloss.name, gloss.decimals, gloss.test_method = "Глянец", 0, "М-2"
    save_characteristic(characteristic=gloss, by=manager)
    shown = visitor.get(f"/portal/protocols/{protocol.pk}/")
    first = rows(shown.content.decode())[0]
    assert first[2:] == ["69,6 ≥ 70,0", "Гладкое Гладкое", "не соответствует"]
    assert "Блеск, ед." in shown.text
    assert shown.context["method"] == "М-1, п. 2"


def test_open_order_follows_its_characteristic(typed, gloss, manager):
    gloss.decimals = 0
    save_characteristic(characteristic=gloss, by=manager)
    run_due()
    # 69.6 is now 70, which meets the limit.
    assert typed.evaluations.current().get(sample_name="А").verdict == "pass"


def test_portal_shows_typed_results_beside_colour(
    technician, customer, specification, gloss, issue, contact
):
    order = measured(technician, customer, specification, {"Панель": 50.25})
    values.enter_one(order.samples.get(), gloss, Entry(readings=(81.0,)), by=technician)
    run_due()
    shown = browser_of(contact).get(f"/portal/protocols/{issue(order).pk}/")
    [row] = rows(shown.content.decode())
    assert (row[2], row[-2]) == ("50,25", "81,0")
    assert shown.context["method"] == "ГОСТ Р 71216—2024; М-1, п. 2"


def test_failure_in_the_other_mode_is_a_cause_of_its_own(head, manager, technician, customer):
    other = Reading(
        "",
        "coordinates",
        coordinates=Coordinates("lab", (45, 0, 0), "D65", 10),
        specular="excluded",
    )
    limits = [Limit("dE76", upper=1.0), Limit("dE76", upper=1.0, mode="excluded")]
    rules = making.make_specification(manager, customer, other_reference=other, limits=limits)
    measured(technician, customer, rules, {"А SCI": 50.5, "А SCE": 47})
    [failed] = rows(page(head, "/dashboard/samples/", limit="dE76@excluded"))
    assert failed[-1] == "ΔE*ab (SCE, D65) 2,00 (≤ 1,00)"
    assert rows(page(head, "/dashboard/samples/", limit="dE76")) == []
    trend = page(head, Series.objects.get().get_absolute_url(), figure="dE76@excluded/D65")
    assert rows(trend)[0][4] == "2,00"
