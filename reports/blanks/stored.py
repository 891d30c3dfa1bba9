"""The blanks that a laboratory has, by key: those that come with the program, and its own."""

from dataclasses import replace
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef

from reports.blanks.blank import SHIPPED, Blank
from reports.errors import ReportError
from reports.models import BlankVersion, IssueSettings
from reports.wording import phrase


class Listed(NamedTuple):
    key: str
    blank: Blank
    is_retired: bool = False

    @property
    def is_shipped(self) -> bool:
        return self.key in SHIPPED

    def __str__(self) -> str:
        return f"{self.blank.name} ({self.blank.code})"


def listed(language: str) -> list[Listed]:
    """The current version of each, with the shipped ones named in `language`."""
    later = BlankVersion.objects.filter(key=OuterRef("key"), number__gt=OuterRef("number"))
    own = [
        Listed(row.key, Blank.from_json(row.content), row.is_retired)
        for row in BlankVersion.objects.filter(~Exists(later))
    ]
    shipped = [
        Listed(key, replace(blank, name=phrase(f"blank.{key}", language)))
        for key, blank in SHIPPED.items()
    ]
    return [*shipped, *sorted(own, key=lambda item: item.blank.name.casefold())]


def chosen(*keys: str) -> Blank:
    """The current version of the first blank that is named, or else of the laboratory's."""
    key = next(filter(None, keys), "") or IssueSettings.load().protocol_form
    if key in SHIPPED:
        return SHIPPED[key]
    return Blank.from_json(BlankVersion.objects.filter(key=key).latest("number").content)


def is_offered(key: str) -> bool:
    return key in SHIPPED or BlankVersion.objects.filter(key=key, is_retired=False).exists()


@transaction.atomic
def save(blank: Blank, *, key: str = "") -> BlankVersion:
    """Store the version after `blank.version`, or with no key a new blank."""
    # Blanks are saved in turn, so that two cannot take one key, code or version.
    IssueSettings.objects.select_for_update().get(pk=IssueSettings.load().pk)
    known = {item.key: item for item in listed("ru")}
    for other in known.values():
        if other.key != key and other.blank.code.casefold() == blank.code.casefold():
            raise ReportError("blank_code_taken", code=blank.code, name=other.blank.name)
    if key and known[key].blank.version != blank.version:
        raise ReportError("blank_changed", version=known[key].blank.version)
    blank = replace(blank, version=blank.version + 1 if key else 1)
    return BlankVersion.objects.create(
        key=key or f"blank-{len(known) - len(SHIPPED) + 1}",
        number=blank.version,
        content=blank.to_json(),
        is_retired=bool(key) and known[key].is_retired,
    )
