"""A document as PDF/A-3b."""

import atexit
import gc
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from io import BytesIO
from typing import Any, NamedTuple

from django.template.loader import render_to_string

from reports.document import Document
from reports.glyphs import FONTS, missing_glyph
from reports.render import html

# Pango's font map is shared between renderings, and is not safe in two threads at once.
_ONE_AT_A_TIME = threading.Lock()
_OBJECTS_A_COLLECTION = 100_000


class Attachment(NamedTuple):
    """`relationship` is to the document, in PDF/A's terms."""

    name: str
    relationship: str
    content: bytes


def typeset(document: Document, attachments: Iterable[Attachment] = ()) -> bytes:
    """Set a document as a PDF with these attachments. Nothing is fetched from anywhere."""
    # Imported late: it takes a second, which most processes need never spend.
    import weasyprint
    from weasyprint.urls import URLFetcher

    page, now = html.page(document), datetime.now(UTC)
    attached = [
        weasyprint.Attachment(
            file_obj=BytesIO(data), name=name, relationship=kind, created=now, modified=now
        )
        for name, kind, data in attachments
    ]
    options = {"pdf_variant": "pdf/a-3b", "attachments": attached}
    with _ONE_AT_A_TIME, _rare_collections():
        fonts, styles = _typesetting()
        source = weasyprint.HTML(string=page, url_fetcher=URLFetcher(allowed_protocols={"data"}))
        pages = source.render(font_config=fonts, stylesheets=styles, **options)
        pages.metadata.created = pages.metadata.modified = f"{now:%Y-%m-%dT%H:%M:%SZ}"
        made: bytes = pages.write_pdf(**options)
    for font in pages.fonts.values():
        if font.missing:
            character = chr(min(font.missing))
            raise missing_glyph(character, character)
    return made


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Layout keeps nearly all that it makes, and searching it for garbage is time lost."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@cache
def _typesetting() -> tuple[Any, list[Any]]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

    # Let go while it can still remove its temporary folder.
    atexit.register(_typesetting.cache_clear)
    fonts = FontConfiguration()
    faces = "".join(
        f'@font-face {{font-family: Protocol; font-weight: {weight}; src: url("{path.as_uri()}")}}'
        for weight, path in FONTS.items()
    )
    own_files = URLFetcher(allowed_protocols={"file"})
    style = faces + render_to_string("reports/document.css")
    return fonts, [CSS(string=style, font_config=fonts, url_fetcher=own_files)]
