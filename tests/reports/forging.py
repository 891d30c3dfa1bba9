"""Changing one of the tests' own protocols, and sealing it again with a home-made key."""

import json
from io import BytesIO

from pypdf import PdfReader, PdfWriter
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    ContentStream,
    DecodedStreamObject,
    DictionaryObject,
    NameObject,
)

from reports import pades
from reports.attached import DATA_NAME
from reports.proof.pages import _Font
from tests.reports.steps import stranger


def before_seal(document):
    return document[: document.index(b"%%EOF") + 6]


def _opened(document):
    return PdfWriter(clone_from=PdfReader(BytesIO(before_seal(document))))


def _sealed(writer):
    writer.write(output := BytesIO())
    return pades.seal(output.getvalue(), stranger())


def resealed(document, change_data=lambda data: None):
    writer = _opened(document)
    (attached,) = (item for item in writer.attachment_list if item.alternative_name == DATA_NAME)
    change_data(data := json.loads(attached.content))
    attached.pdf_object["/EF"]["/F"].set_data(json.dumps(data).encode())
    return _sealed(writer)


def retyped(document, printed, forged, times=None):
    """Each line of text that holds `printed`, in the page's own fonts."""
    writer, changed = _opened(document), 0
    for page in writer.pages:
        content = ContentStream(page.get_contents(), writer, "bytes")
        for values, operator in content.operations:
            if operator == b"Tf":
                font = _Font(page["/Resources"]["/Font"][values[0]])
            elif operator == b"TJ" and changed != times:
                text = "".join(font.read(item)[0] for item in values[0] if isinstance(item, bytes))
                text = text.replace("\xa0", " ")
                if printed in text:
                    codes = {
                        letter.replace("\xa0", " "): code for code, letter in font.letters.items()
                    }
                    glyphs = (codes[letter].to_bytes(2) for letter in text.replace(printed, forged))
                    values[0], changed = (
                        ArrayObject([ByteStringObject(b"".join(glyphs))]),
                        changed + 1,
                    )
        page.replace_contents(content)
    assert changed, f"{printed} is not on the pages"
    return _sealed(writer)


def overdrawn(document, drawing, page=0):
    """With more drawn on top of a page, in points from its lower left corner."""
    writer = _opened(document)
    _draw_over(writer, page, drawing)
    return _sealed(writer)


def _draw_over(writer, number, drawing):
    page, stream = writer.pages[number], DecodedStreamObject()
    stream.set_data(b"q\n" + page.get_contents().get_data() + b"\nQ\n" + drawing.encode())
    page[NameObject("/Contents")] = writer._add_object(stream)


def page_with(drawing):
    """One A4 page, whose font /F is Helvetica."""
    writer, stream = PdfWriter(), DecodedStreamObject()
    page, font = writer.add_blank_page(595, 842), DictionaryObject()
    font[NameObject("/BaseFont")] = NameObject("/Helvetica")
    page["/Resources"][NameObject("/Font")] = DictionaryObject({NameObject("/F"): font})
    stream.set_data(drawing.encode())
    page[NameObject("/Contents")] = writer._add_object(stream)
    writer.write(output := BytesIO())
    return output.getvalue()


def painted_out(document, line, page):
    """The page with a white box over one of its lines, and no seal."""
    left, bottom, right, top = line.box
    drawing = f"1 g {left - 0.2} {bottom - 1} {right - left + 0.4} {top - bottom + 2} re f"
    writer = PdfWriter()
    writer.add_page(PdfReader(BytesIO(document)).pages[page])
    _draw_over(writer, 0, drawing)
    writer.write(output := BytesIO())
    return output.getvalue()
