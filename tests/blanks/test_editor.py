"""A manager's blanks, from the editor to a sealed protocol."""

import pytest
from django.test import Client

from labsite.accounts.models import Laboratory
from labsite.accreditation.models import Scope
from labsite.audit.models import Event
from labsite.orders.findings.of_order import of_order
from labsite.orders.issue import signing
from reports import issue
from reports.models import BlankVersion, IssueSettings
from tests.orders import making
from tests.orders.conftest import quick_pdf  # noqa: F401
from tests.reports.steps import rows, text_of

LIST = "/settings/blanks/"


@pytest.fixture
def editor(manager, monkeypatch):
    # tests/reports/test_blanks.py and the browser's test try blanks on paper.
    monkeypatch.setattr("reports.blanks.validation.try_printing", lambda *given: None)
    client = Client()
    client.force_login(manager)
    return client


@pytest.fixture
def order(technician, manager, customer):
    made = making.make_order(technician, customer, making.make_specification(manager, customer))
    making.measure(made, technician)
    return made


def typed(client, address, **changes):
    """What the editor's form would send."""
    form = client.get(LIST + address).context["form"]
    data = {field.name: field.value() for field in form if field.value() not in (None, False)}
    data["section"] = [section.key for section in form.sections()]
    return {name: value for name, value in (data | changes).items() if value is not None}


def save(client, address="full/copy/", **changes):
    given = {"name": "Своя", "code": "Ф-1"} if "copy" in address else {}
    return client.post(LIST + address, typed(client, address, **given | changes))


def draft(order):
    making.run_due()
    order.refresh_from_db()
    return issue.draft_html(signing.draft_of(order).snapshot)


def test_an_order_takes_its_own_blank_then_its_customers_then_the_laboratorys(editor, order):
    save(editor)
    assert "Форма CL-1" in draft(order)
    editor.post(f"{LIST}customary/usual/")
    assert "Форма CL-3" in draft(order)
    type(order.customer).objects.update(protocol_form="blank-1")
    assert "Форма Ф-1, версия 1" in draft(order)
    type(order).objects.update(protocol_form="short")
    assert "Форма CL-2" in draft(order)


def test_a_protocol_keeps_the_version_that_was_signed(editor, order, technician, manager):
    save(editor, **{"label.received_on:ru": "Дата поступления"})
    editor.post(f"{LIST}blank-1/usual/")
    protocol = making.issue(order, technician, manager)
    assert save(editor, "blank-1/", **{"label.received_on:ru": "Принято"}).status_code == 302
    assert [version.number for version in BlankVersion.objects.order_by("pk")] == [1, 2]
    assert "Дата поступления" in issue.draft_html(protocol.snapshot)
    assert Event.objects.filter(record_name="Своя (Ф-1), v2", actor=manager).exists()
    assert editor.get("/audit/").status_code == 200


def test_a_blank_that_changes_after_submission_takes_a_new_signature(
    editor, order, technician, manager
):
    save(editor)
    editor.post(f"{LIST}blank-1/usual/")
    signing.submit(order, by=technician, seen=signing.review(order, technician)[1])
    save(editor, "blank-1/", shows_maker=None)
    order.refresh_from_db()
    assert "changed_since_signed" in {item.code for item in signing.review(order, manager)[0]}


def test_the_blanks_own_fields_and_opinions_are_filled_in_on_the_order(editor, order):
    save(editor, shows_opinions="on", **{"fields:ru": "Номер договора\n", "fields:en": "Contract"})
    editor.post(f"{LIST}blank-1/usual/")
    assert "own_fields_empty" in {finding.code for finding in of_order(order)}
    address = f"/orders/{order.pk}/edit/"
    page = editor.get(address).context
    forms = [page[name] for name in ("form", "details", "conditions", "further") if page.get(name)]
    data = {
        f.html_name: f.value() for form in forms for f in form if f.value() not in (None, False)
    }
    (own,) = (field.name for field in page["form"] if field.label == "Номер договора")
    assert editor.post(address, data | {own: "Д-7", "opinions": "Годится"}).status_code == 302
    assert ["Номер договора", "Д-7"] in rows(draft(order))
    assert "Мнения и интерпретации Годится" in text_of(draft(order))
    type(order).objects.update(language="en")
    assert ["Contract", "Д-7"] in rows(draft(order))


def test_a_refused_blank_names_the_cause_and_keeps_what_was_typed(editor):
    page = save(editor, **{"own.1.text:ru": "Для {закащика}"})
    assert "{закащика}" in page.context["form"].non_field_errors()[0]
    assert "Для {закащика}" in page.text
    assert "CL-1" in save(editor, code="cl-1").context["form"].non_field_errors()[0].upper()
    assert not BlankVersion.objects.exists()


def test_of_two_people_editing_one_blank_the_second_is_told(editor):
    save(editor)
    stale = typed(editor, "blank-1/", name="Вторая")
    save(editor, "blank-1/", name="Первая")
    form = editor.post(f"{LIST}blank-1/", stale).context["form"]
    assert form.non_field_errors()
    assert (BlankVersion.objects.count(), form["name"].value(), form["version"].value()) == (
        2,
        "Вторая",
        2,
    )


def test_a_blank_in_use_is_not_retired_and_a_retired_one_is_not_offered(editor):
    save(editor)
    editor.post(f"{LIST}blank-1/usual/")
    editor.post(f"{LIST}blank-1/retire/")
    assert not BlankVersion.objects.get().is_retired
    for step in ("full/usual/", "blank-1/retire/", "blank-1/usual/"):
        editor.post(LIST + step)
    assert BlankVersion.objects.get().is_retired
    assert IssueSettings.load().protocol_form == "full"


def test_the_preview_shows_a_real_order_on_what_is_typed_and_saves_nothing(editor, order):
    data = typed(editor, "customary/copy/", **{"label.product:ru": "<b>Изделие"})
    shown = editor.post(f"{LIST}preview/", data | {"order": order.pk}).json()["page"]
    assert ["<b>Изделие¹", order.product] in rows(shown)
    assert "Вымышленный пример" in editor.post(f"{LIST}preview/", data).json()["page"]
    assert not BlankVersion.objects.exists()


def test_the_preview_of_an_order_outside_the_scope_claims_no_accreditation(editor, order):
    Laboratory.objects.update(accreditation="RA.RU.00XX00")
    Scope.objects.create(method=order.method, is_accredited=False)
    data = typed(editor, "customary/copy/", order=order.pk)
    shown = editor.post(f"{LIST}preview/", data).json()["page"]
    assert "RA.RU.00XX00" not in shown
    assert "вне области аккредитации" in text_of(shown).lower()
