"""The stored files as a whole: which there are, which the records need, which are not sound."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator

from django.core.files.storage import default_storage
from django.db.models import Model

from reports.files import StoredFileField, sha256_of

NAME = re.compile(r"[0-9a-f]{2}/[0-9a-f]{64}")


def present() -> Iterator[str]:
    """Every stored file, also those that no field names: a snapshot may need an old logo."""
    if not default_storage.exists(""):
        return
    for folder in default_storage.listdir("")[0]:
        if re.fullmatch(r"[0-9a-f]{2}", folder):
            names = (f"{folder}/{file}" for file in default_storage.listdir(folder)[1])
            yield from filter(NAME.fullmatch, names)


def needed(models: Iterable[type[Model]]) -> dict[str, str]:
    """Each name that a record holds, with one such record, as "orders.upload 12"."""
    holders: dict[str, str] = {}
    for model in models:
        for field in model._meta.concrete_fields:
            if isinstance(field, StoredFileField):
                rows = model._base_manager.order_by().values_list(field.name, "pk").iterator()
                holders |= {name: f"{model._meta.label_lower} {pk}" for name, pk in rows if name}
    return holders


def survey(
    holders: dict[str, str], keep: Callable[[str, bytes], None] | None = None
) -> tuple[int, list[str]]:
    """How many files there should be, and a line for each that is not sound.

    `keep` gets every file that can be read, damaged or not.
    """
    names, faults = sorted({*holders, *present()}), {}
    for name in names:
        try:
            with default_storage.open(name) as file:
                data = file.read()
        except FileNotFoundError:
            faults[name] = "missing"
        except OSError as error:
            faults[name] = f"unreadable ({error.strerror})"
        else:
            if hashlib.sha256(data).hexdigest() != sha256_of(name):
                faults[name] = "damaged"
            if keep:
                keep(name, data)
    return len(names), [
        f"files/{name}: {fault}" + (f"; it belongs to {holders[name]}" if name in holders else "")
        for name, fault in faults.items()
    ]
