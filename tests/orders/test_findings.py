from dataclasses import replace

import pytest
from django.core.exceptions import ValidationError
from django.test import Client

from colorimetry.formats import read, write_cgats
from labsite import clock
from labsite.api import tokens
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Room
from labsite.equipment.records.budgets import add_budget
from labsite.jobs.running import run_due
from labsite.orders.findings.case import Case
from labsite.orders.findings.of_order import of_order, to_print
from labsite.orders.intake import editing, placements, samples
from labsite.orders.models import Calculation, Order, Sample
from labsite.orders.results import calculating
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import verdicts


def found(order, code):
    return [item for item in of_order(Order.objects.get(pk=order.pk)) if item.code == code]


def changed(order, by, **fields):
    order.refresh_from_db()
    for name, value in fields.items():
        setattr(order, name, value)
    editing.edit_order(order, by=by)
    run_due()


def test_a_sound_order_has_nothing_that_blocks(measured):
    assert [item.code for item in of_order(measured) if item.weight == "blocks"] == []


def test_a_primer_judged_under_an_enamels_name_is_printed(measured, technician, manager, customer):
    primer = making.make_specification(manager, customer, "Грунт")
    chosen = set(measured.samples.values_list("pk", flat=True))
    samples.assign_specification(measured, chosen, primer.current, by=technician, reason="Ошибка")
    assert to_print(Case(measured)) == [
        "Продукция «Эмаль серая» оценена по спецификации на «Грунт»."
    ]
    assert "Ошибка" in found(measured, "rejudged")[0].text
    changed(measured, technician, product="Грунт ГФ-021")
    assert to_print(Case(measured)) == []


def test_a_product_that_is_only_named_otherwise_is_not_printed(measured, technician):
    changed(measured, technician, product="ПФ-115")
    assert (found(measured, "other_product")[0].weight, to_print(Case(measured))) == ("warns", [])


def test_a_file_that_names_another_instrument_is_pointed_out(order, technician):
    [reading] = read(table({"Панель": GREY_50}), name="a.csv", expected="reflectance").readings
    making.measure(
        order, technician, write_cgats([replace(reading, instrument="SF600")]), name="a.txt"
    )
    assert "«SF600»" in found(order, "other_instrument")[0].text


def test_signers_learn_of_a_reading_that_the_sheet_refused(order, technician):
    making.measure(order, technician, table({"impossible": -0.05, "good": GREY_50}))
    assert "1 из 2" in found(order, "readings_left_out")[0].text


@pytest.mark.parametrize(("hours", "is_too_soon"), [(24, False), (25, True)])
def test_hours_of_exposure_must_have_had_time_to_pass(order, technician, hours, is_too_soon):
    making.measure(order, technician, table({"П1 т1": GREY_50, "П1 т2": GREY_50}))
    later = [order.measurements.get(position="2").pk]
    placements.place(order, later, by=technician, reason="После камеры", stage=hours)
    run_due()
    assert bool(found(order, "stages_too_soon")) == is_too_soon


def test_specimens_of_glass_that_lack_a_reading_or_a_thickness(technician, customer):
    order = making.make_order(technician, customer, method="gost-32278")
    cut = [{"position": at, "thickness": 4.0, "cut_from": "у кромки"} for at in "12"]
    samples.register(order, [Sample(name="Лист", specimens=cut)], by=technician)
    making.measure(order, technician, table({"Лист обр1": 0.8, "Другой обр1": 0.8}))
    assert found(order, "specimen_unmeasured")[0].text.endswith(": Лист / 2.")
    assert found(order, "specimen_undescribed")[0].text.endswith(": Другой.")


def test_a_batch_held_to_its_own_panel_says_so_in_the_protocol(measured, technician):
    own = [measured.measurements.get(name="light").pk]
    placements.place(measured, own, by=technician, reason="Так годен", as_reference=True)
    [printed] = to_print(Case(measured))
    assert ("«Эмаль серая»" in printed, printed[-14:]) == (True, "ΔE*ab = 10,00.")
    assert found(measured, "reference_unnamed")[0].weight == "blocks"


def test_another_colour_names_the_nearest_specification(measured, manager, customer):
    assert "Ближе" not in found(measured, "wrong_specification")[0].text
    grey = making.Coordinates("lab", (60.0, 0.0, 0.0), "D65", 10)
    reference = making.Reading("", "coordinates", coordinates=grey)
    making.make_specification(manager, customer, "Светлая", reference=reference)
    [finding] = found(measured, "wrong_specification")
    assert "light" in finding.text
    assert "good" not in finding.text
    assert "«Светлая»" in finding.text


