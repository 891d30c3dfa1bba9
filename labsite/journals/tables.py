"""The journals. Print has what the page has; a spreadsheet also has the hidden columns."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import User
from labsite.equipment.models import Ambient, Calibration, Check, Instrument, Verification
from labsite.orders.models import Order, Sample, State
from labsite.orders.summaries.tested import Tested, with_tests
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, NumberColumn, VerdictColumn
from labsite.ui.table import Table
from labsite.ui.words import language
from reports.formatting import day, joined
from reports.models import Protocol

Period = tuple[date, date]
_RECEIVER = "order__received_by__full_name"


class Journal(Table):
    """`label` is its tab. Rows are in the order of their days."""

    title: Any
    empty_icon = "notebook"

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # A subclass does not inherit `Meta`.
        super().__init__(*args, empty_text=_("There are no records in this period."), **kwargs)

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        """A queryset or a list. The period includes both of its days."""
        raise NotImplementedError


def _disposal(sample: Sample) -> str:
    order = sample.order
    return order.disposal and f"{order.get_disposal_display()} {day(order.disposed_on)}"


def _not_tested(sample: Sample) -> str:
    if sample.order.state == State.CANCELLED:
        return sample.order.get_state_display()
    return str(_("left out of the order")) * sample.is_excluded


def _protocol(sample: Sample) -> str:
    protocol = sample.order.protocol
    if not protocol or sample.is_excluded:
        return ""
    state = "" if protocol.state == Protocol.State.ISSUED else protocol.state_text(language())
    return joined([protocol.number, state])


def _condition(sample: Sample) -> str:
    return sample.condition or sample.order.condition


class Samples(Journal):
    label, title = _("Samples"), _("Journal of samples")

    received_on = DateColumn(_("Received"), "order__received_on", under=_RECEIVER)
    received_by = Column(_("Received by"), _RECEIVER, visible=False)
    code = Column(_("Sample code"), link=True, under="order__number", css="nowrap")
    number = Column(_("order"), "order__number", visible=False)
    applied_on = DateColumn(_("date of the application"), "order__applied_on", visible=False)
    customer = Column(_("customer"), "order__customer__name", under="order__product")
    product = Column(_("product"), "order__product", visible=False)
    name = Column(_("sample"), under=lambda sample: joined([sample.marking, _condition(sample)]))
    marking = Column(_("marking"), visible=False)
    condition = Column(_("condition"), _condition, visible=False)
    batch = Column(_("batch"), lambda sample: sample.batch or sample.order.batch)
    storage = Column(_("place of storage"), "order__storage")
    protocol = Column(_("protocol"), _protocol, under=_not_tested)
    remark = Column(_("Remark"), _not_tested, visible=False)
    disposal = Column(_("Return or disposal"), _disposal, under="order__disposal_note")
    disposal_note = Column(_("to whom, or by which act"), "order__disposal_note", visible=False)

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        orders = Order.objects.for_protocols().filter(received_on__range=period)
        samples = Sample.objects.visible_to(user).filter(order__in=orders, merged_into=None)
        related = ("order__customer", "order__received_by", "order__protocol")
        return samples.prefetch_related(*related).order_by("order__received_on", "order", "number")


class Certified(NamedTuple):
    """An instrument, with one of its verifications or with none."""

    instrument: Instrument
    verification: Verification | None

    def remark(self) -> str:
        paper = self.verification
        said = "" if paper else str(_("no verification in this period"))
        if paper and paper.annulment_reason:
            said = _("annulled: %(reason)s") % {"reason": paper.annulment_reason}
        return joined([said, str(_("written off")) * self.instrument.is_retired])


class Equipment(Journal):
    label, title = _("Equipment"), _("Journal of equipment and verifications")

    name = Column(
        _("instrument"),
        lambda row: f"{row.instrument.maker} {row.instrument.model}",
        link=lambda row: row.instrument.get_absolute_url(),
        under="instrument__kind_name",
    )
    kind = Column(_("kind of instrument"), "instrument__kind_name", visible=False)
    serial = Column(_("serial number"), "instrument__serial")
    register_number = Column(_("state register number"), "instrument__register_number")
    number = Column(_("certificate number"), "verification__number", under="verification__arshin")
    arshin = Column(_("Arshin record number"), "verification__arshin", visible=False)
    verifier = Column(capfirst(_("verifying body")), "verification__body")
    valid_from = DateColumn(_("verified on"), "verification__valid_from")
    valid_until = DateColumn(_("valid until"), "verification__valid_until")
    remark = Column(_("Remark"))

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        """Each verification that touches the period, and each instrument in use that has none."""
        papers = Verification.objects.visible_to(user)
        held = defaultdict[int, list[Any]](list)
        for paper in papers.filter(valid_until__gte=period[0], valid_from__lte=period[1]):
            held[paper.instrument_id].append(paper)
        return [
            Certified(instrument, paper)
            for instrument in Instrument.objects.visible_to(user).select_related("own_kind")
            for paper in held[instrument.pk] or [None] * (not instrument.is_retired)
        ]


def _voided(record: Check | Calibration) -> str:
    return record.void_reason and _("annulled: %(reason)s") % {"reason": record.void_reason}


def _text(field: str) -> Any:
    return lambda record: str(getattr(record, field))


class Checks(Journal):
    label, title = _("Instrument checks"), _("Journal of instrument checks")

    made_on = DateColumn(_("date"), link=True)
    instrument = Column(_("instrument"), _text("instrument"))
    kind = Column(_("Kind of check"), "get_kind_display")
    material = Column(_("Reference material"), _text("material"))
    state = Column(_("Result of the check"), "get_state_display")
    operator = Column(_("employee"), "operator__full_name")
    remark = Column(_("Remark"), _voided)

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        checks = Check.objects.visible_to(user).brief().filter(made_on__range=period)
        return checks.select_related("instrument", "material", "operator").order_by("made_on", "pk")


class Calibrations(Journal):
    label, title = _("Calibrations"), _("Journal of zero and white calibrations")

    day = DateColumn(_("date"))
    instrument = Column(_("instrument"), _text("instrument"))
    recorded_by = Column(_("employee"), "recorded_by__full_name")
    remark = Column(_("Remark"), _voided)

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        made = Calibration.objects.visible_to(user).filter(day__range=period)
        return made.select_related("instrument", "recorded_by").order_by("day", "pk")


class Conditions(Journal):
    label, title = _("Ambient conditions"), _("Journal of ambient conditions")

    day = DateColumn(_("date"), link=True)
    room = Column(_("room"), "room__name")
    temperature = NumberColumn(_("T, °C"))
    humidity = NumberColumn(_("RH, %"))
    pressure = NumberColumn(_("P, kPa"))
    voltage = NumberColumn(_("U, V"))
    departures = Column(_("Out of bounds"))
    devices = Column(_("measured with"), lambda record: joined(map(str, record.devices.all())))
    recorded_by = Column(_("employee"), "recorded_by__full_name")

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        days = Ambient.objects.visible_to(user).filter(day__range=period).order_by("day", "room")
        return days.select_related("room", "recorded_by").prefetch_related("devices")


def _succession(protocol: Any) -> str:
    replaces = protocol.replaced and f"{_('Replaces')} {protocol.replaced}"
    return joined([replaces, protocol.withdrawal_reason])


class Protocols(Journal):
    label, title = _("Protocols"), _("Journal of protocols")

    number = Column(_("number"), link=lambda row: address("orders:protocol", row.pk), css="nowrap")
    issued_on = DateColumn(_("Date of issue"))
    order_number = Column(_("order"), css="nowrap")
    customer_name = Column(_("customer"))
    product = Column(_("product"), under="batches")
    batches = Column(_("batch"), visible=False)
    method = Column(_("method"), lambda row: Tested.of(row).methods())
    verdict = VerdictColumn(_("Verdict"), css="nowrap")
    state = Column(_("state"), lambda row: row.state_text(language()), under=_succession)
    remark = Column(_("Remark"), _succession, visible=False)
    registry_number = Column(_("Number in FGIS"))

    @staticmethod
    def rows_of(user: User, period: Period) -> Any:
        """Every number that was given, whatever became of it, so that the journal has no gaps."""
        protocols = Protocol.objects.visible_to(user).filter(issued_on__range=period)
        return (
            with_tests(protocols)
            .annotate(replaced=F("replaces__number"))
            .order_by("year", "serial")
        )


JOURNALS: dict[str, type[Journal]] = {
    "samples": Samples,
    "equipment": Equipment,
    "checks": Checks,
    "calibrations": Calibrations,
    "ambient": Conditions,
    "protocols": Protocols,
}
