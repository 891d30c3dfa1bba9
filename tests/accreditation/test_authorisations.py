"""Who may test and approve by each method, and on which days."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client

from labsite import clock
from labsite.accreditation import authorisations
from labsite.accreditation.models import Authorisation
from labsite.api import tokens
from labsite.jobs.running import run_due
from labsite.orders.findings.finding import blocking
from labsite.orders.intake import values
from labsite.orders.issue import signing
from labsite.orders.models.value import Entry
from reports.permanent import PermanentRecordError
from tests.conftest import browser_of
from tests.dashboard.work import days_ago
from tests.equipment.making import make_instrument
from tests.equipment.steps import ago
from tests.orders import making
from tests.orders.making import PAINT
from tests.orders.pages import send
from tests.orders.test_signing import sign

pytestmark = pytest.mark.usefixtures("quick_pdf")


@pytest.fixture
def worked(technician, manager, customer, specification):
    """Measured three days ago."""
    make_instrument(manager)
    with days_ago(3):
        order = making.make_order(technician, customer, specification)
        making.measure(order, technician)
    return order


@pytest.fixture
def grant(manager):
    def grant(person, method=PAINT, since=30, until=None, **rights):
        days = {"valid_from": ago(since), "valid_until": None if until is None else ago(until)}
        terms = {"person": person, "methods": [method], **days, **rights}
        return authorisations.authorise(by=manager, **terms)[0]

    return grant


def barred(order, signatory):
    order.refresh_from_db()
    return sorted(finding.code for finding in blocking(signing.review(order, signatory)[0]))


@pytest.mark.parametrize(
    ("terms", "codes"),
    [
        ({"since": 3, "until": 0}, []),
        ({"since": 2}, ["tester_unauthorised"]),
        ({"until": 3}, ["submitter_unauthorised"]),
        ({"until": 4}, ["submitter_unauthorised", "tester_unauthorised"]),
        ({"method": "gost-32278"}, ["submitter_unauthorised", "tester_unauthorised"]),
    ],
)
def test_it_is_judged_on_the_days_of_the_work_and_the_signature(
    worked, technician, grant, terms, codes
):
    assert barred(worked, technician) == []
    grant(technician, **terms)
    assert barred(worked, technician) == codes
    sign(technician, worked, "submit", seen=signing.draft_of(worked).digest)
    assert worked.state == ("in_work" if codes else "submitted")


def test_an_authorised_signer_does_not_cover_anothers_work(worked, manager, technician, grant):
    grant(manager, may_approve=True)
    with pytest.raises(ValidationError, match="Technician"):
        making.submit(worked, manager)
    program = Client(headers={"Authorization": f"Bearer {tokens.create(by=manager, name='x')}"})
    assert "tester_unauthorised" in program.get(f"/api/v1/orders/{worked.pk}/findings").text


def test_a_manager_approves_only_with_that_right_on_that_day(worked, manager, technician, grant):
    grant(technician)
    grant(manager)
    grant(manager, until=1, may_approve=True)
    making.submit(worked, technician)
    assert barred(worked, manager) == ["approver_unauthorised"]
    with pytest.raises(ValidationError):
        making.approve(worked, manager)
    grant(manager, since=0, may_test=False, may_approve=True)
    assert making.approve(worked, manager).number


def test_an_own_characteristic_needs_its_own(worked, manager, technician, grant):
    gloss = making.make_characteristic(manager)
    values.enter_one(worked.samples.first(), gloss, Entry((85,)), by=technician, day=ago(3))
    run_due()
    grant(technician)
    assert barred(worked, technician) == ["submitter_unauthorised", "tester_unauthorised"]
    grant(technician, gloss.key)
    grant(manager, may_approve=True)
    making.submit(worked, technician)
    assert barred(worked, manager) == ["approver_unauthorised"]


def test_ending_keeps_the_record_the_rule_and_the_earlier_work(worked, manager, technician, grant):
    held = grant(technician)
    url = f"/settings/authorisations/{held.pk}/end/"
    assert "Перевод" in send(browser_of(manager), url, reason="Перевод").text
    assert barred(worked, technician) == ["submitter_unauthorised"]
    with pytest.raises(ValidationError):
        authorisations.end(held, ended_on=clock.today() + timedelta(1), reason="Позже", by=manager)
    with pytest.raises(PermanentRecordError):
        held.delete()
    assert Authorisation.objects.get().ended_on == clock.today()


def test_one_struck_out_after_submission_bars_approval(worked, manager, technician, grant):
    held = grant(technician)
    grant(manager, may_approve=True)
    making.submit(worked, technician)
    authorisations.end(held, ended_on=ago(99), reason="Ошибка", by=manager)
    assert barred(worked, manager) == ["submitter_unauthorised", "tester_unauthorised"]
    with pytest.raises(ValidationError):
        making.approve(worked, manager)


def test_what_cannot_be_granted(manager, technician, contact, grant):
    grant(technician)
    for field, person, terms in [
        ("methods", technician, {}),
        ("methods", technician, {"method": "own_99"}),
        ("may_approve", technician, {"may_approve": True}),
        ("may_test", manager, {"may_test": False}),
        ("valid_until", manager, {"until": 31}),
        ("person", contact, {}),
    ]:
        with pytest.raises(ValidationError) as refusal:
            grant(person, **terms)
        assert list(refusal.value.message_dict) == [field]
    with pytest.raises(PermissionDenied):
        authorisations.authorise(person=technician, methods=[PAINT], by=technician)
    assert Authorisation.objects.count() == 1
