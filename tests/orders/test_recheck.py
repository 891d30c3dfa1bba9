"""Protocols that were issued, or only approved, under the rules of the first release."""

from io import StringIO

from django.core.management import call_command

from colorimetry.methods import Specification, evaluate
from labsite.orders.issue import amending
from labsite.orders.models import Order
from reports import files, keys
from reports.models import Protocol
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.pages import text_of
from tests.reports import steps
from tests.reports.snapshots import flat, job, job_of, snapshot

# Against a grey of 0.30, points of 0.10 and 0.50 then conformed by their mean.
UNEVEN = job_of("gost-r-71216", Specification({}, flat(0.3)), [flat(0.1), flat(0.5)])


def of_first_release(work):
    return snapshot(of=work, format=1, outcome=evaluate(work, core="1.0"))


def issued_for(order, work):
    keys.ensure_key("Лаборатория")
    protocol = steps.sealed(of_first_release(work), order_id=order.pk)
    Order.objects.filter(pk=order.pk).update(state="issued", protocol=protocol)
    return protocol


def recheck():
    said = StringIO()
    try:
        call_command("recheck", stdout=said)
    except SystemExit as stop:
        return stop.code, said.getvalue()
    return 0, said.getvalue()


def test_only_a_protocol_in_force_that_would_change_is_listed(
    order, technician, customer, manager, quick_pdf
):
    sound = issued_for(making.make_order(technician, customer), job())
    assert recheck()[0] == 0
    false = issued_for(order, UNEVEN)
    amend = f"/orders/{order.pk}/amend/"

    status, said = recheck()
    assert (status, false.number in said, sound.number in said) == (1, True, False)
    assert "conforms -> cannot be judged" in said
    assert amend in said
    page = browser_of(manager).get("/protocols/recheck/")
    assert "соответствует → оценка невозможна" in text_of(page)
    assert (amend in page.text, sound.number in page.text) == (True, False)

    amending.withdraw(false, by=manager, reason="Неоднородный образец")
    assert recheck()[0] == 0
    assert false.number not in browser_of(manager).get("/protocols/recheck/").text


def test_a_protocol_approved_before_the_upgrade_is_sealed_as_approved(db):
    keys.ensure_key("Лаборатория")
    protocol = steps.sealed(of_first_release(UNEVEN))
    first_page = steps.pages(files.load(protocol.file))[0]
    assert "Образец № 1 по проверенным показателям соответствует" in first_page
    assert list(Protocol.objects.unchecked()) == [protocol]
