"""A release's database and backups open whole under real servers, on either database."""

import json
import shutil
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError

from colorimetry.methods.results import CORE_VERSION
from tests.releases import steps as found
from tests.releases.history import SCRIPTS
from tests.releases.pinned import CORES
from tests.system import steps
from tests.system.installations import Installation
from tests.system.mail import MailServer

pytestmark = pytest.mark.services

ENGINES = ("sqlite", "postgresql")
KINDS_OF_WORK = ["calculate", "import", "letter", "read", "seal"]


def settings_for(engine, database):
    return {"DATABASE_URL": database.new_database()} if engine == "postgresql" else {}


@pytest.fixture(scope="module", params=ENGINES)
def old(request, release, database, tmp_path_factory):
    """The laboratory, never yet opened by the working tree, and its backup."""
    folder, env = tmp_path_factory.mktemp("old"), settings_for(request.param, database)
    release.python(folder / "data", SCRIPTS / "laboratory.py", folder, env=env)
    release.colorlab(folder / "data", "backup", folder / "backup.zip", env=env)
    made = json.loads((folder / "made.json").read_text())
    assert made["jobs"] == [f"orders.{kind}" for kind in KINDS_OF_WORK]
    core = CORES[release.commit]
    return SimpleNamespace(folder=folder, env=env, engine=request.param, core=core, **made)


def assert_opens_whole(lab, old):
    assert lab.do(found.placements) == old.measurements
    for name, issued in old.issued.items():
        original = (old.folder / f"{name}.pdf").read_bytes()
        assert lab.do(found.protocol, issued["protocol"]) == (issued["state"], "genuine", original)
    assert lab.do(found.numbers, old.issued["many"]["order"]) == list(range(1, 13))
    stored, counted = zip(*lab.do(found.turnarounds), strict=True)
    assert stored == counted
    assert lab.do(found.broken_pages) == {}
    if old.core == "1.0":
        listed = lab.command("recheck", status=1)
        assert old.issued["scattered"]["number"] in listed
        assert old.issued["paint"]["number"] not in listed


def assert_carries_on(lab, old, mail):
    orders, scattered = old.unfinished, old.issued["scattered"]["order"]
    lab.serve()
    lab.token = old.token
    lab.until(lambda: not lab.do(steps.jobs), 180)
    assert old.issued["paint"]["number"] in "".join(mail.subjects)
    assert lab.do(steps.stage, orders["to seal"]) == "issued"
    assert lab.request("GET", f"/api/v1/results?order_id={scattered}").json()["items"]
    verdict = "pass" if old.core == "1.0" else "unjudged"
    assert lab.do(found.results, scattered) == [("Панель", verdict, old.core)]

    # Nothing is signed on the results of the earlier rules.
    if old.core != CORE_VERSION:
        with pytest.raises(ValidationError):
            lab.do(steps.approve, orders["submitted"])
    lab.do(found.return_order, orders["submitted"])
    lab.do(found.amend, scattered)
    for order in (orders["open and scattered"], scattered):
        lab.until(lambda: lab.do(found.core, order) == CORE_VERSION)  # noqa: B023
        assert [row[1] for row in lab.do(found.results, order)] == ["unjudged"]

    for name in orders.keys() - {"open and scattered"}:
        lab.work(orders[name])
        assert [row[:2] for row in lab.do(found.results, orders[name])] == [
            ("good", "pass"),
            ("light", "fail"),
        ]
        (path := lab.folder / "new.pdf").write_bytes(lab.do(steps.protocol_of, orders[name])[1])
        assert "2 found by reading" in lab.command("verify", path)
    serials = lab.do(steps.serials)
    assert serials == list(range(1, len(serials) + 1))
    assert "Traceback" not in lab.logs()


def test_its_backup_is_restored_into_the_other_database(old, database, tmp_path):
    (other,) = set(ENGINES) - {old.engine}
    with (
        MailServer() as mail,
        Installation(tmp_path, settings_for(other, database) | mail.settings) as lab,
    ):
        lab.command("restore", old.folder / "backup.zip")
        assert_opens_whole(lab, old)
        lab.command("last_number", max(lab.do(steps.serials)))
        assert_carries_on(lab, old, mail)


def test_its_data_folder_is_upgraded_in_place(old, tmp_path):
    shutil.copytree(old.folder / "data", tmp_path / "data")
    with MailServer() as mail, Installation(tmp_path / "data", old.env | mail.settings) as lab:
        lab.command("migrate")
        assert_opens_whole(lab, old)
        assert_carries_on(lab, old, mail)


def test_interrupted_restore_of_its_backup_holds_the_numbers(old, database, tmp_path):
    with Installation(tmp_path, settings_for(old.engine, database)) as lab:
        lab.do(steps.restore_and_be_interrupted, old.folder / "backup.zip")
        lab.command("migrate")
        assert lab.do(steps.hold_on_numbers)
        assert lab.do(steps.sql, "SELECT * FROM reports_numbercounter WHERE year = 0") == []
