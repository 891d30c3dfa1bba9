"""An event's changes in words."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any

from django.conf.locale import LANG_INFO
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from colorimetry.messages import catalogue, say
from colorimetry.methods.base import MODE_MARKS
from colorimetry.rounding import format_limit
from labsite.ui.blanks import blank_name
from labsite.ui.templatetags.ui import day, moment
from labsite.ui.words import language, plain_number, spell
from reports.files import StoredFileField, sha256_of

# For the keys that are no field, or a field with no translated name.
LABELS = {
    "access_ended": _("the customer's access is ended"),
    "active": _("active"),
    "contact": _("customer's contact"),
    "file": _("file"),
    "file_dates": _("dates taken from the file"),
    "fingerprint": _("SHA-256 fingerprint"),
    "gost_signer": _("signer's certificate"),
    "grades": _("Scale of grades"),
    "last_order": _("last order number"),
    "last_serial": _("last protocol serial"),
    "listens_to": _("takes the files of"),
    "measured_on": _("day of measurement"),
    "number_pattern": _("pattern of protocol numbers"),
    "order": _("order"),
    "other_reference_lab": _("the reference's L*; a*; b* in the other specular mode"),
    "reference_lab": _("the reference's L*; a*; b*"),
    "registry_number": _("number in the state register"),
    "require_gost_signature": _("issue only with a GOST signature"),
    "scale": _("scale of the values"),
    "second_factor": _("one-time codes"),
    "sha256": _("SHA-256 of the PDF"),
    "specular": _("specular mode"),
    "state": _("state"),
    "tested_by": _("Tested by"),
    "timestamp_url": _("time-stamp server"),
    "unaccredited": _("outside the accreditation"),
    "warning_level": _("Warning level"),
}


@dataclass(frozen=True)
class Change:
    label: str
    old: str
    new: str

    def __str__(self) -> str:
        values = f"{self.old} → {self.new or '—'}" if self.old else self.new
        return f"{self.label}: {values}"


def changes_of(changes: Mapping[str, Any], model: type[models.Model] | None) -> list[Change]:
    fields = {f.name: f for f in (*model._meta.fields, *model._meta.many_to_many)} if model else {}
    found: list[Change] = []
    for name, pair in changes.items():
        old, new = pair if isinstance(pair, list) and len(pair) == 2 else (None, pair)
        if name in _OWN_WORDING:
            found += _OWN_WORDING[name](old, new)
        else:
            found += _changes(name, old, new, fields.get(name))
    return found


def _changes(name: str, old: Any, new: Any, field: models.Field | None = None) -> Iterator[Change]:
    """One key's change in words. Of a dictionary, only the entries that differ."""
    if _is_table(old) or _is_table(new):
        old, new = (value if _is_table(value) else {} for value in (old, new))
        for key in old | new:
            if old.get(key) != new.get(key):
                yield from _changes(key, old.get(key), new.get(key))
    elif old is not None or new is not False:
        before, after = _value(name, old, field), _value(name, new, field)
        if before or after:
            yield Change(_label(name, field), before, after)


def _is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.keys() != {"code", "params"}


def _plan(_old: Any, plan: Mapping[str, Any]) -> Iterator[Change]:
    """Every choice made for a file, above all that its own dates were overruled."""
    for key, value in plan.items():
        if text := _value(key, value, models.DateField() if key == "measured_on" else None):
            yield Change(_label(key, None), "", text)


def _rows(found: int, taken: int) -> Iterator[Change]:
    share = _("%(taken)s of %(found)s") % {"taken": taken, "found": found}
    yield Change(gettext("readings taken"), "", share)


def _stated(_old: Any, stated: Mapping[str, Any]) -> Iterator[Change]:
    """The coordinates that were typed in."""
    if typed := stated.get("coordinates"):
        symbols = "L*; a*; b*" if typed["space"] == "lab" else "X; Y; Z"
        under = f" ({typed['illuminant']}/{typed['observer']}°)" if typed["observer"] else ""
        yield Change(symbols + under, "", _value("values", typed["values"], None))


def _figures(label: Any, old: Any, new: Any) -> Iterator[Change]:
    """Numbers by characteristic, under a common label."""
    for change in _changes("", old, new):
        yield Change(f"{label}, {change.label}", change.old, change.new)


