"""A specification's limits as cells: a column for each characteristic, and for each bound of it.

A cell is like "≤ 1,5", "±0,5" or "-0,3…0,8". A limit's other fields follow in square brackets,
and a semicolon parts several limits on one characteristic. A description's cell is its requirement.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS, Limit, Method
from colorimetry.methods.base import Characteristic
from labsite.imports.cells import Cells, Faults, Texts, cells_of, cleaned, plain, text_of
from labsite.imports.columns import Column, heading_key
from labsite.specifications import models
from labsite.specifications.forms import LimitForm
from labsite.specifications.wording import characteristic_name
from labsite.ui.words import plain_number

BOUNDS = ("lower", "upper")
_AT_MOST = "(?:≤|<=|неболее|небольше|невыше|до|max|макс|atmost)"
_AT_LEAST = "(?:≥|>=|неменее|неменьше|нениже|от|min|мин|atleast)"
_NUMBER = r"([+-]?\d+(?:[.,]\d+)?(?:e-\d+)?)"
_LIMIT = "(?:допуск(?:по|на)?|допустим[а-я]{2}|предел|норма|tolerance|limit)?"
_OF_THE_TEMPLATE = {"dE76", "dE2000", "dL", "da", "db"}
_KNOWN_AS = {
    "dE76": "de(?:ab|76)?|допуск",
    "dE2000": "de(?:00|2000)",
    "dC": "dc(?:ab)?",
    "dH": "dh(?:ab)?",
    "cct": "tc|cct|кцт",
}


def _characteristics() -> dict[str, Characteristic]:
    """Of all the standards."""
    found: dict[str, Characteristic] = {}
    for item in (item for method in METHODS.values() for item in method.characteristics):
        found.setdefault(item.key, item)
    return found


def limit_columns(own: Sequence[models.Characteristic]) -> dict[str, Column]:
    """The columns of limits, keyed "limit.KEY", "lower.KEY" and "upper.KEY"."""
    whole, bounds, symbols = {}, {}, set()
    in_use = {one.key for one in own if not one.is_retired}
    typed = {one.key: Characteristic.of_own(one.definition) for one in own}
    for key, item in (_characteristics() | typed).items():
        name, symbol = characteristic_name(item), heading_key(item.symbol)
        if item.own and key not in in_use:
            # Another may have taken its name.
            name, symbol = f"{name} ({_('no longer used')}, {key})", ""
        # A lone L, a or b is the reference's coordinate, and x may be X.
        is_clear = len(symbol) > 1 and symbol not in symbols
        symbols.add(symbol)
        names = _KNOWN_AS.get(key, re.escape(symbol))
        if item.own:
            names += f"|{re.escape(heading_key(item.own.name))}"
        known = f"{_LIMIT}(?:{names}){_LIMIT}" if is_clear else "(?!)"
        label = _("Limit: %(name)s") % {"name": name}
        whole[f"limit.{key}"] = Column(
            label, known, _("Limits"), key not in _OF_THE_TEMPLATE | in_use
        )
        if item.is_description:
            continue
        for side, words, title in (
            ("upper", _AT_MOST, _("At most")),
            ("lower", _AT_LEAST, _("At least")),
        ):
            also = f"{known}{words}|{words}{known}"
            bounds[f"{side}.{key}"] = Column(f"{title}: {name}", also, title, is_rare=True)
    return whole | bounds


def _bounds_text(limit: Limit) -> str:
    lower, upper = limit.lower, limit.upper
    if lower is None or upper is None:
        return f"≥ {text_of(lower)}" if upper is None else f"≤ {text_of(upper)}"
    if upper > 0 and lower == -upper:
        return f"±{plain_number(upper)}"
    return f"{plain_number(lower)}…{plain_number(upper)}"


def _bounds(text: str, item: Characteristic) -> tuple[float | None, float | None]:
    """Read a limit's lower and upper bound from its text."""
    text = re.sub("[−–—]", "-", "".join(text.lower().split()))
    text = re.sub(r"\+/?-", "±", text)

    def numbers(pattern: str) -> list[float]:
        found = re.fullmatch(pattern, text)
        return [float(part.replace(",", ".")) for part in found.groups("0")] if found else []

    if given := numbers(rf"{_AT_MOST}\.?{_NUMBER}"):
        return None, given[0]
    if given := numbers(rf"{_AT_LEAST}\.?{_NUMBER}"):
        return given[0], None
    if given := numbers(rf"(?:от|from)?{_NUMBER}(?:…|\.\.\.?|÷|-|до|to){_NUMBER}"):
        return given[0], given[1]
    if given := numbers(rf"{_NUMBER}?±{_NUMBER}"):
        middle, half = given
        lower = None if item.unsigned and not middle else round(middle - half, 12)
        return lower, round(middle + half, 12)
    # A bare number is a tolerance only of a difference, and only if it has no sign.
    if item.ideal == 0 and text[:1].isdigit() and (given := numbers(_NUMBER)):
        return None if item.unsigned else -given[0], given[0]
    raise ValidationError(_("Write a limit such as ≤ 1.5, ≥ 80, ±0.5 or -0.3…0.8."))


