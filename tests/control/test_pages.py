"""The pages of routine control."""

from datetime import timedelta

from labsite import clock
from labsite.control.panel import Panel
from labsite.equipment.models import Instrument, Verification
from labsite.jobs.running import run_due
from labsite.orders.intake import listening, placements
from labsite.orders.models import Calculation, Order
from labsite.orders.results.calculating import recalculate
from tests.control.bench import greys
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.pages import fields_of, text_of


def panel(browser, bench, **query):
    return browser.get(f"/control/{bench.log.pk}/panel/", query_params=query)


def shown(browser, bench):
    latest = panel(browser, bench).context["panel"].latest
    return latest and (latest.evaluation.sample_name, latest.verdict, latest.direction)


def test_starting_twice_continues_one_log(browser, specification, instrument):
    chosen = {"specification": specification.pk, "instrument": instrument.pk}
    first, second = (browser.post("/control/", chosen).url for _ in range(2))
    assert first == second == Order.objects.logs().get().get_absolute_url()
    assert str(instrument) in text_of(browser.get("/control/"))


def test_an_instrument_of_another_kind_opens_no_log(browser, specification, manager):
    wrong = make_instrument(manager, "spectroradiometer")
    page = browser.post("/control/", {"specification": specification.pk, "instrument": wrong.pk})
    assert "instrument" in page.context["form"].errors
    assert not Order.objects.exists()


def test_the_panel_follows_the_last_file_and_never_keeps_an_earlier_verdict(browser, bench):
    assert shown(browser, bench) == ("first", "pass", "")
    bench.send(greys(dark=48.5, good=50.2))
    assert shown(browser, bench) == ("dark", "fail", "darker")
    upload = bench.send(greys(light=50.8), run=False)
    assert shown(browser, bench) is None
    run_due()
    assert shown(browser, bench) == ("light", "pass", "lighter")
    upload.refresh_from_db()
    placements.exclude_upload(upload, by=bench.by, reason="Dust")
    run_due()
    assert shown(browser, bench) is None
    for data, words in [
        (greys(white=90), "Far from the reference"),
        (greys(first=50.1), "not counted again"),
        (b"nothing to read", "Not counted"),
    ]:
        bench.send(data)
        assert shown(browser, bench) is None
        assert words in text_of(panel(browser, bench))


def test_of_several_batches_the_panel_shows_the_farthest_from_the_reference(browser, bench):
    bench.send(greys(dark=48.5, darkest=47, light=51.2, good=50.2))
    assert shown(browser, bench) == ("darkest", "fail", "darker")
    assert "Those that do not conform: 3." in text_of(panel(browser, bench))
    bench.send(greys(near=50.9, close=49.7))
    assert shown(browser, bench) == ("near", "pass", "lighter")


def test_a_log_asks_for_no_batch_and_nothing_for_signing(browser, bench):
    url = bench.log.get_absolute_url()
    card, edit = browser.get(url), browser.get(f"{url}edit/")
    assert set(card.context["bench_form"].fields) >= {"temperature", "humidity"}
    assert "batch" not in {*card.context["bench_form"].fields, *edit.context["form"].fields}
    assert "needed for signing" not in text_of(card) + text_of(edit)


def test_an_outdated_verdict_is_not_shown(browser, bench):
    recalculate(bench.log)
    Calculation.objects.update(failed=True)
    assert shown(browser, bench) == ("first", "outdated", "")


def test_a_poll_is_answered_only_when_there_is_news(browser, bench, monkeypatch):
    monkeypatch.setattr("labsite.control.panel.REDRAW_SECONDS", 1e12)
    stamp = panel(browser, bench)["X-Stamp"]
    assert panel(browser, bench, stamp=stamp).status_code == 204
    bench.send(greys(white=90))
    assert panel(browser, bench, stamp=stamp).status_code == 200


def test_an_unfit_instrument_is_said_above_the_verdict(browser, bench):
    assert "unfit" not in text_of(panel(browser, bench))
    Verification.objects.all()._raw_delete("default")
    words = text_of(panel(browser, bench))
    assert words.index("had no verification in force") < words.index("first")


def test_another_instruments_unfitness_is_not_said_of_the_last_batch(bench, manager):
    unverified = Instrument.objects.create(kind=bench.instrument.kind, model="Б", serial="2")
    listening.listen(bench.log, unverified, by=bench.by)
    shown = Panel(Order.objects.get(pk=bench.log.pk))
    assert {alert.instrument_id for alert in shown.alerts if alert.level == "error"} == {
        unverified.pk
    }
    assert not shown.is_unfit


def test_a_logs_page_stands_under_control_in_the_menu(browser, bench):
    page = browser.get(bench.log.get_absolute_url()).text
    assert '<a href="/control/" aria-current' in page


def test_a_log_says_that_its_instrument_was_taken(browser, bench, customer, specification):
    other = making.make_order(bench.by, customer, specification)
    listening.listen(other, bench.instrument, by=bench.by)
    assert f"go to another order: {other.number}" in text_of(panel(browser, bench))


def test_a_batch_goes_to_a_protocol_as_the_person_saw_it(browser, bench, customer):
    bench.send(greys(second=50.4))
    sample = bench.log.samples.get(name="second")
    url = browser.post(f"/control/{bench.log.pk}/protocol/", {"chosen": sample.pk}).url
    page = browser.get(url)
    assert "counted by itself" in text_of(page)
    fields = fields_of(page) | {"customer": customer.pk}
    assert "is_confirmed" in browser.post(url, fields).context["form"].errors
    fields["is_confirmed"] = "on"
    late = fields | {"received_on": clock.today() + timedelta(1)}
    assert "received_on" in browser.post(url, late).context["form"].errors
    bench.send(making.table({"second point 2": making.GREY_50}))
    stale = browser.post(url, fields)
    assert stale.context["form"].has_error("__all__", "conflict")
    made = browser.post(url, fields | {"seen": fields_of(stale)["seen"]})
    order = Order.objects.for_protocols().get()
    assert (made.url, order.samples.get().origin) == (order.get_absolute_url(), sample)


def test_closing_tells_of_the_files_that_it_sets_aside(browser, bench):
    url = f"/control/{bench.log.pk}/close/"
    fields = fields_of(browser.get(url))
    bench.send(greys(white=90), "white.csv")
    page = browser.post(url, fields)
    assert "white.csv" in text_of(page)
    browser.post(url, fields_of(page))
    assert Order.objects.get().state == "closed"
    assert panel(browser, bench)["HX-Refresh"] == "true"
    assert bench.log.number in text_of(browser.get("/control/?state=closed"))


def test_a_logs_page_has_the_panel_until_it_is_closed(browser, bench):
    url = bench.log.get_absolute_url()
    assert "data-polls" in browser.get(url).text
    browser.post(f"/control/{bench.log.pk}/close/")
    closed = browser.get(url).text
    assert "data-polls" not in closed
    assert f"/control/{bench.log.pk}/protocol/" in closed
