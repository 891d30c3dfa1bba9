"""ColorLab with a million measurements, on either database. See docs/performance.md."""

import argparse
import os
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import django

PARTS = ("pages", "crowd", "uploads")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.scale", description=__doc__)
    parser.add_argument(
        "database", help="the postgres:// address of an empty or seeded one, or sqlite"
    )
    parser.add_argument("--measurements", type=int, default=1_000_000, help="how many to seed")
    parser.add_argument("--samples", type=int, default=10, choices=range(1, 11), help="to an order")
    parser.add_argument("--part", action="append", choices=(*PARTS, "seed"), help="default: all")
    parser.add_argument("--only", default="", help="a word of the groups of pages to time")
    parser.add_argument("--pause", type=float, default=3, help="mean seconds between actions")
    parser.add_argument("--folder", type=Path, help="for the files and keys; keep it between runs")
    return parser.parse_args()


def prepare(measurements: int, samples: int) -> None:
    """Seed an empty database, and refuse one that anything else has filled."""
    from django.core.management import call_command
    from django.db import connection
    from django.utils import timezone

    from benchmarks.scale import patterns, seeding
    from labsite.accounts.models import Laboratory
    from labsite.orders.models import Evaluation, Order

    if not connection.introspection.table_names():
        print("Seeding.", flush=True)
        call_command("migrate", verbosity=0)
        with timezone.override(Laboratory.load().time_zone):
            seeding.seed(measurements, samples)
    elif Laboratory.load().name != patterns.LABORATORY:
        raise SystemExit("This database is not the benchmark's. Give an empty one.")
    orders = Order.objects.count()
    if orders < seeding.UNFINISHED:
        raise SystemExit("The seeding was cut short. Give an empty database.")
    seeding.tidy()
    print(f"{Evaluation.objects.current().count():,} samples of {orders:,} orders have results.")


def main() -> None:
    given = arguments()
    is_sqlite = given.database == "sqlite"
    name = urlsplit(given.database).path.strip("/")
    if is_sqlite:
        name = f"colorlab-sqlite-{given.measurements}-{given.samples}"
    os.environ.pop("COLORLAB_DEMO", None)
    os.environ.pop("COLORLAB_SMTP_HOST", None)
    os.environ.pop("COLORLAB_SECRET_KEY", None)
    os.environ.update(
        DJANGO_SETTINGS_MODULE="labsite.settings",
        DATABASE_URL="" if is_sqlite else given.database,
        REDIS_URL="",
        COLORLAB_DATA_DIR=str(given.folder or Path(tempfile.gettempdir()) / f"{name}-files"),
    )
    django.setup()
    from benchmarks.scale import crowd, pace, pages, seeding, site, uploads

    prepare(given.measurements, given.samples)
    measures = {
        "pages": lambda running: pages.measure(running, given.only),
        "crowd": lambda running: crowd.measure(running, given.pause),
        "uploads": uploads.measure,
    }
    for part in given.part or PARTS:
        if part in measures:
            print(f"\n{part.capitalize()}, starting at {site.load()}\n", flush=True)
            with site.running() as running, pace.reported():
                measures[part](running)
    seeding.check_tallies()


if __name__ == "__main__":
    main()
