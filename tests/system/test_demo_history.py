"""The demo's long history, which is added while the site is in use."""

import sqlite3
from contextlib import closing

import pytest

from labsite.operations.demo.products import PRODUCTS
from reports import proof
from tests.system import prepared
from tests.system.server import Server, family_of, is_alive, serving, until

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
