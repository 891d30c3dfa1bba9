"""Customers, and with them what all imports share. The taxpayer numbers are invented."""

import io
import zipfile

import pytest

from labsite.accounts.customers import save_customer
from labsite.accounts.models import Customer, User
from labsite.audit.models import Event
from labsite.imports import tasks
from labsite.imports.kinds import customers
from labsite.imports.models import Import
from labsite.imports.sheets import read_sheets
from labsite.jobs import progress
from labsite.jobs.models import Job
from labsite.jobs.running import run_due
from tests.accounts.pages import in_english, text
from tests.imports.pages import (
    columns_page,
    confirmed,
    exported,
    imported,
    matched,
    outcomes,
    previewed,
)

# By the weights 2, 4, 10, 3, 5, 9, 4, 6, 8: 4 + 8 = 12 ≡ 1, and 14 + 28 + 8 = 50 ≡ 6 (mod 11).
ADYGEAN, MOSCOW = "0100000011", "7700000016"
TWO = f"Наименование;ИНН;Адрес\nООО «Альфа»;{ADYGEAN};Майкоп\nАО «Бета»;{MOSCOW};Москва, д. 1\n"


def test_an_untidy_workbook_goes_in_under_the_persons_name(head, manager):
    sheet = [
        ["Реестр заказчиков"],
        [],
        ["№ п/п", "Юр. адрес", "ИНН", "КПП", "Наименование организации", "Скидка"],
        [1, 2, 3, 4, 5, 6],
        [1, "Майкоп,\nул. Первая", int(ADYGEAN), 10101001, " ООО  «Альфа» ", 5],
        [],
        [2, "Москва", f"{MOSCOW} / 770101001", "-", "АО «Бета»"],
    ]
    record = imported(head, "customers", sheet, F="-")
    assert list(Customer.objects.values_list("name", "tax_number", "kpp", "address")) == [
        ("АО «Бета»", MOSCOW, "770101001", "Москва"),
        ("ООО «Альфа»", ADYGEAN, "010101001", "Майкоп, ул. Первая"),
    ]
    assert [(line["row"], len(line["notes"])) for line in record.lines] == [(5, 1), (7, 0)]
    assert "F «Скидка»" in text(head.get(record.get_absolute_url()))
    assert Event.objects.filter(action="created", actor=manager).count() == 2
    assert "таблица" in text(head.get("/audit/"))
    assert outcomes(previewed(head, "customers", sheet, F="-")) == ["same", "same"]


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("mark", [";", ",", "\t"])
def test_csv_of_any_dialect(head, encoding, mark):
    table = (
        f'Список\nКлиент{mark}Адрес\n"ООО ""Альфа"""{mark}"Москва, д. 1; к. 2"\nБета{mark}Тверь\n'
    )
    imported(head, "customers", table.encode(encoding))
    assert Customer.objects.get(name='ООО "Альфа"').address == "Москва, д. 1; к. 2"


@pytest.mark.parametrize("chosen", [{}, {"C": "name"}, {"A": "-", "C": "-"}], ids=str)
def test_each_column_needs_its_own_answer(head, chosen):
    page = matched(columns_page(head, "customers", "Клиент;Адрес;Склад\nА;Б;В\n"), **chosen)
    assert page.context["form"].errors
    assert Import.objects.get().state == "matching"


def test_rows_below_the_table_are_left_out_aloud(head):
    page = columns_page(head, "customers", TWO + "Итого: 2\n")
    rows = {"rows-revision": 0, "rows-sheet": 0, "rows-last_row": 3}
    matched(head.post(page.wsgi_request.path, rows, follow=True))
    run_due()
    record = Import.objects.get()
    assert (outcomes(record), len(record.omissions)) == (["new", "new"], 1)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Гамма;7700000017;Тверь", "7700000017"),
        ("Гамма;7,7E+09;Тверь", "7,7E+09"),
        ("Гамма;;", "адрес"),
        ("Гамма;;#Н/Д", "#Н/Д"),
        ("Гамма \ue000;;Тверь", "Гамма"),
        (f"Гамма;{MOSCOW};Тверь", "строка 3"),
    ],
)
def test_one_wrong_row_is_named_and_stops_all(head, row, cause):
    record = confirmed(head, previewed(head, "customers", (TWO + row).encode()))
    assert outcomes(record) == ["new", "new", "wrong"]
    assert record.lines[2]["row"] == 4
    assert cause in record.lines[2]["causes"][0]
    assert not Customer.objects.exists()


