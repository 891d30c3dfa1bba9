import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from colorimetry.checks.error_terms import noise_and_repeat
from colorimetry.checks.repeatability import judge_repeatability
from colorimetry.readings import Reading
from labsite import clock
from labsite.equipment.checks.budget_terms import proposals
from labsite.equipment.models import Budget
from labsite.equipment.records.budgets import InForce, add_budget
from labsite.orders.issue.in_doubt import issued_before
from reports.models import Protocol
from tests.accounts.pages import in_english, send, text
from tests.equipment.making import make_instrument
from tests.equipment.steps import WAVELENGTHS, ago, flat_file

SCALE = {"wavelength": "0,3 нм", "wavelength_source": "Описание типа"}


def limits(instrument, by, days_ago, limit):
    return add_budget(
        instrument=instrument,
        by=by,
        level="limits",
        valid_from=ago(days_ago),
        terms={"limit": limit},
        sources={"limit": "Описание типа"},
        reason="Поверка",
    )


def form_of(user, instrument, level):
    return in_english(user).get(f"/equipment/{instrument.pk}/budgets/new/?level={level}")


def test_each_day_has_the_last_entered_of_the_versions_that_had_begun(manager):
    instrument = make_instrument(manager, uncertainty={"dE76": 0.1})
    for days_ago, limit in ((30, 0.01), (5, 0.02), (10, 0.03)):
        limits(instrument, manager, days_ago, limit)
    in_force = InForce([instrument])
    found = [in_force.errors(instrument.pk, ago(days)) for days in (31, 30, 11, 10, 0)]
    assert [item and item.terms["limit"] for item in found] == [None, 0.01, 0.01, 0.03, 0.03]
    assert [in_force.typed(instrument.pk, ago(days)) for days in (31, 30)] == [{"dE76": 0.1}, {}]


def test_a_full_budget_is_entered_shown_and_offered_for_the_next_version(manager, instrument):
    given = SCALE | {"tile": "0,25 %", "tile_source": "Сертификат <1>", "extra_dE76": "0,02"}
    form = send(form_of(manager, instrument, "full"), **given)
    assert list(form.context["form"].errors) == ["extra_source"]
    assert "Сертификат &lt;1&gt;" in send(form, extra_source="Опыт").content.decode()
    errors = Budget.objects.get().errors
    assert (errors.terms, errors.extra) == ({"tile": 0.0025, "wavelength": 0.3}, {"dE76": 0.02})
    assert "Nothing has changed" in text(send(form_of(manager, instrument, ""), reason="Так"))
    assert "Someone changed" in text(send(form, extra_source="Опыт", reason="Снова"))


def test_a_backdated_version_lists_what_was_issued_without_it(bench, customer, manager):
    _earlier, touched, _later = (bench.protocol(customer, days_ago) for days_ago in (11, 10, 5))
    Protocol.objects.update(state="issued", file="sealed", sealed_at=clock.now())
    version = limits(bench.instrument, manager, 10, 0.01)
    limits(bench.instrument, manager, 5, 0.02)
    assert list(issued_before(version, manager)) == [touched]
    assert touched.number in text(in_english(manager).get(version.get_absolute_url()))


def test_a_stated_u_is_a_level_too(manager):
    instrument = make_instrument(manager, "colorimeter", uncertainty={"dE76": 0.1})
    send(form_of(manager, instrument, "full"), typed_L="0,3", typed_source="Расчёт")
    in_force = InForce([instrument])
    assert in_force.typed(instrument.pk, ago(0)) == {"L": 0.3, "dE76": 0.1}
    assert in_force.errors(instrument.pk, ago(0)) is None


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({}, "limit"),
        ({"limit": "nan %", "limit_source": "—"}, "limit"),
        ({"limit": "1 %", "limit_source": "—", "wavelength": "0"}, "wavelength"),
        ({"limit": "1 %", "limit_source": "—", "valid_from": "01.01.2190"}, "valid_from"),
        ({"limit": "1", "limit_source": "1 %"}, "limit"),
        ({"limit": "-0,01", "limit_source": "—"}, "limit"),
        ({"limit": "0,01"}, "limit_source"),
    ],
)
def test_a_faulty_budget_is_refused_at_its_field(manager, instrument, given, field):
    assert list(
        send(form_of(manager, instrument, "limits"), **SCALE | given).context["form"].errors
    ) == [field]
    assert not Budget.objects.exists()


def test_only_a_manager_enters_one_and_only_for_spectra(manager, administrator, instrument):
    with pytest.raises(PermissionDenied):
        limits(instrument, administrator, 0, 0.01)
    with pytest.raises(ValidationError):
        limits(make_instrument(manager, "colorimeter"), manager, 0, 0.01)
    limits(instrument, manager, 0, 0.01)
    form = in_english(manager).get(f"/equipment/{instrument.pk}/edit/")
    assert list(send(form, kind="spectroradiometer").context["form"].errors) == ["kind"]


@pytest.mark.parametrize(
    "tile", [np.full(31, 0.85), np.interp(WAVELENGTHS, [560, 620], [0.1, 0.7])]
)
@pytest.mark.parametrize(("noise", "repeat"), [(0.0002, 0.0004), (0.0004, 0.0002)])
def test_simulated_noise_and_change_of_level_are_found_again(tile, noise, repeat):
    draw = np.random.default_rng(1).standard_normal
    checks = tile * (1 + repeat * draw((12, 30, 1))) + noise * draw((12, 30, 31))
    results = [
        judge_repeatability([Reading("", "reflectance", WAVELENGTHS, row) for row in check])
        for check in checks
    ]
    assert noise_and_repeat(results) == pytest.approx((noise, repeat), rel=0.2)


def test_passed_checks_propose_their_terms(bench, manager):
    assert proposals(bench.instrument) == {}
    greys = bench.material("greys", flat_file(5, 20, 50, 85))
    bench.check(flat_file(5, 20.05, 49.877, 85), material=greys)
    # Levels of 49.99, 50 and 50.01 % have a relative deviation of 0.0002, and no noise.
    bench.passed()
    found = {name: item.value for name, item in proposals(bench.instrument).items()}
    assert found == {"linearity": 0.0013, "repeat": 0.0002}
    assert 'data-value="0.0013"' in text(form_of(manager, bench.instrument, "full"))
