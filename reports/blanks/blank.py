"""The laboratory's blank: which sections and parts a protocol has, in what order and words."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from typing import Any

from reports.wording import TEXTS, phrase

LANGUAGES = ("ru", "en", "zh")
SIGNATURES = ("electronic", "handwritten", "both")
# Each with the clause that needs it, if one does. A section of the blank's own is "own.N".
SECTIONS = {
    "conclusion": "",
    "general": "ISO/IEC 17025, 7.8.2.1",
    "samples": "ISO/IEC 17025, 7.8.2.1 g",
    "conditions": "ISO/IEC 17025, 7.8.3.1 a; ГОСТ Р 71216, 12 г",
    "results": "ISO/IEC 17025, 7.8.2.1 m",
    "deviations": "ISO/IEC 17025, 7.8.2.1 n",
    "opinions": "",
}
# What a blank may leave out, by where it stands. `compose.report` says when it is needed anyway.
PARTS = {
    "head": ("logo", "organisation", "contacts", "approval", "title_page"),
    "general": ("actual_address", "contact", "maker", "basis", "sample_count", "documents"),
    "tables": ("summary", "checks", "coordinates", "differences", "descriptions", "hues"),
    "columns": ("uncertainty", "factor", "probability"),
    "charts": ("tolerance", "spectra", "difference", "series", "indices", "vectors"),
}
# Filled in where a paragraph of the blank's own names them in braces, in Russian or in English.
NAMED_FIELDS = (
    *("number", "date", "laboratory", "customer", "product", "maker", "order"),
    *("received_on", "tested_on", "method"),
)
FIELD = re.compile(r"\{([^{}]*)\}")


@cache
def labels() -> tuple[str, ...]:
    """The codes of the program's phrases that a blank may reword."""
    return tuple(tomllib.loads((TEXTS / "labels.toml").read_text(encoding="utf-8")))


def field_names() -> dict[str, str]:
    """Each named field's code, by every name that it goes by."""
    return {
        phrase(f"field.{code}", language): code
        for code in NAMED_FIELDS
        for language in ("ru", "en")
    }


@dataclass(frozen=True)
class Blank:
    """`words` are by code, then by language: the program's labels reworded, sections' titles,
    "head.above", "head.below", "foot", and "own.N.text". `fields` are the labels of those that
    an order fills in; "field.LABEL" in `words` translates one.
    """

    name: str
    code: str
    version: int = 1
    sections: Sequence[str] = ("conclusion", *tuple(SECTIONS)[1:-1])
    left_out: Sequence[str] = ("title_page", "summary")
    is_numbered: bool = True
    is_compact: bool = False
    signatures: str = "electronic"
    fields: Sequence[str] = ()
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def reworded(self, code: str, language: str) -> str:
        """One of the program's labels, as this blank has it."""
        return self.words.get(code, {}).get(language) or phrase(code, language)

    def own(self, code: str, language: str) -> str:
        """A text that the program has no words for, in whichever language it was given."""
        given = self.words.get(code, {})
        return next((given[key] for key in (language, "en", "ru", "zh") if given.get(key)), "")

    def to_json(self) -> dict[str, Any]:
        return {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Blank":
        return cls(**data)


_FULL = Blank("full", "CL-1")
_LESSER = (*PARTS["charts"], "descriptions", "hues")
# Those that come with the program, by their keys, which also stand for their names.
SHIPPED = {
    "full": _FULL,
    "short": replace(
        _FULL, name="short", code="CL-2", left_out=(*_FULL.left_out, *_LESSER), is_compact=True
    ),
    "customary": Blank(
        "customary",
        "CL-3",
        sections=(*tuple(SECTIONS)[1:-1], "conclusion"),
        left_out=(*_LESSER, "checks", "coordinates", "differences", "factor", "probability"),
        is_compact=True,
        signatures="handwritten",
    ),
}
