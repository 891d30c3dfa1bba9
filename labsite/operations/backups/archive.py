"""The archive: a ZIP file whose manifest holds the SHA-256 of every other member.

Format 1 is readable without ColorLab:

- colorlab-backup.json: the format, release, time and migrations; each table's columns, row count
  and last key; and the hashes, which detect damage but are no signature.
- records/TABLE.jsonl: a JSON array for each row. Times are in ISO 8601, bytes in Base64, and JSON
  columns are strings.
- files/XX/SHA256: uploads, protocols, signatures, scans, logos and the seal's encrypted keys.
- secret-keys: the secret key and the earlier ones, one a line.
"""

import hashlib
import json
import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypedDict
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.management.base import CommandError

FORMAT = 1
MANIFEST = "colorlab-backup.json"
KEYS = "secret-keys"
FILES = "files/"


class Table(TypedDict):
    columns: list[str]
    rows: int
    # The highest key ever given, which is past the highest row's if that row was deleted.
    last_key: int | None


class Manifest(TypedDict):
    format: int
    release: str
    made_at: str
    migrations: list[list[str]]
    tables: dict[str, Table]
    # What was already wrong with the stored files when the archive was made.
    faults: list[str]
    members: dict[str, str]


def records_member(table: str) -> str:
    return f"records/{table}.jsonl"


class Writer:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._members: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self._archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self._members[name] = digest.hexdigest()

    def finish(self, **contents: Any) -> None:
        manifest = {"format": FORMAT, **contents, "members": self._members}
        self._archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """Write an archive, which gets its name only once it is on the disk and reads back whole."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.", suffix=".part")
    draft = Path(name)
    try:
        with os.fdopen(descriptor, "wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                yield Writer(archive)
            file.flush()
            os.fsync(file.fileno())
        with reading(draft):
            pass
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


class Reader:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self.manifest: Manifest = json.loads(archive.read(MANIFEST))

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(name)

    def read(self, name: str) -> bytes:
        return self._archive.read(name)

    def stored_files(self) -> list[str]:
        members = self.manifest["members"]
        return [name.removeprefix(FILES) for name in members if name.startswith(FILES)]

    def verify(self) -> None:
        if self.manifest["format"] != FORMAT:
            raise CommandError(
                f"The archive is of format {self.manifest['format']}, and this release reads "
                f"format {FORMAT}. Install a newer ColorLab."
            )
        members = self.manifest["members"]
        for name in dict.fromkeys([KEYS, *map(records_member, self.manifest["tables"]), *members]):
            digest = hashlib.sha256()
            with self.open(name) as member:
                while chunk := member.read(2**20):
                    digest.update(chunk)
            if digest.hexdigest() != members.get(name):
                raise BadZipFile(f"{name} does not match its hash")


# A changed byte of a ZIP file may also read as another method, a password or a bad name.
_DAMAGE = (BadZipFile, zlib.error, EOFError, OSError, KeyError, TypeError, ValueError, RuntimeError)


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """Open an archive. Every member is checked before any is given out."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}") from None
    with file:
        try:
            reader = Reader(ZipFile(file))
            reader.verify()
        except _DAMAGE as error:
            raise CommandError(f"{path} is damaged, or is not a ColorLab backup: {error}") from None
        yield reader
