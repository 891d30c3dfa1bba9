"""What a column's heading says: a quantity, a scale or a wavelength."""

import re
from functools import lru_cache
from typing import NamedTuple

from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.words import fold, pattern

_LONGEST_LABEL = 300
_WATTS = r"\b[mμunк]{0,2}(?:watt|w|вт)(?:\s?[/·*]\s?\(?(?:c?m|sqm|sr|nm|нм|ср)| c?m\^?-2)[^,;]*"
_PER = r"[ .·*/(]+(?:c?m|sqm|s|sec|nm|с?м|с|нм)(?![^\W\d²])[^,;]*"
_ALONE = r"(?:^|(?<=[(\[])|(?<=, )|(?<=\bin )|(?<=\bв ))(?:{})(?=[)\]]|$)"
# «Фотон-1» and "Quantum dot" are lamps' names, and mol/l is a concentration.
_PHOTONS = pattern(
    rf"(?<!/)(?<!/\()\b(?:(?:[μumn]|micro|мк|м)?(?:mol(?:es?)?|моль|einsteins?|эйнштейн)|[μu]e|мкэ"
    rf"|photons?|quanta|ph|фот\w*|квант\w*)(?: photons?| фотонов)?{_PER}"
    r"|\b(?:s?p?pfd|ppf|qntm)\b|\bs\.q\.irrad\b|\bmicro ?moles?per\w+"
    r"|\b(?:photons?|quantum|quanta) ?(?:spectral )?"
    r"(?:flux(?: ?density)?|counts?|(?:ir)?radiance|density|units?|spectrum|intensity)\b"
    r"|\b(?:плотность )?(?:поток\w*|числ\w+) (?:фотонов|квантов)"
    r"|\b(?:фотонн|квантов)\w+ (?:поток|облуч|плотн|единиц|спектр)\w*|"
    + _ALONE.format(
        r"photons?|quant(?:a|um)|фотон(?:ы|ов|ах)?|квант(?:ы|ов|ах)|[μu](?:mol|e)|мкмоль"
    )
)
_COUNTS = pattern(r"(?<!photon )\bcounts\b|\bотсчет\w*|\bацп\b|\badc\b")
_ENERGY = pattern(_WATTS)
# Units that no factor turns into ours.
_FOREIGN_UNIT = pattern(
    r"kubelka|\bk/s\b|\bf\(r\)|\blog ?\(?(?:1/r|refl)|\babsorptance|\bdecibel|‰|"
    r"\b(?:log|lg|ln)(?:10)? ?\(|\(1 ?[-−] ?[rtρτ]\)|"
    + _ALONE.format(r"db[mw]?(?:/\w+)?|дбм?|ppm|(?:lm|lx|lux|cd|лм|лк|кд)[\w/²^ ]*/ ?(?:nm|нм)")
)
# In order of precedence: in "Abs. irradiance" the first word means absolute.
_QUANTITY_WORDS = {
    "emission": pattern(
        r"\b(?:ir)?radian(?:ce|t \w+)|\bspd\b|\bspectral power|\bemissi(?:on|ve)|\bизлучени\w*"
        r"|\b(?:облуч|энергетическ)\w+(?: (?:осв|ярк)\w+)?"
        r"|\bспектральн\w+ (?:плотность|распределение)|\bспэ[оя]\b"
        rf"|{_WATTS}|\b[eliφ]e(?= ?[(\[,] ?[mμu]?w\b)"
    ),
    "reflectance": pattern(
        r"\brefle(?:ct|x|kt)(?:ance|ancia|ion|ivity|ive)\b|\brefl(?:ect)?\b"
        r"|\btgt\.? ?/ ?ref\b|\bотражени\w*|反射[率比]"
        r"|\b(?:коэф\w*|к)\.? ?отр\b"
        r"|(?<![\w%])% ?r\b|\b[rρ](?: ?\(λ\))?[ ,(\[]*%"
    ),
    "transmittance": pattern(
        r"\btransmi(?:tt?ance|tancia|ssion|ssivity|ssive)\b|\btrans\b|\b(?:свето)?пропускани\w*"
        r"|\b(?:коэф\w*|к)\.? ?пр(?:оп)?\b"
        r"|透[射过][率比]|(?<![\w%])% ?t\b|\b[tτ](?: ?\(λ\))?[ ,(\[]*%"
    ),
    "absorbance": pattern(
        r"\babsor[bp](?:ance|anz|ancia|tion)\b|\babs\b|\bo\.?d\b|\boptical density|\bextinction"
        r"|\bопт\w*\.? ?плотн\w*|\bпоглощени\w*|\bабс\b|吸光度"
    ),
}
# "Power/reflectance" is a program's stock text, which lists what the file might hold.
_EITHER = pattern(r"[/|]|\b(?:or|или)\b")
_SCALE_WORDS = {
    "percent": pattern(r"(?<!\d)(?<!\d )%|\bper ?cent\w*|\bпроцент\w*|\b0 ?(?:-|–|\.\.+) ?100\b"),
    "fraction": pattern(
        r"\bfractions?(?: of one)?|\bдол[иья]х?\b(?: ед\w*)?|\bд\. ?ед?\b|\b0 ?(?:-|–|\.\.+) ?1\b"
        r"|\[1\.0\]"
    ),
}
_SUGGESTIONS = {
    "reflectance": pattern(r"[rρ]"),
    "transmittance": pattern(r"[tτ]"),
    "absorbance": pattern(r"[ad]|dб|au"),
    "emission": pattern(r"intensity|power|counts|интенсивность|мощность"),
}
# "T1" may be a point's number, unless a scale follows it.
_NUMBERED_SYMBOL = pattern(r"([τρ])\d{1,2}|([tr])\d{1,2}")
_WORD_AND_NUMBER = re.compile(r"([^\W\d_]{3,20})\d{1,2}")
_FILLER = pattern(
    r"\b(?:spectr(?:al|um)|factor|coefficient|absolute|relative|total|diffuse|values?|data|units?"
    r"|distribution|in|a\.u|arb|коэф\w*|спектр\w*|значени\w+|отн|относительн\w+|ед|в(?= )|λ)\b|\W"
)
_MICRONS = r"μm|um|мкм|micro(?:n|met[er]{2})s?"
_LENGTH_UNIT = rf"nm|нм|nanomet[er]{{2}}s?|{_MICRONS}"
_WAVELENGTH_HEADING = pattern(
    r"[#/\s]*(?:(?:wave ?lengths?|wavelenght|wavel|wav[ea]|wl|wvl|lambda|λ|дл(?:ин[аы]|\.) ?волны?"
    r"|лямбда|wellenl\w+|longueur d.onde|longitud de onda|波长)[\W λ]*(?:in |в )?"
    rf"(?:{_LENGTH_UNIT})?(?:\W*\d{{1,2}})?|x?\W*(?:{_LENGTH_UNIT}))\W*"
)
_OTHER_AXIS = pattern(
    r".*(?:wave ?number|волновое число|1/cm|cm\^?[-⁻−][1¹]|raman|\bev\b|\bэв\b|\bt?hz\b"
    r"|\bт?гц\b|\bсм\^?[-⁻−][1¹]|1/см|ангстрем"
    r"|angstr|å(?!\w)).*|(?:time|время|seconds|minutes|pixels?|пиксел[ьи]|channel|канал)\b.{0,12}"
)
_WAVELENGTH_CELL = pattern(
    r"(?P<before>(?:(?:spectral|spec|data|nm|wl|wavelength|λ|sc[ie]|refl\w*|trans\w*|abs"
    r"|pct|dec|%?[rtaxτρ]%?)"
    r"[ =:(\[-]*){0,3})(?P<value>\d{3,6}(?:[.,]\d+)?|\d{1,2}[.,]\d+(?= ?(?:μm|um|мкм)))"
    rf"(?P<after> ?(?:{_LENGTH_UNIT})?[.)\]]?(?: ?[(\[].{{1,30}}[)\]]| sc[ie]|,? ?%[rt]?)?)"
)
_NO_MEANING = pattern(rf"\b(?:{_LENGTH_UNIT}|spec|wl|wavelength|sc[ie]|x)\b(?<!/nm)")


