"""The register's file: what it says, and when it is refused."""

import base64
import html
import re
from datetime import date

import pytest

from labsite.accounts.models import Customer, Role, User
from labsite.audit.models import Event
from labsite.equipment.models import Instrument
from labsite.fgis import demo, ids, steps
from labsite.fgis.entries import entries_of
from labsite.fgis.models import Identifier, Kind, Mark, Reporting
from labsite.jobs.running import run_due
from labsite.orders.issue import amending
from labsite.orders.models import Order
from reports import files
from tests.api.calling import Caller
from tests.conftest import browser_of, make_user
from tests.fgis.reading import enter_ids, exported, figures, parsed
from tests.orders import making

PRODUCT = "Эмаль <b>&amp; «серая»]]>"


@pytest.fixture
def issue(technician, manager, customer, specification, unset_pages):
    Customer.objects.update(tax_number="0000000018")

    def issue(**fields):
        fields = {"product": PRODUCT, "applied_on": date(2026, 1, 12)} | fields
        order = making.make_order(technician, Customer.objects.get(), specification, **fields)
        making.measure(order, technician)
        return making.issue(order, technician, manager)

    return issue


def gaps(protocol):
    return entries_of([protocol])[0].gaps


def people(element):
    rows = element.iterfind("ApprovedUser/ApprovedUserDetails")
    return [[part.text for part in row] for row in rows]


def test_the_file_says_what_the_protocol_does_whatever_changed_since(issue, manager, technician):
    protocol = issue()
    known = enter_ids([protocol], manager)
    instrument = str(Instrument.objects.get())
    Customer.objects.update(name="Другое имя", tax_number="0000000025")
    Instrument.objects.update(serial="другой")
    User.objects.update(position="другая")
    Order.objects.update(product="Другая эмаль")

    (element,) = parsed(Caller(technician).get(f"/protocols/{protocol.pk}/fgis"))
    expected = {
        "DocId": protocol.number,
        "DocCreationDate": str(protocol.issued_on),
        "DataStatusId": "20",
        "ProtocolStatusId": "6",
        "AddressID": known["г. Примерск"],
        "ApplicationDate": "2026-01-12",
        "Customer/CustomerKindId": "1",
        "Customer/InnId": "0000000018",
        "Equipment/EquipmentDetails/EquipmentId": known[instrument],
        "ObjectInfo/FullNameObject": PRODUCT,
        "ObjectInfo/SamplesCount": "2",
        "ObjectInfo/IsLab": "false",
        "ObjectInfo/AnotherDoc/AnotherDocDetails/AnotherDocNumber": "ТУ 00.00-001",
    }
    assert {path: element.findtext(path) for path in expected} == expected
    assert people(element) == [
        [known["Technician, technician"], "technician", "1"],
        [known["Manager, manager"], "manager", "2"],
    ]
    assert [figure[:-1] for _, figure in figures(element)] == ["0,0", "10,0"]
    assert base64.b64decode(element.findtext("ProtocolScan/Content")) == files.load(protocol.file)
    assert Event.objects.filter(action="downloaded", actor=technician).count() == 1


def test_each_missing_id_is_named_and_leads_to_its_field(issue, manager, contact):
    protocol, browser = issue(), browser_of(manager)
    message = Caller(manager).get(f"/protocols/{protocol.pk}/fgis", 422)["message"]
    for name in ("г. Примерск", "Technician", "Manager", str(Instrument.objects.get())):
        assert name in message
    Caller(contact).get(f"/protocols/{protocol.pk}/fgis", 403)

    page = browser.get("/protocols/fgis/", {"protocol": protocol.pk}).text
    links = re.findall(r'href="([^"#]+)#id_([^"]+)"', page)
    (url,) = {html.unescape(url) for url, _ in links}
    assert len(links) == 5
    assert not Mark.objects.exists()
    form = browser.get(url).text
    assert all(f'id="id_{name}"' in form for _, name in links)

    for wrong in ("12a", "0", "-1", "١٢", "9" * 21):
        refused = browser.post(url, {name: wrong for _, name in links}).context["form"]
        assert len(refused.errors) == 5
    browser.post(url, {name: "7" for _, name in links})
    assert len(parsed(browser.get("/protocols/fgis/", {"protocol": protocol.pk}).content)) == 1


def test_two_people_who_enter_ids_keep_both_or_are_asked(manager, administrator):
    first, second = browser_of(manager), browser_of(administrator)
    form = first.get("/protocols/fgis/ids/").context["form"]
    one, other, *_ = (field.name for field in form.needed())
    seen = {"seen": form["seen"].value()}
    first.post("/protocols/fgis/ids/", {one: "1", **seen})
    second.post("/protocols/fgis/ids/", {other: "2", **seen})
    refused = second.post("/protocols/fgis/ids/", {one: "3", **seen})
    assert list(refused.context["form"].errors) == [one]
    assert sorted(Identifier.objects.values_list("value", flat=True)) == ["1", "2"]


