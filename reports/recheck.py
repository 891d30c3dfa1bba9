"""What today's program would make of an issued protocol: of its spectra, and of its files."""

from contextlib import suppress

from colorimetry.methods.results import CORE_VERSION
from reports import files
from reports.proof.spectra import trace
from reports.recalculation import changes
from reports.snapshot import Snapshot
from reports.wording import phrase


def differences(snapshot: Snapshot, language: str) -> list[tuple[str, str, str]]:
    """Each as what differs, what the protocol has, and what it would have today."""
    misread = [
        (
            phrase("recheck.file", language, name=name),
            phrase("recheck.readings", language, count=len(points)),
            phrase("recheck.misread", language),
        )
        for name, points in _misread(snapshot).items()
    ]
    return misread + [change.words(language) for change in changes(snapshot)]


def _misread(snapshot: Snapshot) -> dict[str, list[str]]:
    """The laboratory has also the files that were not attached. A lost one is passed over."""
    if snapshot["outcome"]["core"] == CORE_VERSION:
        return {}
    uploads, contents = [], {}
    for upload in snapshot["uploads"]:
        with suppress(OSError):
            name = files.name_of(upload["sha256"])
            contents[upload["sha256"]] = files.load(name)
            uploads.append(upload.copy())
            uploads[-1]["file"] = name
    return trace({**snapshot, "uploads": uploads}, contents).misread
