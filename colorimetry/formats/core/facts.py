"""What a file says about a reading beside its numbers, under keys in English or Russian.

The batch is under «Партия», «№ партии», Batch or Lot; "Batch Name" is a trial's name. Polarisation
comes from CGATS POLARIZATION and FILTER, CxF DevicePolarization, «Поляризация» and condition M3.
The UV filter comes from CGATS FILTER and MEASUREMENT_SOURCE, CxF DeviceFilter and
DeviceIllumination, QTX VIEWING, "UV Setting" and «УФ-фильтр»; M2 and M3 exclude UV.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from colorimetry.formats.core import conditions
from colorimetry.formats.core.labels import (
    Label,
    label,
    names_foreign_unit,
    names_raw_counts,
    names_wavelengths,
)
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.series import Hint, Series
from colorimetry.formats.core.source import Source
from colorimetry.formats.core.times import moment, spreadsheet_moment
from colorimetry.formats.core.words import excerpt, fold, pattern
from colorimetry.messages import say

# Role → the file's text. "remarks" is free text that may mention conditions, and "setup"
# is an instrument's own description of them, which unlike a title cannot be a sample's name.
Facts = dict[str, str]

_KEYS = {
    "name": r"(?:(?:sample|specimen|data|product|batch|trial|std\.?|standard|(?:user )?colou?r) ?)?"
    r"name|samples?|sample ?id1"
    r"|specimen|образ(?:ец|цы)|проба|(?:имя|название|наименование)(?: \w+)?|маркировка",
    "title": r"title|label|file ?name|original colou?r name|describe|memo|description|описание",
    "batch": r"(?:batch|lot)(?: ?(?:no|nr|number|id|code|#|№))?|lot name|batch ?/ ?lot"
    r"|партия(?: ?(?:№|номер))?|(?:№|n|номер|код|шифр) ?партии|лот",
    "id": r"(?:sample ?)?(?:id|no|number|loc)|index|№(?: ?п/п| образца)?|patch"
    r"|номер(?! точки)(?: \w+)?",
    "point": r"(?:№ ?|номер )?точк[аи](?: измерения)?|позиция|повтор\w*|point|position|repeat",
    "date": r"(?:test |measure(?:ment)? |long ?)?date(?: saved| ?(?:/|and)? ?time)?|time ?stamp"
    r"|created|measured(?: at)?|collection time|дата(?: и время)?(?: измерения)?|datum|fecha",
    "time": r"(?:test |measure(?:ment)? )?time|время(?: измерения)?",
    "instrument": r"instrument(?:ation| name| model| type)?|(?:nix )?device|model(?: name)?"
    r"|spectrometers?(?:/data system| serial number)?|data measured with spectrometer(?: name)?"
    r"|target instrument|прибор|спектрофотометр|средство измерений",
    "serial": r"(?:instrument|device|meter) (?:serial(?: no| number)?|s/?n)"
    r"|(?:заводской|серийный|зав\.?) ?(?:номер|№) прибора",
    "bare_serial": r"serial(?: ?no| number| ?#)?|s/?n|(?:заводской|серийный|зав\.?) ?(?:номер|№)",
    "role": r"role|(?:sample|object|record) ?type",
    "geometry": r"(?:measure(?:ment)? |measuring |optical |instrument |viewing )?geometry"
    r"|(?:оптическая )?геометрия(?: [\w/]+){0,3}",
    "trap": r"(?:gloss|specular) trap|(?:зеркальная )?ловушка",
    "specular": r"specular(?: component| mode)?|sci ?/ ?sce|зеркальная(?: \w+)?",
    "polarisation": r"(?:device )?polari[sz](?:ation|er)(?: filter)?|pol\.? ?filter|поляризация"
    r"|поляризатор|поляризационный фильтр",
    "uv": r"uv[ -]?(?:setting|mode|condition|component)s?|уф[ -]?(?:составляющая|режим)",
    "uv_filter": r"uv[ -]?(?:cut(?:[ -]?off)?(?: filter)?|filter)|уф[ -]?фильтр",
    "setup": r"measurement conditions?|услови[ея] измерени[яй]",
    "illuminant": r"illumina(?:nt|tion)(?: 1| name)?|ill(?:um\w*)?\.? ?/ ?obs\w*|light source"
    r"|источник(?: света)?|осветитель|иллюминант",
    "observer": r"observer(?: angle)?|наблюдатель",
    "quantity": r"y ?(?:units?|mode|axis)|(?:photometric |measuring |data )?mode(?:/unit)?"
    r"|(?:meas(?:urement)?|spectrum) type|reflectance ?/ ?transmittance|type of measuring mode"
    r"|quantity|(?:измеряемая )?величина|режим(?: \w+)?",
    "scale": r"(?:data |value |intensity |output )?units?|scale|шкала"
    r"|единиц[аы](?: измерения)?|ед\.? ?изм",
    "axis": r"x ?(?:units?|mode|axis(?: mode)?)",
    "cct": r"cct|tcp|кцт|(?:коррелированная )?цветовая температура",
    "duv": r"[d⊿δ∆]uv",
    "ra": r"(?:cri )?ra|cri|индекс цветопередачи",
}
_ROLES = {role: pattern(keys) for role, keys in _KEYS.items()}
_DECORATION = re.compile(r"\[.*?\]|\(.*?\)|, ?k$|-->|^[#\s]+|[:.=\s]+$")
_PLACEHOLDER = re.compile(r"-*|n/a|\(?none\)?|undefined", re.I)
_SERIAL_IN_MODEL = pattern(r"\b(?:serial(?: no| number)?|s/n|sn|зав\w*\.? ?(?:номер|№))\W+([\w-]+)")
_SAYS_NO_QUANTITY = pattern(
    r"(?:colou?r|gloss|scan|single|auto|normal|spot|m[0-3]|sc[ie]|цвет|блеск|сканирование|\W)+"
)
_ONLY_OBSERVER = pattern(r"[\d\W]*(?:deg\w*|град\w*)?\W*")
_STATING_FILTERS = ("polarisation", "uv", "uv_filter", "setup", "quantity")
_LAMP_FIGURES = ("cct", "duv", "ra")
_FILTER_STATES = {
    "polarisation": {"included": "polarised", "excluded": "unpolarised"},
    "uv": {"included": "included", "excluded": "excluded"},
    "uv_filter": {"included": "excluded", "excluded": "included"},
}
_UNDEFINED_CCT, _UNDEFINED_INDEX, _LOWEST_INDEX = 99999, -99, 10
# The weakest of hints: a glass has a colour rendering index too.
LAMP_RESULTS = Hint("emission", say("file.because_lamp_results"))


@lru_cache(maxsize=1024)
def role_of(key: str) -> str:
    bare = _DECORATION.sub("", fold(key[:80])).strip()
    return next((role for role, keys in _ROLES.items() if keys.fullmatch(bare)), "")


def is_placeholder(text: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(text))


def gather(pairs: Iterable[tuple[str, str]]) -> Facts:
    """The first value under each key that we know."""
    facts: Facts = {}
    for key, value in pairs:
        if not is_placeholder(value.strip()) and (role := role_of(key)):
            facts.setdefault(role, value.strip())
    return facts


def with_point(name: str, heading: str, point: str) -> str:
    """«Панель, точка 2»: the name, and the place on the sample that another column gives."""
    word = "точка" if "точк" in heading.lower() else heading.lower()
    where = f"{word} {point}" if point.isdigit() else point
    return ", ".join(filter(None, (name, where)))


def apply_label(series: Series, meaning: Label, text: str) -> None:
    """Fill in the quantity and scale, where nothing nearer to the numbers has."""
    if series.quantity and meaning.quantity not in ("", series.quantity):
        return
    series.scale = series.scale or meaning.scale
    series.basis = series.basis or meaning.basis
    if names_foreign_unit(text):
        series.unread.setdefault("scale", text)
    series.is_raw |= names_raw_counts(text)
    if meaning.firm:
        series.quantity = meaning.quantity
    elif meaning.quantity and not series.quantity_hint:
        reason = say("file.because_words", text=excerpt(text))
        series.quantity_hint = Hint(meaning.quantity, reason)


def describe(series: Series, facts: Mapping[str, str], source: Source) -> None:
    """Fill in whatever the series still lacks."""
    if not any(facts.values()):
        return
    series.name = series.name or facts.get("name") or facts.get("title") or facts.get("id", "")
    series.is_standard |= facts.get("role", "").lower() in ("standard", "target", "эталон")
    _add_instrument(series, facts)
    for role in ("quantity", "scale"):
        if text := facts.get(role):
            apply_label(series, meaning := label(text), text)
            understood = meaning.quantity or meaning.scale or names_wavelengths(text)
            if meaning.name and not (understood or _SAYS_NO_QUANTITY.fullmatch(fold(text))):
                series.unread.setdefault(role, text)
    series.batch = series.batch or facts.get("batch", "")
    _add_conditions(series, facts)
    if not facts.keys().isdisjoint(_STATING_FILTERS):
        _add_filters(series, facts)
    _add_time(series, facts, source)
    _add_lamp_results(series, facts)
    if own := series.coordinates:
        light = facts.get("illuminant") or facts.get("remarks", "")
        series.coordinates = replace(
            own,
            illuminant=own.illuminant or conditions.illuminant(light) or _unknown_light(facts),
            observer=own.observer or _observer(facts),
        )


def _observer(facts: Mapping[str, str]) -> int | None:
    if stated := facts.get("observer"):
        return conditions.observer(stated)
    with_light = conditions.observer(facts.get("illuminant", ""))
    return with_light or conditions.mentioned_observer(facts.get("remarks", ""))


def _unknown_light(facts: Mapping[str, str]) -> str:
    text = facts.get("illuminant", "")
    return "" if _ONLY_OBSERVER.fullmatch(fold(text)) else conditions.as_stated(text)


def _add_instrument(series: Series, facts: Mapping[str, str]) -> None:
    """Where no instrument is named, a bare serial number may be the sample's."""
    series.serial = series.serial or facts.get("serial", "")
    if model := facts.get("instrument"):
        series.instrument = series.instrument or model
        found = _SERIAL_IN_MODEL.search(fold(model))
        in_model = model[found.start(1) : found.end(1)] if found and found[1].strip("0") else ""
        series.serial = series.serial or facts.get("bare_serial") or in_model


