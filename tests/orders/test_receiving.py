from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite import clock
from labsite.orders.intake import editing
from labsite.orders.models import Order
from tests.orders import making
from tests.orders.pages import fields_of, send, text_of


@pytest.fixture
def glass(technician, customer):
    return making.make_order(technician, customer, method="gost-32278")


def receive(browser, order, **typed):
    return send(browser, f"/orders/{order.pk}/receive/", **typed)


def registered(order, *fields):
    return list(order.samples.order_by("number").values_list(*fields))


@pytest.mark.parametrize(
    "listed",
    [
        "Панель 1, матовая\tМ-1\t17\r\n\r\nПанель 2\r\n",
        "Панель 1, матовая; М-1; 17\nПанель 2",
        "№ п/п\tПартия\tНаименование\tМаркировка\n1\t17\tПанель 1, матовая\tМ-1\n2\t\tПанель 2\t",
    ],
)
def test_samples_are_typed_or_pasted(browser, order, listed):
    receive(browser, order, listed=listed)
    expected = [("Панель 1, матовая", "М-1", "17"), ("Панель 2", "", "")]
    assert registered(order, "name", "marking", "batch") == expected


@pytest.mark.parametrize(
    ("listed", "complaint"),
    [
        ("А\nА", "«А»"),
        ("Панель 2\nпанель  2", "за одно"),
        ("А\n\tМ-2", "Строка 2"),
        ("А\t1\t2\t3\t4", "столбцов больше"),
        ("Образец\tЦена\nА\t5", "«Цена»"),
        ("", "Перечислите"),
    ],
)
def test_a_faulty_list_registers_nothing(browser, order, listed, complaint):
    page = receive(browser, order, listed=listed)
    assert complaint in text_of(page)
    assert (fields_of(page)["listed"], order.samples.count()) == (listed, 0)


def test_three_products_of_three_specimens_get_nine_labels(browser, glass):
    page = receive(browser, glass, count="3", thickness="4 мм", labels="")
    codes = [label["code"] for label in page.context["labels"]]
    assert codes == [f"K{glass.pk}-0{product}-{n}" for product in (1, 2, 3) for n in (1, 2, 3)]
    sample = glass.samples.get(number=3)
    assert (sample.name, sample.specimen("2")["thickness"]) == ("Изделие 3", 4)
    assert browser.get("/orders/", {"q": codes[-1].lower()}).url == sample.get_absolute_url()


def test_a_specimen_gets_its_thickness_and_place(browser, glass):
    receive(browser, glass, listed="Лист 1\t\t\t\t4\tу кромки\nЛист 1\t\t\t\t4,1\tв центре")
    sample = glass.samples.get()
    url = f"/orders/{glass.pk}/specimens/"
    assert "errorlist" in send(browser, url, **{f"thickness-{sample.pk}-2": "4 см"}).text
    send(browser, url, **{f"thickness-{sample.pk}-2": "3,9"})
    assert glass.samples.get().specimens == [
        {"position": "1", "thickness": 4, "cut_from": "у кромки"},
        {"position": "2", "thickness": 3.9, "cut_from": "в центре"},
    ]


def test_an_attachment_is_kept_once_and_only_ever_downloaded(browser, order):
    for _time in range(2):
        paper = SimpleUploadedFile("заявка.html", b"<script>")
        browser.post(f"/orders/{order.pk}/attach/", {"papers": [paper]})
    url = f"/orders/attachments/{order.attachments.get().pk}/"
    answer = browser.get(url)
    assert (answer.content, answer["Content-Disposition"][:10]) == (b"<script>", "attachment")
    send(browser, f"{url}remove/", reason="Чужая заявка")
    assert browser.get(url).status_code == 404


def test_the_customer_is_corrected_with_its_specification(
    browser, measured, manager, other_customer
):
    theirs = making.make_specification(manager, other_customer).current
    url, typed = f"/orders/{measured.pk}/customer/", {"customer": other_customer.pk, "reason": "Да"}
    assert "прежнему заказчику" in text_of(send(browser, url, **typed))
    send(browser, url, specification=theirs.pk, **typed)
    results = measured.evaluations.current().values_list("customer", "specification")
    assert set(results) == {(other_customer.pk, theirs.pk)}


def test_the_customer_stays_once_there_is_a_protocol(issued, technician, other_customer):
    Order.objects.update(state="in_work")
    with pytest.raises(ValidationError, match="протокол"):
        editing.correct_customer(Order.objects.get(), other_customer, by=technician, reason="Да")


def test_the_queue_finds_what_is_overdue_and_whose_it_is(browser, order, technician, customer):
    days = {"received_on": clock.today() - timedelta(5), "due_on": clock.today() - timedelta(1)}
    late = making.make_order(technician, customer, assignee=technician, **days)
    for query in ("state=overdue", f"assignee={technician.pk}"):
        assert list(browser.get(f"/orders/?{query}").context["table"].records) == [late]
    assert list(browser.get("/orders/?sort=due").context["table"].records) == [late, order]
