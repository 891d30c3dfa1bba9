"""Finding L*, a*, b* or X, Y, Z among headings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from colorimetry.formats.core import conditions
from colorimetry.formats.core.words import fold, pattern
from colorimetry.readings import Coordinates

_COORDINATE = pattern(
    r"(?:(?P<owner>std|standard|target|bat|batch|trial|sample|эталон|образец)[.:]? )?"
    r"(?:(?:mean|avg|average|ср(?:едн\w*)?)[. ]+)?"
    r"(?:светлота,? |координата (?:цвета )?|lightness )?"
    r"(?P<system>(?:cie ?)?(?:lab[ -]|xyz[ -])?)(?P<axis>[labxyz])(?P<star> ?(?:\*|∗|star))?"
    r"(?P<field>10|₁₀)?\*?"
    r"(?P<rest>(?:[ ,/(\[]+(?:d\d\d|fl?\d+|[ac]|10|2|sc[ie]|deg|%|mean|avg|average|ср(?:едн\w*)?)"
    r"[°)\].]*)*)(?: · (?P<caption>[^±]+))?"
)
# Joins a heading and its caption from the row below.
CAPTION_MARK = " · "
_NEAREST = 8
SYMBOLS = {"lab": ("L*", "a*", "b*"), "xyz": ("X", "Y", "Z")}


class Triple(NamedTuple):
    """`bare` marks L, a, b without stars, which is also how Hunter's coordinates are headed.

    `owner` is the word before each heading, as in "Std. CIE L", and `caption` the one under it.
    """

    space: str
    positions: tuple[int, ...]
    conditions: str
    bare: bool
    owner: str = ""
    caption: str = ""

    @property
    def is_standard(self) -> bool:
        return self.owner in ("std", "standard", "target", fold("эталон"))

    def is_like(self, other: "Triple") -> bool:
        """Whether both are in one space, under one illuminant and observer."""
        black = (0, 0, 0)
        return self.bare == other.bare and self.coordinates(black) == other.coordinates(black)

    def coordinates(self, values: Sequence[float]) -> Coordinates:
        first, second, third = values
        return Coordinates(
            self.space,
            (first, second, third),
            conditions.illuminant(self.conditions),
            conditions.observer(self.conditions),
        )


def find_triples(headings: Sequence[str]) -> list[Triple]:
    """CIELAB first, since its scale is never in doubt."""
    matches = {
        position: found
        for position, text in enumerate(headings)
        if text[:1].isalpha()
        and len(text) < 80
        and (found := _COORDINATE.fullmatch(fold(text)))
        # The B of "R, G, B" is not b*.
        and not (position and headings[position - 1] == "G")
    }
    if len(matches) > 100:
        return []
    triples = []
    for space in ("lab", "xyz"):
        mentions = [[p for p, found in matches.items() if found["axis"] == axis] for axis in space]
        if space == "xyz":
            # Beside X and Y, the small letters are chromaticities.
            mentions = [[p for p in ps if not headings[p].islower()] or ps for ps in mentions]
        for positions in _partners(mentions, matches):
            first = matches[positions[0]]
            words = first["rest"].strip(" ,") + (" 10°" if first["field"] else "")
            caption = headings[positions[0]].partition(CAPTION_MARK)[2]
            if caption and not caption.isdigit():
                words = f"{words} {caption}".strip()
            owner = first["owner"] or ""
            bare = (
                space == "lab"
                and not first["star"]
                and not first["system"]
                and first.start("axis") <= len(owner) + 2
            )
            triples.append(Triple(space, positions, words, bare, owner, caption))
    return sorted(triples, key=lambda triple: (triple.space, triple.bare, triple.positions))


def _partners(
    mentions: list[list[int]], matches: Mapping[int, re.Match[str]]
) -> Iterator[tuple[int, ...]]:
    """Headings belong together when they are spelt alike, in order and near one another."""

    are_even = len({*map(len, mentions)}) == 1

    def unlikeness(positions: tuple[int, ...]) -> tuple[int, int, bool, int, int]:
        stars = {bool(matches[position]["star"]) for position in positions}
        words = {matches[position].group("rest", "owner", "caption") for position in positions}
        shuffled = list(positions) != sorted(positions)
        # Of L, L, a, a, b, b, the first of each belong together, though they are not the nearest.
        ranks = {own.index(p) for own, p in zip(mentions, positions, strict=True) if are_even}
        return len(stars), len(words), shuffled, len(ranks), max(positions) - min(positions)

    def near(first: int, others: list[int]) -> list[int]:
        return sorted(others, key=lambda position: abs(position - first))[:_NEAREST]

    candidates = [
        (first, *others)
        for first in mentions[0]
        for others in product(near(first, mentions[1]), near(first, mentions[2]))
    ]
    taken: set[int] = set()
    for positions in sorted(candidates, key=unlikeness):
        stars, _, shuffled, _, reach = unlikeness(positions)
        if taken.isdisjoint(positions) and (stars == 1 or (reach == 2 and not shuffled)):
            taken.update(positions)
            yield positions


def is_coordinate(heading: str) -> bool:
    return bool(_COORDINATE.fullmatch(fold(heading[:80])))
