"""The dated report of the software's validation."""

from dataclasses import replace

import pytest

from colorimetry import selfcheck
from colorimetry.selfcheck.cases import Value
from labsite.accreditation import validation
from labsite.accreditation.models import Validation
from tests.conftest import browser_of
from tests.reports.steps import pages

# Sharma, Wu and Dalal's first pair.
CASE = selfcheck.Case(
    {"ru": "Пара", "en": "Pair"}, "", "sharma", [Value("ΔE00", "2.0425", 2.04246)]
)


def validated(manager):
    office = browser_of(manager)
    page = office.post("/settings/validations/new/", follow=True)
    return page, " ".join(pages(office.get(f"{page.request['PATH_INFO']}pdf/").content))


@pytest.mark.slow
def test_the_report_has_every_check_with_its_source_and_values(manager):
    _page, text = validated(manager)
    record, cases = Validation.objects.get(), selfcheck.run()
    assert record.passed == record.count == sum(len(case.values) for case in cases)
    assert text.count("верно") >= record.count
    assert all(words in text for words in ("Sharma", "2,0425", record.version, record.build))


def test_an_upgrade_asks_for_a_new_report(manager, monkeypatch):
    monkeypatch.setattr(selfcheck, "run", lambda: [CASE])
    assert validation.validation_due() == ""
    page, text = validated(manager)
    assert all(figure in page.text and figure in text for figure in ("2,0425", "2,042460"))
    assert validation.validation_due() == ""
    upgraded = validation.installed() | {"build": "other"}
    monkeypatch.setattr(validation, "installed", lambda: upgraded)
    assert "обновлена" in validation.validation_due()
    validation.validate(by=manager)
    assert (validation.validation_due(), Validation.objects.count()) == ("", 2)


def test_a_failure_is_kept_and_said(manager, monkeypatch):
    wrong = replace(CASE, values=[Value("ΔE00", "2.0425", 2.05)])
    monkeypatch.setattr(selfcheck, "run", lambda: [CASE, wrong])
    page, text = validated(manager)
    assert "НЕ ПРОЙДЕНА" in text
    assert "НЕ ПРОЙДЕНА" in page.text
    assert validation.validation_due()
