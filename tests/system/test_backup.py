"""Backup and restore by the real commands, within and between SQLite and PostgreSQL."""

import hashlib
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from zipfile import ZipFile

import pytest
from django.core.exceptions import ValidationError
from django.db import DatabaseError

from labsite.operations.backups.archive import MANIFEST
from tests.operations.test_archive import repack
from tests.system import prepared, steps
from tests.system.installations import ONCE, TRAPPED, Installation
from tests.system.trapped import BACKING_UP, FULL_DISK

pytestmark = pytest.mark.services

TRICKY = 'Строка\u2028"one"\n\\ 颜色 🎨'


@pytest.fixture(scope="module")
def new(tmp_path_factory, database):
    def installation(engine="sqlite", *, migrated=False, **env):
        folder = tmp_path_factory.mktemp(engine)
        if engine == "postgresql":
            env["DATABASE_URL"] = database.new_database(migrated=migrated)
        elif migrated:
            prepared.give_tables(folder)
        return Installation(folder, env, TRAPPED)

    return installation


@pytest.fixture(scope="module")
def source(new):
    """A laboratory on SQLite, stopped, with orders at three stages, and its archive."""
    with new(migrated=True) as lab:
        lab.serve()
        lab.open()
        lab.orders = [lab.work(lab.uploaded(), goal) for goal in ("issued", "submitted", "ready")]
        lab.until(lambda: not lab.do(steps.jobs))
        assert lab.do(steps.add_customer, TRICKY) == 2
        lab.do(steps.sql, f"DELETE FROM accounts_customer WHERE id = {lab.do(steps.add_customer)}")
        lab.archive = lab.folder / "backup.zip"
        lab.command("backup", lab.archive)
        lab.stop("serve")
        yield lab


@pytest.fixture
def copy(source, tmp_path):
    path = tmp_path / "copy.zip"
    path.write_bytes(source.archive.read_bytes())
    return path


def rewrite(path, name, change):
    """Change a member, and its hash too: an archive that is whole, and cannot be loaded."""
    with ZipFile(path) as archive:
        manifest, data = json.loads(archive.read(MANIFEST)), change(archive.read(name))
    manifest["members"][name] = hashlib.sha256(data).hexdigest()
    repack(path, {name: data, MANIFEST: json.dumps(manifest)})


def assert_carries_on(lab, source):
    issued, *unfinished = source.orders
    assert lab.do(steps.protocol_of, issued) == source.do(steps.protocol_of, issued)
    for statement in ("UPDATE audit_event SET reason = 'x'", "DELETE FROM audit_event"):
        with pytest.raises(DatabaseError, match="The audit trail is never changed"):
            lab.do(steps.sql, statement)
    # The deleted customer had key 3.
    assert lab.do(steps.add_customer) == 4

    assert lab.do(steps.hold_on_numbers)
    with pytest.raises(ValidationError, match="резервн"):
        lab.do(steps.approve, unfinished[0])
    lab.command("last_number", 1)

    # The old seal, the old token and the old numbering, under another secret key.
    lab.serve()
    lab.token, fresh = source.token, lab.do(steps.open_order)
    assert lab.send_file(fresh).status_code == 201
    lab.assert_ends_once(issued, *unfinished, fresh)
    for order in (issued, fresh):
        path = lab.folder / "protocol.pdf"
        path.write_bytes(lab.do(steps.protocol_of, order)[1])
        lab.command("verify", path)
        checked = subprocess.run(["pdfsig", "-nocert", path], capture_output=True, text=True)
        assert "Signature is Valid" in checked.stdout
    assert "match their hashes" in lab.command("integrity")


