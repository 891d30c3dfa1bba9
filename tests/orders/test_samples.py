from dataclasses import replace

import pytest

from colorimetry.methods import METHODS, Limit, evaluate
from labsite.audit.models import Event
from labsite.environment import ASSETS
from labsite.equipment.records.budgets import add_budget
from labsite.jobs.running import run_due
from labsite.orders.models import Calculation, Measurement, Sample
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.inputs import Inputs
from labsite.orders.results.stored import stored_outcome
from labsite.orders.results.summary import summarise
from labsite.specifications.library import revise_specification
from reports.permanent import PermanentRecordError
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import send, text_of, verdicts

pytestmark = pytest.mark.slow


def act_on(browser, order, name, **fields):
    chosen = Sample.objects.get(name=name).pk
    url = order.get_absolute_url()
    return send(browser, url, to=f"{url}samples/", chosen=chosen, **fields)


def test_results_are_stored_unrounded(measured):
    lightness = measured.evaluations.get(sample_name="good").result["figures"]["L"]
    assert lightness == pytest.approx(116 * GREY_50 ** (1 / 3) - 16, abs=1e-9)


def test_an_excluded_measurement_stays_and_counts_nowhere(browser, order, technician):
    making.measure(order, technician, table({"A1 т1": GREY_50, "A1 т2": GREY_60}))
    assert verdicts(order) == {"A1": "unjudged"}
    wrong = Measurement.objects.get(position="2")
    page = send(browser, f"{wrong.get_absolute_url()}exclude/", reason="Царапина")
    assert "Царапина" in text_of(page)
    assert (verdicts(order), order.evaluations.count()) == ({"A1": "pass"}, 2)
    with pytest.raises(PermanentRecordError):
        wrong.delete()


def test_a_sample_is_excluded_only_with_a_reason(browser, measured):
    act_on(browser, measured, "light", exclude="")
    assert len(verdicts(measured)) == 2
    act_on(browser, measured, "light", exclude="", reason="Чужой образец")
    assert verdicts(measured) == {"good": "pass"}


def test_an_excluded_sample_is_restored_from_its_row(browser, measured):
    url = f"{Sample.objects.get(name='light').get_absolute_url()}restore/"
    assert url in act_on(browser, measured, "light", exclude="", reason="Чужой образец").text
    send(browser, url, reason="Всё же наш")
    assert verdicts(measured) == {"good": "pass", "light": "fail"}


def test_a_sample_whose_file_went_in_again_is_not_restored(browser, order, technician):
    making.measure(order, technician, table({"x": GREY_50}))
    first = Sample.objects.get()
    act_on(browser, order, "x", exclude="", reason="Ошибка")
    making.measure(order, technician, table({"x": GREY_50}))
    Sample.objects.exclude(pk=first.pk).update(name="b")
    send(browser, f"{first.get_absolute_url()}restore/", reason="Вернуть")
    assert Measurement.objects.counted().count() == 1


def test_a_sample_takes_another_specification(browser, measured, manager, customer):
    wide = making.make_specification(manager, customer, "Грунт", limits=[Limit("dE76", upper=12)])
    act_on(browser, measured, "light", assign="", specification=wide.current_id, reason="Грунт")
    act_on(browser, measured, "good", assign="", specification="", reason="Без оценки")
    assert verdicts(measured) == {"good": "none", "light": "pass"}


def test_a_new_version_counts_only_after_a_recorded_step(browser, measured, manager, specification):
    wider = replace(specification.current.rules, limits=[Limit("dE76", upper=12)])
    revise_specification(specification, by=manager, reason="Изменение 1", rules=wider)
    browser.post(f"/orders/{measured.pk}/calculate/")
    run_due()
    assert verdicts(measured)["light"] == "fail"
    assert "более новая версия" in text_of(browser.get(measured.get_absolute_url()))
    send(browser, f"/orders/{measured.pk}/versions/", reason="Письмо заказчика")
    assert verdicts(measured)["light"] == "pass"
    assert Event.objects.about(measured).filter(reason="Письмо заказчика").count() == 3


def test_a_samples_own_details_bring_their_deviation(browser, measured):
    url = f"{Sample.objects.get(name='good').get_absolute_url()}edit/"
    send(browser, url, marking="М-1")
    assert Sample.objects.get(name="good").details == {}
    page = send(browser, url, **{"details-area": "15000", "details-aperture": "8"})
    assert "1 (не менее 4)" in text_of(page)
    assert measured.evaluations.current().get(sample_name="good").result["deviations"]


def test_two_samples_cannot_share_a_name(browser, measured):
    page = send(browser, f"{Sample.objects.get(name='good').get_absolute_url()}edit/", name="light")
    assert "errorlist" in page.text


def test_results_that_no_longer_answer_to_the_records_are_not_shown(browser, measured):
    measurement = Measurement.objects.first()
    type(measurement.instrument).objects.update(uncertainty={"dE76": 0.2})
    page = browser.get(measurement.sample.get_absolute_url())
    assert 'class="verdict' not in page.text
    run_due()
    assert 'class="verdict' in browser.get(measurement.sample.get_absolute_url()).text


@pytest.mark.parametrize("method", METHODS)
def test_each_standard_goes_from_a_file_to_a_draft(browser, technician, customer, method):
    example = {"paint": "paint-batch.csv", "glass": "glass-lot.csv", "lamp": "lamps.csv"}
    order = making.make_order(technician, customer, method=method)
    data = (ASSETS / "examples" / example[METHODS[method].subject]).read_bytes()
    making.measure(order, technician, data)
    assert list(verdicts(order).values()) == ["none"] * 3
    sample = order.samples.first()
    link = sample.measurements.first().get_absolute_url()
    assert link in browser.get(sample.get_absolute_url()).text
    for url in (order.get_absolute_url(), f"/orders/{order.pk}/draft/", link):
        assert sample.name in text_of(browser.get(url))


def test_an_order_calculated_in_parts_has_the_results_of_the_whole(order, technician, monkeypatch):
    monkeypatch.setattr("labsite.orders.results.evaluating.PART", 2)
    terms = {"tile": 0.0025, "noise": 0.0002}
    add_budget(
        instrument=making.instrument_for(order, technician),
        by=order.specification.created_by,
        level="full",
        valid_from=order.received_on,
        terms=terms,
        sources=dict.fromkeys(terms, "Паспорт"),
    )
    making.measure(order, technician, table({"a": GREY_50, "b": 0.185, "c": GREY_60}))
    stored, whole = stored_outcome(order), evaluate(Inputs.of(order).job)
    assert stored["verdict"] == whole["verdict"] == "fail"
    for ours, theirs in zip(stored["samples"], whole["samples"], strict=True):
        assert ours["figures"] == pytest.approx(theirs["figures"], abs=1e-8)
        assert ours["checks"][0]["uncertainty"] == theirs["checks"][0]["uncertainty"] > 0
        assert ours["details"].keys() == theirs["details"].keys()
    judged = [(str(order.specification_id), result) for result in stored["samples"]]
    assert Calculation.objects.get(order=order).summary == summarise(order.standard, judged)


def test_a_calculation_that_ends_while_the_page_is_drawn_is_not_missed(
    browser, measured, monkeypatch
):
    Sample.objects.update(batch="another")
    recalculate(measured)
    monkeypatch.setattr("labsite.orders.views.samples.catch_up", lambda *_: run_due())
    page = browser.get(Sample.objects.first().get_absolute_url()).text
    poll = f"/orders/{measured.pk}/progress/"
    assert poll in page
    assert browser.get(poll).headers["HX-Refresh"] == "true"
