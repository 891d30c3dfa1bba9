"""Which files count by themselves in a log, and which wait for a person."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from colorimetry.readings import Coordinates, Reading
from labsite import clock
from labsite.audit.models import Event
from labsite.equipment.models import Instrument
from labsite.equipment.records.service import take_out
from labsite.jobs.running import run_due
from labsite.orders.intake import listening, placements, uploading
from labsite.orders.intake import sheet as sheets
from labsite.orders.intake.reading import read_upload
from labsite.orders.models import Listening
from labsite.orders.routine import logs
from labsite.orders.routine.counting import count_files
from labsite.specifications.models import Specification
from tests.conftest import browser_of
from tests.control.bench import grey, greys
from tests.equipment.making import make_instrument
from tests.orders import making


def test_the_first_file_waits_and_the_next_count_by_themselves(fresh):
    assert "Nobody has confirmed" in fresh.why(fresh.send(greys(first=50.1)))
    assert fresh.verdicts == {}
    fresh.confirm()
    good, bad = fresh.send(greys(good=50.9)), fresh.send(greys(bad=48.9))
    assert fresh.verdicts == {"first": "pass", "good": "pass", "bad": "fail"}
    assert [(item.state, item.is_automatic) for item in (good, bad)] == [("done", True)] * 2
    confirmed = Event.objects.filter(action="confirmed").order_by("pk")
    assert [event.actor for event in confirmed] == [fresh.by, None, None]


@pytest.mark.parametrize("recent", [30, 1])
def test_a_repeated_name_is_another_batch_and_is_never_averaged(bench, recent, monkeypatch):
    monkeypatch.setattr(sheets, "RECENT", recent)
    for lightness in (48.5, 51.5, 50.2):
        assert bench.send(greys(first=lightness)).state == "done"
    assert list(bench.verdicts.values()) == ["pass", "fail", "fail", "pass"]
    assert bench.log.measurements.values("sample").distinct().count() == 4


def test_the_same_file_twice_is_kept_and_counts_once(bench):
    bench.send(greys(second=50.2))
    again = bench.send(greys(second=50.2), "copy.csv")
    assert (again.state, again.error["code"]) == ("discarded", "intake.repeated")
    assert list(bench.verdicts) == ["first", "second"]


def test_the_same_spectrum_under_another_name_waits(bench):
    assert "already has these very readings" in bench.why(bench.send(greys(second=50.1)))


def test_an_excluded_reading_does_not_come_back_by_itself(bench):
    upload = bench.send(greys(second=50.2))
    placements.exclude_upload(upload, by=bench.by, reason="Dirty")
    run_due()
    assert bench.why(bench.send(greys(second=50.2)))
    assert list(bench.verdicts) == ["first"]


def test_a_growing_file_adds_only_its_new_readings(fresh):
    fresh.send(greys(one=50.1, two=50.2))
    fresh.confirm()
    assert fresh.send(greys(one=50.1, two=50.2, three=52)).state == "done"
    assert fresh.verdicts == {"one": "pass", "two": "pass", "three": "fail"}


def test_another_products_panel_waits(bench, manager):
    light = Reading("", "coordinates", coordinates=Coordinates("lab", (58.0, 0.0, 0.0), "D65", 10))
    making.make_specification(manager, None, "Light grey", reference=light)
    assert "Light grey" in bench.why(bench.send(greys(stray=58.3)))
    assert "Far from the reference" in bench.why(bench.send(greys(white=90)))
    assert bench.send(greys(poor=43)).state == "done"
    assert bench.verdicts == {"first": "pass", "poor": "fail"}


def test_a_reference_in_the_file_is_never_a_batch_nor_replaces_the_stored_one(bench):
    assert bench.why(bench.send(greys(Standard=52, second=52.1)))
    bench.confirm()
    assert bench.send(greys(Standard=52.01, third=52.2)).state == "done"
    assert bench.why(bench.send(greys(Standard=50.02)))
    assert bench.verdicts == {"first": "pass", "second": "fail", "third": "fail"}


def test_a_file_whose_reference_was_taken_is_no_precedent(fresh):
    upload = fresh.send(greys(Standard=52, first=52.1))
    uploading.arrange(upload, by=fresh.by, rows={0: {"is_reference": True}})
    fresh.confirm()
    assert fresh.why(fresh.send(greys(Standard=52.01, second=52.2)))


@pytest.mark.parametrize(
    "data",
    [
        making.table({"per cent": 100 * grey(50.2)}),
        making.table({"coarse": grey(50.2)}, range(400, 710, 10)),
        making.table({"Lot 7-1": grey(48), "Lot 7-2": grey(52)}),
        b"Name,L*,a*,b*\nbare,50.2,0,0\n",
    ],
    ids=["scale", "grid", "averaged", "coordinates"],
)
def test_a_file_that_is_read_or_placed_otherwise_waits(bench, data):
    assert "Nobody has confirmed" in bench.why(bench.send(data))


def test_a_guess_never_joins_an_earlier_batch(bench):
    bench.send(making.table({"Lot 7_1": grey(48.5)}))
    assert "averaged with an earlier batch" in bench.why(
        bench.send(making.table({"Lot 7_2": grey(51.5)}))
    )


def test_a_stated_point_joins_the_latest_batch_only(bench):
    for name, lightness in [("A1 point 1", 50.2), ("A1 point 2", 50.3), ("A2 point 1", 50.4)]:
        assert bench.send(making.table({name: grey(lightness)})).state == "done"
    assert list(bench.verdicts) == ["first", "A1", "A2"]
    assert "averaged" in bench.why(bench.send(making.table({"A1 point 3": grey(50.5)})))


def test_a_precedent_that_was_excluded_vouches_for_nothing(bench):
    placements.exclude_upload(bench.log.uploads.get(), by=bench.by, reason="Wrong mode")
    assert "Nobody has confirmed" in bench.why(bench.send(greys(second=50.2)))


def test_another_instrument_needs_its_own_precedent(bench, manager):
    bench.instrument = make_instrument(manager)
    listening.listen(bench.log, bench.instrument, by=bench.by)
    assert "Nobody has confirmed" in bench.why(bench.send(greys(second=50.2)))


def test_nothing_counts_under_a_retired_specification(bench):
    Specification.objects.update(is_retired=True)
    assert "retired" in bench.why(bench.send(greys(second=50.2)))


def test_a_file_dated_before_the_last_batch_waits(fresh):
    def dated(name, day):
        return f"Name,Date,L*,a*,b*\n{name},{day},50.2,0,0\n".encode()

    fresh.send(dated("one", "2020-03-02 10:00"))
    fresh.confirm()
    assert fresh.send(dated("two", "2020-03-03 10:00")).state == "done"
    assert "before the last batch" in fresh.why(fresh.send(dated("old", "2020-03-01 10:00")))
    assert "future" in fresh.why(fresh.send(dated("soon", "2090-03-01 10:00")))


def test_files_count_in_the_order_of_arrival_whichever_is_read_first(bench):
    early = bench.send(greys(early=50.2), run=False)
    bench.send(b"nothing to read", run=False)
    late = bench.send(greys(late=50.3), run=False)
    read_upload.run(late.pk)
    count_files.run(bench.log.pk)
    assert list(bench.verdicts) == ["first"]
    read_upload.run(early.pk)
    run_due()
    assert list(bench.verdicts) == ["first", "early", "late"]


def test_a_file_that_names_the_log_is_left_to_its_sender(bench):
    upload = making.previewed(bench.log, bench.by, greys(second=50.2))
    assert upload.state == "ready"


def test_an_instrument_has_one_listener(bench, customer, specification):
    other = making.make_order(bench.by, customer, specification)
    listening.listen(other, bench.instrument, by=bench.by)
    upload = bench.send(greys(second=50.2))
    assert (upload.order, upload.state) == (other, "ready")
    uploading.confirm(upload, by=bench.by)
    run_due()
    # In an order for a protocol, nothing counts by itself.
    assert bench.send(greys(third=50.3)).state == "ready"
    assert list(bench.verdicts) == ["first"]
    assert Event.objects.about(bench.log).filter(changes__has_key="listens_to").count() == 2


def test_a_closed_log_takes_nothing_and_keeps_its_results(bench):
    waiting = bench.send(greys(white=90))
    under_way = bench.send(greys(second=50.2), run=False)
    logs.close(bench.log, by=bench.by)
    late = bench.send(greys(third=50.3))
    for upload in (waiting, under_way):
        upload.refresh_from_db()
    assert [item.state for item in (waiting, under_way, late)] == ["discarded"] * 2 + ["inbox"]
    assert bench.verdicts == {"first": "pass"}
    assert not Listening.objects.exists()


def test_a_retired_instruments_file_goes_to_the_inbox(bench):
    Instrument.objects.update(is_retired=True)
    assert bench.send(greys(second=50.2)).state == "inbox"


def test_a_reference_in_a_later_file_changes_no_earlier_verdict(bench, browser):
    bench.send(greys(bad=52))
    upload = bench.send(greys(Standard=52.01, second=52.1))
    uploading.arrange(upload, by=bench.by, rows={0: {"is_reference": True}})
    assert "would be judged anew" in browser.get(f"/orders/{bench.log.pk}/confirm/").text
    with pytest.raises(ValidationError, match="earlier batches"):
        bench.confirm()
    assert bench.verdicts == {"first": "pass", "bad": "fail"}


def test_a_log_says_that_it_has_a_reference_of_its_own(fresh, browser):
    words = "measured in this log"
    upload = fresh.send(greys(Standard=52, first=52.1))
    assert words not in browser.get(fresh.log.get_absolute_url()).text
    uploading.arrange(upload, by=fresh.by, rows={0: {"is_reference": True}})
    fresh.confirm()
    assert words in browser.get(fresh.log.get_absolute_url()).text


@pytest.mark.parametrize("at_once", [False, True])
def test_further_points_of_a_repeated_name_join_its_latest_batch(bench, at_once):
    points = [(1, 50.2), (2, 50.3), (1, 48.1), (2, 48.2), (3, 48.3), (1, 50.4), (2, 50.5)]
    for place, (point, lightness) in enumerate(points):
        data, name = making.table({f"Sample point {point}": grey(lightness)}), f"e{place}.csv"
        if at_once and place in (2, 3, 4):
            making.previewed(bench.log, bench.by, data, name, bench.instrument)
            if place == 4:
                bench.confirm()
        else:
            assert bench.send(data, name).state == "done"
    own = {"Sample": "pass", "Sample (e2)": "fail", "Sample (e5)": "pass"}
    assert bench.verdicts == {"first": "pass", **own}
    assert bench.log.measurements.filter(sample__name="Sample (e2)").count() == 3


def test_brackets_that_a_person_wrote_make_no_repeat(bench):
    for name, lightness in [("A1 point 1", 50.2), ("A1 (recoated) point 1", 50.3)]:
        assert bench.send(making.table({name: grey(lightness)})).state == "done"
    assert "averaged" in bench.why(bench.send(making.table({"A1 point 2": grey(50.4)})))


def test_the_sheet_tells_why_each_file_waits(bench, manager, browser):
    light = Reading("", "coordinates", coordinates=Coordinates("lab", (58.0, 0.0, 0.0), "D65", 10))
    making.make_specification(manager, None, "Light grey", reference=light)
    bench.send(greys(stray=58.3), "stray.csv")
    bench.send(greys(again=50.1), "again.csv")
    Specification.objects.filter(pk=bench.log.specification.specification_id).update(
        is_retired=True
    )
    page = browser.get(f"/orders/{bench.log.pk}/confirm/").text
    for words in ("another product, “Light grey”", "again.csv: The log already has", "is retired"):
        assert words in page
    assert "stray.csv: The log already has" not in page


def test_whoever_takes_a_colleagues_instrument_is_told(bench, manager):
    other, client = making.make_specification(manager, None, "Other"), browser_of(manager)
    chosen = {"specification": other.pk, "instrument": bench.instrument.pk}
    assert bench.log.number in client.post("/control/", chosen, follow=True).text
    assert bench.log.number not in client.post("/control/", chosen, follow=True).text


def test_the_list_of_logs_names_an_unfit_instrument(bench, manager, browser):
    assert "is unfit" not in browser.get("/control/").text
    take_out(instrument=bench.instrument, first_day=clock.today(), reason="Repair", by=manager)
    assert "is unfit" in browser.get("/control/").text


def test_a_file_of_an_earlier_day_waits_and_keeps_its_day(bench):
    yesterday = clock.now() - timedelta(days=1)
    Listening.objects.update(started_at=yesterday - timedelta(days=1))
    upload = bench.send(greys(late=50.2), written_at=yesterday)
    assert "came later" in bench.why(upload)
    bench.confirm()
    assert upload.measurements.get().measured_on == clock.day_of(yesterday)


def test_a_file_written_before_the_log_was_chosen_waits(bench):
    chosen_at = Listening.objects.get().started_at
    before = bench.send(greys(before=50.2), written_at=chosen_at - timedelta(microseconds=1))
    assert "came later" in bench.why(before)
    assert bench.send(greys(after=50.3), "next.csv", written_at=clock.now()).state == "done"
