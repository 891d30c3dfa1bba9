"""Columns of results."""

from typing import Any

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.methods.results import Check
from colorimetry.rounding import format_limit
from labsite.orders.models import Evaluation
from labsite.orders.results.tables import as_printed
from labsite.orders.summaries.naming import Finder, characteristic_of, figure_of, symbol
from labsite.ui.columns import Column, DateColumn
from labsite.ui.templatetags import ui
from labsite.ui.words import language


def day_column(order_by: tuple[str, ...] = ("tested_on",)) -> Column:
    return DateColumn(_("tested on"), "tested_on", order_by=order_by)


def swatches(row: Evaluation) -> SafeString:
    """The reference and the sample, side by side."""
    return ui.chip(row.result["reference_swatch"], row.result["swatch"])


def beyond(places: int, value: float | None, lower: float | None, upper: float | None) -> str:
    """As "1,25 (≤ 1,00)"."""
    return f"{ui.number(value, places)} ({format_limit(lower, upper, places, language())})"


def specimen(check: Check) -> str:
    return _("specimen %s:") % check["subject"]


def failures(row: Evaluation, find: Finder) -> str:
    """Each limit that it is beyond, with the specimen if it is one specimen's."""
    texts = []
    for check in row.result["checks"]:
        if check["verdict"] in FAILING:
            figure = figure_of(check)
            item, name = find(figure), symbol(figure, find)
            if item.is_description:
                found = f"{check.get('text', '')} ({check.get('requirement', '')})".strip()
            else:
                places = check.get("decimals", item.decimals) if item.own else item.decimals
                found = beyond(places, check["value"], check["lower"], check["upper"])
            text = f"{name}: {found}" if item.own else f"{name} {found}"
            texts.append(f"{specimen(check)} {text}" if check["subject"] else text)
    return "; ".join(texts)


def figure_column(key: str, find: Finder = characteristic_of, **kwargs: Any) -> Column:
    item = find(key)

    def value(row: Evaluation) -> float | str | None:
        return as_printed(row.result, item)

    def show(row: Evaluation) -> str:
        found = value(row)
        return found if isinstance(found, str) else ui.number(found, item.decimals)

    return Column(
        item.symbol, value, css="text" if item.is_description else "num", show=show, **kwargs
    )