class LimitCells:
    """Writes one method's limits as cells, and reads them back."""

    def __init__(self, method: Method) -> None:
        self.method, self.fields = method, LimitForm(method).fields
        self.further: Mapping[str, forms.Field] = {
            name: field
            for name, field in self.fields.items()
            if name not in ("characteristic", "requirement", *BOUNDS)
        }
        own = method.characteristics
        symbols = ["" if item.own else item.symbol for item in own]
        # One column of ΔE*ab serves paint and glass, whose standards key it differently.
        self.items = {
            key: own[symbols.index(item.symbol)]
            for key, item in _characteristics().items()
            if symbols.count(item.symbol) == 1
        } | {item.key: item for item in own}

    def cells(self, limits: Sequence[Limit]) -> Cells:
        found: dict[str, list[str]] = {}
        for limit in limits:
            further = cells_of(self.further, vars(limit)).items()
            parts = [f"[{self.further[name].label}: {text_of(cell)}]" for name, cell in further]
            text = limit.requirement or " ".join([_bounds_text(limit), *parts])
            found.setdefault(f"limit.{limit.characteristic}", []).append(text)
        return {key: "; ".join(texts) for key, texts in found.items()}

    def _further(self, text: str) -> Iterator[tuple[str, Any]]:
        for part in re.findall(r"\[([^\]]*)\]", text):
            label, _colon, value = part.partition(":")
            named = [
                n for n, f in self.further.items() if plain(label) in (plain(n), plain(f.label))
            ]
            if not named or not value.strip():
                labels = "; ".join(str(field.label) for field in self.further.values())
                raise ValidationError(_("Write one of these: %(choices)s.") % {"choices": labels})
            yield named[0], cleaned(self.further[named[0]], value.strip())

    def _limit(self, text: str, item: Characteristic) -> Limit:
        pair = _bounds(re.sub(r"\[[^\]]*\]", "", text), item)
        bounds = {
            side: self.fields[side].clean(one) for side, one in zip(BOUNDS, pair, strict=True)
        }
        return Limit(item.key, **bounds, **dict(self._further(text)))

    def _requirement(self, text: str, item: Characteristic) -> Limit:
        if not any(map(str.isalnum, text)):
            raise ValidationError(_("Write the requirement in words, or leave the cell empty."))
        return Limit(item.key, requirement=cleaned(self.fields["requirement"], text))

    def _bounded(
        self, limits: list[Limit], item: Characteristic, side: str, text: str
    ) -> list[Limit]:
        """With one bound of the characteristic's only limit set."""
        if len(limits) > 1:
            raise ValidationError(_("It has several limits. Give them all in its “Limit” column."))
        words = _AT_MOST if side == "upper" else _AT_LEAST
        bare = re.sub(f"^{words}", "", "".join(text.lower().split()))
        start = limits[0] if limits else Limit(item.key)
        return [replace(start, **{side: cleaned(self.fields[side], bare or text)})]

    def edited(
        self, limits: Sequence[Limit], texts: Texts, faults: Faults, notes: list[str]
    ) -> list[Limit]:
        """The limits as the row leaves them. A characteristic with no cell keeps its own."""
        edited: dict[str, list[Limit]] = {}
        forms_given: dict[str, set[str]] = {}
        for column, text in texts.items():
            side, _dot, key = column.partition(".")
            if side not in ("limit", *BOUNDS):
                continue
            with faults.of(column):
                if not (item := self.items.get(key)):
                    raise ValidationError(_("The row's method has no such characteristic."))
                given = forms_given.setdefault(item.key, set())
                if given and (side == "limit" or given & {"limit", side}):
                    raise ValidationError(_("Another column of this row sets the same limit."))
                given.add(side)
                if item.is_description:
                    edited[item.key] = [self._requirement(text, item)]
                elif side == "limit":
                    edited[item.key] = [self._limit(part, item) for part in text.split(";")]
                else:
                    own = [one for one in limits if one.characteristic == item.key]
                    edited[item.key] = self._bounded(edited.get(item.key, own), item, side, text)
        for key, (first, *_others) in edited.items():
            item = self.items[key]
            if item.ideal == 0 and not item.unsigned and None in (first.lower, first.upper):
                notes.append(_("%(symbol)s is limited on one side only.") % {"symbol": item.symbol})
        # Protocols print limits in their order, so each stays in its place.
        result, placed = [], set()
        for key, kept in [*((one.characteristic, [one]) for one in limits), *edited.items()]:
            result += [] if key in placed else edited.get(key, kept)
            placed |= {key} & edited.keys()
        return result
