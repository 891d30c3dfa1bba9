"""Results of routine control count for the staff, marked as unsigned."""

from labsite.dashboard.models import Batch, Series, Tally
from labsite.orders.results.signals import results_changed
from tests.conftest import browser_of
from tests.dashboard.test_recounting import counted
from tests.dashboard.work import exported, links, measured, page, rows, words

UNSIGNED = "контроль, без подписи"


def test_log_counts_and_is_marked(technician, customer, specification, head):
    measured(technician, customer, specification, {"Для протокола": 50})
    batches = {"Утро": 50.2, "Вечер": 53}
    log = measured(technician, customer, specification, batches, purpose="control", batch="52")
    shown = page(head, "/dashboard/")
    assert "Всего: 3 из них текущий контроль, без подписи: 2" in words(shown)
    assert "Заказы в работе: 1" in words(shown)
    (href,) = [href for href, _words in links(shown, "/dashboard/samples/") if "purpose" in href]
    assert [row[3] for row in rows(head.get(href).text)] == [f"{log.number} {UNSIGNED}"] * 2
    signed = exported(head, "/dashboard/samples/", purpose="protocol")
    assert [(row["Образец"], row["Примечание"]) for row in signed] == [("Для протокола", "")]
    trend = exported(browser_of(technician), Series.objects.get().get_absolute_url())
    assert [row["Примечание"] for row in trend] == [UNSIGNED, UNSIGNED, ""]


def test_added_batch_is_counted_without_touching_the_rest(technician, customer, specification):
    batches = {"one": 50, "b": 53, "c": 53}
    log = measured(technician, customer, specification, batches, purpose="control")
    last = log.samples.get(name="c")
    Batch.objects.filter(sequence=last.pk).delete()
    Tally.objects.filter(verdict="fail").update(samples=1)
    kept = set(Batch.objects.values_list("pk", flat=True))
    results_changed.send(type(log), order=log, added=[last.pk])
    assert counted() == {"pass": 1, "fail": 2}
    assert kept < set(Batch.objects.values_list("pk", flat=True))
    assert Tally.objects.count() == 2
