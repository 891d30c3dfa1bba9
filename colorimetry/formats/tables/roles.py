"""What each series of numbers in a table is, from its headings and its data together.

A word alone seldom decides: "Dark" may be a paint, and "Std" the standard.

- Deviation: SD, «СКО», ±, min, max and the like. "std", or such a word within a name, counts only
  beside a mean or a namesake whose values are larger.
- Dark, reference or raw signal: such a word beside a result, if the unit is counts, the values pass
  250, the result is their ratio, or the table is headed by quantities. With no result, dark and
  reference counts are left out beside the sample's.
- Counter: whole numbers that step by one, under any heading but a quantity.
- Constant: one figure on every row, headed as luminance, an angle or the like, or beside columns
  that are headed by quantities. With no heading, whole numbers that hardly change.
- Unknown: another word beside a column headed by a quantity alone; values past 250 beside an
  object's; a very small "Std"; unheaded columns whose ratio is the last one, or every second of
  which is under a twentieth of the one before. It is left out, and is a question.
- Value: any other, and all of columns that are alike. Only values decide the scale.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import permutations

import numpy as np

from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.words import fold, pattern
from colorimetry.formats.tables.kinds import MEAN, SPREAD, is_mean, is_standard
from colorimetry.readings import Floats

OBJECTS = ("reflectance", "transmittance", "absorbance")
# No object reaches this even in percent, with fluorescence.
_BEYOND_PERCENT = 250
_POINTS_COMPARED, _MOST_IN_A_RATIO = 60, 6

_BOUND = pattern(r"\b(?:min|max|minimum|maximum|lower|upper|мин|макс)\b")
_DARK = pattern(r"\b(?:dark|background|bkgd?|bg|темнов\w+|фон)\b")
_REFERENCE = pattern(r"\b(?:ref|reference|white|blank|i0|эталон|опорн\w+|холост\w+)\b")
_COUNTS = pattern(r"(?<!photon )\b(?:counts?|cts|dn|adc|ацп|отсчет\w*)\b")
_SIGNAL = pattern(r"\b(?:raw|scope|signal|intensity|rad|irrad|сигнал|интенсивность|сыр\w+)\b")
_TARGET = pattern(r"\b(?:sample|target|tgt|образ(?:ец|ца))\b")
_FILLER = pattern(r"\b(?:norm|spectrum|data|current|спектр|ток)\b|[\W\d]")
_RESULT = pattern(r"\W*(?:processed|result|ratio|corrected|результат)(?: spectrum| data)?[\W\d]*")
_SCALAR = pattern(
    r"\b(?:(?:il)?luminance|lux|cct|duv|angle|яркость|освещенность|угол|exposure|integration)\b"
)
_NUMBERED_SAMPLE = pattern(r"(?:sample|specimen|panel|образец|проба|панель|лист)\W*\d+")
_SIGNAL_WORDS = (_DARK, _REFERENCE, _COUNTS, _SIGNAL, _TARGET)
_TELLING = re.compile("|".join(own.pattern for own in (SPREAD, _BOUND, *_SIGNAL_WORDS[:-1])))
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


class Role(Enum):
    VALUE = auto()
    DEVIATION = auto()
    DARK = auto()
    REFERENCE = auto()
    RAW = auto()
    COUNTER = auto()
    CONSTANT = auto()
    UNKNOWN = auto()


@dataclass(eq=False)
class Column:
    """A series of numbers, which may as well lie along a row.

    `captions` are its cells in heading rows that give neither names nor units. `is_bare` means
    that its heading is a quantity and no name. "T" or "A" only `may_name_quantity`.
    """

    heading: str
    cells: Sequence[str]
    captions: Sequence[str] = ()
    quantity: str = ""
    is_bare: bool = False
    may_name_quantity: bool = False
    role: Role = Role.VALUE

    @cached_property
    def words(self) -> str:
        return _words(self.heading)

    @cached_property
    def values(self) -> Floats:
        """From all along it, with NaN for what is no number."""
        stride = max(1, len(self.cells) // _POINTS_COMPARED)
        return np.array([number(cell) for cell in self.cells[::stride]], dtype=np.float64)

    @cached_property
    def _sizes(self) -> Floats:
        sizes = np.abs(self.values[~np.isnan(self.values)])
        return sizes if sizes.size else np.zeros(1)

    @property
    def level(self) -> float:
        return float(self._sizes.mean())

    @property
    def peak(self) -> float:
        """Without the noisy ends of an array spectrometer."""
        return float(np.percentile(self._sizes, 75))

    def says(self, words: re.Pattern[str]) -> bool:
        """Whether the heading has the word, or a caption is nothing else."""
        captions = (words.fullmatch(_words(caption).rstrip(".")) for caption in self.captions)
        return bool(words.search(self.words)) or any(captions)

    @cached_property
    def stem(self) -> str:
        """What "Panel 1 mean" and "Panel 1 SD" share."""
        return re.sub(r"\W", "", _BOUND.sub("", SPREAD.sub("", MEAN.sub("", self.words))))

    @property
    def is_constant(self) -> bool:
        return self.cells[0] == self.cells[-1] and len({*self.cells}) == 1


def _words(text: str) -> str:
    return fold(_CAMEL.sub(" ", text[:200]))


def may_be_auxiliary(texts: set[str]) -> bool:
    """A quick look, which spares a table of thousands of plain names the rest."""
    return bool(_TELLING.search(fold(_CAMEL.sub(" ", "\n".join(texts)))))


def assign_by_words(columns: list[Column]) -> None:
    """Find deviations and a detector's signals, among series from anywhere in a table."""
    if may_be_auxiliary({text for own in columns for text in (own.heading, *own.captions)}):
        _find_deviations(columns)
        _find_signals(_values(columns))


