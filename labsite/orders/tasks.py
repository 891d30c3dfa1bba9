"""The work that Celery workers do for orders, and what the scheduler must know of its subjects."""

from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.jobs.models import Stoppage
from labsite.jobs.work import Subjects
from labsite.orders.intake.importing import import_upload
from labsite.orders.intake.reading import finish, read_upload
from labsite.orders.issue.issuing import seal_protocol
from labsite.orders.issue.letters import send_letter
from labsite.orders.locks import locked
from labsite.orders.models import OPEN_STATES, Calculation, Measurement, Order, Upload, UploadState
from labsite.orders.results.calculating import calculate
from labsite.orders.routine.counting import count_files
from reports.models import Protocol

__all__ = [
    "calculate",
    "count_files",
    "import_upload",
    "read_upload",
    "seal_protocol",
    "send_letter",
]

# Each is about a second's work.
LARGE_FILE = 250_000  # bytes
LARGE_ORDER = 1000  # measurements
LARGE_PROTOCOL = 100  # measurements


def _has_more(order_id: int | None, measurements: int) -> bool:
    return Measurement.objects.filter(order=order_id).order_by()[measurements:].exists()


@read_upload.done_for
class _FilesToRead(Subjects):
    state = UploadState.READING

    def is_large(self, pk: int) -> bool:
        return Upload.objects.filter(pk=pk, size__gt=LARGE_FILE).exists()

    def describe(self, pk: int) -> tuple[str, str]:
        upload = Upload.objects.brief().get(pk=pk)
        words = _("File %(name)s of order %(order)s") % {"name": upload, "order": upload.order}
        return words, upload.get_absolute_url()

    def is_wanted(self, pk: int) -> bool:
        upload = Upload.objects.brief().get(pk=pk)
        if upload.state != UploadState.FAILED or upload.error != {"crashed": True}:
            return False
        if not upload.order or not upload.order.is_open:
            return False
        # Someone may have uploaded it again meanwhile.
        twins = upload.order.uploads.filter(file=upload.file).exclude(pk=upload.corrects_id or 0)
        return not twins.exclude(state__in=(UploadState.FAILED, UploadState.DISCARDED)).exists()

    def reopen(self, pk: int) -> None:
        upload = Upload.objects.brief().get(pk=pk)
        if upload.order_id and locked(upload.order_id) and self.is_wanted(pk):
            finish(upload, self.state)


@import_upload.done_for
class _FilesToStore(_FilesToRead):
    state = UploadState.IMPORTING

    def is_wanted(self, pk: int) -> bool:
        # If it was a later reading that crashed, nobody has confirmed the file as it is now.
        unread = Stoppage.objects.filter(work=read_upload.name, subject=pk)
        return super().is_wanted(pk) and not unread.exists()


@calculate.done_for
class _Orders(Subjects):
    def is_large(self, pk: int) -> bool:
        return _has_more(pk, LARGE_ORDER)

    def describe(self, pk: int) -> tuple[str, str]:
        order = Order.objects.get(pk=pk)
        return _("The calculation of order %s") % order, order.get_absolute_url()

    def is_wanted(self, pk: int) -> bool:
        behind = ~Q(done=F("wanted"))
        return Calculation.objects.filter(behind, order=pk, order__state__in=OPEN_STATES).exists()

    def reopen(self, pk: int) -> None:
        Calculation.objects.filter(order=pk).update(failed=False)


@count_files.done_for
class _Logs(Subjects):
    def describe(self, pk: int) -> tuple[str, str]:
        order = Order.objects.get(pk=pk)
        return _("New files of log %s") % order, order.get_absolute_url()

    def is_wanted(self, pk: int) -> bool:
        return False  # They wait on the sheet now.


@seal_protocol.done_for
class _Protocols(Subjects):
    def is_large(self, pk: int) -> bool:
        order_id = Protocol.objects.filter(pk=pk).values_list("order_id", flat=True).first()
        return _has_more(order_id, LARGE_PROTOCOL)

    def describe(self, pk: int) -> tuple[str, str]:
        number = Protocol.objects.values_list("number", flat=True).get(pk=pk)
        return _("The sealing of protocol %s") % number, reverse("orders:protocol", args=[pk])

    def is_wanted(self, pk: int) -> bool:
        return Protocol.objects.filter(pk=pk, state=Protocol.State.PENDING).exists()
