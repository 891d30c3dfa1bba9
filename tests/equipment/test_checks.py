import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from colorimetry.messages import Message
from labsite.equipment.checks import judging, uploading
from labsite.equipment.checks.precision import studies
from labsite.equipment.demo_files import MERCURY, Bench
from labsite.equipment.inputs import File
from labsite.equipment.models import Check, Outage
from labsite.equipment.records import register
from labsite.equipment.tasks import judge_check
from labsite.jobs.running import run_due
from reports.files import load
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago, flat_file, repeats


def test_drift_is_counted_from_the_first_good_check(bench):
    bench.failed(4)
    first, second = bench.passed(3), bench.passed(2, level=50.15)
    third = bench.check(repeats(50.31))
    assert [check.baseline for check in (first, second, third)] == [first] * 3
    assert (second.drift, third.drift) == pytest.approx((0.5, 0.31 / 0.3))
    assert third.outage.first_day == third.made_on


@pytest.mark.parametrize("other", [{"specular": "excluded"}, {"geometry": "45/0"}])
def test_each_mode_has_its_own_chart(bench, other):
    bench.passed(1)
    assert bench.passed(level=46, **other).is_baseline


def test_only_a_manager_starts_a_chart_anew_or_voids_its_baseline(bench, technician):
    baseline = bench.passed(1)
    with pytest.raises(PermissionDenied):
        bench.passed(level=51, restart_reason="Mine")
    with pytest.raises(PermissionDenied):
        bench.void(baseline, technician)
    bench.void(baseline)
    assert bench.passed(level=51).is_baseline


@pytest.mark.parametrize(("middle", "state"), [(50.2, "passed"), (50.3, "failed")])
def test_greys_are_judged_against_the_materials_certificate(bench, middle, state):
    greys = bench.material("greys", flat_file(0.1, 0.5, 0.8))
    assert bench.check(flat_file(80, 10, middle), material=greys).state == state


@pytest.mark.parametrize(("shift", "state"), [(0.3, "passed"), (0.7, "failed")])
def test_lines_are_judged_by_the_instruments_tolerance(bench, manager, shift, state):
    radiometer = make_instrument(manager, "spectroradiometer", wavelength_tolerance=0.5)
    lamp = bench.material("lines", quantity="emission", lines=MERCURY)
    assert bench.check(Bench().mercury(shift), instrument=radiometer, material=lamp).state == state


def test_an_unreadable_file_is_kept_and_changes_nothing(bench):
    check = bench.check(repeats(50), File("photo.jpg", b"\xff\xd8\xff\xe0\0\0junk"))
    assert check.state == "unjudged"
    assert Message.from_json(check.error).text().startswith("photo.jpg: ")
    assert load(check.files.last().file).endswith(b"junk")
    assert not Outage.objects.exists()


def test_files_guessed_to_be_on_two_scales_wait_for_a_choice(bench, technician):
    check = bench.check(flat_file(4), flat_file(0.1), material=bench.material("black"))
    assert (check.state, check.error["code"]) == ("unjudged", "check.different_scales")
    again = uploading.read_again(
        check=check, quantity="", scale="percent", specular="", reason="Percent", by=technician
    )
    run_due()
    assert [(item.pk, item.state) for item in Check.objects.judged()] == [(again.pk, "passed")]


def test_a_misread_failure_is_undone_by_reading_again(bench, manager, technician):
    check = bench.check(flat_file(0.59, 0.6, 0.61))
    assert check.state == "failed"
    assert "check.far_off" in [note["code"] for note in check.result["notes"]]
    assert check.sources[0]["assumptions"]
    uploading.read_again(
        check=check, quantity="", scale="percent", specular="", reason="A black", by=manager
    )
    run_due()
    assert Check.objects.good().get().operator == technician
    assert not Outage.objects.standing()


def test_an_old_file_cannot_serve_twice(bench):
    file = repeats(50)
    bench.check(file, days_ago=9)
    with pytest.raises(ValidationError, match="уже использован"):
        bench.upload(file)
    with pytest.raises(ValidationError, match="совпадают"):
        bench.upload(*[flat_file(50)] * 3)


@pytest.mark.parametrize("role", ["material", "tablet"])
def test_a_tablet_lasts_a_week(bench, technician, role):
    tablet = register.register_tablet(name="BaSO4", lot="", pressed_on=ago(8), by=technician)
    bench.passed(1, **{role: tablet})
    for days_ago in (0, 9):
        with pytest.raises(ValidationError) as refused:
            bench.upload(repeats(50), days_ago=days_ago, **{role: tablet})
        assert list(refused.value.message_dict) == [role]


def test_what_an_upload_refuses(bench, manager, administrator):
    for fields in (
        {"days_ago": -1},
        {"instrument": make_instrument(manager, is_retired=True)},
        {"instrument": make_instrument(manager, "spectroradiometer")},
        {
            "instrument": make_instrument(manager, "colorimeter"),
            "material": bench.material("black"),
        },
    ):
        with pytest.raises(ValidationError):
            bench.upload(repeats(50), **fields)
    with pytest.raises(PermissionDenied):
        bench.upload(repeats(50), by=administrator)
    assert not Check.objects.exists()


def test_a_second_worker_changes_nothing(bench):
    stale = bench.upload(repeats(50, spread=1))
    run_due()
    judging.judge(stale)
    judge_check.give_up(stale.pk)
    assert Outage.objects.get().cause.state == "failed"


def test_a_check_voided_before_its_worker_condemns_nothing(bench, technician):
    bench.void(bench.upload(repeats(50, spread=1)), technician)
    run_due()
    assert not Outage.objects.exists()


def test_a_check_that_kills_its_workers_says_so(bench):
    judge_check.give_up(bench.upload(repeats(50)).pk)
    assert Check.objects.get().error["code"] == "check.crashed"


def test_precision_takes_the_latest_check_of_each_operator_and_instrument(bench, manager):
    bench.passed(5, level=49.9)
    bench.passed(4, level=50)
    bench.passed(3, level=50.1, by=manager)
    bench.void(bench.passed(2, level=49.8))
    bench.passed(1, level=46, specular="excluded")
    bench.passed(0, level=50.4, instrument=make_instrument(manager))
    found = {study.instrument: study for study in studies(bench.tile, ago(9), ago(0))}
    assert set(found) == {None, bench.instrument}
    # L* = 116·∛ρ − 16 has this slope by the percent at 50 %. Each cell's s is 0.01 %.
    slope = 116 / 3 * 0.5 ** (-2 / 3) / 100
    for key, gap in ((bench.instrument, 0.1), (None, 0.3)):
        symbol, _, s_r, s_total, *_ = found[key].figures[0]
        expected = slope * 0.01, slope * (gap**2 / 2 + 0.01**2 * 2 / 3) ** 0.5
        assert (symbol, (s_r, s_total)) == ("L*", pytest.approx(expected, rel=0.005))
    assert studies(bench.tile, ago(9), ago(4)) == []
