"""Work outside the scope of accreditation is never passed off as accredited."""

import pytest

from labsite.accounts.models import Laboratory
from labsite.accreditation.models import Scope
from labsite.fgis import due
from labsite.fgis.entries import entries_of
from labsite.fgis.models import Reporting
from labsite.jobs.running import run_due
from labsite.orders.intake import values
from labsite.orders.models.value import Entry
from reports import files, proof
from tests.fgis.reading import exported, figures
from tests.orders import making
from tests.reports.steps import pages

NUMBER = "RA.RU.00XX00"


@pytest.fixture
def outside(measured):
    Laboratory.objects.update(accreditation=NUMBER)
    Scope.objects.create(method=measured.method, is_accredited=False)
    return measured


def test_a_protocol_wholly_outside_claims_nothing(outside, technician, manager, tmp_path):
    protocol = making.issue(outside, technician, manager)
    (file := tmp_path / "protocol.pdf").write_bytes(files.load(protocol.file))
    assert NUMBER not in " ".join(pages(file.read_bytes()))
    assert proof.main([str(file)]) == 0
    assert not due.waiting(manager, Reporting()).exists()
    (gap,) = entries_of([protocol])[0].gaps
    assert "вне области" in gap.text


def test_of_a_mixed_one_only_the_accredited_result_is_reported(
    outside, technician, manager, customer, unset_pages
):
    customer.tax_number = "0000000018"
    customer.save()
    Reporting.objects.create(applied_on_receipt=True)
    for name, is_outside in [("Блеск", False), ("Укрывистость", True)]:
        own = making.make_characteristic(manager, name, is_outside_accreditation=is_outside)
        values.enter_one(outside.samples.earliest("pk"), own, Entry((80.0,)), by=technician)
    run_due()
    protocol = making.issue(outside, technician, manager)
    assert protocol.snapshot["laboratory"]["accreditation"] == NUMBER
    assert list(due.waiting(manager, Reporting())) == [protocol]
    ((name, _figure),) = figures(exported(protocol, manager))
    assert name.startswith("Блеск")
