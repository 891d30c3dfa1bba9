import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from colorimetry.methods import METHODS
from labsite.equipment import fitness
from labsite.equipment.models import Instrument, Verification
from labsite.equipment.records import register, service
from labsite.operations import first_day
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago


def verify(instrument, by, first, last, number="2"):
    verification = Verification(
        instrument=instrument,
        number=number,
        body="ЦСМ",
        valid_from=ago(first),
        valid_until=ago(last),
    )
    return register.save_verification(verification=verification, by=by)


def annul_all(instrument, by):
    for verification in instrument.verifications.all():
        register.annul_verification(verification=verification, reason="Mistake", by=by)


def alerts():
    with translation.override("en"):
        return [(item.level, item.text) for item in fitness.attention()]


@pytest.mark.parametrize(
    ("days_ago", "fit"), [(366, False), (365, True), (-365, True), (-366, False)]
)
def test_a_verification_covers_both_of_its_days(instrument, days_ago, fit):
    found = fitness.blockers(instrument, [ago(0), ago(days_ago)])
    assert (found == []) is fit
    assert all(f"поверки на {ago(days_ago):%d.%m.%Y}." in text for text in found)


def test_an_annulled_verification_covers_nothing(instrument, manager):
    annul_all(instrument, manager)
    assert len(fitness.blockers(instrument, [ago(0)])) == 1
    assert alerts() == [("error", "No verification in force")]


def test_a_protocol_names_the_verifications_of_its_days_and_no_later_one(instrument, manager):
    method, days = METHODS["gost-r-71216"], [ago(0), ago(400)]
    verify(instrument, manager, 700, 366, "old")
    verify(instrument, manager, 1100, 701, "older")
    described = fitness.describe(instrument, days, method)
    assert [item["number"] for item in described["verifications"]] == ["old", "С-ПР/1001"]
    verify(instrument, manager, 1, -700, "new")
    assert fitness.describe(instrument, days[::-1], method) == described


def test_shortfalls_become_deviations(instrument, manager):
    for method in instrument.standards:
        assert fitness.describe(instrument, [ago(0)], method)["deviations"] == []
    coarse = make_instrument(manager, step=20.0, wavelength_from=400.0, error=0.02)
    deviations = fitness.describe(coarse, [ago(0)], METHODS["gost-32278"])["deviations"]
    assert [item["code"] for item in deviations] == [
        "instrument.range",
        "instrument.step",
        "instrument.error",
    ]


def test_a_method_is_offered_its_kinds_of_instrument(instrument, manager, contact):
    radiometer = make_instrument(manager, "spectroradiometer")
    make_instrument(manager, is_retired=True)
    assert list(Instrument.objects.for_method("gost-32278")) == [instrument]
    assert list(Instrument.objects.for_method("gost-r-8.827")) == [radiometer]
    assert not Instrument.objects.visible_to(contact)


@pytest.mark.parametrize(
    ("periods", "level"),
    [
        ([(300, -31)], None),
        ([(300, -30)], "warn"),
        ([(300, 0)], "warn"),
        ([(300, 1)], "error"),
        ([(300, -5), (-6, -300)], None),
        ([(300, -5), (-7, -300)], "warn"),
    ],
)
def test_falling_due_looks_to_the_end_of_unbroken_cover(instrument, manager, periods, level):
    annul_all(instrument, manager)
    for first, last in periods:
        # Earlier releases took a verification that was dated ahead.
        instrument.verifications.create(number="2", valid_from=ago(first), valid_until=ago(last))
    assert [found for found, _ in alerts()] == ([level] if level else [])


def test_drift_within_the_limit_warns_until_the_chart_starts_anew(bench, manager):
    bench.passed(3)
    bench.passed(2, level=50.1)
    assert alerts() == []
    bench.passed(1, level=50.25)
    assert alerts() == [("warn", f"Drifting on “{bench.tile}”")]
    assert fitness.blockers(bench.instrument, [ago(0)]) == []
    bench.passed(0, level=50.25, by=manager, restart_reason="Recalibrated")
    assert alerts() == []


def test_attention_takes_four_queries_and_passes_over_the_retired(
    manager, django_assert_num_queries
):
    for retired in (False, False, True):
        instrument = make_instrument(manager, is_retired=retired)
        service.take_out(instrument=instrument, first_day=ago(1), reason="Repair", by=manager)
    with django_assert_num_queries(4):
        assert alerts() == [("error", f"Out of service since {ago(1):%d.%m.%Y}")] * 2


def test_a_verification_is_not_dated_ahead_or_entered_twice(instrument, manager):
    verify(instrument, manager, 5, -360, "С-5")
    for field, given in (("number", (5, -300, "с-5 ")), ("valid_from", (-1, -366, "С-6"))):
        with pytest.raises(ValidationError) as refusal:
            verify(instrument, manager, *given)
        assert list(refusal.value.message_dict) == [field]


def test_a_corrected_day_does_not_make_a_verification_twice(instrument, manager):
    verify(instrument, manager, 5, -360)
    twin = verify(instrument, manager, 4, -360)
    twin.valid_from = ago(5)
    with pytest.raises(ValidationError) as refusal:
        register.save_verification(verification=twin, by=manager)
    assert list(refusal.value.message_dict) == ["number"]


def test_the_first_days_list_does_not_tick_an_expired_verification(instrument, manager):
    annul_all(instrument, manager)
    for period, is_done in (((400, 35), False), ((30, 0), True)):
        verify(instrument, manager, *period)
        assert first_day.steps(allow_self_approval=False)[1].is_done == is_done
