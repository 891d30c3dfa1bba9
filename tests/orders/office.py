"""Signing, amending and withdrawing through the pages. Everything here is invented."""

from labsite import clock
from labsite.equipment.records.budgets import add_budget
from labsite.jobs.running import run_due
from reports import keys
from reports.models import IssueSettings, Protocol
from tests.conftest import PASSWORD, browser_of
from tests.equipment.making import YEAR
from tests.orders.pages import send


class SigningPage:
    """It is read now, and may be signed later."""

    def __init__(self, user, order):
        self.browser, self.order = browser_of(user), order
        self.page = self.browser.get(f"/orders/{order.pk}/review/")

    @property
    def codes(self):
        return [finding.code for finding in self.page.context["findings"]]

    def sign(self, step):
        """Gives the order's state afterwards."""
        keys.ensure_key("Лаборатория")
        seen = self.page.context["digest"]
        assert not self.page.context["sign_at"] or f'name="seen" value="{seen}"' in self.page.text
        self.browser.post(f"/orders/{self.order.pk}/{step}/", {"seen": seen, "password": PASSWORD})
        run_due()
        self.order.refresh_from_db()
        return self.order.state


def submit(order, user):
    page = SigningPage(user, order)
    assert page.sign("submit") == "submitted", page.codes


def issue(order, technician, manager):
    submit(order, technician)
    assert SigningPage(manager, order).sign("approve") in ("issued", "approved")
    return Protocol.objects.get(pk=order.protocol_id)


def step(user, order, name, reason="Причина", **fields):
    page = send(browser_of(user), f"/orders/{order.pk}/{name}/", reason=reason, **fields)
    order.refresh_from_db()
    return page


def withdraw(manager, protocol, **fields):
    url = f"/protocols/{protocol.pk}/withdraw/"
    page = send(browser_of(manager), url, reason="Отзыв", **fields)
    protocol.refresh_from_db()
    return page


def exclude(user, order, name):
    sample = order.samples.get(name=name, is_excluded=False)
    fields = {"chosen": sample.pk, "exclude": "", "reason": "Царапина"}
    browser_of(user).post(f"/orders/{order.pk}/samples/", fields)
    run_due()
    sample.refresh_from_db()
    assert sample.is_excluded


def hold(is_held=True):
    IssueSettings.objects.update_or_create(pk=1, defaults={"require_gost_signature": is_held})


def new_budget(manager, instrument, expanded):
    """From a year ago on, the instrument's U of ΔE*ab is this."""
    add_budget(
        instrument=instrument,
        by=manager,
        level="typed",
        valid_from=clock.today() - YEAR,
        typed={"dE76": expanded},
        sources={"typed": "Описание типа"},
        reason="Поверка",
    )
