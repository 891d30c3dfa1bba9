import pytest

from labsite.specifications.models import Specification
from tests.accounts.pages import send, text, upload
from tests.specifications.conftest import table


@pytest.fixture
def shown(office, customer):
    form = office.get(f"/specifications/import/?customer={customer.pk}")
    return send(form, file=table(dark=10, grey=20, white=90), save="")


def test_ticked_readings_become_specifications(shown, customer):
    assert not Specification.objects.exists()
    page = send(shown, reading=["0", "2"], name0="Графит", save="", **{"limit0-upper": "2"})
    made = {one.name: one.current.rules for one in customer.specifications.all()}
    assert made.keys() == {"Графит", "white"}
    assert made["Графит"].reference.values == pytest.approx(0.1)
    assert made["white"].reference.values == pytest.approx(0.9)
    assert made["white"].limits[0].upper == 2
    assert [str(note)[:6] for note in page.context["messages"]][1:] == ["white:"]


@pytest.mark.parametrize("name", ["", "DARK", "эмаль", "я" * 301, "a\0"], ids=len)
def test_one_bad_name_is_marked_and_stops_all(shown, enamel, name):
    page = send(shown, name1=name, save="")
    assert [bool(row.error) for row in page.context["rows"]] == [False, True, False]
    assert Specification.objects.count() == 1


def test_fault_in_the_limits_is_told_once(shown):
    page = send(shown, save="", **{"limit0-lower": "5"})
    assert text(page).count(page.context["rules"].limit_errors[0]) == 1
    assert not Specification.objects.exists()


def test_impossible_readings_are_marked(shown):
    page = send(shown, file_scale="fraction", save="")
    assert page.context["source"].errors or all(row.error for row in page.context["rows"])
    assert not Specification.objects.exists()


def test_of_two_specular_modes_the_one_asked_for_is_ticked_and_each_is_named(office):
    page = send(office.get("/specifications/import/"), file=table(**{"A SCI": 20, "A SCE": 16}))
    rows = page.context["rows"]
    assert [(row.reading.specular, row.chosen) for row in rows] == [
        ("included", True),
        ("excluded", False),
    ]
    assert all(row.reading.specular in row.setup and row.setup in text(page) for row in rows)


def test_columns_that_are_not_taken_are_named(office):
    sheet = "Название;Заказчик;L*;a*;b*;Допуск ΔE;Склад\nСерая;Ромашка;50;1;2;0,5;А\n"
    page = send(office.get("/specifications/import/"), file=upload(sheet.encode(), "a.csv"))
    assert len(page.context["rows"]) == 1
    assert page.context["other_columns"] == ["Заказчик", "Допуск ΔE", "Склад"]
    assert "Заказчик; Допуск ΔE; Склад" in text(page)


def test_a_file_of_spectra_alone_has_no_such_columns(shown):
    assert shown.context["other_columns"] == []