def _add_conditions(series: Series, facts: Mapping[str, str]) -> None:
    if text := facts.get("geometry"):
        series.geometry = series.geometry or conditions.stated_geometry(text)
    for role in ("specular", "geometry", "quantity", "remarks"):
        if text := facts.get(role):
            series.geometry = series.geometry or conditions.geometry(text)
            series.specular = series.specular or conditions.specular(text)
    if text := facts.get("specular"):
        series.specular = (
            series.specular or conditions.yes_or_no(text) or conditions.as_stated(text)
        )
    if trap := {"included": "excluded", "excluded": "included"}.get(
        conditions.yes_or_no(facts.get("trap", ""))
    ):
        series.specular = series.specular or trap


def _add_filters(series: Series, facts: Mapping[str, str]) -> None:
    polarisation, uv_filter = _filters(*map(facts.get, _STATING_FILTERS))
    series.polarisation = series.polarisation or polarisation
    series.uv_filter = series.uv_filter or uv_filter


@lru_cache(maxsize=256)
def _filters(*texts: str | None) -> tuple[str, str]:
    """The polarisation and UV filter in the texts of `_STATING_FILTERS`."""
    facts = {role: text or "" for role, text in zip(_STATING_FILTERS, texts, strict=True)}

    def keyed(role: str, understand: Callable[[str], str]) -> str:
        text = facts[role]
        answer = _FILTER_STATES[role].get(conditions.yes_or_no(text) or conditions.specular(text))
        return answer or understand(text) or conditions.as_stated(text)

    setup = "; ".join(filter(None, (facts["quantity"], facts["setup"])))
    uv_filter = keyed("uv", conditions.uv_filter) or keyed("uv_filter", conditions.uv_filter)
    return (
        keyed("polarisation", conditions.polarisation) or conditions.polarisation(setup),
        uv_filter or conditions.uv_filter(setup),
    )


