"""Which columns the order's table shows. A cookie keeps each person's choice for each method."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.http import HttpResponse
from django.utils.translation import gettext as _

from colorimetry.methods import Method
from colorimetry.methods.base import Characteristic
from labsite.accounts.access import Request
from labsite.orders.models import Order
from labsite.ui.words import spell

_KEY = re.compile(r"[\w@]{1,40}", re.ASCII)
_MOST_KEPT, _KEPT_FOR = 100, timedelta(days=400)


def _cookie(request: Request, order: Order) -> str:
    return f"columns-{request.user.pk}-{order.method}"


def _choices(request: Request, order: Order) -> dict[str, bool]:
    """Only those that were changed, so that a figure never seen before still comes up."""
    kept = request.COOKIES.get(_cookie(request, order), "").split("|")[:_MOST_KEPT]
    return {item[1:]: item[0] == "+" for item in kept if _KEY.fullmatch(item[1:])}


def _is_coordinate(figure: Characteristic) -> bool:
    return figure.per_illuminant and not figure.needs_reference


@dataclass(frozen=True)
class Choice:
    """One that `is_fixed` has a limit, and always shows."""

    key: str
    label: str
    hint: str
    is_shown: bool
    is_fixed: bool = False


class Columns:
    def __init__(
        self,
        request: Request,
        order: Order,
        method: Method,
        *,
        usual: Sequence[str],
        available: Collection[str],
        limited: Collection[str],
        others: dict[str, bool],
    ) -> None:
        """The first three are keys of figures. `others` are the further columns that the table
        has, each with whether it shows unasked.
        """
        self._chosen, self._limited = _choices(request, order), limited
        more = (item.key for item in method.characteristics if item.key in available)
        found = [method.characteristic(key) for key in dict.fromkeys([*usual, *more])]
        self._offered = sorted((c for c in found if not c.own), key=lambda c: not _is_coordinate(c))
        # Beside a difference or a change, the coordinates only support it.
        is_compared = any(c.key in usual and (c.needs_reference or c.staged) for c in found)
        self.figures = [
            figure
            for figure in self._offered
            for unasked in [figure.key in usual and not (is_compared and _is_coordinate(figure))]
            if figure.key in limited or self._chosen.get(figure.key, unasked)
        ]
        self.shows = {key: self._chosen.get(key, unasked) for key, unasked in others.items()}

    @property
    def of_sample(self) -> list[Choice]:
        labels = {
            "marking": _("marking").capitalize(),
            "batch": _("batch").capitalize(),
            "share": _("Share of the tolerance"),
            "direction": _("How it differs"),
        }
        return [Choice(key, labels[key], "", is_shown) for key, is_shown in self.shows.items()]

    @property
    def of_figures(self) -> list[Choice]:
        shown = {figure.key for figure in self.figures}
        return [
            Choice(c.key, c.symbol, spell(c.label), c.key in shown, c.key in self._limited)
            for c in self._offered
        ]


def remember(request: Request, order: Order, response: HttpResponse) -> None:
    """`?shown=` are the columns that are ticked, and `?was=` those that were."""
    shown, was = set(request.GET.getlist("shown")), request.GET.get("was", "").split()
    changed = {key: key in shown for key in shown.symmetric_difference(was) if _KEY.fullmatch(key)}
    choices = {} if "usual" in request.GET else _choices(request, order) | changed
    kept = [f"{'+' if is_shown else '-'}{key}" for key, is_shown in choices.items()]
    response.set_cookie(
        _cookie(request, order),
        "|".join(kept[-_MOST_KEPT:]),
        max_age=_KEPT_FOR,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
