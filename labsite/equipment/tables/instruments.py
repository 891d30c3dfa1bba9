"""Tables of instruments, their kinds, and the records on an instrument's page."""

from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.equipment.fitness.standing import Standing, standings
from labsite.equipment.models import EquipmentKind, Instrument, Outage, Verification
from labsite.ui.columns import Column, DateColumn, NumberColumn, TemplateColumn
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import day, help_mark
from labsite.ui.words import spell


class InstrumentTable(Table):
    """Its rows are instruments, and its records their standings."""

    label, empty_icon = _("Instruments"), "device-desktop-analytics"

    name = Column(
        _("Instrument"),
        "instrument",
        order_by="search_text",
        link=lambda standing: standing.instrument.get_absolute_url(),
    )
    kind = Column(
        _("Kind of instrument"),
        lambda standing: capfirst(standing.instrument.kind_name),
        order_by="kind",
    )
    register_number = Column(_("state register number"), "instrument__register_number")
    verified_until = DateColumn(_("Verified until"))
    state = TemplateColumn(_("state"), "equipment/cells/standing.html")

    class Meta:
        order_by = "name"
        empty_text = _("There are no instruments yet. A manager or an administrator enters them.")

    def prepare(self, records: list[Instrument]) -> list[Standing]:
        return standings(records)

    def row_class(self, record: Standing) -> str:
        return "retired" if record.instrument.is_retired else ""


class KindTable(Table):
    label, empty_icon = _("Kinds of equipment"), "tool"

    name = Column(_("name"), link=lambda kind: f"{reverse('equipment:instruments')}?kind={kind.pk}")
    proof = Column(_("Its fitness is shown by"))
    count = NumberColumn(_("Instruments"))
    actions = TemplateColumn(
        _("Actions"), "equipment/cells/kind_actions.html", css="fit", hides_label=True
    )

    class Meta:
        empty_text = _(
            "Name the kinds that you have beside those for colour: a gloss meter, a thickness "
            "gauge, a light booth, a climate chamber."
        )

    def render_proof(self, record: EquipmentKind) -> str:
        return gettext("attestation") if record.is_attested else gettext("verification")


class VerificationTable(Table):
    """`context` says whether the reader `may_keep` them."""

    label, empty_icon = _("Verifications"), "certificate"

    number = TemplateColumn(_("certificate number"), "equipment/cells/verification_number.html")
    body = Column(capfirst(_("verifying body")))
    period = Column(_("In force"), lambda one: f"{day(one.valid_from)} – {day(one.valid_until)}")
    arshin = Column(_("Arshin"))
    actions = TemplateColumn(
        _("Actions"), "equipment/cells/verification_actions.html", css="fit", hides_label=True
    )

    class Meta:
        empty_text = _(
            "Without a verification, nothing measured on this instrument can be submitted."
        )

    def row_class(self, record: Verification) -> str:
        return "retired" if record.annulment_reason or record.valid_until < clock.today() else ""


class AttestationTable(VerificationTable):
    label = _("Attestations")

    number = TemplateColumn(
        _("number of the attestation"), "equipment/cells/verification_number.html"
    )
    body = Column(_("attested by"))

    class Meta:
        exclude = ("arshin",)
        empty_text = _(
            "Without an attestation, nothing tested with this equipment can be submitted."
        )


class OutageTable(Table):
    label = _("Times out of service")

    days = Column(_("Days"), link=True, css="nowrap")
    reason = Column(_("Reason"))

    def render_days(self, record: Outage) -> str:
        end = day(record.returned_on) if record.returned_on else "…"
        return f"{day(record.first_day)} – {gettext('void') if record.void_reason else end}"

    def render_reason(self, record: Outage) -> str:
        if record.cause is None:
            return record.reason
        return gettext("Failed check: %(kind)s") % {"kind": record.cause.get_kind_display()}

    def row_class(self, record: Outage) -> str:
        return "retired" if record.void_reason else ""


class TermTable(Table):
    """A budget's terms. Each row is a term, its value and its source."""

    label = _("uncertainty budget")

    term = Column(
        _("Term"),
        show=lambda row: format_html("{} {}", spell(row[0].label), help_mark(spell(row[0].hint))),
    )
    value = NumberColumn(_("Value"), lambda row: row[1], under=lambda row: spell(row[0].unit_label))
    source = Column(_("Source"), lambda row: row[2])
