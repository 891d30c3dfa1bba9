"""Files that a release left on the sheet, or on their way in, end as measurements."""

from importlib import import_module
from pathlib import Path

import pytest

from labsite.jobs.running import run_due
from labsite.orders.models import Order
from tests.conftest import browser_of
from tests.orders import pages
from tests.releases import pinned
from tests.system import steps
from tests.system.installations import Installation

pytestmark = pytest.mark.slow


def confirmed(orders):
    """Confirm what waits, on the sheet as a technician would. Gives each order's verdicts."""
    browser, found = browser_of(steps.user("technician")), []
    browser.defaults["HTTP_HOST"] = "localhost"
    run_due()
    for order in Order.objects.filter(pk__in=orders):
        if order.uploads.pending().exists():
            pages.confirm(browser, order)
        found.append(pages.verdicts(order))
    return found


@pytest.mark.parametrize("release", pinned.RELEASES)
def test_waiting_files_reach_their_verdicts(release, tmp_path):
    unfinished = pinned.made(release)["unfinished"]
    with Installation(tmp_path) as lab:
        lab.command("restore", pinned.FOLDER / release / "backup.zip")
        orders = [unfinished[name] for name in ("to read", "to confirm", "to store")]
        assert lab.do(confirmed, orders) == [{"good": "pass", "light": "fail"}] * 3


def test_only_what_a_person_arranged_becomes_a_choice():
    folder = Path(import_module("labsite.orders.migrations").__file__).parent
    (path,) = folder.glob("*_waiting_files.py")
    carried = import_module(f"labsite.orders.migrations.{path.stem}").carried
    row = {"name": "1", "taken": False, "sample": "Дверь", "position": "угол", "refusal": None}
    assert carried(row | {"is_fixed": False}, False, {})["choice"] == {}
    for arranged in (row, row | {"is_fixed": True}):
        choice = carried(arranged, False, {})["choice"]
        assert (choice["taken"], choice["sample"], choice["position"]) == (False, "Дверь", "угол")
    place = carried(row | {"taken": True, "number": 4}, True, {4: 17})["place"]
    assert (place["sample_id"], place["rank"]) == (17, 4)
