from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from colorimetry.formats import read, write_cgats
from colorimetry.readings import Coordinates
from labsite import clock
from labsite.jobs.running import run_due
from labsite.orders.intake import uploading
from labsite.orders.models import Measurement, Upload
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import confirm, drop, fields_of, send, text_of, verdicts

PAIR = table({"good": GREY_50, "light": GREY_60})


def stating(**facts):
    """A CGATS file of one grey, with these particulars."""
    (grey,) = read(table({"good": GREY_50}), name="grey.csv", expected="reflectance").readings
    return write_cgats([replace(grey, **facts)])


def test_the_request_only_stores_the_file(browser, order, technician):
    instrument = making.instrument_for(order, technician)
    data = {"instrument": instrument.pk, "files": SimpleUploadedFile("a.csv", PAIR)}
    page = browser.post(f"/orders/{order.pk}/upload/", data, follow=True)
    assert "<progress" in page.text
    assert (Upload.objects.get().state, Upload.objects.get().rows) == ("reading", [])
    run_due()
    assert browser.get(f"/orders/{order.pk}/progress/")["HX-Refresh"] == "true"


def test_nothing_counts_until_it_is_confirmed(browser, order):
    preview = text_of(drop(browser, order, {"a.csv": PAIR}))
    assert "380–780 нм, шаг 5 нм" in preview
    confirm(browser, order, "save")
    assert not Measurement.objects.exists()
    assert "10,00" in text_of(confirm(browser, order))
    assert verdicts(order) == {"good": "pass", "light": "fail"}


def test_a_bad_cell_is_named_and_no_half_of_the_file_stays(browser, order):
    broken = PAIR.replace(b"500,0.18419", b"500,oops")
    page = text_of(drop(browser, order, {"a.csv": broken}))
    assert "oops" in page
    assert "26" in page.partition("a.csv")[2]
    confirm(browser, order)
    assert not Measurement.objects.exists()
    assert browser.get(f"/orders/files/{Upload.objects.get().pk}/original/").content == broken


def test_a_pasted_table_is_a_file(browser, order):
    drop(browser, order, {}, pasted=PAIR.decode().replace(",", "\t").replace(".", ","))
    confirm(browser, order)
    assert verdicts(order) == {"good": "pass", "light": "fail"}


def test_several_files_go_up_at_once_and_a_twin_is_noticed(browser, order):
    files = {"a.csv": PAIR, "copy.csv": PAIR, "b.csv": table({"third": GREY_50})}
    assert "copy.csv" in text_of(drop(browser, order, files))
    confirm(browser, order)
    assert Measurement.objects.count() == 3


def test_the_same_file_in_another_order_is_pointed_out(browser, measured, technician, customer):
    second = making.make_order(technician, customer)
    assert f"в другом заказе: {measured.number}" in text_of(drop(browser, second, {"a": PAIR}))


def test_a_changed_scale_is_asked_of_the_next_file(browser, order):
    drop(browser, order, {"a.csv": table({"black": 0.9})})
    confirm(browser, order, f"{Upload.objects.get().pk}:scale:percent")
    confirm(browser, order)
    assert Measurement.objects.get().reading.values[0] == pytest.approx(0.009)
    (question,) = drop(browser, order, {"b.csv": table({"next": 0.8})}).context["questions"]
    assert question["action"].endswith(":scale")


def test_readings_are_assigned_and_left_out(browser, order):
    drop(browser, order, {"a.csv": table({"a": 0.18, "b": 0.18838, "stray": 0.9})})
    pk = Upload.objects.get().pk
    places = {f"{pk}-0-sample": "Панель", f"{pk}-1-sample": "Панель", f"{pk}-1-position": "угол"}
    confirm(browser, order, untick=[f"{pk}-2-taken"], **places)
    assert sorted(Measurement.objects.values_list("position", flat=True)) == ["1", "угол"]
    assert order.evaluations.get().result["figures"]["L"] == pytest.approx(50, abs=0.005)
    assert not Upload.objects.get().is_whole


