"""Slow work holds up no quick work, in the services of the compose file."""

import os
import signal
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest

from tests.system import steps
from tests.system.installations import Composed
from tests.system.mail import MailServer
from tests.system.server import family_of

pytestmark = pytest.mark.services


def test_silent_mail_server_holds_up_no_protocol(tmp_path, database, broker):
    with MailServer() as mail, Composed(tmp_path, database, broker, mail.settings) as lab:
        lab.up()
        lab.open()
        lab.do(steps.add_contacts, 8)
        mail.is_talking.clear()
        lab.work(lab.uploaded())
        lab.until(lambda: mail.callers)
        lab.work(lab.uploaded())
        # Had the protocol waited its turn, every letter of the first would have been tried.
        assert (mail.callers < 8, mail.subjects) == (True, [])
        mail.is_talking.set()
        lab.until(lambda: len(mail.subjects) == 16)


def test_large_orders_leave_a_process_for_a_small_one(production):
    large = [production.do(steps.open_order) for _ in range(2)]
    (production.traps / "reading").touch()
    production.do(steps.upload, large[0], steps.LARGE_SPECTRA)
    production.until(lambda: any(production.traps.glob("reading.*")))
    production.do(steps.upload, large[1], steps.LARGE_SPECTRA)
    production.work(production.uploaded())
    assert [production.do(steps.stage, order) for order in large] == ["reading"] * 2
    production.clear_traps()
    for order in large:
        production.work(order, "ready")


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs Linux")
def test_the_web_process_with_fewer_connections_takes_the_next(production):
    idle = family_of(production.running["web"].pid)[-1]

    def open_files():
        return len(list(Path(f"/proc/{idle}/fd").iterdir()))

    def connect(count):
        for _ in range(count):
            browser = stack.enter_context(httpx.Client(trust_env=False, verify=False))
            assert browser.get(f"{production.url}/static/icon.svg", headers=proxied).is_success

    proxied = {"X-Forwarded-Proto": "https"}
    with ExitStack() as stack:
        os.kill(idle, signal.SIGSTOP)
        try:
            connect(150)
        finally:
            os.kill(idle, signal.SIGCONT)
        before = open_files()
        connect(40)
        assert open_files() - before >= 34
