"""A technician measures batch after batch, and touches the page only for the first."""

import pytest
import requests
from playwright.sync_api import expect

from labsite.equipment.models import Instrument
from tests.control.bench import greys
from tests.system import steps
from tests.system.desk import desk, run
from tests.system.server import environment, serving

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def open_laboratory():
    return steps.open_laboratory(), Instrument.objects.get().pk


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path) as server, desk(environment(tmp_path)) as inside:
        server.token, server.instrument = inside.submit(run, open_laboratory).result()
        yield server


def measure(server, **lightnesses):
    with requests.Session() as watcher:
        watcher.trust_env = False
        watcher.post(
            f"{server.url}/api/v1/uploads?instrument_id={server.instrument}",
            files={"file": (f"{min(lightnesses)}.csv", greys(**lightnesses))},
            headers={"Authorization": f"Bearer {server.token}"},
        ).raise_for_status()


def test_batches_appear_with_no_action_and_become_an_order(server, visit):
    person = visit("technician")
    page = person.page
    latest, rows = page.locator("#live .latest"), page.locator("#results tbody tr")
    page.goto("/control/")
    person.audit()
    person.choose("specification", "Эмаль")
    person.click("Начать измерения")
    person.audit()

    measure(server, first=50.1)
    expect(latest).to_have_class("card latest waits")
    person.audit()
    person.click("Файлы ждут решения")
    person.click("Подтвердить и рассчитать")
    expect(latest.locator(".verdict.pass")).to_be_visible()

    measure(server, **{f"batch {n}": 50.05 - 0.04 * n + 0.03 * (n % 2) for n in range(20)})
    expect(latest.locator(".latest-drift")).to_be_visible()
    measure(server, dark=48.8)
    expect(latest.locator(".verdict.fail")).to_be_visible()
    expect(latest.locator(".latest-direction")).to_have_text("темнее")
    expect(rows.first.locator(".verdict.fail")).to_be_visible()
    person.audit()

    # The panel goes on, and the table waits while a row is ticked.
    rows.first.locator("[name=chosen]").check()
    measure(server, light=50.7)
    expect(latest.locator(".latest-direction")).to_have_text("светлее")
    expect(page.locator("[data-when-held]")).to_be_visible()
    person.click("Оформить протокол")
    person.sees("dark.csv")
    person.audit()
    page.check("[name=is_confirmed]")
    person.send()
    expect(rows.locator(".verdict.fail")).to_have_count(1)
    expect(latest).to_have_count(0)
    page.goto("/control/")
    person.sees("light")
    person.audit()