def test_a_sample_under_another_specification_is_named(
    browser, measured, technician, manager, customer
):
    assert not found(measured, "judged_otherwise")
    other = making.make_specification(manager, customer, "Светлая")
    light = measured.samples.get(name="light")
    for version, name in ((other.current, "Светлая (версия 1)"), (None, "без спецификации")):
        measured.samples.filter(pk=light.pk).update(specification=version)
        assert found(measured, "judged_otherwise")[0].text.endswith(": light.")
        page = browser.get(measured.get_absolute_url()).text
        assert (
            name in page.partition(f'class="remarks" data-sample="{light.pk}"')[2].split("</tr>")[0]
        )


def test_names_that_differ_by_a_letter_lead_to_both_samples(order, technician):
    making.measure(order, technician, table({"Панель 2": GREY_50, "Панел 2": GREY_50}))
    first, second = order.samples.order_by("number")
    assert found(order, "names_alike")[0].url.endswith(f"?tick={first.pk}&tick={second.pk}")


def test_a_registered_sample_without_readings_blocks(measured, technician):
    samples.register(measured, [Sample(name="Запасная")], by=technician)
    run_due()
    [finding] = found(measured, "unmeasured")
    assert (finding.weight, "Запасная" in finding.text) == ("blocks", True)


def test_sampling_by_the_laboratory_must_be_described(measured, technician):
    changed(measured, technician, sampled_by_customer=False)
    assert found(measured, "blank_sampling")[0].weight == "blocks"
    changed(measured, technician, sampling="Акт отбора № 5")
    assert found(measured, "blank_sampling") == []


def test_signers_see_a_point_that_was_left_out(order, technician):
    making.measure(order, technician, table({"П1 т1": GREY_50, "П1 т2": GREY_60}))
    assert len(found(order, "unjudged") + found(order, "scattered")) == 1
    point = order.measurements.get(position="2")
    placements.exclude_measurement(point, by=technician, reason="Царапина")
    assert "Царапина" in found(order, "excluded")[0].text


def test_the_rooms_record_serves_its_orders(measured, technician):
    room = save_room(room=Room(name="Комната 12"), by=technician)
    changed(measured, technician, room=room, temperature=None, humidity=None)
    assert [one.weight for one in found(measured, "ambient_missing")] == ["blocks"]
    today = Ambient(room=room, day=clock.today(), temperature=22.0, humidity=41.0)
    record_ambient(ambient=today, devices=[], by=technician)
    assert found(measured, "ambient_missing") == []
    assert calculating.Inputs.of(measured).job.ambient == {"temperature": 22.0, "humidity": 41.0}


def test_a_restored_sample_is_no_longer_named_as_excluded(measured, technician):
    light = measured.samples.filter(name="light")
    samples.exclude_samples(measured, {light.get().pk}, by=technician, reason="Скол")
    light.update(is_excluded=False)
    assert found(measured, "excluded") == []
    samples.exclude_samples(measured, {light.get().pk}, by=technician, reason="Трещина")
    assert ["Трещина" in item.text for item in found(measured, "excluded")] == [True]


def test_results_of_an_older_core_block_until_they_are_calculated_again(measured):
    Calculation.objects.update(core="0.9", inputs="0" * 64, summary={})
    assert found(measured, "older_core")[0].weight == "blocks"
    calculating.catch_up_with_core()
    run_due()
    assert found(measured, "older_core") + found(measured, "not_calculated") == []


def test_a_submitted_order_of_an_older_core_must_be_returned(measured, technician, manager):
    making.submit(measured, technician)
    Calculation.objects.update(core="0.9", inputs="0" * 64)
    calculating.catch_up(measured)
    assert "Верните" in found(measured, "older_core")[0].text
    with pytest.raises(ValidationError):
        making.approve(measured, manager)


def test_a_new_budget_is_taken_up_by_itself(measured, manager):
    instrument = making.instrument_for(measured, manager)
    typed = {"typed": {"dE76": 0.3}, "sources": {"typed": "Свидетельство"}}
    add_budget(instrument=instrument, by=manager, level="typed", valid_from=clock.today(), **typed)
    assert found(measured, "not_calculated")[0].weight == "blocks"
    run_due()
    result = measured.evaluations.current().get(sample_name="good").result
    assert result["checks"][0]["uncertainty"] == pytest.approx(0.3)
    assert verdicts(measured) == {"good": "pass", "light": "fail"}
    assert found(measured, "budget_revised") == []
    typed |= {"typed": {"dE76": 0.01}, "reason": "Так лучше"}
    add_budget(instrument=instrument, by=manager, level="typed", valid_from=clock.today(), **typed)
    assert "Так лучше" in found(measured, "budget_revised")[0].text


def test_the_api_gives_the_same_list(measured, technician):
    changed(measured, technician, preparation="")
    program = Client(headers={"Authorization": f"Bearer {tokens.create(by=technician, name='a')}"})
    items = program.get(f"/api/v1/orders/{measured.pk}/findings").json()["items"]
    listed = [(item.code, item.weight) for item in of_order(measured)]
    assert [(item["code"], item["weight"]) for item in items] == listed
    assert (listed[0], items[0]["text"][:7]) == (("blank_preparation", "blocks"), "Fill in")
