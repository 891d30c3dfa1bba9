"""Readings and typed values as lists, for the pages of a sample, a file and a measurement."""

from operator import itemgetter

from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite.orders.models import Measurement, TypedValue
from labsite.ui.columns import Column, DateColumn, NumberColumn, TemplateColumn
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import term
from labsite.ui.words import plain_number


def _series(item: Measurement) -> str:
    stage = "" if item.stage is None else f"{_('stage of exposure')}: {plain_number(item.stage)}"
    return " · ".join(filter(None, [stage, item.get_backing_display()]))


def _original(item: Measurement) -> str | None:
    return reverse("orders:original", args=[item.upload_id]) if item.upload_id else None


def _why_left_out(value: TypedValue) -> str:
    source = value.measurement
    return value.exclusion_reason or (source.exclusion_reason if source else "")


class _Readings(Table):
    label = _("Readings")

    def row_class(self, record: Measurement) -> str:
        return "retired" if record.exclusion_reason else ""


class ReadingsOfSample(_Readings):
    place = Column(_("position"), lambda m: f"{m.position} · {m.name}", link=True, under=_series)
    measured_on = DateColumn(_("Date"))
    instrument = Column(_("instrument"))
    original = Column(
        _("Original file"), lambda m: m.upload.name if m.upload else _("typed in"), link=_original
    )
    steps = TemplateColumn(_("Remarks"), "orders/reading_steps.html", hides_label=True, css="")


class ReadingsOfFile(_Readings):
    name = Column(
        _("Name in the file"), link=True, under=lambda m: m.exclusion_reason and _("excluded")
    )
    sample = Column(
        _("sample"),
        lambda m: m.sample or _("Reference sample"),
        link=lambda m: m.sample and m.sample.get_absolute_url(),
    )
    position = Column(_("position"))


class TypedValues(Table):
    characteristic = Column(_("characteristic"))
    words = Column(_("Readings"), "entry__words")
    measured_on = DateColumn(_("Date"))
    instrument = Column(_("instrument"))
    created_by = Column(_("Entered by"))
    remarks = Column(_("Remarks"), _why_left_out)

    def render_remarks(self, value: str) -> str:
        return value and format_html('<span class="tag">{}</span> {}', _("left out"), value)

    def row_class(self, record: TypedValue) -> str:
        return "retired" if _why_left_out(record) else ""


def stored_values(quantity: str) -> dict[str, Column]:
    """The columns for pairs of a wavelength and a value."""
    return {
        "wavelength": NumberColumn(_("Wavelength, nm"), itemgetter(0)),
        "value": NumberColumn(term(quantity, "quantity"), itemgetter(1)),
    }
