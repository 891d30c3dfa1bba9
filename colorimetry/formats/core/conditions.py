"""Geometry, specular mode, illuminant and observer, from the free text that states them."""

from functools import lru_cache

from colorimetry.formats.core.words import fold, pattern, printable

_TO = r" ?°?[acx]? ?°? ?[/:] ?"
# «Начало 0:45» is a time, and «заказ 17-0/45» a longer number.
_NO_TIME = r"(?:(?<!начало )(?<!время )(?<!time )|(?!0:))"
_GEOMETRIES = {
    "d/8": pattern(rf"\b(?:d[ie]?|diffuse|д){_TO}8(?!\d)"),
    "8/d": pattern(rf"\b8{_TO}(?:d[ie]?|diffuse|д)\b"),
    "45/0": pattern(rf"(?<!\d[-:/.])\b45{_TO}0(?!\d|[-:/.]\d)"),
    "0/45": pattern(rf"(?<!\d[-:/.]){_NO_TIME}\b0{_TO}45(?!\d|[-:/.]\d)"),
}
_SIDE = r"(?:d[ie]?|diffuse|д)"
# Between two numbers a stroke may be a date's, so in free text one side must be diffuse.
_ANY_GEOMETRY = pattern(
    rf"\b{_SIDE}{_TO}(?:\d\d?(?![\d\\/])°?|{_SIDE}\b)|(?<![\w/:.])\d\d?{_TO}{_SIDE}\b"
    rf"|\b\d\d?°?as-?\d{{1,3}}\b|(?:(?<=geometry)|(?<=геометрия))[ :=]+\d\d?{_TO}-?\d{{1,3}}\b°?"
)
_UNSTATED = pattern(r"unknown|unspecified|not specified|неизвестн\w+|не указан\w*|\W*")
_LONGEST = 60
# «С зеркальным покрытием» describes the sample, and «с зеркальной ловушкой» is the other mode.
_MIRROR = r"зерк(?!\w* (?:ловушк|покрыт|напыл|сло[еяй]|поверхн|блеск|глянц|эффект|полиров|отделк))"
_SPECULAR = {
    "included": pattern(
        r"\b(?:sci|spin|rsin)\b|\bdi ?[:/] ?\d|\b\d°? ?[:/] ?di\b|\bspec\w* (?:component )?incl?"
        rf"|\bс (?:учетом зерк(?!\w* ловушк)|{_MIRROR})|^(?:included?|вкл\w*|учтена)$"
        r"|\bзерк\w*\.?(?: сост\w*\.?)? (?:вкл|учт)|\bбез (?:зерк\w+ )?ловушк"
    ),
    "excluded": pattern(
        r"\b(?:sce|spex|rsex)\b|\bde ?[:/] ?\d|\b\d°? ?[:/] ?de\b|\bspec\w* (?:component )?excl?"
        rf"|\bбез (?:учета зерк(?!\w* ловушк)|{_MIRROR})|^(?:excluded?|искл\w*|выкл\w*)$"
        r"|\bзерк\w*\.?(?: сост\w*\.?)? (?:искл|выкл|не учт)|\bс (?:зерк\w+ )?ловушк"
    ),
}
_ANSWERS = {
    "included": pattern(r"yes|true|on|in|да|есть|вкл\w*\.?|установлена"),
    "excluded": pattern(r"no|false|off|ex|out|нет|выкл\w*\.?|снята|не (?:установлена|учтена)"),
}
_MODE_ALONE = pattern(r"sc[ie]|sp(?:in|ex)|spec\w* (?:component )?(?:in|ex)c\w*\.?")
_NAMED_ILLUMINANT = r"i?d ?(?:50|55|60|65|75)|fl?\d{1,2}(?:\.\d+)?|tl8[34]|led-\w+"
_ILLUMINANT = pattern(
    rf"\b({_NAMED_ILLUMINANT})\b|(?:^|\(|illumina\w+[ ,=:]+)([abce])(?= ?(?:$|[/,)]|10|2))"
)
_OBSERVER = pattern(
    r"(?:^|/ ?|observer\w*[ ,=:]+)(2|10)(?![\d.,/])|\b(2|10) ?(?:°|º|deg|град)|\b19(31|64)\b"
)
# A tolerance, a temperature, or a number such as «лист 1/2» or «ТУ 1931-001».
_NOT_AN_OBSERVER = pattern(
    r"(?:±|\+/?-) ?\d+|\d+ ?[°º][cf]\b|(?<![\w.])(?<!\bd[ -])\d+(?: ?/ ?|-)\d+\b(?! ?[°º])"
)
_CONDITION = pattern(r"\bm([0-3])\b")
_POLARISER = r"(?:pol(?:ari[sz]\w+)?|поляриз\w+)"
_UNPOLARISED = pattern(rf"\b(?:un|non?[ -]?|not |without |без ){_POLARISER}\b")
_POLARISED = pattern(rf"\b{_POLARISER}\b(?![ =:]*(?:filter)?[ =:]*(?:no|none|off|false|na)\b)")
_UV = r"(?:uv|уф)"
_WITH_UV = pattern(
    rf"^100 ?%|\b{_UV}[ :=-]*(?:inc|full|100|вкл)|\b(?:no|without) {_UV}[ -]?(?:cut|filter)"
    rf"|\bfilter[ =:]+(?:no|none)\b|\bс {_UV}(?![ -]?фильтр)|\bбез {_UV}[ -]?фильтр"
)
_WITHOUT_UV = pattern(
    rf"\b{_UV}[ :=-]*(?:exc|cut|0\b|искл|выкл)|\bfilter[ =:]+{_UV}$|\b(?:no|без) {_UV}\b"
    rf"|\b4[0-6]0 ?(?:nm)? ?cut|\b{_UV} ?4[0-6]0\b"
)
_ADJUSTED_UV = pattern(rf"\b{_UV} ?(?:cal|adj|d65)\w*")


