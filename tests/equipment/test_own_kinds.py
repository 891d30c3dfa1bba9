from datetime import date

import pytest

from colorimetry.methods import METHODS
from labsite import clock
from labsite.equipment import fitness
from labsite.equipment.models import EquipmentKind, Instrument
from labsite.equipment.records import service
from labsite.orders.intake import samples, values
from labsite.orders.models import Sample
from labsite.orders.models.value import Entry
from tests.accounts.pages import in_english, send, text
from tests.api.calling import Caller, faults
from tests.imports.pages import exported, imported, outcomes, previewed
from tests.orders.making import make_order
from tests.specifications.test_characteristics import define

PAINT = "gost-r-71216"


@pytest.fixture
def office(manager):
    return in_english(manager)


@pytest.fixture
def chamber(office):
    asking = office.get("/equipment/kinds/new/?next=/equipment/new-other/")
    form = send(asking, name="Климатическая камера", is_attested="on")
    paper = {
        "number": "А-1",
        "body": "ЦСМ",
        "valid_from": "01.03.2024",
        "valid_until": "28.02.2025",
    }
    paper = {f"verification-{name}": value for name, value in paper.items()}
    page = send(form, maker="Пример", model="К-1", serial="7", **paper)
    assert "Attestation ran out on 28.02.2025" in text(page)
    return Instrument.objects.get()


def test_attestation_is_checked_on_the_day_and_described(chamber):
    assert fitness.blockers(chamber, [date(2025, 2, 28)]) == []
    assert [one.kind for one in fitness.obstacles(chamber, [date(2025, 3, 1)])] == ["unverified"]
    described = fitness.describe(chamber, [date(2024, 6, 1)], METHODS[PAINT])
    assert (described["kind_name"], described["attested"]) == ("Климатическая камера", True)
    assert (described["verifications"][0]["number"], described["deviations"]) == ("А-1", [])


def test_it_is_never_offered_for_colour(office, chamber):
    assert not Instrument.objects.measuring()
    assert not any(Instrument.objects.for_method(method) for method in METHODS)
    assert not chamber.needs_calibration
    assert office.get(f"/equipment/{chamber.pk}/budgets/new/").status_code == 404
    assert "К-1" in text(office.get("/equipment/", {"kind": chamber.own_kind_id}))


def test_attestation_never_becomes_a_verification(office, chamber):
    page = office.get(f"/equipment/kinds/{chamber.own_kind_id}/edit/")
    assert send(page, is_attested=None).context["form"].errors.keys() == {"is_attested"}
    meters = EquipmentKind.objects.create(name="Блескомер")
    page = send(office.get(f"/equipment/{chamber.pk}/edit/"), own_kind=meters.pk)
    assert page.context["form"].errors.keys() == {"own_kind"}


def test_value_typed_while_it_was_out_of_service_counts_as_use(chamber, manager, customer):
    order = make_order(manager, customer)
    [panel] = samples.register(order, [Sample(order=order, name="А")], by=manager)
    service.take_out(instrument=chamber, reason="Течь", first_day=clock.today(), by=manager)
    assert not service.was_used_today(chamber)
    hours = define(manager, "Стойкость", equipment_kind=chamber.own_kind)
    values.enter_one(panel, hours, Entry(readings=(96.0,)), by=manager, instrument=chamber)
    assert service.was_used_today(chamber)


def test_import_and_export(office, chamber):
    assert outcomes(previewed(office, "instruments", exported(office, "instruments"))) == ["same"]
    sheet = [
        ["Наименование СИ", "Изготовитель", "Тип", "Зав. №"],
        ["климатическая камера", "Пример", "К-2", "8"],
    ]
    imported(office, "instruments", sheet)
    made = Instrument.objects.get(model="К-2")
    assert (made.kind, made.own_kind) == ("other", chamber.own_kind)
    assert outcomes(previewed(office, "instruments", sheet)) == ["same"]


def test_api(manager):
    api = Caller(manager)
    kind = api.post("/equipment-kinds", {"name": "Блескомер"}, 201)["id"]
    body = {"kind": "other", "maker": "Пример", "model": "Б-1", "serial": "1"}
    assert faults(api.post("/instruments", body, 422)) == ["own_kind"]
    made = api.post("/instruments", body | {"own_kind_id": kind}, 201)
    assert api.items("/instruments") == []
    assert api.items("/instruments", own_kind_id=kind) == [made]