def assign(columns: list[Column]) -> None:
    """Give their roles to the columns of one column of wavelengths. One at least stays a value."""
    if len(columns) < 2:
        return
    _find_counters(columns)
    assign_by_words(_values(columns))
    _find_constants(_values(columns))
    _find_unknown(_values(columns))


def _values(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.role is Role.VALUE]


def _find_counters(columns: list[Column]) -> None:
    counters = [own for own in columns if not own.quantity and _counts(own.cells)]
    for column in counters if len(counters) < len(columns) else ():
        column.role = Role.COUNTER


def _counts(cells: Sequence[str]) -> bool:
    if len(cells) < 5 or (first := number(cells[0])) is None or first % 1:
        return False
    if (second := number(cells[1])) is None or abs(second - first) != 1:
        return False
    return all(number(cell) == first + (second - first) * i for i, cell in enumerate(cells))


def _find_deviations(columns: list[Column]) -> None:
    """A deviation is named after its mean, and is much smaller."""
    derived = {own for own in columns if own.says(SPREAD) or own.says(_BOUND)}
    derived -= {own for own in derived if own.says(MEAN)}
    plain = [own for own in columns if own not in derived]
    if not (derived and plain):
        return
    by_stem = {own.stem: own for own in plain} | {own.stem: own for own in plain if own.says(MEAN)}
    # A table of nothing but means and their statistics needs no look at its numbers.
    is_summary = columns[0] in plain and all(own.says(MEAN) for own in plain)
    before = plain[0]
    for column in columns:
        if column not in derived:
            before = column
            continue
        namesake = before if before.stem == column.stem else by_stem.get(column.stem)
        partner = namesake or before
        share = column.level / (partner.level or 1)
        is_of_a_mean = partner.says(MEAN) and (namesake or not column.stem)
        if not column.says(SPREAD):
            column.role = Role.DEVIATION if is_of_a_mean and namesake else Role.VALUE
        elif (is_of_a_mean and (is_summary or share < 0.8)) or (namesake and share < 0.3):
            column.role = Role.DEVIATION
        elif not column.stem and column.heading and share < 0.1:
            column.role = Role.UNKNOWN


def _find_signals(columns: list[Column]) -> None:
    """The dark, reference and sample signals, from which a result beside them was calculated."""
    results = [own for own in columns if own.quantity in OBJECTS or _RESULT.fullmatch(own.words)]
    worded = [
        own
        for own in columns
        if own.quantity not in OBJECTS and any(words.search(own.words) for words in _SIGNAL_WORDS)
    ]
    signals = {*worded}
    others = [own for own in columns if own not in signals]
    if not results and len(others) == 1 and _inputs_of(others[0], worded):
        results = others
    if not results:
        _find_signals_of_lamps(worded, others)
        return
    is_by_quantity = any(own.is_bare or _RESULT.fullmatch(own.words) for own in results)
    pure = {own for own in worded if _is_only_signal(own)}
    has_dark = any(_DARK.search(own.words) for own in pure)
    inputs = {own for result in results[:_MOST_IN_A_RATIO] for own in _inputs_of(result, worded)}
    for column in worded:
        is_named = has_dark or column.quantity or _SIGNAL.search(column.words)
        if (
            column in inputs
            or _COUNTS.search(column.words)
            or (is_by_quantity and column in pure and is_named)
            or (column in pure and column.peak > _BEYOND_PERCENT)
        ):
            column.role = _signal_role(column)


