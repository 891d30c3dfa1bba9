"""Acts, journals and reports, set by the same renderer as protocols."""

from collections.abc import Iterable

from django.conf import settings
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.accounts.models import Laboratory
from labsite.ui.forms import worded_refusals
from labsite.ui.words import language
from reports.document import Block, Columns, Document, Heading, Paragraph
from reports.formatting import joined
from reports.render.pdf import typeset
from reports.wording import phrase


def paper(title: str, subtitle: str, blocks: Iterable[Block], *, style: str = "") -> Document:
    """A document under the laboratory's name and address, in the active language."""
    laboratory = Laboratory.load()
    letterhead = [
        Paragraph(laboratory.organisation),
        Paragraph(laboratory.name, "laboratory"),
        Paragraph(laboratory.site_address or laboratory.address, "small"),
    ]
    head: list[Block] = [
        Columns("letterhead", [[line for line in letterhead if line.text]]),
        Heading(title, level=1),
        Paragraph(subtitle, "date"),
    ]
    demo = _("Demonstration: all data are invented.") if settings.DEMO else ""
    return Document(
        language=language(),
        title=title,
        author=laboratory.name,
        foot=joined([f"{title} · {subtitle}", demo], "\n"),
        paging=phrase("paging", language(), page="{page}", pages="{pages}"),
        blocks=[*head, *blocks],
        style=style,
    )


def signature(role: str, name: str = "") -> Columns:
    """A line to sign by hand."""
    named = Paragraph(name or "_" * 20)
    return Columns("signature closing lined", [[Paragraph(capfirst(role))], [], [named]])


def as_pdf(document: Document) -> bytes:
    """Typeset it. Raises a ValidationError that names a character which no font has."""
    with worded_refusals():
        return typeset(document)
