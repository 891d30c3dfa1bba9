"""What names say of samples, positions, stages and backings.

Averaging two samples by mistake is worse than leaving one in two, so a bare number counts as a
position only after a name that has a number of its own: "Batch 12-1", but not "Sample-1".
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import count, takewhile
from typing import NamedTuple

_WORDS = r"т|точка|изм|измерение|повтор|обр|образец|pt|point|spot|rep|repeat|specimen"
_MARKED = re.compile(rf"(.*\w)(?:[\s,;_/(-]+|(?<=\d))(?:{_WORDS})[\s._№#-]*([0-9]{{1,4}})\)?", re.I)
_PLACE = re.compile(r"(.*\w)[\s,;_/(-]+((?:центр|угол|centre|center|corner)\s*\d?)\)?", re.I)
_POINT = re.compile(r"(?:точка|point|spot)[\s._№#-]*0*([0-9]{1,4})", re.I)
_TRAILING = re.compile(r"(.*?[^\s_#/.,(-])([\s_#/.,(-]+|(?<=\d)[^\W\d_])([0-9]{1,2})\)?")
_LETTERED = re.compile(r"(.*[0-9])[\s_-]?([а-еa-f])", re.I)
# What instruments' programs add to the name that the technician gave, or put in its place.
_ENDING = re.compile(
    r"(?:[\s._-]+(?:raw\s?data|storage \d+|sample\.raw|sample\.cycle\d+|%[TR]|[TR]%))+$", re.I
)
_MODE = re.compile(r"[\s,;_/(\[-]*(?<![^\W_])SC[IE]\W*$")
_AUTOMATIC = re.compile(r"(?:sample|file|scan|spectrum|data|%?[TR]%?)[\s\d_#.-]*", re.I)
_STANDARD = re.compile(
    r"(?:эталон|эталонный образец|стандарт|standard|std|reference|ref|target)"
    r"(?:[\s,._-]*(?:т|точка|pt|point)?[\s.]*\d)?",
    re.I,
)
# In «Панель 1 250 ч» the 1 is the panel's. It begins "1 250" only where something sets it off.
_STAGE = re.compile(
    r"(?:(?:^|[\s,;_(-]*(?:после|через|after)[\s_]+|[,;]\s*|\s[-–—]\s+|\s*\(|\s(?=\d+\s0))"
    r"([0-9]{1,3}\s[0-9]{3}|[0-9]{1,6}(?:[.,][0-9]{1,2})?)|[\s_-]+([0-9]{1,6}(?:[.,][0-9]{1,2})?))"
    r"[\s_]*(?:ч|час|часа|часов|h|hr|hrs|ц|цикл|цикла|циклов|cycles?)\.?\)?(?![^\W_])",
    re.I,
)
_BEFORE = re.compile(
    r"(?:^|[\s,;_(-]+)(?:до(?:[\s_](?:испытан|воздейств|экспозиц|старен)\w+)?|исходн\w+|before)"
    r"\)?(?![^\W_])",
    re.I,
)
_AFTER = re.compile(r"(?<![^\W_])(?:после|через|after)(?![^\W_])", re.I)
_BACKING = re.compile(
    r"(?:^|[\s,;_(-]+)(?:(?:на|over|on)[\s_]+)?"
    r"(?:(ч[её]рн(?:ом|ая|ый|ой)?|black)|бел(?:ом|ая|ый|ой)?|white)"
    r"(?:[\s_]+(?:фоне?|подложк[ае]))?\)?$",
    re.I,
)
# A scanner types K as Л while the keyboard is in Russian. «Л1-1» is a sheet of glass, though.
_CODE = re.compile(
    r"(?<![^\W_])(?:[kк]|л(?=[0-9]+-[0-9]{2}))\s?([0-9]{1,12})[\s_/#−–—-]+([0-9]{1,6})(?![^\W_])",
    re.I,
)
_LOOK_ALIKES = str.maketrans("авеёкмнорстух−–—", "abeekmhopctyx---")
_GAPS = re.compile(r"[\s_/#№-]+|(?<![0-9])[.,]|[.,](?![0-9])")


class Parts(NamedTuple):
    """A name taken apart. An empty position means the next free one."""

    sample: str
    position: str = ""
    is_guess: bool = False


def folded(name: str) -> str:
    """Without case, spaces, look-alike letters or leading zeros. "1 1" stays apart from "11"."""
    text = _GAPS.sub(" ", name.casefold().translate(_LOOK_ALIKES)).replace(",", ".")
    text = re.sub(r"(?<![0-9.])0+(?=[0-9])", "", text)
    return re.sub(r"(?<![0-9]) | (?![0-9])", "", " ".join(text.split()))


def is_standard(name: str) -> bool:
    return bool(_STANDARD.fullmatch(name))


def without_mode(name: str) -> str:
    return _MODE.sub("", name) or name


def twins(readings: Iterable[tuple[str, str]]) -> dict[int, int]:
    """Of readings, each a name and a specular mode, the two halves of each shot of a sphere.

    Each one's index gives the other's. Under one name, the modes pair off in their order.
    """
    by_name: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, (name, specular) in enumerate(readings):
        if specular:
            by_name[without_mode(name)][specular].append(index)
    sides = ((own["included"], own["excluded"]) for own in by_name.values())
    pairs = {
        one: other for first, second in sides for one, other in zip(first, second, strict=False)
    }
    return pairs | {other: one for one, other in pairs.items()}


def is_automatic(name: str) -> bool:
    return bool(_AUTOMATIC.fullmatch(name))


def lone_point(name: str) -> str:
    """The position in a name that says nothing else, as «точка 100»."""
    return match[1] if (match := _POINT.fullmatch(name)) else ""


def bare(name: str) -> str:
    return _ENDING.sub("", name) or name


def without_stage(name: str) -> tuple[str, float | None]:
    """The stage is 0 for a name that says "before", and None for one that says nothing."""
    if not (match := _STAGE.search(name) or _BEFORE.search(name)):
        return name, None
    rest = (name[: match.start()] + name[match.end() :]).strip(" _-")
    return rest or name, float(re.sub(r"\s", "", "".join(match.groups(""))).replace(",", ".") or 0)


def says_after(name: str) -> bool:
    return bool(_AFTER.search(name))


def has_code(name: str) -> bool:
    """Whether it holds what looks like a label's code, of whichever order."""
    return any(len(match[2]) > 1 for match in _CODE.finditer(name))


