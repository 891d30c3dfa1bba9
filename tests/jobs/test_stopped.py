"""Work that is given up is tried again, and shown."""

import multiprocessing
import re
from contextlib import contextmanager
from smtplib import (
    SMTPAuthenticationError,
    SMTPDataError,
    SMTPRecipientsRefused,
    SMTPSenderRefused,
    SMTPServerDisconnected,
)
from unittest.mock import patch

import pytest

from labsite.audit.models import Event
from labsite.jobs import mail, progress, slots, stopped
from labsite.jobs.models import Job, Stoppage
from labsite.jobs.running import TRIES, execute, run_due
from labsite.jobs.work import TryLater
from labsite.orders.intake import uploading
from labsite.orders.models import UploadState
from tests.conftest import browser_of
from tests.equipment.making import make_instrument
from tests.jobs.conftest import let_pass
from tests.orders import making


def use_up_tries():
    for _ in range(TRIES + 1):
        run_due()
        let_pass(20)


def a_day_later():
    let_pass(24 * 3600)
    stopped.try_due()


def test_work_is_tried_again_later_by_itself(chore):
    chore.errors = [ValueError()] * TRIES
    chore.request(7)
    use_up_tries()
    stopped.try_due()
    assert (Job.objects.count(), chore.work.state(7).is_stopped) == (0, True)
    assert "Следующая попытка" in stopped.listed()[0].text
    a_day_later()
    assert stopped.listed() == []
    run_due()
    assert (chore.done, chore.work.state(7)) == ([7], None)


def test_after_a_few_rounds_it_is_left_to_the_manager(chore, manager):
    chore.errors = [ValueError()] * TRIES * 4
    chore.request(7)
    for _ in range(6):
        use_up_tries()
        a_day_later()
    assert (chore.abandoned, chore.done) == ([7] * 4, [])
    browser = browser_of(manager)
    assert "больше не будет" in browser.get("/stopped/").text
    browser.post("/stopped/settle/", {"again": [Stoppage.objects.get().pk, "x"]})
    run_due()
    assert chore.done == [7]
    assert "Остановившихся задач нет" in browser.get("/stopped/").text


def test_dismissed_work_is_neither_listed_nor_tried(chore, manager):
    chore.errors = [ValueError()] * TRIES
    chore.request(7)
    use_up_tries()
    browser_of(manager).post("/stopped/settle/", {"dismiss": Stoppage.objects.get().pk})
    a_day_later()
    assert (stopped.listed(), Job.objects.count()) == ([], 0)


def test_dismissing_and_retrying_all_are_in_the_trail(chore, manager):
    first, *_others = [Stoppage.objects.create(work=chore.work.name, subject=n) for n in (7, 8, 9)]
    browser = browser_of(manager)
    for _ in range(2):
        browser.post("/stopped/settle/", {"dismiss": first.pk})
    keys = re.findall(r'"hidden" name="again" value="(\d+)"', browser.get("/stopped/").text)
    browser.post("/stopped/settle/", {"again": keys})
    run_due()
    assert chore.done == [8, 9]
    events = Event.objects.filter(actor=manager, record="").values_list("record_name", "action")
    assert sorted(events) == [("7", "dismissed"), ("8", "retried"), ("9", "retried")]
    page = browser.get("/audit/").text
    assert "задача снята с повтора" in page
    assert re.search(r">\s*7\s*</div>", page)


def test_long_wait_for_something_outside_is_listed_with_its_cause(chore):
    chore.errors = [TryLater("no font")]
    chore.request(7)
    run_due()
    assert stopped.listed() == []
    let_pass(601)
    assert "no font" in stopped.listed()[0].text


@pytest.mark.parametrize(
    ("error", "is_final"),
    [
        (SMTPRecipientsRefused({"a@example.invalid": (550, b"No such user")}), True),
        (SMTPSenderRefused(553, b"Not your address", "b@example.invalid"), True),
        (SMTPDataError(554, b"Spam"), True),
        (SMTPAuthenticationError(535, b"Wrong password"), True),
        (SMTPRecipientsRefused({"a@example.invalid": (450, b"Later")}), False),
        (SMTPDataError(451, b"Later"), False),
        (SMTPServerDisconnected(), False),
        (TimeoutError(), False),
    ],
)
def test_only_a_permanent_reply_ends_a_letter(chore, error, is_final):
    chore.during = lambda: mail.send("News", "Text", "a@example.invalid")
    chore.request(7)
    with patch("labsite.jobs.mail.send_mail", side_effect=error):
        run_due()
    a_day_later()
    assert Job.objects.exists() != is_final
    state = chore.work.state(7)
    assert (state.is_stopped, "письмо: 5" in state.text) == (is_final, is_final)


@pytest.mark.parametrize("is_sent_again", [False, True])
def test_file_that_crashed_is_read_later_unless_it_came_again(
    technician, manager, customer, is_sent_again
):
    order = making.make_order(technician, customer, making.make_specification(manager, customer))
    place = {"by": technician, "order": order, "instrument": make_instrument(manager)}
    data = making.table({"good": making.GREY_50})
    upload = uploading.receive(data, "spectra.csv", **place)
    with patch("labsite.orders.intake.remembered.parse", side_effect=MemoryError):
        use_up_tries()
    assert "spectra.csv" in stopped.listed()[0].what
    if is_sent_again:
        uploading.receive(data, "again.csv", **place)
    a_day_later()
    run_due()
    upload.refresh_from_db()
    assert upload.state == (UploadState.FAILED if is_sent_again else UploadState.READY)
    assert not Stoppage.objects.exists()


def test_running_work_says_how_far_it_is(chore):
    seen = []

    def look():
        progress.report("Confirm", 3, 10)
        seen.append(chore.work.state(7))

    chore.during = look
    chore.request(7)
    assert chore.work.state(7).text == "В очереди"
    run_due()
    assert (seen[0].done, seen[0].total) == (3, 10)
    assert seen[0].text.startswith("Подтвердить: 3 из 10")


@contextmanager
def slot_held_by_another_process(kind):
    context = multiprocessing.get_context("fork")
    held = context.Event()

    def hold():
        with slots.taken(kind):
            held.set()
            context.Event().wait(60)

    holder = context.Process(target=hold)
    holder.start()
    try:
        assert held.wait(60)
        yield
    finally:
        holder.kill()
        holder.join()


def test_large_work_waits_for_a_slot_and_small_work_does_not(chore, monkeypatch):
    monkeypatch.setattr(slots, "_SLOTS", {})
    monkeypatch.setattr(chore.work.subjects, "is_large", lambda subject: subject > 100)
    slots.provide({slots.LARGE: 1})
    chore.request(1000)
    chore.request(1)
    with slot_held_by_another_process(slots.LARGE):
        for job in Job.objects.order_by("pk"):
            execute(job.pk)
        assert (chore.done, Job.objects.get().attempts) == ([1], 0)
    run_due()
    assert chore.done == [1, 1000]