@lru_cache(maxsize=256)
def geometry(text: str) -> str:
    """What free text mentions: a known geometry by our name, and any other in its own words."""
    folded = fold(text)
    known = [name for name, words in _GEOMETRIES.items() if words.search(folded)]
    others = [
        text[found.start() : found.end()].strip(" :=")
        for found in _ANY_GEOMETRY.finditer(folded)
        if not any(words.search(found[0]) for words in _GEOMETRIES.values())
    ]
    return as_stated(", ".join(dict.fromkeys(known + others)))


@lru_cache(maxsize=256)
def stated_geometry(text: str) -> str:
    """The text under a key that means geometry. A specular mode alone states none."""
    return geometry(text) or ("" if _MODE_ALONE.fullmatch(fold(text)) else as_stated(text))


@lru_cache(maxsize=256)
def yes_or_no(text: str) -> str:
    """Under a key that names a thing, whether it is "included" or "excluded"."""
    return next((name for name, words in _ANSWERS.items() if words.fullmatch(fold(text))), "")


@lru_cache(maxsize=256)
def as_stated(text: str) -> str:
    return "" if _UNSTATED.fullmatch(fold(text)) else printable(text)[:_LONGEST]


@lru_cache(maxsize=256)
def specular(text: str) -> str:
    """The specular mode that text names. Empty where it names both, as "SCI+SCE" does."""
    folded = fold(text)
    found = [name for name, words in _SPECULAR.items() if words.search(folded)]
    return found[0] if len(found) == 1 else ""


@lru_cache(maxsize=256)
def polarisation(text: str) -> str:
    """What an instrument's description of its setup says. Condition M3 is polarised."""
    folded = fold(text)
    if _UNPOLARISED.search(folded):
        return "unpolarised"
    return "polarised" if _POLARISED.search(folded) or "3" in _CONDITION.findall(folded) else ""


@lru_cache(maxsize=256)
def uv_filter(text: str) -> str:
    """What an instrument's description of its setup says. Conditions M2 and M3 have no UV."""
    folded = fold(text)
    if len(named := {*_CONDITION.findall(folded)}) == 1:
        return {"0": "M0", "1": "M1"}.get(named.pop(), "excluded")
    if adjusted := _ADJUSTED_UV.search(folded):
        return text[adjusted.start() : adjusted.end()]
    if _WITH_UV.search(folded):
        return "included"
    return "excluded" if _WITHOUT_UV.search(folded) else ""


@lru_cache(maxsize=256)
def illuminant(text: str) -> str:
    found = _ILLUMINANT.search(fold(text))
    return (found[1] or found[2]).upper().replace(" ", "").replace("FL", "F") if found else ""


@lru_cache(maxsize=256)
def observer(text: str) -> int | None:
    found = _OBSERVER.search(fold(text))
    if not found:
        return None
    return 2 if (found[1] or found[2] or found[3]) in ("2", "31") else 10


@lru_cache(maxsize=256)
def mentioned_observer(text: str) -> int | None:
    """The observer that free text names. Most of a title's figures mean something else."""
    # The space keeps a leading number, as in «2 слоя», from passing for a keyed value.
    return observer(" " + _NOT_AN_OBSERVER.sub(" ", fold(text)))
