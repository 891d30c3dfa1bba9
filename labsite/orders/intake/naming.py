"""Proposing each reading's sample and position from its name.

Averaging two samples by mistake is worse than leaving one in two, so a bare number counts as a
position only after a name that has a number of its own: "Batch 12-1", but not "Sample-1".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

_WORDS = r"т|точка|изм|измерение|повтор|обр|образец|pt|point|spot|rep|repeat|specimen"
_MARKED = re.compile(rf"(.*\w)[\s,;_/(-]+(?:{_WORDS})[\s._№#]*(\d{{1,2}})\)?", re.IGNORECASE)
_PLACE = re.compile(r"(.*\w)[\s,;_/(-]+((?:центр|угол|centre|center|corner)\s*\d?)\)?", re.I)
_NUMBERED = re.compile(r"(.*\d\w*?)\s*([_#/-])\s*([1-9])")


def propose(names: Sequence[str]) -> list[tuple[str, str]]:
    """A sample and a position for each name. An empty position means the next free one."""
    numbered = [_NUMBERED.fullmatch(name) for name in names]
    series = defaultdict(set)
    for match in filter(None, numbered):
        series[match[1]].add(int(match[3]))

    def split(name: str, bare: re.Match[str] | None) -> tuple[str, str]:
        if marked := _MARKED.fullmatch(name) or _PLACE.fullmatch(name):
            return marked[1], marked[2]
        # A dash or a slash is common inside a product's code, so it needs a series 1, 2…
        if bare and (bare[2] in "_#" or series[bare[1]] >= {1, 2}):
            return bare[1], bare[3]
        return name, ""

    return [split(name, bare) for name, bare in zip(names, numbered, strict=True)]


def apart(names: Sequence[str]) -> list[tuple[str, str]]:
    """A sample for each reading, even where names repeat."""
    used, seen = set(names), Counter[str]()
    places = []
    for name in names:
        sample = name
        while seen[name] and sample in used:
            seen[name] += 1
            sample = f"{name} ({seen[name]})"
        seen[name] = seen[name] or 1
        used.add(sample)
        places.append((sample, ""))
    return places
