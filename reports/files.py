"""Stored files, each named by its SHA-256, so that a damaged one is never taken for whole."""

import hashlib
import os
import tempfile
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile, File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import models


class DamagedFile(OSError):
    """A stored file's bytes no longer match its name."""


class DurableStorage(FileSystemStorage):
    """A file is on the disk, whole, before `save` returns, or it is not there at all."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: File) -> str:
        target = Path(self.path(name))
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".writing-") as scratch:
            partial = Path(scratch) / target.name
            with partial.open("wb") as file:
                file.writelines(content.chunks())
                file.flush()
                os.fsync(file.fileno())
            partial.replace(target)
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
        return name


class StoredFileField(models.CharField):
    """Holds a name from `store`. Backup and the integrity check find files by this type."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs["max_length"] = 100
        super().__init__(*args, **kwargs)


def sha256_of(name: str) -> str:
    return name.rpartition("/")[2]


def name_of(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def store(data: bytes) -> str:
    return default_storage.save(name_of(hashlib.sha256(data).hexdigest()), ContentFile(data))


def load(name: str) -> bytes:
    with default_storage.open(name) as file:
        data: bytes = file.read()
    if hashlib.sha256(data).hexdigest() != sha256_of(name):
        raise DamagedFile(f"The stored file {name} does not match its hash")
    return data
