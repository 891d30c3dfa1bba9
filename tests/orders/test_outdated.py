"""No list shows a verdict that is known to be out of date."""

import re
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils.translation import gettext

from colorimetry.methods import Limit
from labsite import clock
from labsite.equipment.daily.ambient import record_ambient, save_room
from labsite.equipment.models import Ambient, Room
from labsite.equipment.records.budgets import add_budget
from labsite.equipment.records.register import save_instrument
from labsite.jobs.models import Job
from labsite.jobs.running import run_due
from labsite.orders.intake import placements
from labsite.orders.issue import signing
from labsite.orders.models import Calculation
from labsite.orders.results import calculating
from labsite.orders.results.inputs import Inputs
from labsite.ui.verdicts import verdict_name
from tests.api.calling import Caller
from tests.conftest import browser_of
from tests.dashboard.work import exported, greys, measured
from tests.equipment.making import make_instrument
from tests.equipment.steps import Bench
from tests.orders import making

pytestmark = [pytest.mark.slow, pytest.mark.queries]


def tags(browser, url):
    return set(re.findall(r'<span class="verdict (\w+)"', browser.get(url).text))


def shown(order, manager):
    """The verdicts of each place that shows one. None of these calls opens the order."""
    office, program = browser_of(manager), Caller(manager, **{"Accept-Language": "ru"})
    [result] = program.items("/results", order_id=order.pk)
    # Each verdict's count is a link to its samples, and one of none is not coloured.
    counts = r'verdict=(\w+)">[^<]*(?:<strong class="is-\w|: \d)'
    return {
        "list": tags(office, "/orders/?state=all"),
        "export": {row[gettext("Verdict")] for row in exported(office, "/orders/", state="all")},
        "tiles": set(re.findall(counts, office.get("/dashboard/").text)),
        "samples": tags(office, "/dashboard/samples/"),
        "trends": tags(office, "/dashboard/trends/"),
        "outcome": program.get(f"/orders/{order.pk}/outcome")["verdict"],
        "result": (result["verdict"], result["is_stale"]),
        "passing": len(program.items("/results", verdict="pass")),
    }


def everywhere(verdict, in_the_api=None):
    in_the_api = in_the_api or verdict
    return {name: {verdict} for name in ("list", "tiles", "samples", "trends")} | {
        "export": {verdict_name(verdict)},
        "outcome": in_the_api,
        "result": (in_the_api, False),
        "passing": int(verdict == "pass"),
    }


def nowhere():
    hidden = {"tiles": set(), "samples": set(), "outcome": None, "result": ("unjudged", True)}
    return everywhere("outdated") | hidden


@pytest.fixture
def near(manager, technician, customer):
    """ΔE*ab 0.9 against 1 with a guard band: it conforms with U 0.05, and not with U 0.3."""
    instrument = make_instrument(manager, uncertainty={"dE76": 0.05})
    rules = making.make_specification(manager, customer, decision_rule="guard_band")
    return measured(technician, customer, rules, {"П": 50.9}, instrument)


def new_budget(order, manager, expanded=0.3, instrument=None, days_ahead=0):
    return add_budget(
        instrument=instrument or making.instrument_for(order, manager),
        by=manager,
        level="typed",
        valid_from=clock.today() + timedelta(days=days_ahead),
        typed={"dE76": expanded},
        sources={"typed": "Свидетельство"},
        reason="Калибровка",
    )


def new_stated_u(order, manager):
    instrument = making.instrument_for(order, manager)
    instrument.uncertainty = {"dE76": 0.3}
    save_instrument(instrument=instrument, by=manager)


@pytest.mark.parametrize("change", [new_budget, new_stated_u])
def test_a_change_of_uncertainty_turns_the_verdict_with_no_visit(near, manager, change):
    assert shown(near, manager) == everywhere("pass")
    change(near, manager)
    assert shown(near, manager) == nowhere()
    run_due()
    assert shown(near, manager) == everywhere("fail")


def test_the_calculation_falls_with_the_transaction(near, manager):
    with transaction.atomic():
        new_budget(near, manager)
        assert list(Job.objects.values_list("work", "subject")) == [("orders.calculate", near.pk)]
        transaction.set_rollback(True)
    assert not Job.objects.exists()


def test_what_changes_no_input_queues_nothing(near, manager, technician):
    new_budget(near, manager, days_ahead=1)
    new_budget(near, manager, instrument=make_instrument(manager))
    Bench(near.measurements.get().instrument, manager, technician).passed()
    assert Calculation.objects.get(order=near).wanted == near.calculation.wanted


def test_a_budget_entered_during_a_calculation_is_not_missed(near, manager, monkeypatch):
    evaluate = calculating.evaluate_into

    def interrupted(file, job):
        monkeypatch.setattr(calculating, "evaluate_into", evaluate)
        new_budget(near, manager)
        return evaluate(file, job)

    monkeypatch.setattr(calculating, "evaluate_into", interrupted)
    calculating.recalculate(near)
    run_due()
    assert shown(near, manager) == everywhere("fail")