def test_an_optional_id_takes_the_place_of_the_name(issue, manager):
    protocol = issue()
    enter_ids([protocol], manager)
    places = {place.kind: place for place in entries_of([protocol])[0].slots}
    values = {Kind.INDICATOR: "11", Kind.METHOD: "12", Kind.DOCUMENT: "13", Kind.OWN_OBJECT: "14"}
    steps.save_ids({places[kind]: value for kind, value in values.items()}, by=manager)
    assert [gap.slot.kind for gap in gaps(protocol)] == [Kind.DIRECTORY]

    found = exported(protocol, manager).find("ObjectInfo")
    row = found.findall(".//ResearchObjectInfo")[1]
    assert [part.text for part in row] == ["11", None, "101", "10,00", "12"]
    named = ("TypeObjectId", "MethodDocId", "IsAnotherDoc")
    assert [found.findtext(name) for name in named] == ["14", "13", "false"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inn", "kind", "expected"),
    [
        ("500100732259", "2", {"CustomerKindId": "2", "InnId": "500100732259"}),
        ("", "4", {"CustomerKindId": "4", "FioFl": "ООО «Свои краски»"}),
        ("DE1", "3", {"CustomerKindId": "3", "FullNameDetails": "ООО «Свои краски»"}),
        ("", "1", None),
        ("500100732259", "1", None),
    ],
)
def test_a_kind_of_customer_is_never_guessed(issue, manager, inn, kind, expected):
    Customer.objects.update(tax_number=inn)
    protocol = issue()
    (place,) = (gap.slot for gap in gaps(protocol) if gap.slot.kind == Kind.CUSTOMER_KIND)
    steps.save_ids({place: kind}, by=manager)
    if expected:
        customer = exported(protocol, manager).find("Customer")
        assert {part.tag: part.text for part in customer} == expected
    else:
        assert sum("ИНН" in gap.text for gap in gaps(protocol)) == 1


def test_an_ogrn_needs_its_check_digit(issue, manager):
    url, browser = f"/protocols/fgis/ids/?protocol={issue().pk}", browser_of(manager)
    (name,) = (name for name in browser.get(url).context["form"].fields if "ogrn" in name)
    # 100000000000 is 10 modulo 11, and 30000000000000 is 4 modulo 13.
    typed = {"1000000000000": 302, "1000000000001": 200, "300000000000004": 302, "123": 200}
    assert {text: browser.post(url, {name: text}).status_code for text in typed} == typed


def test_the_day_of_application_is_asked_for_unless_the_laboratory_has_a_rule(issue, manager):
    protocol = issue(applied_on=None)
    (url,) = (gap.url for gap in gaps(protocol) if gap.url)
    address, field = url.split("#")
    assert f'id="{field}"' in browser_of(manager).get(address).text
    steps.save_settings(Reporting(applied_on_receipt=True), by=manager)
    received = str(Order.objects.get().received_on)
    assert exported(protocol, manager).findtext("ApplicationDate") == received


def test_people_are_in_russian_and_namesakes_are_asked_for(issue, manager, technician):
    for user, english in ((technician, "tester"), (manager, "head")):
        user.full_name_en, user.position_en = english.title(), english
        user.save()
    protocol = issue(language="en")
    demo.furnish(manager)
    assert gaps(protocol) == []
    assert [row[1] for row in people(exported(protocol, manager))] == ["technician", "manager"]

    twin = make_user("twin", Role.TECHNICIAN)
    User.objects.filter(pk=twin.pk).update(full_name=technician.full_name)
    assert [gap.slot.kind for gap in gaps(protocol)] == [Kind.PERSON]
    assert len(ids.stored()) == len(set(ids.stored().values()))


def test_an_amendment_names_what_it_replaces_and_only_it_is_in_force(issue, manager, technician):
    first = issue()
    order = amending.start_amendment(Order.objects.get(), by=manager, reason="Описка")
    run_due()
    second = making.issue(order, technician, manager)
    element = exported(second, manager)
    assert element.findtext("AdditionKindId") == first.number
    assert element.findtext("AdditionKindDate") == str(first.issued_on)
    amending.withdraw(second, by=manager, reason="Ошибка")
    for protocol in (first, second):
        refusal = Caller(manager).get(f"/protocols/{protocol.pk}/fgis", 422)
        assert protocol.number in refusal["message"]


def test_a_file_holds_the_ticked_protocols_and_at_most_a_hundred(issue, manager):
    protocols, browser = [issue(), issue()], browser_of(manager)
    enter_ids(protocols, manager)
    root = parsed(browser.get("/protocols/fgis/", {"protocol": [p.pk for p in protocols]}).content)
    assert [element.findtext("DocId") for element in root] == [p.number for p in protocols]
    for ticked in (range(1, 102), [], ["x", "9" * 30]):
        assert browser.get("/protocols/fgis/", {"protocol": ticked}).status_code == 302


def test_a_damaged_pdf_is_refused_by_its_number(issue, manager, monkeypatch):
    protocol = issue()
    monkeypatch.setattr(files, "sha256_of", lambda name: "another")
    refusal = Caller(manager).get(f"/protocols/{protocol.pk}/fgis", 422)
    assert protocol.number in refusal["message"]


def test_a_protocol_that_has_its_number_is_exported_only_after_a_warning(issue, manager):
    protocol, browser = issue(), browser_of(manager)
    enter_ids([protocol], manager)
    steps.enter_number(protocol, "7001<b>", by=manager)
    page = browser.get("/protocols/fgis/", {"protocol": protocol.pk}, follow=True).text
    assert not Mark.objects.exists()
    warning, link = re.search(r'notice warning"[^>]*>([^<]*)<a href="([^"]*)"', page).groups()
    assert f"{protocol.number} (7001<b>)" in html.unescape(warning)
    (element,) = parsed(browser.get(html.unescape(link)).content)
    assert element.findtext("DocId") == protocol.number
