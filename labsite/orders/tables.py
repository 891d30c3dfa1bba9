"""The lists of orders, protocols and waiting files."""

from functools import cached_property
from typing import Any

from django.template.defaultfilters import filesizeformat
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.orders.models import Order, State, Upload
from labsite.orders.results.stored import LAPSED
from labsite.orders.summaries.order_methods import methods_of
from labsite.orders.summaries.tested import Tested
from labsite.orders.templatetags.orders import due, state
from labsite.specifications.models import Version
from labsite.ui.addresses import address
from labsite.ui.columns import (
    Column,
    DateColumn,
    NumberColumn,
    SwatchColumn,
    TickColumn,
    VerdictColumn,
)
from labsite.ui.icons import icon
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import day
from labsite.ui.words import language
from reports.charts.svg import shorten
from reports.formatting import joined
from reports.models import Protocol

_BATCHES_SHOWN = 60


def _protocol_page(protocol: Protocol) -> str:
    return address("orders:protocol", protocol.pk)


def _verdict(order: Order) -> str:
    return "" if order.state in LAPSED else order.calculation.shown_verdict


def _why_returned(order: Order) -> str:
    return order.return_reason if order.state == State.RETURNED else ""


def _received(order: Order) -> str:
    return day(order.received_on)


def _about(order: Any) -> str:
    return joined([order.batch, order.methods], " · ")


class _WithStates(Table):
    @cached_property
    def _tags(self) -> dict[str, SafeString]:
        return {}

    def render_state(self, record: Order | Protocol) -> SafeString:
        """Each state is worded once, for all the rows that have it."""
        if record.state not in self._tags:
            self._tags[record.state] = state(record)
        return self._tags[record.state]


class OrderTable(_WithStates):
    """It stands in a form, which its buttons send."""

    label, empty_icon = _("Orders"), "clipboard-list"

    number = Column(_("number"), order_by="pk", link=True, under=_received, css="nowrap")
    customer = Column(_("customer"), "customer__name", order_by=True)
    swatch = SwatchColumn()
    product = Column(_("product"), order_by=True, under=_about)
    batch = Column(_("batch"), visible=False)
    methods = Column(_("method"), visible=False)
    received = DateColumn(_("Received"), "received_on", order_by=True, visible=False)
    samples = NumberColumn(_("Samples"), "calculation__sample_count")
    state = Column(_("state"), "get_state_display", order_by="state", css="")
    verdict = VerdictColumn(_("Verdict"), _verdict)
    due = DateColumn(_("due on"), "due_on", order_by="due", show=due, under="assignee__full_name")
    assignee = Column(_("assignee"), "assignee__full_name", order_by=True, visible=False)
    repeat = Column(_("Repeat"), hides_label=True, exclude_from_export=True, css="fit")

    class Meta:
        order_by = "-number"

    def prepare(self, records: list[Any]) -> list[Any]:
        versions = Version.objects.filter(pk__in={order.specification_id for order in records})
        swatches, methods = dict(versions.values_list("pk", "swatch")), methods_of(records)
        for order in records:
            order.swatch, order.methods = swatches.get(order.specification_id), methods[order.pk]
        self._repeat = gettext("Repeat")
        return records

    def render_product(self, record: Order) -> str:
        if reason := _why_returned(record):
            note = shorten(reason, 140)
            return format_html('{}<small class="under is-warn">{}</small>', record.product, note)
        return record.product

    def render_repeat(self, record: Order) -> str:
        if record.is_control:
            return ""
        return format_html(
            '<button class="button quiet small square" formaction="{0}" title="{1}" '
            'aria-label="{1} {2}">{3}</button>',
            *(address("orders:repeat", record.pk), self._repeat, record.number, icon("copy")),
        )


def _state_text(protocol: Protocol) -> str:
    return protocol.state_text(language())


def _methods(protocol: Protocol) -> str:
    return Tested.of(protocol).methods()


def _tested(protocol: Protocol) -> str:
    return joined([shorten(protocol.batches, _BATCHES_SHOWN), _methods(protocol)], " · ")


def _reason(protocol: Protocol) -> str:
    return protocol.withdrawal_reason or protocol.replacement_reason


class ProtocolTable(_WithStates):
    """Its rows are `with_tests`."""

    label, empty_icon = _("Protocols"), "file-certificate"

    number = Column(_("number"), order_by="pk", link=_protocol_page, css="nowrap")
    day = DateColumn(_("Date of issue"), "issued_on", order_by=True)
    customer = Column(_("customer"), "customer_name", order_by=True)
    product = Column(_("product"), order_by=True, under=_tested)
    batches = Column(_("batch"), visible=False)
    method = Column(_("method"), _methods, visible=False)
    verdict = VerdictColumn(_("Verdict"))
    state = Column(_("state"), _state_text, css="")
    order_number = Column(_("order"), visible=False)
    replaced = Column(_("Replaces"), visible=False)
    reason = Column(_("Reason"), _reason, visible=False)
    registry_number = Column(_("Number in FGIS"), visible=False)
    sha256 = Column("SHA-256", visible=False)
    pdf = Column("PDF", hides_label=True, exclude_from_export=True, css="fit")

    class Meta:
        order_by = "-number"
        empty_text = _("There are no protocols yet. One is made when a manager approves an order.")

    def render_pdf(self, record: Protocol) -> str:
        if not record.file:
            return ""
        return format_html(
            '<a class="button quiet small square" href="{}" title="PDF" aria-label="PDF {}">{}</a>',
            *(address("orders:protocol_file", record.pk, "pdf"), record, icon("file-type-pdf")),
        )


class InboxTable(Table):
    """Its context has the keys that are `ticked`, as they were sent."""

    label = _("Inbox")

    tick = TickColumn("chosen", named_by="name")
    name = Column(_("file"), order_by=True, link=True)
    time = DateColumn(
        _("Uploaded"), "uploaded_at", with_time=True, order_by="pk", under="uploaded_by"
    )
    instrument = Column(_("instrument"))
    size = NumberColumn(_("Size"), show=lambda upload: filesizeformat(upload.size))

    class Meta:
        order_by = "-time"

    def render_tick(self, record: Upload) -> SafeString:
        ticked = " checked" if str(record.pk) in self.context["ticked"] else ""
        box = '<input type="checkbox" name="chosen" value="{}"{} aria-label="{}">'
        return format_html(box, record.pk, ticked, record.name)