class Label(NamedTuple):
    """`firm` means that the heading names its quantity apart from any other words.

    `basis` is "energy" or "photons" where the unit of an emission tells.
    """

    name: str = ""
    quantity: str = ""
    scale: str = ""
    firm: bool = False
    basis: str = ""


@lru_cache(maxsize=1024)
def label(text: str) -> Label:
    # Among "Sample 1" to "Sample 9999", the words need reading only once.
    words, _, count = text.rpartition(" ")
    if count.isdigit() and words.replace(" ", "").isalpha() and label(words) == Label(words):
        return Label(text)
    whole = _meaning(text[:_LONGEST_LABEL])
    if not whole.quantity and (numbered := _WORD_AND_NUMBER.fullmatch(text)):
        whole = whole._replace(quantity=_meaning(numbered[1]).quantity)
    if not whole.name or not (whole.quantity or whole.scale):
        return whole._replace(name=whole.name and text)
    for gap in re.finditer(r"\s*[,;:(\[]|[\s_]+(?=\S*%)", text[:_LONGEST_LABEL]):
        tail = _meaning(text[gap.start() : _LONGEST_LABEL])
        if gap.start() and not tail.name and tail[1:3] == whole[1:3]:
            return tail._replace(name=text[: gap.start()])
    return whole._replace(name=text)


