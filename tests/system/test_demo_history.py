"""The demo's long history, which is added while the site is in use."""

import sqlite3
from contextlib import closing

import pytest

from labsite.operations.demo.products import PRODUCTS
from reports import proof
from tests.system import prepared
from tests.system.server import Server, colorlab, family_of, is_alive, serving, until

pytestmark = pytest.mark.slow

LONG = {"COLORLAB_DEMO_SHORT": ""}
LOGS = """
    SELECT o.product, count(*) FROM orders_order o JOIN orders_evaluation e ON e.order_id = o.id
    WHERE o.purpose = 'control' AND e.is_current GROUP BY o.id ORDER BY o.id"""


def test_a_killed_start_goes_on_where_it_ended(tmp_path):
    def ask(query):
        with closing(sqlite3.connect(tmp_path / "demo" / prepared.DATABASE, timeout=60)) as records:
            return records.execute(query).fetchall()

    prepared.give_demo(tmp_path)
    assert ask(LOGS) == []
    first = Server(tmp_path, demo=True, env=LONG)
    try:
        first.wait_until_ready()
        until(lambda: len(ask(LOGS)) >= 2, 180, lambda: first.output)
        family = family_of(first.pid)
    finally:
        first.kill()
    until(lambda: not any(map(is_alive, family)))
    assert len(ask(LOGS)) < len(PRODUCTS)

    with serving(tmp_path, demo=True, env=LONG) as second:
        until(lambda: "history is complete" in second.output, 300, lambda: second.output)
        assert "Traceback" not in second.output
        assert "left out" not in second.output
    assert ask(LOGS) == [(product.name, product.batches) for product in PRODUCTS]
    assert not (tmp_path / "demo" / "history-due").exists()

    failed = ask("SELECT DISTINCT failed_limits FROM orders_evaluation WHERE verdict = 'fail'")
    causes = {cause for (limits,) in failed for cause in limits.split(",")}
    assert causes >= {"dE76", "dE2000", "dL", "da", "db", "dC", "dH", "metamerism"}
    drifting = dict(ask("SELECT product, drifting FROM dashboard_series"))
    assert [product.name for product in PRODUCTS if drifting[product.name]] == ["Эмаль бирюзовая"]

    days = [day for (day,) in ask("SELECT issued_on FROM reports_protocol ORDER BY year, serial")]
    assert days == sorted(days)
    stored = tmp_path.glob("demo/files/*/*")
    protocols = [path for path in stored if b"/ByteRange" in path.read_bytes()]
    assert len(protocols) == len(days)
    assert [proof.main([str(path)]) for path in protocols] == [0] * len(days)


def described(database):
    """Each table's columns and keys, and the names of all indexes and triggers."""
    with closing(sqlite3.connect(database)) as records:
        listed = records.execute(
            "SELECT type, name FROM sqlite_master WHERE sql NOT NULL"
        ).fetchall()
        tables = [name for kind, name in listed if kind == "table"]
        columns = {
            (table, *column[1:])
            for table in tables
            for column in records.execute(f"PRAGMA table_info({table})")
        }
        keys = {
            (table, *key[2:])
            for table in tables
            for key in records.execute(f"PRAGMA foreign_key_list({table})")
        }
        applied = set(records.execute("SELECT app, name FROM django_migrations"))
        filled = {t for t in tables if records.execute(f"SELECT 1 FROM {t}").fetchone()}
    return set(listed), columns, keys, applied, filled


def test_its_tables_are_those_that_the_migrations_make(tmp_path):
    making = "from labsite.operations import schema; schema.make_tables()"
    done = colorlab(tmp_path, "shell", "--command", making)
    assert done.returncode == 0, done.stderr
    assert described(tmp_path / prepared.DATABASE) == described(prepared.sqlite_tables())
