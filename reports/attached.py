"""The data that travels inside a protocol's PDF. Within a format, keys are only ever added."""

import re
from typing import Any, NotRequired, TypedDict

from reports.snapshot import Snapshot

DATA_NAME = "colorlab-protocol.json"
LONGEST_NAME = 120


class Replaced(TypedDict):
    number: str
    issued_on: str
    reason: str


class ProtocolData(TypedDict):
    """`files` gives the name of the attachment that holds each upload, by its SHA-256.

    `document` came with format 3, and is `Document.to_json`.
    """

    format: int
    number: str
    issued_on: str
    verify_url: str
    replaces: Replaced | None
    files: dict[str, str]
    snapshot: Snapshot
    document: NotRequired[dict[str, Any]]


def attachment_names(snapshot: Snapshot) -> dict[str, str]:
    """Each upload's name in the PDF, by its SHA-256: numbered, and safe to save on any system."""
    uploads = {item["sha256"]: item["name"] for item in snapshot["uploads"] if item["file"]}
    return {
        digest: f"{index:03}-" + re.sub(r"[^\w .()+-]", "_", name)[-LONGEST_NAME:]
        for index, (digest, name) in enumerate(uploads.items(), 1)
    }
