"""A log of glass, whose products are also judged together, as a lot."""

import pytest

from colorimetry.methods import Limit
from labsite import clock
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.routine.copying import order_protocol
from tests.control.bench import grey
from tests.orders import making
from tests.orders.pages import text_of


@pytest.fixture
def specification(manager):
    limits = [Limit(key, upper=1.0) for key in ("specimen_dE", "product_dE", "lot_dE")]
    return making.make_specification(manager, None, "Стекло", "gost-32278", limits=limits)


def measure(bench, specimens=(1, 2, 3), **panes):
    levels = {f"{name} обр. {n}": grey(value) for name, value in panes.items() for n in specimens}
    if bench.send(making.table(levels)).state == "ready":
        bench.confirm()


@pytest.fixture
def lot(fresh):
    """Each pane is within 0.8 of the reference, but the first and the last are 1.6 apart."""
    measure(fresh, Dark=49.2, Middle=50.1, Light=50.8)
    assert set(fresh.verdicts.values()) == {"pass"}
    return fresh


@pytest.mark.parametrize(
    ("names", "verdict", "warnings"),
    [(["Dark", "Middle"], "pass", 1), (["Dark", "Middle", "Light"], "fail", 0)],
)
def test_signers_are_told_of_the_product_that_fails_the_lot(
    lot, customer, names, verdict, warnings
):
    keys = list(lot.log.samples.filter(name__in=names).values_list("pk", flat=True))
    order = order_protocol(lot.log, keys, by=lot.by, customer=customer, received_on=clock.today())
    run_due()
    order.refresh_from_db()
    told = [item.text for item in of_order(order) if item.code == "left_in_log"]
    assert order.calculation.verdict == verdict
    assert ["Light" in text for text in told] == [True] * warnings


def test_only_a_product_that_conforms_is_said_to_conform_alone(lot, browser):
    shown = text_of(browser.get(lot.log.get_absolute_url()))
    assert "It conforms alone" in shown
    assert "Products with no batch are judged as one lot" in shown
    measure(lot, specimens=[1], Single=50.2)
    assert lot.verdicts["Single"] == "unjudged"
    assert "It conforms alone" not in text_of(browser.get(lot.log.get_absolute_url()))