@pytest.mark.parametrize("data", [b"\n;;\n", b"%PDF-1.7", b"PK\x03\x04cut", b'a;b\n"open;1\nc;2\n'])
def test_a_file_that_is_no_table_is_refused(head, data):
    assert columns_page(head, "customers", data).context["form"].errors
    assert not Import.objects.exists()


def test_changes_are_shown_and_an_empty_cell_keeps_its_value(head):
    imported(head, "customers", TWO)
    table = (
        f"Наименование;ИНН;КПП;Адрес\nООО «Альфа»;;;\nПАО «Бета»;{MOSCOW};770101001;\n"
        "Вега;;;Тверь\nВега;;;Тверь\n"
    )
    record = imported(head, "customers", table)
    assert outcomes(record) == ["same", "changed", "new", "same"]
    assert record.lines[1]["changes"][0][1:] == ["АО «Бета»", "ПАО «Бета»"]
    assert Customer.objects.get(name="ПАО «Бета»").address == "Москва, д. 1"
    branch = f"Наименование;ИНН;КПП;Адрес\nФилиал;{MOSCOW};690102001;Тверь\n"
    assert outcomes(imported(head, "customers", branch)) == ["new"]


def test_a_stale_preview_is_not_applied(head, manager):
    record = previewed(head, "customers", TWO)
    save_customer(Customer(name="Бета", address="Тула", tax_number=MOSCOW), by=manager)
    record = confirmed(head, record)
    assert (record.state, outcomes(record)) == ("stale", ["new", "changed"])
    assert Customer.objects.get().name == "Бета"
    assert confirmed(head, record).state == "done"


def test_a_preview_that_another_tab_replaced_is_not_confirmed(head):
    seen = previewed(head, "customers", TWO)
    matched(head.get(f"/imports/{seen.pk}/columns/"), B="-")
    run_due()
    assert confirmed(head, seen).state == "previewed"
    assert not Customer.objects.exists()


def test_a_refusal_while_saving_undoes_the_rows_before_it(head, monkeypatch):
    record = previewed(head, "customers", TWO)

    def racing(customer, **options):
        if customer.tax_number == MOSCOW:
            Customer.objects.create(name=customer.name, tax_number=MOSCOW)
        return save_customer(customer, **options)

    monkeypatch.setattr(customers, "save_customer", racing)
    record = confirmed(head, record)
    assert (record.state, outcomes(record)) == ("stale", ["new", "wrong"])
    assert not Customer.objects.exists()


def test_the_role_is_checked_when_the_work_is_done(head):
    record = previewed(head, "customers", TWO)
    head.post(f"/imports/{record.pk}/confirm/", {"revision": record.revision})
    User.objects.update(is_active=False)
    run_due()
    assert not Customer.objects.exists()


def test_progress_shows_while_the_lease_cannot_be_renewed(head):
    record = previewed(head, "customers", TWO)
    head.post(f"/imports/{record.pk}/confirm/", {"revision": record.revision})
    with progress.followed(Job.objects.get().pk):
        progress.report("Saving the rows", 1, 2)
        page = head.get(record.get_absolute_url(), headers={"HX-Request": "true"})
    assert '<progress max="2" value="1"' in text(page)


def test_work_that_runs_twice_imports_once(head):
    record = imported(head, "customers", TWO)
    tasks.apply_import.run(record.pk)
    assert confirmed(head, record).state == "done"
    assert Customer.objects.count() == 2


def test_the_export_is_text_and_comes_back_unchanged(head, manager):
    Customer.objects.create(
        name="=1+1", address="а  б", tax_number=ADYGEAN, contact_person="+7 900"
    )
    Customer.objects.create(name="Филиал", address="12/26", tax_number=ADYGEAN, is_active=False)
    Customer.objects.create(name="Старый", address="-", tax_number="не указан")
    data = exported(head, "customers")
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
    assert read_sheets(data)[0].rows[1][:3] == ["=1+1", "+7 900", ADYGEAN]
    for client in (head, in_english(manager)):
        assert outcomes(previewed(client, "customers", data)) == ["same"] * 3


@pytest.mark.parametrize("kind", ["customers", "instruments", "specifications"])
def test_every_heading_of_the_template_is_recognised(head, kind):
    header = read_sheets(head.get(f"/imports/{kind}/template/").content)[0].rows[0]
    form = columns_page(head, kind, [header, ["x"] * len(header)]).context["form"]
    assert [form.kind.columns[field.value()].label for field in form.of_columns()] == header
