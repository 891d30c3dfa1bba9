"""What no request may hold, refused before a schema or a database sees it."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.parser import Parser

from labsite.api.v1.fields import LARGEST_WHOLE
from labsite.ui.words import language
from reports.errors import ReportError
from reports.glyphs import as_printable

# PostgreSQL stores neither NUL nor half of a surrogate pair.
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class BadField(Exception):
    def __init__(self, path: Iterable[object], message: str) -> None:
        super().__init__(message)
        self.field = _UNSTORABLE.sub("\ufffd", ".".join(map(str, path)))


def require_storable(value: Any, *path: object) -> None:
    match value:
        case str() if _UNSTORABLE.search(value):
            raise BadField(path, _("The text holds a NUL or a broken character."))
        case float() if not math.isfinite(value):
            raise BadField(path, _("The number must be finite."))
        case int() | float() if abs(value) > LARGEST_WHOLE:
            raise BadField(path, _("The number is too large."))
        case dict():
            for key, item in value.items():
                require_storable(key, *path, key)
                require_storable(item, *path, key)
        case list():
            for index, item in enumerate(value):
                require_storable(item, *path, index)


def _printable(value: Any, *path: object) -> Any:
    """The value with all its texts made printable, since any may reach a protocol."""
    match value:
        case str():
            try:
                return as_printable(value)
            except ReportError as error:
                raise BadField(path, error.text(language())) from error
        case dict():
            return {key: _printable(item, *path, key) for key, item in value.items()}
        case list():
            return [_printable(item, *path, index) for index, item in enumerate(value)]
    return value


def require_only(names: Iterable[str], given: Any) -> None:
    """Refuse unknown or repeated parameters: a misspelt filter would select everything."""
    for name, values in given.lists():
        if name not in names:
            raise BadField([name], _("There is no such parameter here."))
        if len(values) > 1:
            raise BadField([name], _("Give this parameter once."))
        require_storable(values[0], name)


class CarefulParser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        data = json.loads(request.body.decode("utf-8-sig"))
        require_storable(data)
        return _printable(data)
