"""The tables on the pages of specifications and characteristics."""

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.specifications.models import Characteristic, Specification
from labsite.specifications.nearest import Match
from labsite.specifications.wording import stated_limits
from labsite.ui.columns import Column, NumberColumn, SwatchColumn, TemplateColumn
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import chip, day
from labsite.ui.words import spell
from reports.charts.svg import shorten

_LIMITS_SHOWN, _LONGEST_LIMIT = 3, 60


def _customer(specification: Specification) -> str:
    return str(specification.customer or gettext("for all customers"))


def _note(specification: Specification) -> str:
    """Its normative document, and that it is retired."""
    retired = gettext("retired") if specification.is_retired else ""
    document = specification.current.document if specification.current else ""
    return " · ".join(filter(None, [retired, document]))


def _limits(specification: Specification) -> str:
    """Its first few limits, and how many more there are."""
    current = specification.current
    stated = list(map(str, stated_limits(current, specification.standard))) if current else []
    tags = [(limit, shorten(limit, _LONGEST_LIMIT)) for limit in stated[:_LIMITS_SHOWN]]
    if rest := stated[_LIMITS_SHOWN:]:
        tags.append(("; ".join(rest), f"+{len(rest)}"))
    drawn = format_html_join("", '<span class="tag" title="{}">{}</span>', tags)
    return format_html('<div class="limits">{}</div>', drawn) if tags else "—"


class SpecificationTable(Table):
    label, empty_icon = _("Specifications"), "palette"

    swatch = SwatchColumn(value="current__swatch", css="fit large-chip")
    name = Column(_("product"), order_by="search_text", link=True, under=_note)
    customer = Column(_("customer"), _customer, order_by="customer__search_text")
    method = Column(
        _("method"), lambda one: spell(one.standard.designation), order_by="method", css="nowrap"
    )
    limits = Column(_("Limits"), show=_limits, exclude_from_export=True)
    changed = NumberColumn(
        _("version"),
        "current__number",
        order_by="current__created_at",
        under=lambda one: day(one.current.created_at),
    )

    class Meta:
        order_by = "name"
        empty_text = _(
            "There are no specifications yet. Each holds a product's reference colour and limits; "
            "a manager makes them."
        )

    def row_class(self, record: Specification) -> str:
        return "retired" if record.is_retired else ""


class MatchTable(Table):
    """The references nearest to a colour, whose `swatch` is in `context`."""

    label, empty_icon = _("Search by colour"), "palette"

    swatches = SwatchColumn(css="fit large-chip")
    name = Column(
        _("product"), "specification", link=lambda match: match.specification.get_absolute_url()
    )
    customer = Column(_("customer"), lambda match: _customer(match.specification))
    method = Column(_("method"), lambda match: spell(match.specification.standard.designation))
    distance = NumberColumn("ΔE00", decimals=2)
    lightness = NumberColumn("ΔL*", lambda match: match.difference[0], decimals=2)
    red_green = NumberColumn("Δa*", lambda match: match.difference[1], decimals=2)
    yellow_blue = NumberColumn("Δb*", lambda match: match.difference[2], decimals=2)

    class Meta:
        empty_text = _("There is no reference in force to compare with.")

    def render_swatches(self, record: Match) -> SafeString:
        current = record.specification.current
        return chip(self.context["swatch"], current.swatch if current else "")


class LimitTable(Table):
    label = _("Limits")

    characteristic = Column(
        _("Characteristic"),
        show=lambda one: format_html("<b>{}</b> <small>{}</small>", one.symbol, one.label),
    )
    bounds = Column(_("Limit"))
    uncertainty = NumberColumn(_("Uncertainty U"))


class VersionTable(Table):
    """Each row has a `version`, and its `changes` from the one before."""

    label = _("Versions")

    number = Column(
        _("version"),
        "version__number",
        link=lambda row: None if row["is_shown"] else row["version"].get_absolute_url(),
        under=lambda row: day(row["version"].created_at),
        css="nowrap",
    )
    author = Column(_("Who"), "version__created_by")
    changes = TemplateColumn(_("What changed"), "specifications/cells/changes.html")
    samples = NumberColumn(_("Samples given it"), "version__sample_count")


class CharacteristicTable(Table):
    label, empty_icon = _("The laboratory's characteristics"), "ruler-measure"

    name = Column(_("Characteristic"), str, link=True)
    test_method = Column(_("test method"))
    result = Column(
        _("the result is"),
        lambda one: one.get_kind_display() if one.is_text else one.get_summary_display(),
    )
    equipment_kind = Column(_("equipment that it needs"))
    state = TemplateColumn(
        _("state"), "specifications/cells/characteristic_state.html", hides_label=True
    )

    class Meta:
        empty_text = _(
            "Gloss, thickness, appearance and the like are typed in, and then judged and printed "
            "beside colour. A manager adds each one here, and sets its limits in a specification."
        )

    def row_class(self, record: Characteristic) -> str:
        return "retired" if record.is_retired else ""
