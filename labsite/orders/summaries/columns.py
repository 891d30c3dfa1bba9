"""Columns of results."""

from operator import attrgetter

from django.utils.translation import gettext as _

from colorimetry.limits import FAILING
from colorimetry.rounding import format_limit, round_half_away
from labsite.orders.models import Evaluation
from labsite.orders.summaries.naming import decimals, figure_of, symbol
from labsite.ui.tables import Column
from labsite.ui.templatetags import ui
from labsite.ui.words import language


def day_column() -> Column:
    return Column(_("tested on"), attrgetter("tested_on"), "nowrap", "day")


def beyond(figure: str, value: float | None, lower: float | None, upper: float | None) -> str:
    """As "1,25 (≤ 1,00)"."""
    places = decimals(figure)
    return f"{ui.number(value, places)} ({format_limit(lower, upper, places, language())})"


def failures(row: Evaluation) -> str:
    texts = []
    for check in row.result["checks"]:
        if check["verdict"] in FAILING:
            figure = figure_of(check)
            found = beyond(figure, check["value"], check["lower"], check["upper"])
            texts.append(f"{symbol(figure)} {found}")
    return "; ".join(texts)


def figure_column(key: str, css: str | None) -> Column:
    def value(row: Evaluation) -> float | None:
        exact = row.result["figures"].get(key)
        return None if exact is None else round_half_away(exact, decimals(key))

    return Column(symbol(key), value, css, show=lambda row: ui.number(value(row), decimals(key)))
