"""Headings of columns, and names of rows, that hold something other than a measurement."""

from colorimetry.formats.core.labels import label, names_wavelengths
from colorimetry.formats.core.words import fold, pattern
from colorimetry.formats.tables.triples import is_coordinate

# Among samples' names this is a material, and not absorbance.
PLASTIC = "ABS"
_LONGEST = 300
_UNIT = r"\.?(?: ?[,(\[].*)?"
_STATISTICS = (
    r"s\.?d|ско|σ|sigma|err(?:or)?|variance|st(?:andar)?d?\.? ?dev\w*|(?:grand )?totals?|sum|итого"
    r"|всего|сумма|m(?:in|ax)(?:imum)?|мин(?:имум)?|макс(?:имум)?|размах|tolerances?|допуск"
    r"|diff(?:erence)?|delta|разн(?:ость|ица)|(?:станд\w*\.? ?)?отклонение|погрешность"
    r"|[δ∆] ?[rtτρ]?"
)
_CIRCUMSTANCES = (
    r"pixels?|пиксель|chan\.? ?#|index|no?|#|№(?: ?п/п)?|п/п|номер|unnamed: 0"
    r"|baseline(?: \d+ ?%[tr])?"
    r"|базовая линия|temperature|температура|(?:integration )?time|время|humidity|влажность"
    r"|thickness|толщина|slit(?: width)?|(?:ширина )?щел[ьи]|gain|усиление|voltage|напряжение"
    r"|[xyz]\u0304\w*|ȳ\w*|[xyz][ -]?bar|[xyzv](?:10)?(?= ?\(λ)"
)
_OTHER_QUANTITIES = (
    r"\bst(?:andar)?d?\.? ?dev|\buncertaint|\bпогрешн|\bнеопредел|\bотклонени[ея]\b|±"
    r"|\bkubelka|\bk/s\b|\bf\(r\)|\blog ?\(?(?:1/r|refl)|\babsorptance|\bmdeg\b|mol/(?:l|dm|kg|g)\b"
    # The share of light that is absorbed is no optical density.
    r"|\b(?:коэф\w*\.?|показатель) поглощения|\b(?:поглощение|absorption)[ ,(\[]*%"
    r"|\babsorption coef|[,(\[] ?(?:mm|мм|° ?c|℃|ms|мс|sec|сек|mv|мв)[.)\]]*$"
)
_DERIVED = pattern(rf"(?:{_STATISTICS}):?{_UNIT}")
_NOT_A_SAMPLE = pattern(rf".*(?:{_OTHER_QUANTITIES}).*|(?:{_STATISTICS}|{_CIRCUMSTANCES}){_UNIT}")
_STANDARD = pattern(
    r"(?:\[.*\] ?)?(?:(?:standard|target|std\.?|стандарт)[ #№-]*\d*(?: ?\(.*\))?"
    r"|(?:эталон|контрольный образец|образец сравнения)\b.*)"
)
_MEAN = pattern(
    rf"(?:mean|average|avg|средн(?:ее|\.)|ср\.?)(?: ?(?:знач|арифм|value)\w*)?:?{_UNIT}"
)
MEAN = pattern(r"\b(?:means?|averages?|avg|median|средн\w*|ср)\b")
# These may be other things too: "Std" is also the standard.
SPREAD = pattern(
    r"\b(?:s\.?d|std|std?\.? ?(?:dev|err)\w*|sem?|rsd|cv|ci\d*|var|variance|dev|sigma|σ|err|error"
    r"|unc|ско)\b"
)


def deviations_among(captions: set[str]) -> set[str]:
    """Of the captions over or under repeated headings, those of figures that are no colour."""
    spreads = {own for own in captions if SPREAD.fullmatch(fold(own).rstrip("."))}
    sure = {own for own in captions if is_statistic(own) or is_not_a_sample(own)}
    rest = captions - spreads - sure
    if means := {own for own in rest if is_mean(own)}:
        # Beside a mean stand its count, median and quartiles, but also the repeats themselves.
        kept = {own for own in rest if not own or own.isdigit() or is_standard(own)}
        return captions - means - kept
    is_beside_means = all(MEAN.search(fold(own)) or not label(own).name for own in rest)
    return sure | spreads if is_beside_means else sure


def is_not_a_sample(heading: str) -> bool:
    return bool(_NOT_A_SAMPLE.fullmatch(fold(heading[:_LONGEST])))


def is_statistic(name: str) -> bool:
    """A total, a spread, a difference or a tolerance, which has no colour."""
    return bool(_DERIVED.fullmatch(fold(name[:_LONGEST])))


def is_standard(name: str) -> bool:
    """Whether a name is the standard's. "Standard white" may be a product, so is not."""
    return bool(_STANDARD.fullmatch(fold(name[:_LONGEST])))


def is_mean(name: str) -> bool:
    return bool(_MEAN.fullmatch(fold(name[:_LONGEST])))


def heads_figures(text: str) -> bool:
    """Beside «Образец» may stand the next column's heading, and not the sample's name."""
    meaning = label(text)
    starred = "*" in text and is_coordinate(text)
    return bool(meaning.quantity and meaning.scale) or names_wavelengths(text) or starred
