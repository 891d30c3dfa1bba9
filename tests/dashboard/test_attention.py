"""What waits, what falls due, and how long work takes."""

import re
from datetime import UTC, datetime, time, timedelta

from django.urls import reverse

from labsite import clock
from labsite.accreditation.models import Validation
from labsite.dashboard.turnaround import Turnaround
from labsite.fgis.models import Reporting
from labsite.fgis.steps import save_settings
from labsite.jobs.models import Job
from labsite.orders.issue import amending, signing
from tests.conftest import browser_of
from tests.dashboard.work import days_ago, greys, links, measured, page, rows, words
from tests.equipment.making import make_instrument
from tests.orders import making
from tests.reports.steps import configure


def test_waiting_order_opens_its_review_whatever_the_filters(
    technician, manager, customer, other_customer, specification, head
):
    order = measured(technician, customer, specification, {"one": 50})
    review = reverse("orders:review", args=[order.pk])
    assert not links(page(head, "/dashboard/"), review)
    making.submit(order, technician)
    shown = page(head, "/dashboard/", customer=other_customer.pk)
    assert words(links(shown, review)[0][1]).startswith(f"Утвердить заказ {order.number}")
    signing.return_order(order, by=manager, reason="Проверьте")
    assert not links(page(head, "/dashboard/"), review)


def test_manager_is_not_asked_to_approve_what_they_submitted(
    technician, manager, customer, specification, head
):
    own, *others = (measured(technician, customer, specification, {"one": 50}) for _ in range(3))
    making.submit(own, manager)
    assert f"Заказ {own.number} ждёт утверждения" in words(page(head, "/dashboard/"))
    for order in others:
        making.submit(order, technician)
    shown = page(head, "/dashboard/")
    assert re.findall(r"Утвердить заказ (\S+)", shown) == [order.number for order in others]
    assert words(links(shown, "/dashboard/waiting/")[0][1]).endswith(": 3")


def test_held_protocol_is_not_forgotten(technician, customer, specification, head, issue):
    configure(require_gost_signature=True)
    protocol = issue(measured(technician, customer, specification, {"one": 50}))
    assert f"{protocol} Эмаль серая · ожидает подписи по ГОСТ" in words(page(head, "/dashboard/"))


def test_sealing_that_was_given_up_is_not_said_to_go_on(
    technician, manager, customer, specification, head
):
    order = measured(technician, customer, specification, {"one": 50})
    making.submit(order, technician)
    protocol = making.approve(order, manager)
    assert f"{protocol} Эмаль серая · заверяется" in words(page(head, "/dashboard/"))
    Job.objects.all().delete()
    assert f"{protocol} Эмаль серая · заверение остановлено" in words(page(head, "/dashboard/"))


def test_verification_that_falls_due_is_named(manager, head):
    with days_ago(355):
        instrument = make_instrument(manager)
    shown = words(page(head, "/dashboard/"))
    assert str(instrument) in shown
    assert f"{clock.today() + timedelta(days=10):%d.%m.%Y}" in shown


def test_turnaround_ends_on_the_laboratorys_day_of_the_first_protocol(
    technician, manager, customer, specification, head, issue
):
    with days_ago(10):
        order = measured(technician, customer, specification, {"one": 50})
    # 22:00 UTC is already the next day in Moscow.
    late = datetime.combine(order.received_on + timedelta(days=3), time(22), UTC)
    with clock.moved_to(late):
        issue(order)
    amending.start_amendment(order, by=manager, reason="Опечатка")
    making.run_due()
    issue(order)
    issue(measured(technician, customer, specification, {"two": 50}))
    assert [row[-1] for row in rows(page(head, "/dashboard/turnaround/"))] == ["0", "4"]
    assert rows(page(head, "/dashboard/turnaround/", until=late.date())) == []
    assert rows(page(head, "/dashboard/turnaround/", technician=manager.pk)) == []

    shown = page(head, "/dashboard/")
    assert "0 дн. у половины заказов у 90 % — до 4 дн." in words(shown)
    shown += page(head, "/dashboard/turnaround/").partition('class="tiles"')[2]
    opened = [
        [row[-1] for row in rows(head.get(href).content.decode())]
        for href, _inside in links(shown, "/dashboard/turnaround/")
    ]
    assert opened == [["0", "4"], ["0"], ["0", "4"], ["0"], [], ["4"], [], []]


def test_share_of_orders_within_days():
    found = Turnaround({1: 5, 2: 4, 30: 1})
    assert [found.days_for(percent) for percent in (50, 51, 90, 91)] == [1, 2, 2, 30]
    assert Turnaround({}).days_for(50) is None


def test_work_in_progress_puts_the_overdue_first(technician, customer, specification, head, issue):
    today = clock.today()
    with days_ago(9):
        undated, late, soon, met = (
            making.make_order(technician, customer, specification, due_on=due, assignee=technician)
            for due in (None, today - timedelta(days=2), today, today - timedelta(days=5))
        )
    making.measure(met, technician, greys({"one": 50}))
    issue(met)
    shown = words(page(head, "/dashboard/"))
    assert f"Просрочен заказ {late.number}" in shown
    assert "Срок в ближайшие 3 дня: 1" in shown
    listed = rows(page(head, "/dashboard/in-progress/"))
    assert [row[0] for row in listed] == [late.number, soon.number, undated.number]
    assert listed[0][-2:] == [technician.full_name, f"{late.due_on:%d.%m.%Y} просрочен на 2 дн."]
    for kind, orders in {"overdue": [late], "soon": [soon], "returned": []}.items():
        listed = rows(page(head, "/dashboard/in-progress/", **{kind: 1}))
        assert [row[0] for row in listed] == [order.number for order in orders]


def test_first_day_list_links_what_the_reader_may_do_and_ends_with_a_protocol(
    manager, technician, customer, head, issue
):
    shown = page(head, "/dashboard/")
    assert "Выполнено 2 из 6" in words(shown)
    assert links(shown, reverse("specifications:create"))
    assert not links(shown, reverse("accounts:invite"))
    order = measured(technician, customer, making.make_specification(manager, customer), {"1": 50})
    assert "Выполнено 5 из 6" in words(page(head, "/dashboard/"))
    issue(order)
    assert "Первый день" not in page(head, "/dashboard/")


def test_duties_to_the_accreditation_body_wait_for_the_manager(
    technician, manager, administrator, customer, specification, head, issue
):
    duties = [reverse("fgis:list"), reverse("accreditation:validations")]
    issue(measured(technician, customer, specification, {"one": 50}))
    assert not any(links(page(head, "/dashboard/"), url) for url in duties)
    save_settings(Reporting(is_on=True, working_days=5), by=manager)
    Validation.objects.create(made_by=manager, version="0", passed=1, count=1, sections={})
    shown = page(head, "/dashboard/")
    register, validation = (words(links(shown, url)[0][1]) for url in duties)
    assert "ФГИС протоколов: 1" in register
    assert "обновлена" in validation
    assert not any(links(page(browser_of(administrator), "/dashboard/"), url) for url in duties)
