"""What names say of samples and positions.

Averaging two samples by mistake is worse than leaving one in two, so a bare number counts as a
position only after a name that has a number of its own: "Batch 12-1", but not "Sample-1".
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, count, takewhile
from typing import NamedTuple

_WORDS = r"т|точка|изм|измерение|повтор|обр|образец|pt|point|spot|rep|repeat|specimen"
_MARKED = re.compile(
    rf"(.*\w)(?:[\s,;_/(-]+|(?<=\d))(?:{_WORDS})[\s._№#-]*([0-9]{{1,2}})\)?", re.IGNORECASE
)
_PLACE = re.compile(r"(.*\w)[\s,;_/(-]+((?:центр|угол|centre|center|corner)\s*\d?)\)?", re.I)
_NUMBERED = re.compile(r"(.*\d\w*?)\s*([_#/-])\s*([1-9])")
_TRAILING = re.compile(r"(.*?[^\s_#/.,(-])([\s_#/.,(-]+|(?<=\d)[^\W\d_])([0-9]{1,2})\)?")
# What instruments' programs add to the name that the technician gave.
_ENDING = re.compile(
    r"(?:[\s._-]+(?:raw\s?data|sample\.raw|sample\.cycle\d+|%[TR]|[TR]%))+$", re.IGNORECASE
)
_STANDARD = re.compile(
    r"(?:эталон|эталонный образец|стандарт|standard|std|reference|ref|target)"
    r"(?:[\s,._-]*(?:т|точка|pt|point)?[\s.]*\d)?",
    re.IGNORECASE,
)
_STAGE = re.compile(
    r"(?:^|[\s,;_(-]+)([0-9]{1,6})[\s_]*(?:ч|час|часа|часов|h|hr|hrs|ц|цикл|цикла|циклов|cycles?)"
    r"\.?\)?(?![^\W_])",
    re.IGNORECASE,
)
_BACKING = re.compile(
    r"(?:^|[\s,;_(-]+)(?:(?:на|over|on)[\s_]+)?"
    r"(?:(ч[её]рн(?:ом|ая|ый|ой)?|black)|бел(?:ом|ая|ый|ой)?|white)"
    r"(?:[\s_]+(?:фоне?|подложк[ае]))?\)?$",
    re.IGNORECASE,
)
_LOOK_ALIKES = str.maketrans("авеёкмнорстух−–—", "abeekmhopctyx---")
_GAPS = re.compile(r"[\s_/#№-]+|(?<![0-9])[.,]|[.,](?![0-9])")
_LONGEST_COMPARED = 60


class Place(NamedTuple):
    """An empty position means the next free one."""

    sample: str
    position: str = ""
    is_guess: bool = False


def folded(name: str) -> str:
    """Without case, spaces, look-alike letters or leading zeros. "1 1" stays apart from "11"."""
    text = _GAPS.sub(" ", name.casefold().translate(_LOOK_ALIKES)).replace(",", ".")
    text = re.sub(r"(?<![0-9.])0+(?=[0-9])", "", text)
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(text.split()))


def _slips(name: str) -> set[str]:
    """The name with any one letter dropped. A letter that stands alone tells samples apart."""
    words = re.finditer(r"[^\W\d_]{3,}", name[:_LONGEST_COMPARED])
    places = (at for word in words for at in range(*word.span()))
    return {folded(name), *(folded(name[:at] + name[at + 1 :]) for at in places)}


def is_near(first: str, second: str) -> bool:
    """Whether two names differ only by case, spaces or a letter of a word."""
    return first != second and not _slips(first).isdisjoint(_slips(second))


def near_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    by_numbers, pairs = defaultdict(list), set[tuple[str, str]]()
    for name in dict.fromkeys(names):
        by_numbers[tuple(re.findall(r"[1-9][0-9]*", name))].append(name)
    for group in by_numbers.values():
        alike = defaultdict(list)
        for name in group if len(group) > 1 else ():
            for slip in _slips(name):
                alike[slip].append(name)
        pairs.update(pair for same in alike.values() for pair in combinations(same[:5], 2))
    return sorted(pairs)


def is_standard(name: str) -> bool:
    return bool(_STANDARD.fullmatch(name))


def bare(name: str) -> str:
    return _ENDING.sub("", name) or name


def without_stage(name: str) -> tuple[str, float | None]:
    if match := _STAGE.search(name):
        return _STAGE.sub("", name, count=1).strip(" _-") or name, float(match[1])
    return name, None


def without_backing(name: str) -> tuple[str, str]:
    if match := _BACKING.search(name):
        return name[: match.start()] or name, "black" if match[1] else "white"
    return name, ""


def _number(text: str) -> str:
    return str(int(text)) if text.isdecimal() else text


def heads(name: str) -> list[Place]:
    """Each way to take the name as a sample and a position, the plainest first."""
    found = (pattern.fullmatch(name) for pattern in (_MARKED, _PLACE, _TRAILING))
    places = [Place(match[1], _number(match.groups()[-1])) for match in found if match]
    return [Place(name), *places]


def _split(names: Sequence[str], expects_series: bool) -> list[Place]:
    loose = [_TRAILING.fullmatch(name) for name in names]
    series = defaultdict(set)
    for match in filter(None, loose):
        series[match[1]].add(int(match[3]))
    counted = {head for head, numbers in series.items() if numbers >= {1, 2}}

    def split(name: str, trailing: re.Match[str] | None) -> Place:
        if marked := _MARKED.fullmatch(name) or _PLACE.fullmatch(name):
            return Place(marked[1], _number(marked[2]))
        # A dash or a slash is common inside a product's code, so it needs a series 1, 2…
        numbered = _NUMBERED.fullmatch(name) if trailing else None
        if numbered and (numbered[2] in "_#" or numbered[1] in counted):
            return Place(numbered[1], numbered[3], is_guess=True)
        in_series = trailing and trailing[1] in counted and expects_series
        if trailing and in_series and (len(counted) > 1 or re.search(r"\d", trailing[1])):
            return Place(trailing[1], _number(trailing[3]), is_guess=True)
        return Place(name)

    return [split(name, trailing) for name, trailing in zip(names, loose, strict=True)]


def propose(names: Sequence[str], *, expects_series: bool = False) -> list[Place]:
    """From all the names together. Glass `expects_series`: each product has several specimens."""
    names = [bare(name) for name in names]
    places = _split(names, expects_series)
    if len(set(names)) < 2 or all(place.position for place in places):
        return places
    # An ending that all share is dropped only if that shows a position in every name.
    columns = zip(*(name[::-1] for name in names), strict=False)
    shared = "".join(same[0] for same in takewhile(lambda c: len(set(c)) == 1, columns))[::-1]
    if ending := re.search(r"[\s._-].*", shared):
        cut = _split([name.removesuffix(ending[0]) for name in names], expects_series)
        if all(place.position for place in cut) and len({p.position for p in cut}) > 1:
            return cut
    return places


def unused(name: str, used: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return next(other for other in numbered if other not in used) if name in used else name


def apart(names: Sequence[str]) -> list[Place]:
    """A sample for each reading, even where names repeat."""
    used, last, places = set(names), dict[str, int](), []
    for name in names:
        sample = name
        while name in last and sample in used:
            last[name] += 1
            sample = f"{name} ({last[name]})"
        last.setdefault(name, 1)
        used.add(sample)
        places.append(Place(sample))
    return places
