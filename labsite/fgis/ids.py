"""The things that the register knows by an id, and the ids that are stored for them."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.utils.text import capfirst

from colorimetry.methods import METHODS
from labsite.accounts.models import TESTERS, Laboratory, User
from labsite.equipment.models import Instrument
from labsite.fgis.models import Identifier, Kind
from labsite.fgis.people import Person
from labsite.ui.methods import offered_methods
from labsite.ui.words import spell


@dataclass(frozen=True)
class Slot:
    """The place of one stored value.

    Things are known by the words that a protocol prints, since that is all that it keeps of them.
    So a renamed one is asked for again, and never takes another's id.
    """

    kind: Kind
    key: str
    name: str = field(compare=False)

    @property
    def field_name(self) -> str:
        return f"{self.kind}-{self.key}"

    def __str__(self) -> str:
        return f"{capfirst(self.kind.label)}: {self.name}"


def slot(kind: Kind, name: str, *identity: object) -> Slot:
    """The slot of a thing that is known by its `identity`, or with none by its name."""
    words = "\n".join(" ".join(str(part).split()) for part in identity or [name])
    return Slot(kind, hashlib.sha256(words.encode()).hexdigest()[:20], name)


def of_address(laboratory: Mapping[str, Any]) -> Slot:
    return slot(Kind.ADDRESS, laboratory["site_address"] or laboratory["address"])


def of_person(person: Person, protocol: str = "") -> Slot:
    """A protocol cannot tell namesakes in one post apart, so theirs is asked for each time."""
    if person.has_namesake:
        return slot(Kind.PERSON, f"{person} (№ {protocol})")
    return slot(Kind.PERSON, str(person))


def of_instrument(item: Mapping[str, Any]) -> Slot:
    return slot(Kind.EQUIPMENT, f"{item['maker']} {item['model']} № {item['serial']}".strip())


def of_object(method: str) -> Slot:
    return slot(Kind.OBJECT, spell(METHODS[method].subject_name), METHODS[method].subject)


def of_laboratory() -> Iterator[Slot]:
    """The slots that today's records will need, so that they can be filled beforehand."""
    yield of_address(vars(Laboratory.load()))
    for user in User.objects.filter(role__in=TESTERS, is_active=True):
        yield of_person(Person(user.full_name, user.position, []))
    yield from (of_instrument(vars(item)) for item in Instrument.objects.filter(is_retired=False))
    yield from (of_object(method.id) for method in offered_methods())


def stored() -> dict[Slot, str]:
    rows = Identifier.objects.exclude(value="").values_list("kind", "key", "name", "value")
    return {Slot(Kind(kind), key, name): value for kind, key, name, value in rows}