def test_edits_on_each_page_of_a_long_file_are_kept(browser, order):
    drop(browser, order, {"a.csv": table({f"s{n}x": GREY_50 for n in range(220)})})
    pk = Upload.objects.get().pk
    second = confirm(browser, order, "page:2", untick=[f"{pk}-0-taken"])
    assert f"{pk}-219-sample" in fields_of(second)
    send(browser, second.wsgi_request.get_full_path(), action="confirm", untick=[f"{pk}-219-taken"])
    assert set(verdicts(order)) == {f"s{n}x" for n in range(1, 219)}


def test_all_readings_become_one_sample_in_a_click(browser, order):
    drop(browser, order, {"a.csv": PAIR})
    confirm(browser, order, "group:one")
    confirm(browser, order)
    assert order.samples.get().measurements.count() == 2


@pytest.mark.parametrize(
    ("facts", "named"),
    [
        ({"quantity": "transmittance"}, ("коэффициент пропускания", "коэффициент отражения")),
        ({"specular": "excluded"}, ("без зеркальной", "с зеркальной")),
    ],
)
def test_a_file_against_the_specification_is_refused_with_both_named(browser, order, facts, named):
    refusal = drop(browser, order, {"a.txt": stating(**facts)}).context["findings"][0].text
    assert all(name in refusal for name in named)
    confirm(browser, order, **{f"{Upload.objects.get().pk}-0-taken": "on"})
    assert not Measurement.objects.exists()


def test_a_files_own_date_counts_unless_its_clock_is_wrong(browser, order):
    long_ago = clock.now() - timedelta(days=900)
    page = drop(browser, order, {"a.txt": stating(measured_at=long_ago)})
    assert f"{clock.day_of(long_ago):%d.%m.%Y}" in page.context["findings"][0].text
    confirm(browser, order, untick=["all-file_dates"])
    assert Measurement.objects.get().measured_on == clock.today()
    assert Measurement.objects.get().reading.measured_at == long_ago


def test_an_instrument_that_disagrees_is_shown_beside_ours(browser, order):
    own = Coordinates("lab", (52.0, 0.0, 0.0), "D65", 10)
    page = text_of(drop(browser, order, {"a.txt": stating(coordinates=own)}))
    assert "≠ L* 52,00 / 50,00" in page
    assert "расходятся с нашими" in page


def test_a_file_that_came_later_is_not_confirmed_unseen(browser, order):
    seen = fields_of(drop(browser, order, {"a.csv": PAIR}))
    drop(browser, order, {"b.csv": table({"later": GREY_50})})
    browser.post(f"/orders/{order.pk}/confirm/", seen | {"action": "confirm"})
    run_due()
    assert set(verdicts(order)) == {"good", "light"}


def test_a_page_from_before_a_new_reading_confirms_nothing(browser, order):
    seen = fields_of(drop(browser, order, {"a.csv": PAIR}))
    confirm(browser, order, f"{Upload.objects.get().pk}:scale:percent")
    browser.post(f"/orders/{order.pk}/confirm/", seen | {"action": "confirm"})
    run_due()
    assert not Measurement.objects.exists()


def test_the_last_instrument_is_remembered(browser, order, technician, customer):
    make_instrument(technician)
    second = make_instrument(technician)
    drop(browser, order, {"a.csv": PAIR}, instrument=second.pk)
    later = making.make_order(technician, customer)
    assert fields_of(browser.get(later.get_absolute_url()))["instrument"] == str(second.pk)


def test_an_instrument_of_the_wrong_kind_is_refused(order, technician):
    radiometer = make_instrument(technician, "spectroradiometer")
    with pytest.raises(ValidationError, match="не подходит"):
        uploading.receive(PAIR, "a.csv", by=technician, order=order, instrument=radiometer)


