"""What people find in an upgraded laboratory. Each runs inside it, by `Installation.do`."""

from io import StringIO
from zoneinfo import ZoneInfo

from django.apps import apps
from django.core.management import call_command
from django.db.models import F
from django.db.models.functions import TruncDate

from colorimetry.methods.results import CORE_VERSION
from labsite.accounts.models import Laboratory
from labsite.audit.models import Event
from labsite.jobs.running import run_due
from labsite.operations.backups import archive
from labsite.orders.issue import amending, signing
from labsite.orders.models import Calculation, Letter, Measurement, Order, Sample, Upload
from reports import files, verification
from reports.models import Protocol
from tests.conftest import browser_of
from tests.system import steps
from tests.system.steps import user


def confirm_last_number():
    call_command("last_number", max(steps.serials()), stdout=StringIO())


def shrunken_tables(path):
    """Those that have fewer rows than the backup, with both counts."""
    with archive.reading(path) as reader:
        tables = reader.manifest["tables"]
    models = apps.get_models(include_auto_created=True)
    today = {model._meta.db_table: model._base_manager.count() for model in models}
    counts = {name: (table["rows"], today.get(name, 0)) for name, table in tables.items()}
    return {name: (then, now) for name, (then, now) in counts.items() if now < then}


def downloads(pk):
    """What the laboratory gets, and what its customer does."""
    paths = {"manager": f"/protocols/{pk}/protocol.pdf", "contact": f"/portal/protocols/{pk}/pdf/"}
    return [
        browser_of(user(name)).get(path, HTTP_HOST="localhost").getvalue()
        for name, path in paths.items()
    ]


def finish(order):
    """Take an order to its protocol. Nothing is signed on an earlier version's results."""
    if steps.stage(order) == "submitted" and core(order) != CORE_VERSION:
        return_order(order)
    # Opening its pages has an open order calculated by today's version.
    for page in ("", "review/"):
        browser_of(user("manager")).get(f"/orders/{order}/{page}", HTTP_HOST="localhost")
    for stage, step in (("calculated", steps.submit), ("submitted", steps.approve)):
        run_due()
        if steps.stage(order) == stage:
            step(order)
    run_due()


def placements():
    rows = Measurement.objects.order_by("pk")
    return [list(row) for row in rows.values_list("pk", "order", "sample__name", "position")]


def numbers(order):
    return list(Sample.objects.filter(order=order).order_by("pk").values_list("number", flat=True))


def protocol(pk):
    stored = Protocol.objects.get(pk=pk)
    document = files.load(stored.file)
    return stored.state, verification.examine(document).kind, document


def results(order):
    current = Order.objects.get(pk=order).evaluations.current()
    return sorted(current.values_list("sample_name", "verdict", "core"))


def core(order):
    return Calculation.objects.get(order=order).core


def letters_sent():
    return Letter.objects.exclude(sent_at=None).count()


def return_order(order):
    signing.return_order(Order.objects.get(pk=order), by=user("manager"), reason="Новые правила")


def amend(order):
    amending.start_amendment(Order.objects.get(pk=order), by=user("manager"), reason="Разброс")


def broken_pages():
    """Of every record's page, those that do not open."""
    pages = {
        "manager": ["/orders/", "/dashboard/", "/protocols/", "/protocols/recheck/", "/audit/"]
    }
    for model in (Order, Sample, Upload):
        pages["manager"] += [item.get_absolute_url() for item in model.objects.all()]
    pages["manager"] += [item.get_absolute_url() for item in Measurement.objects.all()[::10]]
    pages["manager"] += [f"/audit/?page={n}" for n in range(1, Event.objects.count() // 50)]
    pages["contact"] = ["/portal/"]
    for order in Order.objects.all():
        pages["manager"] += [f"/orders/{order.pk}/{page}/" for page in ("review", "confirm")]
    for pk, token, state in Protocol.objects.values_list("pk", "token", "state"):
        pages["manager"] += [f"/protocols/{pk}/", f"/verify/{token}/"]
        pages["contact"] += [f"/portal/protocols/{pk}/"] if state == "issued" else []
    broken = {}
    for name, paths in pages.items():
        browser = browser_of(user(name))
        browser.raise_request_exception = False
        for path in paths:
            if (status := browser.get(path, HTTP_HOST="localhost").status_code) >= 400:
                broken[path] = status
    return broken


def turnarounds():
    """Of each issued order: the days as stored, and as the database's own calendar counts them."""
    took = TruncDate("issued_at", tzinfo=ZoneInfo(Laboratory.load().time_zone)) - F("received_on")
    rows = Order.objects.exclude(issued_at=None).values_list("days_taken", took)
    return [(stored, counted.days) for stored, counted in rows]
