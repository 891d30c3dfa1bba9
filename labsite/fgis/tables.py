from typing import Any

from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.fgis import due
from labsite.fgis.forms import NumberForm
from labsite.fgis.steps import MOST_PROTOCOLS
from labsite.orders.templatetags.orders import state
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, TickColumn
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import day
from reports.models import Protocol


def _if_in_force(protocol: Protocol) -> int | None:
    return protocol.pk if protocol.state == Protocol.State.ISSUED else None


def _progress(protocol: Any) -> str:
    if protocol.state != Protocol.State.ISSUED:
        return gettext("enter it in FGIS by hand")
    if not protocol.exported_on:
        return ""
    return gettext("XML made on %(day)s") % {"day": day(protocol.exported_on)}


class WaitingTable(Table):
    """Its context has `reporting`, and the `refused` forms by their protocols' keys."""

    # A page of ticks is one file.
    page_size = MOST_PROTOCOLS
    label, empty_icon = _("To be reported"), "circle-check"

    tick = TickColumn("protocol", _if_in_force, form="export")
    number = Column(
        _("protocol"), order_by="pk", css="nowrap", link=lambda p: address("orders:protocol", p.pk)
    )
    issued_on = DateColumn(_("Date of issue"), order_by=True)
    due = Column(_("Report by"), css="nowrap")
    product = Column(_("product"), under="customer_name")
    state = Column(_("state"), show=state, under=_progress, css="nowrap")
    entered = Column(_("Number in FGIS"))

    class Meta:
        order_by, empty_text = "number", _("No protocol waits to be reported.")

    def render_due(self, record: Protocol) -> str:
        due_on = due.due_on(record, self.context["reporting"])
        if due_on >= clock.today():
            return day(due_on)
        return format_html('{} <span class="tag error">{}</span>', day(due_on), _("overdue"))

    def render_entered(self, record: Protocol) -> SafeString:
        if due.needs_correction(record):
            return format_html(
                '{} <button class="button small" form="corrections" name="{}-corrected" value="on">'
                '{}<span class="hidden-label"> {}</span></button>',
                *(record.registry_number, record.pk, _("Its state is changed in FGIS"), record),
            )
        form = self.context["refused"].get(record.pk) or NumberForm(prefix=str(record.pk))
        field = form["number"].as_widget(attrs={"aria-label": f"{form['number'].label} {record}"})
        return format_html("{}{}{}", field, form["number"].errors, form.non_field_errors())
