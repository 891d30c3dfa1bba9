"""Slow work holds up no quick work, in the services of the compose file."""

import pytest

from tests.system import steps
from tests.system.installations import Composed
from tests.system.mail import MailServer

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
