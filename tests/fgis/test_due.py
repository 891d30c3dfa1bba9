"""Due days, counted by hand on a calendar."""

from datetime import date

import pytest
from django.core.exceptions import ValidationError

from labsite.fgis.working_days import HOLIDAYS, Calendar, validate_days


@pytest.mark.parametrize(
    ("issued", "more_off", "working", "due"),
    [
        # A Monday, and a Saturday.
        (date(2026, 10, 5), "", "", date(2026, 10, 12)),
        (date(2026, 10, 10), "", "", date(2026, 10, 16)),
        # 4 November is a Wednesday.
        (date(2026, 11, 2), "", "", date(2026, 11, 10)),
        (date(2026, 11, 2), "", "07.11.2026", date(2026, 11, 9)),
        # 28–31 December, and then 11 January.
        (date(2026, 12, 25), "31.12.2025", "", date(2027, 1, 11)),
        (date(2026, 12, 25), "31.12.2026", "", date(2027, 1, 12)),
    ],
)
def test_five_working_days(issued, more_off, working, due):
    assert Calendar.of(f"{HOLIDAYS}\n{more_off}", working).after(issued, 5) == due


@pytest.mark.parametrize("text", ["31.02", "29.02.2026", "1.13", "2026-01-01", "01.01.26", "май"])
def test_what_is_no_day_is_refused_by_name(text):
    with pytest.raises(ValidationError) as refusal:
        validate_days(f"01.01, {text}")
    assert text in refusal.value.messages[0]