def test_the_rooms_record_brings_its_deviation_with_no_visit(technician, customer):
    room = save_room(room=Room(name="Тёмная"), by=technician)
    order = making.make_order(technician, customer, method="gost-r-8.827", room=room)
    making.measure(order, technician, making.table({"Лампа": 1.0}))
    hot = Ambient(room=room, day=clock.today(), temperature=35.0, humidity=60.0)
    record_ambient(ambient=hot, devices=[], by=technician)
    run_due()
    stored = Calculation.objects.get(order=order)
    assert "lamp.ambient" in [message["code"] for message in stored.deviations]
    assert stored.inputs == Inputs.of(order).fingerprint


def test_a_signed_order_keeps_its_results_and_shows_no_verdict(near, manager, technician):
    making.submit(near, technician)
    new_budget(near, manager)
    run_due()
    office = browser_of(manager)
    assert shown(near, manager) == nowhere()
    for url in ("/dashboard/waiting/", near.get_absolute_url()):
        assert tags(office, url) == {"outdated"}
    assert office.get(f"/orders/{near.pk}/export/results.csv").status_code == 302
    assert near.evaluations.get().verdict == "pass"

    signing.return_order(near, by=manager, reason="Новый бюджет")
    run_due()
    assert shown(near, manager) == everywhere("fail")


def test_a_change_that_is_taken_back_gives_a_signed_order_its_verdict(near, manager, technician):
    making.submit(near, technician)
    for expanded in (0.3, 0.05):
        new_budget(near, manager, expanded)
        run_due()
    assert shown(near, manager) == everywhere("pass")


def test_an_issued_order_stands(near, manager, technician, quick_pdf):
    making.issue(near, technician, manager)
    new_budget(near, manager)
    Calculation.objects.update(core="0.9")
    assert not Job.objects.exists()
    assert tags(browser_of(manager), "/orders/?state=all") == {"pass"}


@pytest.mark.parametrize("is_signed", [False, True])
def test_results_of_earlier_rules_are_not_shown(near, manager, technician, is_signed):
    if is_signed:
        making.submit(near, technician)
    Calculation.objects.update(core="0.9")
    assert shown(near, manager) == nowhere()
    calculating.catch_up_with_core()
    run_due()
    assert shown(near, manager) == (nowhere() if is_signed else everywhere("pass"))


@pytest.fixture
def exposed(manager, technician, customer):
    limits = [Limit("change_dE76", upper=2.0, stage=stage) for stage in (10, 20)]
    rules = making.make_specification(manager, customer, limits=limits)
    return measured(technician, customer, rules, {"П": 50})


def after(order, by, hours, lightness):
    upload = making.measure(order, by, greys({"П": lightness}), name=f"{hours}.csv")
    placements.place(order, [upload.measurements.get().pk], by=by, reason="Камера", stage=hours)
    run_due()


def test_an_exposure_is_under_way_until_its_last_stage(exposed, manager, technician):
    office = browser_of(manager)
    after(exposed, technician, 10, 50.2)
    assert shown(exposed, manager) == everywhere("under_way", "unjudged")
    assert tags(office, exposed.get_absolute_url()) >= {"under_way"}
    assert tags(office, "/dashboard/samples/?verdict=under_way") == {"under_way"}
    assert tags(office, "/dashboard/samples/?verdict=unjudged") == set()
    assert Caller(manager).get(f"/orders/{exposed.pk}/outcome")["is_under_way"]
    after(exposed, technician, 20, 50.4)
    assert shown(exposed, manager) == everywhere("pass")


@pytest.mark.parametrize(
    ("hours", "lightness", "verdict"), [(20, 50.2, "unjudged"), (10, 55, "fail")]
)
def test_a_skipped_or_failed_stage_is_not_under_way(
    exposed, manager, technician, hours, lightness, verdict
):
    after(exposed, technician, hours, lightness)
    assert shown(exposed, manager) == everywhere(verdict)


def test_an_exposure_that_is_signed_unfinished_cannot_be_judged(exposed, manager, technician):
    assert shown(exposed, manager) == everywhere("under_way", "unjudged")
    making.submit(exposed, technician)
    assert shown(exposed, manager) == everywhere("unjudged")


def test_a_rows_change_of_colour_names_its_stage(exposed, manager, technician):
    after(exposed, technician, 10, 50.2)
    after(exposed, technician, 12.5, 50.4)
    page = browser_of(manager).get(exposed.get_absolute_url()).text
    # Less the surface's 0.04, Y goes from 0.14419 to 0.14756, and L* rises by 0.47.
    assert re.findall(r">([^<]+) <small>(\S+)\sч</small>", page) == [("0,47", "12,5")]
