from dataclasses import replace
from datetime import timedelta

import pytest

from labsite import clock
from labsite.specifications.library import revise_specification
from labsite.specifications.models import Specification, Version
from labsite.specifications.nearest import nearest_to
from labsite.specifications.references import typed, with_conditions
from tests.accounts.pages import send, text
from tests.equipment.making import make_instrument
from tests.specifications.conftest import paint, table
from tests.specifications.test_create import GREY


@pytest.fixture
def measured(form, manager):
    instrument = make_instrument(manager)
    origin = {"reference_measured_with": instrument.pk, "reference_measured_on": "02.03.2026"}
    send(form, **GREY, **origin, reference_marking="Э-7")
    return Specification.objects.get()


def test_bare_coordinates_are_nominal(form):
    page = text(send(form, **GREY))
    assert "nominal values" in page
    assert "geometry of the reference is not stated" in page
    prepared = send(form, **GREY | {"name": "Грунт"}, reference_preparation="Распыление")
    assert prepared.context["version"].kind_of_reference == "physical"


def test_a_measured_standard_keeps_its_origin_until_it_is_replaced(office, measured):
    first = measured.current
    assert first.kind_of_reference == "physical"
    assert first.reference_instrument == str(first.reference_measured_with)
    url = f"/specifications/{measured.pk}/edit/"
    send(office.get(url), document="ТУ 1", reason="Документ", save="")
    assert Version.objects.get(number=2).reference_instrument == first.reference_instrument
    send(send(office.get(url), clear=""), L="51", reason="Новый эталон", save="")
    third = Version.objects.get(number=3)
    assert (third.reference_measured_on, third.reference_instrument) == (None, "")


def test_a_program_that_replaces_the_reference_inherits_no_origin(measured, manager):
    other = with_conditions(typed((60, 0, 0)), {"illuminant": "D65", "observer": 10})
    rules = replace(measured.current.rules, reference=other)
    version = revise_specification(measured, by=manager, reason="Новый", rules=rules).current
    assert (version.reference_measured_on, version.reference_measured_with) == (None, None)
    assert version.reference_instrument == ""


def test_a_contradictory_origin_is_refused(form, manager):
    own, tomorrow = make_instrument(manager).pk, clock.today() + timedelta(days=1)
    for fault in (
        {"kind": "nominal", "instrument": "СФ-2"},
        {"measured_with": own},
        {"measured_with": own, "measured_on": "02.03.2026", "instrument": "СФ-2"},
        {"measured_on": f"{tomorrow:%d.%m.%Y}"},
    ):
        given = {f"reference_{name}": value for name, value in fault.items()}
        assert send(form, **GREY, **given).context["description"].errors
    assert not Specification.objects.exists()


def test_the_reference_may_be_left_to_each_order(form):
    assert "Either give" in text(send(form, **GREY, in_order="on"))
    assert "measured in each order" in text(send(form, name="Эмаль", in_order="on", save=""))
    assert Version.objects.get().rules.reference_in_order


def test_a_geometry_that_nothing_states_is_asked_for(form):
    page = send(form, name="Эмаль", file=table(grey=0.3))
    send(page, reference_geometry="d/8", save="")
    assert Version.objects.get().rules.reference.geometry == "d/8"


def test_readings_that_disagree_make_no_reference(form):
    page = send(form, name="Эмаль", file=table(first=0.30, second=0.34))
    page = send(page, reading=["0", "1"], averaged="0,1", save="")
    assert not Version.objects.exists()
    send(page, scatter="2", averaged="0,1", save="")
    assert Version.objects.get().rules.reference.values[0] == pytest.approx(0.32)


def test_one_made_on_the_way_comes_back_chosen(office):
    form = office.get("/specifications/new/?name=Грунт&next=/orders/new/")
    page = send(form, L="50", a="0", b="0", save="")
    version = Version.objects.get(name="Грунт")
    assert page.redirect_chain[0][0] == f"/orders/new/?specification={version.pk}"


def test_the_nearest_is_never_another_customers(manager, customer, other_customer, enamel):
    paint(manager, "Чужая", (70, 0, 0), other_customer)
    common = paint(manager, "Общая", (72, 0, 0))
    wanted = {"customer_id": customer.pk, "method": "gost-r-71216"}
    assert nearest_to((70, 0, 0), **wanted).specification == common
    assert nearest_to((70, 0, 0), **wanted | {"method": "gost-32278"}) is None
