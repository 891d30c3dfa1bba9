"""Tables of reference materials, of the checks made on them, and of what those found."""

from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from colorimetry.checks.result import Comparison
from labsite.equipment.checks.precision import COORDINATES, Study
from labsite.equipment.models import Check, Material
from labsite.ui.columns import Column, DateColumn, NumberColumn, TemplateColumn, VerdictColumn
from labsite.ui.table import Table
from labsite.ui.templatetags.ui import number
from labsite.ui.words import spell

LATEST = 10
DECIMALS = {"fraction": 5, "ratio": 4, "nm": 2}


class MaterialTable(Table):
    label, empty_icon = _("Reference materials"), "flask"

    name = Column(_("Reference material"), order_by="search_text", link=True)
    kind = Column(_("Kind of material"), "get_kind_display", order_by="kind")
    certificate = Column(_("certificate or lot"))
    until = DateColumn(_("Usable until"), "valid_until", order_by=True)
    state = TemplateColumn(_("state"), "equipment/cells/usability.html", hides_label=True)

    class Meta:
        order_by = "name"
        empty_text = _("No reference materials were found. Each check of an instrument needs one.")

    def row_class(self, record: Material) -> str:
        return "retired" if record.is_retired else ""


class CheckTable(Table):
    label, empty_icon = _("Instrument checks"), "list-check"

    day = DateColumn(_("Day of the check"), "made_on", order_by=True, link=True)
    kind = Column(_("Kind of check"), "get_kind_display", order_by="kind")
    instrument = Column(_("Instrument"))
    material = Column(_("reference material"))
    operator = Column(_("Operator"))
    state = TemplateColumn(_("Outcome"), "equipment/cells/outcome.html", order_by=True, css="")

    class Meta:
        empty_text = _("No checks were found. A check is uploaded on its instrument's page.")

    def row_class(self, record: Check) -> str:
        return "retired" if record.void_reason else ""


class DueTable(Table):
    """When each kind of periodic check is due."""

    label = _("Calibration and periodic checks")

    kind = Column(_("kind of check"), lambda due: capfirst(due.label))
    every = NumberColumn(_("Interval, days"))
    last = DateColumn(_("Last passed"))
    until = DateColumn(_("Next due by"))


class ComparisonTable(Table):
    """Each figure of a check against its limit, at the place where it is worst."""

    label = _("Figures against their limits")

    figure = Column(_("Figure"), lambda one: spell(one.name))
    place = NumberColumn(_("Worst at"))
    found = NumberColumn(_("Found"), show=lambda one: number(one.worst[1], DECIMALS[one.unit]))
    limit = NumberColumn(_("limit"), show=lambda one: number(one.worst[2], DECIMALS[one.unit]))
    outcome = VerdictColumn(_("outcome"), lambda one: "pass" if one.passed else "fail")

    def render_place(self, record: Comparison) -> str:
        place = record.worst[0]
        return place if isinstance(place, str) else f"{number(place, 1)} {gettext('nm')}"


class _Symbol(NumberColumn):
    """The number at `index` of a row, or of its list `of`, under a symbol that keeps its case."""

    def __init__(self, symbol: str, index: int, of: str = "") -> None:
        super().__init__(symbol, lambda row: (getattr(row, of) if of else row)[index], decimals=3)

    @property
    def header(self) -> str:
        return str(self.verbose_name)

    def heading(self) -> str:
        letter, _mark, index = self.header.partition("_")
        return f"{letter}<sub>{index}</sub>" if index else letter


def precision_table(study: Study) -> Table:
    columns = {
        "figure": Column(_("Figure"), lambda row: row[0]),
        "mean": NumberColumn(_("General mean"), lambda row: row[1], decimals=3),
        **{name: _Symbol(name, at) for at, name in enumerate(("s_r", "s_R", "r", "R"), 2)},
    }
    return Table(study.figures, columns=columns, label=_("Repeatability and reproducibility"))


def checks_used_table(study: Study) -> Table:
    columns = {
        "day": DateColumn(
            _("day of the check"), "check__made_on", link=lambda cell: cell.check.get_absolute_url()
        ),
        "instrument": Column(_("instrument"), "check__instrument"),
        "operator": Column(_("Operator"), "check__operator"),
        "size": NumberColumn(_("Readings")),
        **{f"mean{at}": _Symbol(name, at, "means") for at, name in enumerate(COORDINATES)},
        **{
            f"s{at}": _Symbol(f"s({name})", at, "deviations") for at, name in enumerate(COORDINATES)
        },
    }
    return Table(study.cells, columns=columns, label=_("The checks used"))
