"""The revision of what a page showed, so that a step acts on what the person saw.

A form sends it back in the field `seen`: a mark for each value that was shown, by its key. What is
sent with no revision, as a program may send it, is taken as it comes.
"""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

FIELD = "seen"


class Fact(NamedTuple):
    """Something that a step depends on. `text` tells its present `value` to a person."""

    value: Any
    text: str


Facts = Mapping[str, Fact]


def mark_of(value: Any) -> str:
    """A short hash of a value. A list is taken in any order."""
    if isinstance(value, list):
        value = sorted(map(str, value))
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:12]


def changed_elsewhere(theirs: str) -> str:
    text = _("Meanwhile this was changed elsewhere to “%(value)s”. Save again to keep yours.")
    return text % {"value": theirs or "—"}


class Revision(dict[str, str]):
    """Marks by their keys. Its text is the value of the hidden field."""

    @classmethod
    def of(cls, facts: Facts) -> "Revision":
        return cls({key: mark_of(fact.value) for key, fact in facts.items()})

    @classmethod
    def sent(cls, data: Mapping[str, Any] | None, name: str = FIELD) -> "Revision":
        return cls(parse_qsl((data or {}).get(name, "")))

    def __str__(self) -> str:
        return urlencode(self)

    def showed(self, key: str, value: Any) -> bool:
        """Whether the page showed this value. What it did not mention counts as empty."""
        return self.get(key, _EMPTY) == mark_of(value)

    def disputes(self, key: str, *, stored: Any, sent: Any) -> bool:
        """Whether someone else has meanwhile given an edited value a third form."""
        return key in self and not self.showed(key, stored) and mark_of(stored) != mark_of(sent)

    def changed(self, facts: Facts) -> list[str]:
        """The texts of the facts that are not as the page showed them."""
        return [fact.text for key, fact in facts.items() if not self.showed(key, fact.value)]

    def require(self, facts: Facts) -> None:
        """Refuse, naming each of the facts that is not as the page showed it."""
        if self and (changed := self.changed(facts)):
            text = _(
                "Nothing was done, because this has changed since you opened the page: %(changes)s."
                " Check it, and send the form again if you still mean to."
            )
            raise ValidationError(text % {"changes": "; ".join(changed[:10])}, code="conflict")


_EMPTY = mark_of(None)