def stage_unit(name: str) -> str:
    """Either "hours" or "cycles". Empty for a name that gives no stage in either."""
    if not (match := _STAGE.search(name)):
        return ""
    return "cycles" if re.search(r"\d[\s_]*[цc]", match[0], re.I) else "hours"


def without_backing(name: str) -> tuple[str, str]:
    if match := _BACKING.search(name):
        return name[: match.start()] or name, "black" if match[1] else "white"
    return name, ""


def codes(name: str, order_id: int) -> list[tuple[int, str, str]]:
    """Each code of the order's labels in a name: the sample's number, a position, the rest."""
    found = []
    for match in (match for match in _CODE.finditer(name) if int(match[1]) == order_id):
        before, after = name[: match.start()], name[match.end() :]
        own = re.match(r"-0*([0-9]{1,4})(?![^\W_])|[\s_/#.]0*([0-9]{1,2})$", after)
        marked = _MARKED.fullmatch(name) or _PLACE.fullmatch(name)
        position = own[1] or own[2] if own else _number(marked[2]) if marked else ""
        rest = f"{before} {after[own.end() if own else 0 :]}".strip(" _-,;()")
        found.append((int(match[2]), position, rest))
    return found


def _number(text: str) -> str:
    return str(int(text)) if text.isdecimal() else text


def heads(name: str) -> list[Parts]:
    """Each way to take the name as a sample and a position, the plainest first."""
    found = (pattern.fullmatch(name) for pattern in (_MARKED, _PLACE, _TRAILING))
    return [
        Parts(name),
        *(Parts(match[1], _number(match.groups()[-1])) for match in found if match),
    ]


def _ending(name: str, has_specimens: bool) -> tuple[str, str, int] | None:
    """What stands before a last number, the mark between them, and the number."""
    if match := _TRAILING.fullmatch(name):
        return match[1], match[2].strip(), int(match[3])
    if has_specimens and (match := _LETTERED.fullmatch(name)):
        return match[1], "", "абвгдеabcdef".index(match[2].lower()) % 6 + 1
    return None


def _split(names: Sequence[str], has_specimens: bool, beside: Iterable[str]) -> list[Parts]:
    endings = {name: _ending(name, has_specimens) for name in {*names, *beside}}
    series = defaultdict(set)
    for head, _mark, number in filter(None, endings.values()):
        series[head].add(number)
    heads = {ending[0] for name in names if (ending := endings[name])}
    counted = {head for head in heads if series[head] >= {1, 2}}

    def parts(name: str) -> Parts:
        if marked := _MARKED.fullmatch(name) or _PLACE.fullmatch(name):
            return Parts(marked[1], _number(marked[2]))
        head, mark, number = endings[name] or ("", "", 0)
        is_numbered = bool(re.search(r"\d", head))
        # A dash or a slash is common inside a product's code, so it needs a series 1, 2…
        is_point = mark in ("_", "#") or (mark in ("-", "/") and head in counted)
        is_point &= is_numbered and 0 < number < 10 and name[-2:] != f"0{number}"
        # A product of glass has specimens, so «Лист 1-1» is one even before its fellows come.
        is_point |= (
            has_specimens and mark == "-" and number == 1 and bool(re.search(r"\D\s\d{1,2}$", head))
        )
        if is_point or (has_specimens and head in counted and (len(counted) > 1 or is_numbered)):
            return Parts(head, str(number), is_guess=True)
        return Parts(name)

    return [parts(name) for name in names]


def split(
    names: Sequence[str], *, has_specimens: bool = False, beside: Collection[str] = ()
) -> list[Parts]:
    """Take names apart by a pattern that they share, with one another or with those `beside`."""
    names = [bare(name) for name in names]
    found = _split(names, has_specimens, beside)
    if len(set(names)) < 2 or all(parts.position for parts in found):
        return found
    # An ending that all share is dropped only if that shows a position in every name.
    columns = zip(*(name[::-1] for name in names), strict=False)
    shared = "".join(same[0] for same in takewhile(lambda c: len(set(c)) == 1, columns))[::-1]
    if ending := re.search(r"[\s._-].*", shared):
        cut = _split([name.removesuffix(ending[0]) for name in names], has_specimens, ())
        if all(parts.position for parts in cut) and len({parts.position for parts in cut}) > 1:
            return cut
    return found


def sample_named(name: str) -> str:
    """The folded name of the sample that a reading names, whatever its point and its mode."""
    return folded(split([without_mode(name)])[0].sample)


def unused(name: str, used: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return next(other for other in numbered if other not in used) if name in used else name


def apart(names: Sequence[str]) -> list[Parts]:
    """A sample for each reading, even where names repeat."""
    used, last, found = set(names), dict[str, int](), []
    for name in names:
        sample = name
        while name in last and sample in used:
            last[name] += 1
            sample = f"{name} ({last[name]})"
        last.setdefault(name, 1)
        used.add(sample)
        found.append(Parts(sample))
    return found
