"""What people do, and what they find. Each runs inside an installation, by `Installation.do`."""

import hashlib
import time
from contextlib import suppress
from unittest.mock import patch

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import connection
from django.utils import timezone

from labsite.accounts.models import Customer, Laboratory, Role, User
from labsite.api import tokens
from labsite.audit.models import Action, Event
from labsite.equipment.models import Instrument
from labsite.jobs.models import Job, Stoppage
from labsite.jobs.work import REGISTRY, wake
from labsite.operations.backups import restoring
from labsite.orders.intake import uploading
from labsite.orders.issue import signing
from labsite.orders.models import Calculation, Measurement, Order, Upload
from labsite.specifications.models import Specification
from reports import files, keys, verification
from reports.models import IssueSettings, Protocol
from tests.conftest import browser_of, make_user
from tests.equipment.making import make_instrument
from tests.orders import making

SPECTRA = making.table({"good": making.GREY_50, "light": making.GREY_60})
LARGE_SPECTRA = making.table({f"Панель {number}": making.GREY_50 for number in range(400)})


def user(name):
    return User.objects.get(username=name)


def open_laboratory():
    """Returns the technician's API token."""
    Laboratory.objects.create(name="Лаборатория", address="г. Примерск", accreditation="RA.RU.0")
    customer = Customer.objects.create(name="ООО «Свои краски»", address="ул. Первая, 1")
    manager = make_user("manager", Role.MANAGER)
    making.make_specification(manager, customer)
    make_instrument(manager)
    keys.ensure_key("Лаборатория")
    IssueSettings.objects.update_or_create(pk=1, defaults={"number_pattern": "П-{nnn}/{yy}"})
    return tokens.create(by=make_user("technician", Role.TECHNICIAN), name="tests")


def open_order():
    specification = Specification.objects.get()
    return making.make_order(user("technician"), specification.customer, specification).pk


def instrument():
    return Instrument.objects.get().pk


def upload(order, data=SPECTRA):
    place = {"order": Order.objects.get(pk=order), "instrument": Instrument.objects.get()}
    uploading.receive(data, "spectra.csv", by=user("technician"), **place)


def add_customer(name="ООО «Новые краски»"):
    return Customer.objects.create(name=name, address="ул. Третья, 3").pk


def add_contacts(count):
    for number in range(count):
        make_user(f"contact{number}", Role.CUSTOMER, Customer.objects.get())


def hold_on_numbers():
    return IssueSettings.load().numbers_unconfirmed


def restore_and_be_interrupted(archive):
    with patch.object(restoring, "call_command", side_effect=EOFError), suppress(EOFError):
        restoring.restore(archive)


def confirm(order):
    uploading.confirm(Upload.objects.get(order=order), by=user("technician"))


def submit(order):
    making.submit(Order.objects.get(pk=order), user("technician"))


def approve(order):
    making.approve(Order.objects.get(pk=order), user("manager"))


def session_of(name):
    return browser_of(user(name)).cookies["sessionid"].value


def digest(order):
    return signing.draft_of(Order.objects.get(pk=order)).digest


def click(moment, step, order):
    """One half of a double click: whether this half took effect."""
    time.sleep(max(0, moment - time.time()))
    with suppress(ValidationError):
        step(order)
        return True
    return False


def stage(order):
    """How far an order has come: its file's state, then "calculated", then its own state."""
    order = Order.objects.get(pk=order)
    if not order.is_open:
        return order.state
    state = order.uploads.values_list("state", flat=True).first()
    calculation = Calculation.objects.get(order=order)
    return "calculated" if state == "done" and calculation.done == calculation.wanted else state


def jobs():
    return list(Job.objects.values("work", "attempts", "postponements"))


def end_leases():
    """In place of waiting for those of dead workers to end."""
    for job in Job.objects.all():
        Job.objects.filter(pk=job.pk).update(not_before=timezone.now())
        wake(job)


def has_work():
    return Job.objects.exists() or Stoppage.objects.exists()


def deliver_again(name, subject):
    """Both another message for the job in hand, and another job for the same work."""
    for job in Job.objects.filter(work=name, subject=subject):
        wake(job)
    REGISTRY[name].request(subject)


def subject_of(name):
    return Job.objects.get(work=name).subject


def account(order):
    """All that an order has left behind, superseded records included."""
    order = Order.objects.get(pk=order)
    trail = Event.objects.about(order)
    once = [Action.UPLOADED, Action.CONFIRMED, Action.SUBMITTED, Action.APPROVED]
    once += [Action.SEALED, Action.ISSUED]
    protocols = Protocol.objects.filter(order_id=order.pk)
    return {
        "uploads": order.uploads.count(),
        "measurements": Measurement.objects.filter(sample__order=order).count(),
        "results": sorted(order.evaluations.values_list("sample_name", "verdict")),
        "protocols": [verification.examine(files.load(item.file)).kind for item in protocols],
        "events": [trail.filter(action=action).count() for action in once],
    }


def serials():
    return sorted(Protocol.objects.values_list("serial", flat=True))


def upload_errors(order):
    return list(Upload.objects.filter(order=order).values_list("error", flat=True))


def protocol_of(order):
    """The stored name and the bytes."""
    name = Protocol.objects.get(order_id=order).file
    return name, files.load(name)


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else None


def everything():
    """Each table's rows as the application reads them, which is not how a backup does."""
    found = {"number pattern": IssueSettings.load().number_pattern}
    for model in apps.get_models(include_auto_created=True):
        if model._meta.label_lower not in (
            "sessions.session",
            "jobs.heartbeat",
            "reports.issuesettings",
        ):
            found[model._meta.label_lower] = [
                {name: _plain(value) for name, value in row.items()}
                for row in model._base_manager.order_by("pk").values()
            ]
    return found


def _plain(value):
    return hashlib.sha256(value).hexdigest() if isinstance(value, bytes | memoryview) else value
