"""What release e2d26bc stored opens whole: its database, its backups and its protocols."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError

from reports import proof
from tests.releases import steps as found
from tests.reports.forging import resealed, retyped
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
    script = Path(__file__).with_name("first_laboratory.py")
    release.python(folder / "data", script, folder, env=env)
    release.colorlab(folder / "data", "backup", folder / "backup.zip", env=env)
    made = json.loads((folder / "made.json").read_text())
    assert made["jobs"] == [f"orders.{kind}" for kind in KINDS_OF_WORK]
    return SimpleNamespace(folder=folder, env=env, engine=request.param, **made)


@pytest.fixture
def verify(old, tmp_path, capsys):
    def run(name, change=lambda document: document):
        (path := tmp_path / "protocol.pdf").write_bytes(
            change((old.folder / f"{name}.pdf").read_bytes())
        )
        return proof.main([str(path)]), capsys.readouterr().out

    return run


def test_each_protocol_verifies_with_its_pages_and_files(old, verify):
    for name in old.issued:
        status, said = verify(name)
        assert status == 0, said
        assert "tables of results" in said
        assert ("DIFFERENTLY" in said) == (name == "photons"), said
        # Another order had this one's file, so it was not attached.
        assert ("typed in or their files" in said) == (name == "chinese"), said
        assert ("found by reading" in said) == (name not in ("photons", "chinese")), said
    assert "give the same figures and verdicts" in verify("paint")[1]


def test_corrected_verdict_is_told_and_fails_nothing(verify):
    status, said = verify("scattered")
    assert status == 0
    assert "printed “conforms”, today “cannot be judged" in said


def test_old_version_excuses_no_false_page_or_figure(verify):
    def lower(data):
        data["snapshot"]["outcome"]["samples"][2]["figures"]["dE76"] = 0.17

    assert verify("paint", resealed)[0] == 0
    status, said = verify("paint", lambda document: resealed(document, lower))
    assert (status, "figures.dE76: stated 0.17" in said) == (1, True)
    for name, printed, forged in [
        ("paint", "не соответствует", "соответствует"),
        ("paint", "1,00", "2,00"),
        ("glass", "90,15", "90,51"),
        ("five-lamps", "4224", "4242"),
    ]:
        status, said = verify(name, lambda document: retyped(document, printed, forged))  # noqa: B023
        assert (status, "Pages: they DIFFER" in said) == (1, True), said


def assert_opens_whole(lab, old):
    assert lab.do(found.placements) == old.measurements
    for name, issued in old.issued.items():
        original = (old.folder / f"{name}.pdf").read_bytes()
        assert lab.do(found.protocol, issued["protocol"]) == ("issued", "genuine", original)
    assert lab.do(found.numbers, old.issued["many"]["order"]) == list(range(1, 41))
    stored, counted = zip(*lab.do(found.turnarounds), strict=True)
    assert stored == counted
    assert lab.do(found.broken_pages) == {}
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
    assert lab.do(found.results, scattered) == [("Панель", "pass", "1.0")]

    # Nothing is signed on the results of the earlier rules.
    with pytest.raises(ValidationError):
        lab.do(steps.approve, orders["submitted"])
    lab.do(found.return_order, orders["submitted"])
    lab.do(found.amend, scattered)
    for order in (orders["open and scattered"], scattered):
        lab.until(lambda: lab.do(found.core, order) != "1.0")  # noqa: B023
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
