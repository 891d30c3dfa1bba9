import pytest
from django.core.exceptions import ValidationError

from labsite.equipment import fitness
from labsite.equipment.daily.calibration import record_calibration, uncalibrated
from labsite.equipment.daily.lapses import lapses
from labsite.equipment.models import Calibration
from tests.accounts.pages import in_english, send
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago


@pytest.fixture
def instrument(manager):
    return make_instrument(manager, repeatability_days=7, is_calibrated_daily=False)


def test_a_check_covers_its_own_day_and_its_interval_and_no_day_before(bench, instrument):
    bench.passed(days_ago=20)
    bench.void(bench.passed(days_ago=11))
    overdue = [days for days in range(22, 9, -1) if lapses(instrument, [ago(days)])]
    assert overdue == [22, 21, 12, 11, 10]
    (lapse,) = lapses(instrument, [ago(13), ago(12)])
    assert (lapse.code, lapse.weight) == ("check_overdue", "warns")
    assert f"{ago(12):%d.%m.%Y}" in lapse.text
    assert f"{ago(13):%d.%m.%Y}" not in lapse.text


def test_an_overdue_check_calls_for_attention_until_it_is_passed(bench):
    bench.passed(days_ago=8)
    assert [f"{ago(1):%d.%m.%Y}" in item.text for item in fitness.attention()] == [True]
    bench.passed()
    assert fitness.attention() == []


def test_the_laboratory_chooses_each_weight(manager):
    instrument = make_instrument(manager, linearity_days=30)
    form = in_english(manager).get("/settings/testing/")
    send(form, overdue_check_weight="blocks", missing_calibration_weight="deviation")
    found = {lapse.code: lapse.weight for lapse in lapses(instrument, [ago(0)])}
    assert found == {"check_overdue": "blocks", "calibration_missing": "deviation"}


def test_a_day_is_calibrated_once_and_can_be_taken_back(manager, technician):
    instrument, days = make_instrument(manager), [ago(1), ago(0)]
    client = in_english(technician)
    send(client.get(lapses(instrument, days)[0].url))
    assert uncalibrated(instrument, days) == [ago(0)]
    record_calibration(instrument=instrument, days=days, by=technician)
    assert (Calibration.objects.count(), lapses(instrument, days)) == (2, [])
    mistaken = Calibration.objects.get(day=ago(1))
    send(client.get(f"/equipment/calibrations/{mistaken.pk}/void/"), reason="Не тот прибор")
    assert uncalibrated(instrument, days) == [ago(1)]
    with pytest.raises(ValidationError):
        record_calibration(instrument=instrument, days=[ago(-1)], by=technician)


def test_a_spectroradiometer_owes_no_white_and_no_check_that_it_cannot_make(manager):
    instrument = make_instrument(manager, "spectroradiometer", gloss_trap_days=30)
    assert lapses(instrument, [ago(0)]) == []
