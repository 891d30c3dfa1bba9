"""A log evaluates only its new batches, and ends as a whole calculation would."""

from datetime import timedelta

import pytest

from colorimetry import methods
from labsite import clock
from labsite.dashboard.models import Batch, Tally
from labsite.jobs.running import run_due
from labsite.orders.models import Calculation
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.circumstances import Circumstances
from tests.control.bench import greys


@pytest.fixture
def evaluated(monkeypatch):
    """The names of the samples that reach the calculation core."""
    names, evaluate = [], methods.evaluate

    def noting(job):
        names.extend(sample.name for sample in job.samples)
        return evaluate(job)

    monkeypatch.setattr(methods, "evaluate", noting)
    return names


def state_of(log):
    stored = Calculation.objects.get(order=log)
    statistics = stored.summary.pop("statistics")[str(log.specification_id)]
    figures = {(key, name): value for key, own in statistics.items() for name, value in own.items()}
    return figures, [
        *(stored.summary, stored.verdict, stored.sample_count, stored.deviations),
        sorted(log.evaluations.current().values_list("pk", flat=True)),
        sorted(Batch.objects.values_list("name", "verdict")),
        sorted(Tally.objects.values_list("tested_on", "verdict", "samples")),
    ]


def assert_as_a_whole(log):
    assert not Circumstances(log).have_changed(Calculation.objects.get(order=log))
    figures, rest = state_of(log)
    recalculate(log)
    run_due()
    assert state_of(log) == (pytest.approx(figures, abs=1e-9), rest)


def test_only_the_new_batch_is_evaluated(bench, evaluated):
    batches = {"near": 50.95, "bad": 48.7, "far": 44, "good": 49.8}
    for name, lightness in batches.items():
        bench.send(greys(**{name: lightness}))
    assert evaluated == list(batches)
    assert_as_a_whole(bench.log)


def test_a_new_day_leaves_the_earlier_batches_alone(bench, evaluated, monkeypatch):
    tomorrow = clock.now() + timedelta(days=1)
    monkeypatch.setattr("django.utils.timezone.now", lambda: tomorrow)
    bench.send(greys(next=50.3))
    assert evaluated == ["next"]
    assert bench.log.evaluations.values("tested_on").distinct().count() == 2
    assert_as_a_whole(bench.log)


def test_equal_spectra_warn_of_each_other(bench):
    bench.send(greys(second=50.1))
    bench.confirm()
    warned = bench.log.evaluations.current().values_list("result__warnings__0__code", flat=True)
    assert list(warned) == ["warning.same_as_sample"] * 2


def test_a_calculation_that_is_due_is_not_passed_over(bench, evaluated):
    Calculation.objects.update(inputs="made under another budget")
    bench.send(greys(second=50.2))
    assert evaluated == ["first", "second"]
    assert_as_a_whole(bench.log)