def device_filter(name: str, setup: str) -> Facts:
    """The facts in the name of an instrument's filter, beside the rest of its setup."""
    if fold(name) == "uv":
        name = "UV cut"
    elif conditions.yes_or_no(name) == "excluded" or fold(name) == "none":
        # A lamp with no ultraviolet needs no filter, so a condition says more.
        return {"setup": setup, "uv": conditions.uv_filter(setup) or "included"}
    is_known = conditions.polarisation(name) or conditions.uv_filter(name) or is_placeholder(name)
    return {"setup": f"{name}; {setup}"} | ({} if is_known else {"uv": name})


def _add_time(series: Series, facts: Mapping[str, str], source: Source) -> None:
    date, time = facts.get("date", ""), facts.get("time", "")
    if series.measured_at or not (date or time):
        return
    whole = date if ":" in date else f"{date} {time}"
    if found := spreadsheet_moment(date, time) or moment(whole, source.date_order):
        series.measured_at = found.value
        if found.ambiguous:
            source.note("file.day_first", text=excerpt(date or time))
    elif date.strip("0./-: ") and sum(map(str.isdigit, date)) > len("2015"):
        source.note("file.date_unread", text=excerpt(date))


def _add_lamp_results(series: Series, facts: Mapping[str, str]) -> None:
    if facts.keys().isdisjoint(_LAMP_FIGURES):
        return
    found = {
        role: value
        for role in _LAMP_FIGURES
        if role in facts
        and (value := number(facts[role].rstrip("KkКк "))) is not None
        and value not in (_UNDEFINED_CCT, _UNDEFINED_INDEX)
    }
    if "cct" in facts and found.get("cct", 0) <= 0:
        # Without a temperature, meters print a Duv of zero.
        found.pop("cct", None)
        found.pop("duv", None)
    series.stated = found | series.stated
    # Alone and small, "RA" is a glass's class of acid resistance.
    is_telling = found.keys() - {"ra"} or found.get("ra", 0) > _LOWEST_INDEX
    if is_telling and not series.quantity_hint:
        series.quantity_hint = LAMP_RESULTS