def _uncertainty(old: Any, new: Any) -> Iterator[Change]:
    """An instrument's figures, or the one number of a characteristic."""
    if _is_table(old) or _is_table(new):
        yield from _figures(_("expanded uncertainty"), old, new)
    else:
        yield Change(gettext("expanded uncertainty"), _value("", old, None), _value("", new, None))


def _terms(old: Any, new: Any) -> Iterator[Change]:
    """The changed terms of a budget of uncertainty."""
    old, new = old or {}, new or {}
    for key in old | new:
        if old.get(key) != new.get(key):
            before, after = (_value(key, terms.get(key), None) for terms in (old, new))
            yield Change(_term(f"uncertainty.term.{key}") or key, before, after)


def _bounds(limits: Any) -> dict[str, str]:
    """The limits in words, by what each is on."""
    found: dict[str, list[str]] = {}
    for limit in limits or ():
        stage = limit.get("stage")
        at = "" if stage is None else _("stage %(stage)s") % {"stage": plain_number(stage)}
        where = ", ".join(
            filter(None, (MODE_MARKS.get(limit.get("mode")), limit["illuminant"], at))
        )
        symbol = limit["symbol"] + (f" ({where})" if where else "")
        bounds = format_limit(limit["lower"], limit["upper"], limit["decimals"], language())
        if limit.get("characteristic") == "quadrangle" and (limit["lower"], limit["upper"]) == (
            0,
            None,
        ):
            symbol = gettext("Chromaticity")
            bounds = gettext("in the quadrangle of %s") % gettext("the declared colour")
        own = "" if limit["uncertainty"] is None else f", U = {plain_number(limit['uncertainty'])}"
        found.setdefault(symbol, []).append(limit.get("requirement") or bounds + own)
    return {symbol: "; ".join(texts) for symbol, texts in found.items()}


def _limits(old: Any, new: Any) -> Iterator[Change]:
    before, after = _bounds(old), _bounds(new)
    for symbol in before | after:
        if before.get(symbol) != after.get(symbol):
            label = _("limit on %(symbol)s") % {"symbol": symbol}
            yield Change(label, before.get(symbol, ""), after.get(symbol, ""))


def _decision_rule(old: Any, new: Any) -> Iterator[Change]:
    yield Change(gettext("Decision rule"), _term(f"rule.{old}"), _term(f"rule.{new}"))


# The keys whose pair is no plain "from, to".
_OWN_WORDING: dict[str, Callable[[Any, Any], Iterator[Change]]] = {
    "plan": _plan,
    "rows": _rows,
    "stated": _stated,
    "uncertainty": _uncertainty,
    "typed": partial(_figures, _("expanded uncertainty")),
    "extra": partial(_figures, _("What the model leaves out")),
    "terms": _terms,
    "limits": _limits,
    "decision_rule": _decision_rule,
}


def _term(*codes: str) -> str:
    return next((spell(say(code)) for code in codes if code in catalogue()), "")


def _label(name: str, field: models.Field | None) -> str:
    if field and not isinstance(field.verbose_name, str):
        return str(field.verbose_name)
    term = _term(f"option.{name}", f"characteristic.{name}")
    return str(LABELS.get(name) or term or gettext(name.replace("_", " ")))


def _value(name: str, value: Any, field: models.Field | None) -> str:
    if isinstance(value, bool):
        return str(_("yes") if value else _("no"))
    if isinstance(value, float):
        return plain_number(value)
    if isinstance(value, list):
        return "; ".join(_value(name, item, field) for item in value)
    if _is_table(value):
        return ", ".join(map(str, _changes(name, None, value)))
    if isinstance(value, dict):
        return spell(value) if value["code"] in catalogue() else value["code"]
    return "" if value in (None, "") else _text(name, str(value), field)


def _text(name: str, value: str, field: models.Field | None) -> str:
    if field and field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(field, StoredFileField):
        return f"SHA-256 {sha256_of(value)}"
    if isinstance(field, models.DateField):
        with suppress(ValueError):
            timed = "T" in value
            return (
                moment(datetime.fromisoformat(value)) if timed else day(date.fromisoformat(value))
            )
    if name == "protocol_form":
        return blank_name(value)
    if name == "unused_methods":
        return _term(f"method.{value}.designation") or value
    if name == "language":
        info = LANG_INFO.get({"zh": "zh-hans"}.get(value, value), {})
        return str(info.get("name_local", value))
    return _term(f"{name}.{value}", f"{name}.{value}.designation") or value
