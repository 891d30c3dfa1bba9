"""From a file's arrival to its verdict on an open page, in a short log and in a long one.

    python -m benchmarks.control [--database postgres:///EMPTY] [--runs 15]

It runs the real server and Chromium. The clock starts as the file is sent to the API, so it leaves
out the time that the folder watcher lets a file settle. The two logs take turns.
"""

import argparse
import os
import statistics
import tempfile
import time
from datetime import date, timedelta
from typing import Any

import django
import requests
from playwright.sync_api import sync_playwright

from benchmarks.scale import spectra
from tests.browser.chromium import launch

SIZES, BATCHES_A_DAY = (50, 5_000), 20
_BUDGET = {"tile": 0.0025, "wavelength": 0.15, "linearity": 0.001, "noise": 0.0002, "repeat": 0.001}
# Each resolves with the time at which its part of the page first holds the name and a verdict.
_WATCH = """name => { const parts = ["#live .latest", "#work tbody tr"];
window.seen = parts.map(part => new Promise(done => {
    const look = () => {
        const found = document.querySelector(part);
        if (found?.outerHTML.includes(name) && found.querySelector(".verdict:is(.pass, .fail)"))
            requestAnimationFrame(() => done(Date.now() / 1000));
        else setTimeout(look, 5);
    };
    look();
    setTimeout(() => done(null), 60000);
})) }"""


def export(names: list[str], days: list[date], seed: int) -> bytes:
    head, *rows = spectra.table(spectra.PAINT, len(names), 1, 0.01, seed).decode().splitlines()
    lines = [
        f"{name},{day} 08:00,{row.partition(',')[2]}"
        for name, day, row in zip(names, days, rows, strict=True)
    ]
    return "\n".join([f"Name,Date,{head.partition(',')[2]}", *lines]).encode()


def fill(size: int, person: Any) -> tuple[int, int]:
    """A log of so many batches up to today, and its instrument, which has a budget."""
    from labsite import clock
    from labsite.audit.models import Event, key_of
    from labsite.equipment.records.budgets import add_budget
    from labsite.jobs.running import run_due
    from labsite.orders.intake import uploading
    from labsite.orders.models import Upload
    from labsite.orders.routine import logs
    from tests.equipment.making import make_instrument
    from tests.orders import making

    instrument, sources = make_instrument(person), dict.fromkeys(_BUDGET, "Invented")
    terms = {"level": "full", "valid_from": date(2000, 1, 1), "terms": _BUDGET, "sources": sources}
    add_budget(instrument=instrument, by=person, **terms)
    reference = spectra.reference(spectra.PAINT)
    stored = making.make_specification(person, None, f"Enamel {size}", reference=reference)
    log = logs.start(stored.current, instrument, by=person)
    days = [clock.today() - timedelta((size - n) // BATCHES_A_DAY) for n in range(size)]
    data = export([f"Batch {n}" for n in range(size)], days, size)
    upload = uploading.receive(data, "history.csv", by=person, instrument=instrument)
    run_due()
    uploading.confirm(Upload.objects.get(pk=upload.pk), by=person)
    run_due()
    # As many files and events as if the batches had come one by one.
    upload.refresh_from_db()
    own = {"order": log, "uploaded_by": person, "size": 1, "state": upload.state}
    Upload.objects.bulk_create(Upload(name=f"{n}.csv", file=f"{n}", **own) for n in range(size))
    Event.objects.bulk_create(Event(action="uploaded", parent=key_of(log)) for _ in range(2 * size))
    return log.pk, instrument.pk


def time_batch(
    page: Any, api: requests.Session, url: str, instrument: int, run: int
) -> list[float]:
    """The seconds to the verdict in the panel, and to the row in the table."""
    from labsite import clock

    name = f"New {run}x"
    file = {"file": (f"{name}.csv", export([name], [clock.today()], 10**6 * instrument + run))}
    page.evaluate(_WATCH, name)
    started = time.time()
    api.post(f"{url}/api/v1/uploads?instrument_id={instrument}", files=file).raise_for_status()
    seen = page.evaluate("Promise.all(window.seen)")
    if None in seen:
        raise SystemExit(f"No verdict came: {page.inner_text('#live')}")
    return [moment - started for moment in seen]


def measure(runs: int) -> None:
    from django.core.management import call_command

    from benchmarks.scale import site
    from labsite.accounts.models import Laboratory, Role
    from labsite.api import tokens
    from tests.conftest import make_user

    call_command("migrate", verbosity=0)
    if Laboratory.objects.exists():
        raise SystemExit("Give an empty database.")
    Laboratory.objects.create(name="Invented", address="Invented")
    person = make_user("manager", Role.MANAGER)
    logs = {size: fill(size, person) for size in SIZES}
    api, times = requests.Session(), {size: list[list[float]]() for size in SIZES}
    api.trust_env = False
    api.headers["Authorization"] = f"Bearer {tokens.create(by=person, name='watcher')}"
    with site.running() as server:
        cookies = site.Person(server, person.username).session.cookies.items()
        before = site.load()
        with sync_playwright() as playwright:
            window = launch(playwright).new_context()
            window.add_cookies([{"name": k, "value": v, "url": server.url} for k, v in cookies])
            pages = {size: window.new_page() for size in SIZES}
            for size, page in pages.items():
                page.goto(f"{server.url}/orders/{logs[size][0]}/")
            # The first two of each warm the workers up.
            for run in range(-2, runs):
                for size, page in pages.items():
                    taken = time_batch(page, api, server.url, logs[size][1], run + 2)
                    times[size] += [taken] if run >= 0 else []
    print("| Batches | To the verdict, s: median | Slowest | To the table's row, s: median |")
    print("|--:|--:|--:|--:|")
    for size, found in times.items():
        panel, row = zip(*found, strict=True)
        cells = (statistics.median(panel), max(panel), statistics.median(row))
        print(f"| {size:,} | " + " | ".join(f"{cell:.2f}" for cell in cells) + " |")
    print(f"\nBefore: {before}. After: {site.load()}.")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.control", description=__doc__)
    parser.add_argument("--database", default="", help="an empty PostgreSQL one; else SQLite")
    parser.add_argument("--runs", type=int, default=15)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in ("COLORLAB_DEMO", "COLORLAB_SMTP_HOST", "COLORLAB_SECRET_KEY"):
            os.environ.pop(name, None)
        os.environ.update(DJANGO_SETTINGS_MODULE="labsite.settings", COLORLAB_DATA_DIR=folder)
        os.environ.update(DATABASE_URL=given.database, REDIS_URL="")
        django.setup()
        measure(given.runs)


if __name__ == "__main__":
    main()