def test_a_wrong_file_is_excluded_whole_and_can_go_up_again(browser, measured):
    send(browser, f"/orders/files/{Upload.objects.get().pk}/exclude/", reason="Не тот прибор")
    assert verdicts(measured) == {}
    drop(browser, measured, {"a.csv": PAIR})
    confirm(browser, measured)
    assert (len(verdicts(measured)), Measurement.objects.count()) == (2, 4)


def test_a_file_goes_from_the_inbox_to_an_order(browser, order, technician):
    upload = uploading.receive(PAIR, "a.csv", by=technician)
    instrument = making.instrument_for(order, technician)
    send(browser, f"/orders/inbox/?order={order.pk}", chosen=upload.pk, instrument=instrument.pk)
    confirm(browser, order)
    assert len(verdicts(order)) == 2


def test_a_habit_never_overrides_what_a_file_shows(browser, order):
    drop(browser, order, {"a.csv": PAIR})
    confirm(browser, order)
    drop(browser, order, {"b.csv": table({"hundredfold": 100 * GREY_50})})
    confirm(browser, order)
    assert verdicts(order)["hundredfold"] == "pass"


def test_a_habit_of_one_format_does_not_reach_another(browser, order):
    drop(browser, order, {"a.csv": table({"hundredfold": 100 * GREY_50})})
    confirm(browser, order)
    drop(browser, order, {"b.txt": stating().replace(b"SPECTRAL_NORM", b"OTHER")})
    confirm(browser, order)
    assert verdicts(order)["good"] == "pass"


def test_the_same_name_in_two_files_is_not_averaged_into_a_pass(browser, order):
    drop(browser, order, {"A.csv": table({"x1": 0.17})})
    confirm(browser, order)
    page = drop(browser, order, {"B.csv": table({"x1": 0.1984})})
    assert "заведены отдельно: x1 (B)" in text_of(page)
    confirm(browser, order)
    assert verdicts(order) == {"x1": "fail", "x1 (B)": "fail"}


def test_joining_is_pointed_out_and_uneven_points_get_no_verdict(browser, order):
    drop(browser, order, {"A.csv": table({"x1 т1": 0.17})})
    confirm(browser, order)
    assert "по всем вместе: x1" in text_of(
        drop(browser, order, {"B.csv": table({"x1 т2": 0.1984})})
    )
    confirm(browser, order)
    assert verdicts(order) == {"x1": "unjudged"}
    assert 'data-code="unjudged"' in browser.get(f"/orders/{order.pk}/review/").text


def test_reading_a_file_again_keeps_what_was_arranged(browser, order):
    drop(browser, order, {"a.csv": PAIR})
    pk = Upload.objects.get().pk
    typed = {f"{pk}-0-sample": "Дверь", "all-geometry": "8/d", "all-measured_on": "01.02.2026"}
    page = confirm(browser, order, f"{pk}:scale:fraction", untick=[f"{pk}-1-taken"], **typed)
    assert typed.items() <= fields_of(page).items()
    assert f"{pk}-1-taken" not in fields_of(page)


def test_a_typed_date_wins_over_the_files(browser, order):
    drop(browser, order, {"a.txt": stating(measured_at=clock.now() - timedelta(days=900))})
    day = clock.today() - timedelta(days=2)
    confirm(browser, order, **{"all-measured_on": f"{day:%d.%m.%Y}"})
    assert Measurement.objects.get().measured_on == day


def test_wrong_conditions_are_named_and_can_be_corrected(browser, order):
    drop(browser, order, {"a.csv": PAIR})
    mode = "all-specular"
    confirm(browser, order, **{mode: "excluded"})
    assert "без зеркальной" in text_of(browser.get(order.get_absolute_url()))
    confirm(browser, order, **{mode: "included"})
    confirm(browser, order)
    assert len(verdicts(order)) == 2


def test_an_unticked_namesake_keeps_the_file_from_the_customer(browser, order):
    drop(browser, order, {"a.csv": PAIR.replace(b"light", b"good")})
    confirm(browser, order, untick=[f"{Upload.objects.get().pk}-1-taken"])
    assert (Upload.objects.get().state, Upload.objects.get().is_whole) == ("done", False)
