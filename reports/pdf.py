"""A protocol as a page or as a PDF: its document, with the data and the files that it carries."""

import json

from reports.attached import DATA_NAME, ProtocolData, Replaced, attachment_names
from reports.compose import compose
from reports.document import Document
from reports.glyphs import check_printable
from reports.imprint import Imprint
from reports.render import html
from reports.render.html import stored
from reports.render.pdf import Attachment, typeset
from reports.snapshot import FORMAT, Snapshot


def page(snapshot: Snapshot, imprint: Imprint, *, on_screen: bool = False) -> str:
    return html.page(compose(snapshot, imprint), on_screen=on_screen)


def render(snapshot: Snapshot, imprint: Imprint) -> bytes:
    """A protocol's PDF, not yet sealed. Only a numbered one carries its data and uploads."""
    check_printable(snapshot, imprint.reason)
    # As it will be attached: no part of it stands in two places, so each value has one address.
    snapshot = json.loads(json.dumps(snapshot))
    document = compose(snapshot, imprint)
    return typeset(document, _attachments(snapshot, imprint, document) if imprint.number else [])


def _attachments(snapshot: Snapshot, imprint: Imprint, document: Document) -> list[Attachment]:
    names = attachment_names(snapshot)
    replaced = Replaced(
        number=imprint.replaces, issued_on=str(imprint.replaces_of), reason=imprint.reason
    )
    data = ProtocolData(
        format=FORMAT,
        number=imprint.number,
        issued_on=str(imprint.issued_on),
        verify_url=imprint.verify_url,
        replaces=replaced if imprint.replaces else None,
        files=names,
        snapshot=snapshot,
        document=document.to_json(snapshot),
    )
    uploads = {item["sha256"]: item["file"] for item in snapshot["uploads"] if item["file"]}
    sources = [Attachment(names[key], "Source", stored(name)) for key, name in uploads.items()]
    return [*sources, Attachment(DATA_NAME, "Data", json.dumps(data, ensure_ascii=False).encode())]
