"""Columns of results."""

from operator import attrgetter

from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.rounding import format_limit, round_half_away
from labsite.orders.models import Evaluation
from labsite.orders.summaries.naming import Finder, characteristic_of, figure_of, symbol
from labsite.ui.tables import Column
from labsite.ui.templatetags import ui
from labsite.ui.words import language


def day_column() -> Column:
    return Column(_("tested on"), attrgetter("tested_on"), "nowrap", "day")


def beyond(places: int, value: float | None, lower: float | None, upper: float | None) -> str:
    """As "1,25 (≤ 1,00)"."""
    return f"{ui.number(value, places)} ({format_limit(lower, upper, places, language())})"


def failures(row: Evaluation, find: Finder) -> str:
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
            texts.append(f"{name}: {found}" if item.own else f"{name} {found}")
    return "; ".join(texts)


def figure_column(key: str, css: str | None, find: Finder = characteristic_of) -> Column:
    item = find(key)

    def value(row: Evaluation) -> float | str | None:
        typed, exact = row.result.get("typed", {}).get(key, {}), row.result["figures"].get(key)
        if typed.get("not_tested"):
            return _("not tested")
        return typed.get("text") if exact is None else round_half_away(exact, item.decimals)

    def show(row: Evaluation) -> str:
        found = value(row)
        return found if isinstance(found, str) else ui.number(found, item.decimals)

    return Column(item.symbol, value, css and ("text" if item.is_description else css), show=show)
