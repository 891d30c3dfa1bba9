"""The cells of a row of results. A table has hundreds, so they are not set by a template."""

from collections.abc import Iterable

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.methods import Method, figure_key
from colorimetry.methods.base import Characteristic
from colorimetry.methods.results import SampleResult
from colorimetry.rounding import format_limit, format_number, round_half_away
from colorimetry.uncertainty.stored import format_uncertainty
from labsite.orders.results.tables import CHANGE, Cell, Line, scatter_of
from labsite.ui.templatetags.ui import flag, number, spell_all
from labsite.ui.words import language
from reports.formatting import plain
from reports.results.share import Share
from reports.wording import phrase

register = template.Library()

# The bar's width and the place of its limit, in pixels.
_BAR, _LIMIT = 54, 38


def _quadrangle(result: SampleResult, margin: str, language: str) -> str:
    """The colour whose quadrangle the lamp lies in, with its margin under the pointer."""
    found = result["details"].get("further", {}).get("drawn", {}).get("nominal", ())
    words = ", ".join(phrase("chart.kelvins", language, value=kelvins) for kelvins in found)
    return f'<span title="Δxy = {margin}">{words or escape(_("in none"))}</span>'


def _last_stage(result: SampleResult, language: str) -> str:
    """The stage that a row's changes of colour are of. Each sample may have reached its own."""
    exposure = result["details"]["exposure"]
    amount = plain(exposure["stages"][-1]["stage"], language)
    return escape(phrase(f"stage.{exposure['unit']}", language, value=amount))


def _cell(figure: Characteristic, cell: Cell, result: SampleResult | None, language: str) -> str:
    text, css = format_number(cell.value, cell.decimals, language), " beyond" * cell.is_beyond
    is_signed = figure.ideal == 0 and not figure.unsigned
    if is_signed and round_half_away(cell.value or 0, cell.decimals) > 0:
        text = f"+{text}"
    expanded = cell.uncertainty and format_uncertainty(cell.uncertainty, cell.decimals, language)
    if figure.key == "quadrangle" and result and cell.value is not None:
        text = _quadrangle(result, f"{text} ± {expanded}" if expanded else text, language)
    elif expanded:
        text += f" <small>±{expanded}</small>"
    if figure.key == CHANGE and result and cell.value is not None:
        text += f" <small>{_last_stage(result, language)}</small>"
    return f'<td class="num{css}">{text}</td>'


@register.simple_tag
def figure_cells(columns: Iterable[Characteristic], line: Line) -> SafeString:
    spoken, pairs = language(), zip(columns, line.cells, strict=False)
    return SafeString("".join(_cell(figure, cell, line.result, spoken) for figure, cell in pairs))


@register.simple_tag
def share_bar(share: Share | None, method: Method) -> SafeString:
    if share is None:
        return SafeString("")
    check, figure = share.check, method.characteristic(figure_key(share.check))
    limit = format_limit(check["lower"], check["upper"], figure.decimals, language())
    named = " ".join(filter(None, [figure.symbol, check["illuminant"], limit]))
    used = format_number(100 * share.used, 0, language())
    words = escape(_("%(share)s %% of the tolerance: %(limit)s") % {"share": used, "limit": named})
    is_near = check["warning"] or check["verdict"] == "conditional_pass"
    tone = "is-fail" if check["verdict"] in FAILING else "is-warn" if is_near else ""
    return SafeString(
        f'<svg class="share {tone}" width="{_BAR}" height="12" role="img"><title>{words}</title>'
        f'<rect y="3" width="{_BAR}" height="6" rx="3"/>'
        f'<rect y="3" width="{min(_BAR, max(3, _LIMIT * share.used)):.0f}" height="6" rx="3"/>'
        f'<path d="M{_LIMIT} 0v12"/></svg>'
    )


@register.simple_tag
def flags(result: SampleResult) -> SafeString:
    """The signs that follow a verdict."""
    signs = []
    if result["warning"] and result["verdict"] == "pass":
        signs.append(flag("≈", _("near the limit")))
    if result["deviations"]:
        signs.append(flag("!", _("deviations"), spell_all(result["deviations"])))
    if scatter := scatter_of(result):
        signs.append(flag("↔", _("The largest ΔE*ab from a point to the mean"), number(scatter, 2)))
    return SafeString(" ".join(signs))
