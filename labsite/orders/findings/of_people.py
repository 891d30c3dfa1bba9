"""Whether those who tested and those who sign are authorised to (ISO/IEC 17025, 6.2.6)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.models import User
from labsite.accreditation.authorisations import Rights, are_required
from labsite.accreditation.models import method_name
from labsite.equipment.fitness import named_days
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, Finding
from labsite.orders.models import State


def _name(case: Case, method: str) -> str:
    own = {item.key: item for item in case.circumstances.characteristics.values()}
    return method_name(own.get(method, method))


def _form_url(case: Case, person: int, methods: list[str], **more: str) -> str:
    """It proposes no date: an authorisation begins when its document says."""
    query = {"person": person, "methods": methods, **more, "next": case.url}
    return f"{reverse('accreditation:authorise')}?{urlencode(query, doseq=True)}"


def testers(case: Case) -> Iterator[Finding]:
    if case.order.is_control or not are_required():
        return
    rights, lacking = Rights(work.person for work in case.work), defaultdict(list)
    for person, method, day in sorted(case.work):
        if not rights.allow(person, "test", method, day):
            lacking[person, method].append(day)
    people = User.objects.in_bulk({person for person, _method in lacking})
    for (person, method), days in lacking.items():
        text = _(
            "%(name)s had no authorisation to test by %(method)s on %(days)s. Have it entered, "
            "or have an authorised person test again."
        ) % {"name": people[person], "method": _name(case, method), "days": named_days(days)}
        url = _form_url(case, person, [method])
        yield Finding("tester_unauthorised", BLOCKS, text, url, is_for_manager=True)


def signed(case: Case) -> Iterator[Finding]:
    """An authorisation may be ended, as of an earlier day, while the order awaits approval."""
    order = case.order
    if order.state == State.SUBMITTED and order.submitted_by and order.submitted_at:
        yield from submitter(case, order.submitted_by, clock.day_of(order.submitted_at))


def submitter(case: Case, person: User, day: date) -> Iterator[Finding]:
    """They sign for each method of their own work. One who tested nothing needs any one of them."""
    if not are_required():
        return
    rights = Rights([person.pk])
    methods = sorted({work.method for work in case.work})
    held = {
        method
        for method in methods
        if rights.allow(person.pk, "test", method, day)
        or rights.allow(person.pk, "approve", method, day)
    }
    own = {work.method for work in case.work if work.person == person.pk}
    if lacking := sorted(own - held) if held else sorted(own) or methods:
        names = "; ".join(_name(case, method) for method in lacking)
        text = _("%(name)s has no authorisation for %(method)s on %(day)s, the day of signing.")
        text %= {"name": person, "method": names, "day": f"{day:%d.%m.%Y}"}
        url = _form_url(case, person.pk, lacking)
        yield Finding("submitter_unauthorised", BLOCKS, text, url, is_for_manager=True)


def approver(case: Case, person: User, day: date) -> Iterator[Finding]:
    if not are_required():
        return
    rights, methods = Rights([person.pk]), sorted({work.method for work in case.work})
    if lacking := [key for key in methods if not rights.allow(person.pk, "approve", key, day)]:
        text = _("%(name)s has no authorisation to approve protocols by %(method)s today.")
        text %= {"name": person, "method": "; ".join(_name(case, key) for key in lacking)}
        url = _form_url(case, person.pk, lacking, may_approve="on")
        yield Finding("approver_unauthorised", BLOCKS, text, url, is_for_manager=True)