def test_moves_to_postgresql_and_back(source, new, tmp_path):
    records = source.do(steps.everything)
    with new("postgresql", COLORLAB_SECRET_KEY="another key " * 5) as middle, new() as last:
        # As after `docker compose up`: the tables are there, with nothing in them.
        middle.command("migrate")
        middle.command("restore", source.archive)
        assert middle.do(steps.everything) == records
        middle.command("backup", tmp_path)
        last.command("restore", *tmp_path.glob("colorlab-*.zip"))
        assert last.do(steps.everything) == records
        assert_carries_on(middle, source)
        assert_carries_on(last, source)


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_archive_is_of_one_moment_and_holds_up_no_upload(source, new, tmp_path, engine):
    with ThreadPoolExecutor() as pool, new(engine) as busy, new(engine) as target:
        busy.command("restore", source.archive)
        busy.command("last_number", 1)
        before = busy.do(steps.everything)
        busy.serve()
        (busy.traps / BACKING_UP).touch()
        backup = pool.submit(busy.command, "backup", tmp_path / "busy.zip")
        busy.until(lambda: any(busy.traps.glob(f"{BACKING_UP}.*")))
        # It has read its first table, and none of those that an order fills.
        busy.work(busy.uploaded())
        busy.clear_traps()
        backup.result()
        target.command("restore", tmp_path / "busy.zip")
        assert target.do(steps.everything) == before


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_failed_restore_leaves_nothing_and_can_be_repeated(source, new, copy, engine):
    with new(engine, migrated=True) as lab:

        def assert_refused(archive, why):
            assert why in lab.command("restore", archive, status=1)
            assert lab.do(steps.sql, "SELECT count(*) FROM audit_event") == [(0,)]
            assert not list(lab.folder.glob("files/*/*"))
            assert not (lab.folder / "earlier-secret-keys").exists()

        rewrite(copy, "records/accounts_user.jsonl", lambda data: b"")
        assert_refused(copy, "Nothing was restored")
        copy.write_bytes(copy.read_bytes()[:-100])
        assert_refused(copy, "is damaged")
        (lab.traps / FULL_DISK).touch()
        assert_refused(source.archive, "No space left")
        lab.clear_traps()

        lab.command("restore", source.archive)
        assert "is not empty" in lab.command("restore", source.archive, status=1)
        assert lab.do(steps.everything) == source.do(steps.everything)


def test_refusals_name_their_cause(source, new, copy):
    assert "never replaces" in source.command("backup", copy, status=1)
    assert "No backup was written" in source.command("backup", copy / "in/file.zip", status=1)
    assert "The archive is whole" in source.command("restore", "--check", copy)
    with ZipFile(copy) as archive:
        manifest = json.loads(archive.read(MANIFEST))
    manifest["migrations"].append(["orders", "9999_later"])
    repack(copy, {MANIFEST: json.dumps(manifest)})
    with new() as lab:
        assert "no laboratory" in lab.command("backup", lab.folder, status=1)
        assert "Cannot read" in lab.command("restore", copy.with_name("none.zip"), status=1)
        assert "from a later release" in lab.command("restore", copy, status=1)
        lab.serve()
        assert "already running" in lab.command("restore", source.archive, status=1)


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_archive_of_earlier_tables_is_upgraded(source, new, tmp_path, engine):
    with new() as old, new(engine, migrated=True) as lab:
        old.command("restore", source.archive)
        # This library's table has gained columns since its first migration.
        old.command("migrate", "otp_totp", "0001")
        old.command("backup", tmp_path / "old.zip")
        lab.command("restore", tmp_path / "old.zip")
        lab.command("migrate", "--check")
        assert lab.do(steps.everything) == source.do(steps.everything)


def test_damaged_file_does_not_cost_the_backup_and_is_mended_from_an_older_one(
    source, new, tmp_path
):
    issued = source.orders[0]
    with new() as lab:
        lab.command("restore", source.archive)
        member = f"files/{lab.do(steps.protocol_of, issued)[0]}"
        (lab.folder / member).write_bytes(b"rot")
        fault = f"{member}: damaged; it belongs to reports.protocol 1"
        assert fault in lab.command("backup", tmp_path / "rotten.zip", status=3)
        assert fault in lab.command("restore", "--check", tmp_path / "rotten.zip")
        with ZipFile(source.archive) as archive:
            archive.extract(member, lab.folder)
        lab.command("integrity")
        assert lab.do(steps.account, issued) == ONCE


def test_restore_that_is_interrupted_once_the_records_are_in_holds_the_numbers(source, new):
    with new() as lab:
        lab.do(steps.restore_and_be_interrupted, source.archive)
        assert "is not empty" in lab.command("restore", source.archive, status=1)
        assert lab.do(steps.hold_on_numbers)


@pytest.mark.parametrize("engine", ["sqlite", "postgresql"])
def test_keys_that_were_given_after_the_backup_are_not_given_again(source, new, copy, engine):
    with ZipFile(copy) as archive:
        manifest = json.loads(archive.read(MANIFEST))
    manifest["made_at"] = (datetime.now(UTC) - timedelta(days=1)).isoformat()
    repack(copy, {MANIFEST: json.dumps(manifest)})
    with new(engine) as lab:
        assert "The next order is number 120," in lab.command("restore", copy)
        lab.command("last_number", 1, "--order", 7)
        lab.command("last_number", 0, "--order", 50, status=1)
        assert lab.do(steps.open_order) == 8
        lab.do(steps.approve, source.orders[1])
        assert lab.do(steps.sql, "SELECT max(id) FROM reports_protocol")[0][0] > 86_400
