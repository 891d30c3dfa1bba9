"""A protocol's results in brief: each sample, its specimens, and the figures that were judged."""

from collections.abc import Sequence
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.methods import METHODS
from colorimetry.methods.results import Check
from colorimetry.rounding import format_limit
from labsite.orders.models import Evaluation
from labsite.orders.summaries.columns import figure_column, specimen, swatches
from labsite.orders.summaries.naming import Finder, figure_of, finder, key_of, symbol
from labsite.orders.summaries.tested import Tested
from labsite.ui.columns import Column, VerdictColumn
from labsite.ui.icons import icon
from labsite.ui.templatetags import ui
from labsite.ui.words import language

_BREAK = SafeString("<br> ")


def _judged_column(figure: str, find: Finder) -> Column:
    """As it was held against its limit: for each specimen, if each was judged by itself."""
    item = find(figure)

    def checks(row: Evaluation) -> list[Check]:
        return [check for check in row.result["checks"] if figure_of(check) == figure]

    def found(check: Check) -> str:
        if check.get("not_tested"):
            return _("not tested")
        value = check.get("text") or ui.number(check["value"], check.get("decimals", item.decimals))
        if check["verdict"] in FAILING:
            value = format_html('<b class="is-fail">{} {}</b>', icon("square-x"), value)
        return (
            format_html("<small>{}</small> {}", specimen(check), value)
            if check["subject"]
            else value
        )

    def limit(row: Evaluation) -> str:
        stated = (
            check.get("requirement")
            or format_limit(
                check["lower"], check["upper"], check.get("decimals", item.decimals), language()
            )
            for check in checks(row)
        )
        return "; ".join(dict.fromkeys(stated))

    def show(row: Evaluation) -> str:
        return format_html_join(_BREAK, "{}", ([found(check)] for check in checks(row))) or "—"

    css = "text" if item.is_description else "num judged"
    return Column(symbol(figure, find), show=show, under=limit, css=css)


def figure_columns(tested: Tested, rows: Sequence[Evaluation]) -> dict[str, Column]:
    """The method's usual figures, in their order, then the others; each with its limit."""
    results, find = [row.result for row in rows], finder(tested.own)
    judged = dict.fromkeys(figure_of(check) for result in results for check in result["checks"])
    headline = METHODS[tested.colour_method].headline if tested.colour_method else ()
    typed = (key for result in results for key in result.get("typed", ()))

    def is_told(key: str, result: Any) -> bool:
        """Whether its judged column says the same, or there is nothing to say."""
        value = result["figures"].get(key)
        own = [check for check in result["checks"] if key_of(figure_of(check)) == key]
        if any(check["value"] == value or check["subject"] for check in own):
            return True
        return value is None and key not in result.get("typed", ())

    plain = [
        key
        for key in dict.fromkeys([*headline, *typed])
        if not all(is_told(key, result) for result in results)
    ]
    columns = [(key, f"figure_{key}", figure_column(key, find)) for key in plain]
    columns += [(key_of(one), f"judged_{one}", _judged_column(one, find)) for one in judged]
    places = {key: place for place, key in enumerate(headline)}
    columns.sort(key=lambda column: places.get(column[0], len(places)))
    return {name: column for _key, name, column in columns}


def sample_columns() -> dict[str, Column]:
    def specimens(row: Evaluation) -> str:
        names = [one["position"] for one in row.result["details"].get("specimens", ())]
        return _("specimens: %s") % ", ".join(names) if names else ""

    return {
        "sample": Column(
            _("sample"),
            order_by="sample_number",
            show=lambda row: format_html(
                "{} {}. {}", swatches(row), row.sample_number, row.sample_name
            ),
            under=specimens,
            css="text name",
        ),
        "batch": Column(_("batch")),
    }


def verdict_column() -> Column:
    def reasons(row: Evaluation) -> str:
        return ui.spell_all(row.result["reasons"][:1]) if row.verdict == "unjudged" else ""

    return VerdictColumn(_("verdict"), order_by=True, under=reasons)