def _find_signals_of_lamps(worded: list[Column], others: list[Column]) -> None:
    """With no result but an emission, or none at all, a signal may be all that there is."""
    pure = [own for own in worded if _is_only_signal(own)]
    if any(own.quantity == "emission" for own in others):
        for column in pure:
            if _COUNTS.search(column.words) or re.search("raw|dark", column.words):
                column.role = _signal_role(column)
        return
    lit = [own for own in worded + others if _signal_role(own) is Role.RAW]
    darks = [own for own in pure if _signal_role(own) is Role.DARK]
    if not (lit and darks):
        return
    brightest = max(own.peak for own in lit)
    are_counts = brightest > _BEYOND_PERCENT or any(_COUNTS.search(own.words) for own in darks)
    if are_counts and all(own.level < brightest for own in darks):
        for column in pure:
            column.role = Role.VALUE if column in lit else _signal_role(column)


def _is_only_signal(column: Column) -> bool:
    rest = re.sub(r"\[.*?\]|\b(?:ir)?radiance\b", "", column.words)
    for words in (*_SIGNAL_WORDS, _FILLER):
        rest = words.sub("", rest)
    return not rest


def _signal_role(column: Column) -> Role:
    if _DARK.search(column.words):
        return Role.DARK
    return Role.REFERENCE if _REFERENCE.search(column.words) else Role.RAW


def _inputs_of(result: Column, columns: list[Column]) -> tuple[Column, ...]:
    """Those for which the result is (sample − dark) / (reference − dark), in any of its scales."""
    alike = [own for own in columns if len(own.cells) == len(result.cells) and own is not result]
    if len(alike) > _MOST_IN_A_RATIO or len(result.cells) < 10:
        return ()
    with np.errstate(all="ignore"):
        fractions = (result.values, result.values / 100, 10**-result.values)
        for inputs, ratio in _ratios(alike):
            for own in fractions:
                # Between flat series, any ratio is near some other.
                is_close = np.abs(ratio - own) < 0.002 * np.abs(own)
                if is_close.mean() > 0.7 and _varies(own[is_close]) and _varies(inputs[1].values):
                    return inputs
    return ()


def _ratios(columns: list[Column]) -> Iterator[tuple[tuple[Column, ...], Floats]]:
    for sample, reference, dark in permutations(columns, 3):
        # Some programs write the reference with the dark signal already taken off.
        for divisor in (reference.values - dark.values, reference.values):
            yield (sample, reference, dark), (sample.values - dark.values) / divisor
    for sample, reference in permutations(columns, 2):
        yield (sample, reference), sample.values / reference.values


def _varies(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool(known.size and np.ptp(known) > 0.05 * np.abs(known).max())


def _find_constants(columns: list[Column]) -> None:
    """One figure on every row. Among named samples, a flat series is still taken for one."""
    flat = [own for own in columns if own.is_constant and own.quantity not in OBJECTS]
    if not flat or len(flat) == len(columns):
        return
    varying = [own for own in columns if not own.is_constant]
    is_by_quantity = any(own.is_bare for own in varying)
    highest = max((own.peak for own in varying), default=np.inf)
    for column in flat:
        if _SCALAR.search(column.words) or (is_by_quantity and _is_foreign(column)):
            column.role = Role.CONSTANT
        elif column.peak > max(100 * highest, 3) or column.peak > _BEYOND_PERCENT > highest:
            column.role = Role.UNKNOWN


def _find_unknown(columns: list[Column]) -> None:
    """Where columns are headed by their quantities, one with some other word is in doubt."""
    if not any(own.heading[2:] for own in columns):
        # Under letters, or under nothing, only the numbers can speak.
        for column in _inputs_of(columns[-1], columns[:-1]) or _like_deviations(columns):
            column.role = Role.UNKNOWN
        columns = _values(columns)
    unsaid = [own for own in columns if not (own.quantity or own.may_name_quantity)]
    if not any(own.quantity for own in columns):
        return
    is_by_quantity = any(own.is_bare for own in columns)
    are_objects = all(own.quantity in ("", *OBJECTS) for own in columns)
    for column in unsaid:
        if (is_by_quantity and _is_foreign(column)) or (
            are_objects and column.peak > _BEYOND_PERCENT
        ):
            column.role = Role.UNKNOWN


def _like_deviations(columns: list[Column]) -> list[Column]:
    """Every second of unheaded columns, if each is a small part of the one before it."""
    if len(columns) % 2 or any(own.heading for own in columns):
        return []
    pairs = zip(columns[::2], columns[1::2], strict=True)
    return columns[1::2] if all(own.level < before.level / 20 for before, own in pairs) else []


def _is_foreign(column: Column) -> bool:
    """Whether the heading is no sample's. An empty one may be the rest of a merged cell."""
    name = column.heading
    is_numbered = _NUMBERED_SAMPLE.fullmatch(column.words)
    return bool(name) and not (is_standard(name) or is_mean(name) or is_numbered)