def _meaning(text: str) -> Label:
    folded, photons = _PHOTONS.subn(" emission ", fold(text))
    basis = "photons" if photons else "energy" if _ENERGY.search(folded) else ""
    return _quantity_and_scale(text, folded)._replace(basis=basis)


def _lists_alternatives(folded: str, named: list[str]) -> bool:
    if {"reflectance", "transmittance"} <= {*named}:
        return True
    if len(named) < 2:
        return False
    parts = _EITHER.split(_ENERGY.sub("", folded))
    firsts = {next((q for q in named if _QUANTITY_WORDS[q].search(part)), "") for part in parts}
    return len(firsts - {""}) > 1


def _quantity_and_scale(text: str, folded: str) -> Label:
    named = [quantity for quantity, words in _QUANTITY_WORDS.items() if words.search(folded)]
    scale = next((scale for scale, words in _SCALE_WORDS.items() if words.search(folded)), "")
    rest = folded
    for words in [_QUANTITY_WORDS[quantity] for quantity in named] + [*_SCALE_WORDS.values()]:
        rest = words.sub(" ", rest)
    rest = _FILLER.sub("", rest)
    suggested = next((name for name, word in _SUGGESTIONS.items() if word.fullmatch(rest)), "")
    if _lists_alternatives(folded, named):
        return Label(text, scale=scale)
    if named:
        alone = not rest or bool(suggested)
        return Label("" if alone else text, named[0], scale, alone)
    if suggested and not (scale == "percent" and suggested == "absorbance"):
        return Label(quantity=suggested, scale=scale)
    if (symbol := _NUMBERED_SYMBOL.fullmatch(rest)) and (symbol[1] or scale):
        return Label(text, "reflectance" if rest[0] in "rρ" else "transmittance", scale)
    return Label(text if rest else "", scale=scale)


def without_quantity(name: str) -> str:
    """What "Abs 1" and "Trans 1" share."""
    if label(name).quantity:
        name = re.sub(r"(?<=[^\W\d_])(?=\d{1,2}$)", " ", name)
        for words in (*_QUANTITY_WORDS.values(), *_SCALE_WORDS.values()):
            if found := words.search(fold(name)):
                name = name[: found.start()] + name[found.end() :]
        return " ".join(name.split()).strip(" _.,-()[]")
    return name


@lru_cache(maxsize=1024)
def names_foreign_unit(text: str) -> bool:
    return bool(_FOREIGN_UNIT.search(fold(text[:_LONGEST_LABEL])))


@lru_cache(maxsize=1024)
def names_raw_counts(text: str) -> bool:
    return bool(_COUNTS.search(fold(text[:_LONGEST_LABEL])))


@lru_cache(maxsize=1024)
def names_wavelengths(text: str) -> bool:
    return len(text) < 50 and bool(_WAVELENGTH_HEADING.fullmatch(fold(text)))


def names_another_axis(text: str) -> bool:
    """Wavenumbers and pixels run through the same numbers as nanometres do."""
    return len(text) < 50 and bool(_OTHER_AXIS.fullmatch(fold(text)))


def names_microns(text: str) -> bool:
    return bool(pattern(rf"\b(?:{_MICRONS})\b").search(fold(text)))


class WavelengthCell(NamedTuple):
    """`words` is what stands around the number, as in "R400 nm"."""

    value: float
    words: str = ""


@lru_cache(maxsize=8192)
def wavelength_cell(text: str) -> WavelengthCell | None:
    if (value := number(text)) is not None:
        return None if "%" in text else WavelengthCell(value)
    found = _WAVELENGTH_CELL.fullmatch(fold(text)) if len(text) < 60 else None
    if not found:
        return None
    words = f"{text[: found.end('before')]} {text[found.start('after') :]}"
    return WavelengthCell(float(found["value"].replace(",", ".")), words)


def is_mistyped(text: str, edge_text: str, edge: float, inner: float) -> bool:
    """Whether text beside a spectrum's end is the next wavelength, but for one character."""
    wanted = edge_text.replace(str(int(edge)), str(int(2 * edge - inner)), 1)
    short, long = sorted((text, wanted), key=len)
    if len(short) < 3 or len(long) - len(short) > 1:
        return False
    if len(short) == len(long):
        return sum(map(str.__ne__, short, long)) == 1
    return any(long[:i] + long[i + 1 :] == short for i in range(len(long)))


@lru_cache(maxsize=64)
def label_around_wavelength(words: str) -> Label:
    meaning = label(words.strip())
    if not meaning.basis:
        meaning = label(_NO_MEANING.sub(" ", fold(words)))
    return meaning._replace(name="", firm=meaning.firm or bool(meaning.basis))
