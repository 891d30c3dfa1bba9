"""What lies outside the scope of accreditation is marked in the protocol."""

import json
from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods import METHODS
from labsite.accounts.models import Laboratory
from labsite.accreditation.models import Scope
from labsite.accreditation.scope import save_scope
from labsite.orders.issue import signing
from reports import amendment, pades, pdf, proof
from reports.blanks.blank import SHIPPED
from reports.compose import compose
from reports.document import Paragraph
from reports.proof.document import values
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.making import PAINT
from tests.orders.pages import send
from tests.reports.snapshots import snapshot
from tests.reports.steps import IMPRINT, stranger

MARKS = {"ru": "вне области аккредитации", "en": "scope of accreditation", "zh": "认可范围"}
_SHORT = SHIPPED["customary"]
BLANKS = [*SHIPPED.values(), replace(_SHORT, sections=_SHORT.sections[:-1])]


def marked(content):
    blocks = compose(content, IMPRINT).blocks
    said = (f"{b.lead} {b.text}" for b in blocks if isinstance(b, Paragraph))
    return [text for text in said if MARKS[content["language"]] in text.lower()]


def wholly_outside(method, **options):
    content = snapshot(method, **options)
    keys = Scope(method=method, is_accredited=False).unaccredited
    content["laboratory"] |= {"unaccredited": keys, "unaccredited_method": True}
    return content


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_it_is_marked_on_every_blank_in_every_language(method):
    content = snapshot(method.id, count=2)
    results = (*content["outcome"]["samples"], *content["outcome"]["lots"])
    keys = {check["characteristic"] for one in results for check in one["checks"]}
    keys = sorted(keys | {*method.headline} & {*results[0]["figures"]})
    for language in method.languages:
        for blank in BLANKS:
            content |= {"language": language, "blank": blank.to_json()}
            content["laboratory"] |= {"unaccredited": keys, "unaccredited_method": False}
            line = marked(content)[-1]
            assert [k for k in keys if method.characteristic(k).symbol not in line] == []
            content["laboratory"]["unaccredited_method"] = True
            standard = method.designation.text(language)
            first, *_others, last = marked(content)
            assert standard in first
            assert standard in last


@pytest.mark.django_db
def test_a_protocol_outside_the_scope_verifies(tmp_path):
    file = tmp_path / "protocol.pdf"
    file.write_bytes(pades.seal(pdf.render(wholly_outside(PAINT), IMPRINT), stranger()))
    assert proof.main([str(file)]) == 0


def test_the_checker_misses_a_mark_that_was_left_out():
    content = json.loads(json.dumps(snapshot()))
    document = compose(content, IMPRINT).to_json(content)
    data = {"snapshot": content, "document": document, "replaces": None, "verify_url": ""}
    data |= {"number": IMPRINT.number, "issued_on": str(IMPRINT.issued_on)}
    assert values.compare(data)[1] == []
    content["laboratory"]["unaccredited"] = ["dE76"]
    assert [fault.stated for fault in values.compare(data)[1]] == ["dE76"]


def test_an_amendment_tells_of_a_changed_scope():
    [[_what, before, after]] = amendment.changes(snapshot(), wholly_outside(PAINT))
    assert (before, after) == ("—", METHODS[PAINT].designation.text("ru"))


def test_a_scope_changed_after_submission_is_signed_again(measured, technician, manager):
    office = browser_of(manager)
    making.submit(measured, technician)
    send(office, "/settings/scope/gost-32278/", untick=["is_accredited"])
    assert signing.review(measured, manager)[1] == measured.signed_content
    send(office, f"/settings/scope/{PAINT}/", outside=["dE76"])
    with pytest.raises(ValidationError, match="область аккредитации"):
        making.approve(measured, manager)
    signing.return_order(measured, by=manager, reason="Область")
    making.run_due()
    making.submit(measured, technician)
    protocol = making.approve(measured, manager)
    send(office, f"/settings/scope/{PAINT}/", outside=[])
    protocol.refresh_from_db()
    assert Scope.of(PAINT).unaccredited == []
    assert protocol.snapshot["laboratory"]["unaccredited"] == ["dE76"]


def test_a_method_with_every_figure_outside_is_wholly_outside(measured, manager):
    Laboratory.objects.update(accreditation="RA.RU.00XX00")
    every = [item.key for item in METHODS[PAINT].characteristics]
    send(browser_of(manager), f"/settings/scope/{PAINT}/", outside=every)
    laboratory = signing.draft_of(measured).snapshot["laboratory"]
    assert (laboratory["accreditation"], laboratory["unaccredited"]) == ("", every)
    assert laboratory["unaccredited_protocol"]


def test_a_figure_inside_the_scope_counts_only_if_the_order_has_it(measured, manager):
    Laboratory.objects.update(accreditation="RA.RU.00XX00")
    office, keys = browser_of(manager), [item.key for item in METHODS[PAINT].characteristics]

    def claimed(inside):
        assert inside in keys
        send(office, f"/settings/scope/{PAINT}/", outside=[key for key in keys if key != inside])
        return signing.draft_of(measured).snapshot["laboratory"]["accreditation"]

    assert claimed("dE76") == claimed("L") == "RA.RU.00XX00"
    # Nobody asked for the first, and the second is calculated but not printed.
    assert claimed("whiteness") == claimed("purity") == ""


def test_two_first_records_of_a_method_do_not_overwrite_each_other(manager):
    first, second = Scope.of(PAINT), Scope.of(PAINT)
    first.outside = ["dE76"]
    save_scope(first, by=manager)
    with pytest.raises(ValidationError):
        save_scope(second, by=manager)


@pytest.mark.django_db
def test_the_released_list_of_figures_becomes_each_methods_scope():
    old = SimpleNamespace(first=lambda: SimpleNamespace(unaccredited=["Rf"]))
    models = {"Laboratory": SimpleNamespace(objects=old), "Scope": Scope}
    migration = import_module("labsite.accreditation.migrations.0002_scope_by_method")
    migration.by_method(SimpleNamespace(get_model=lambda _app, name: models[name]), None)
    assert list(Scope.objects.values_list("method", "outside")) == [("gost-r-8.827", ["Rf"])]
