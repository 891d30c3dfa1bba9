"""No request is read, or stored, beyond what its address can use."""

from collections.abc import Callable
from typing import IO

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse, UnreadablePostError
from gunicorn.http.errors import ParseException

from labsite.operations.failures import MEGABYTE, Handler, too_large

# In megabytes. The API takes one file of up to 64 at a time, and the staff's pages several.
LIMITS = {"/api/": 70, "/verify/": 200}
OF_STAFF = 1024
OF_OTHERS = 20


def _megabytes(request: HttpRequest) -> int:
    for start, limit in LIMITS.items():
        if request.path.startswith(start):
            return limit
    return OF_STAFF if getattr(request.user, "is_lab_staff", False) else OF_OTHERS


class _Chunks:
    """A body that did not state its length, and so is measured as it is read."""

    def __init__(self, source: IO[bytes], limit: int) -> None:
        self._source, self._left = source, limit

    def read(self, size: int | None = -1) -> bytes:
        return self._counted(self._source.read, size)

    def readline(self, size: int | None = -1) -> bytes:
        return self._counted(self._source.readline, size)

    def _counted(self, read: Callable[[int], bytes], size: int | None) -> bytes:
        most = self._left + 1
        try:
            data = read(most if size is None or size < 0 else min(size, most))
        except ParseException as error:
            raise UnreadablePostError(str(error)) from error
        self._left -= len(data)
        if self._left < 0:
            raise RequestDataTooBig
        return data

    def close(self) -> None:
        """The connection is the server's to close."""


def _take_chunks(request: HttpRequest, limit: int) -> None:
    """Let Django read a chunked body, which has no Content-Length, up to the limit."""
    if request.content_type == "multipart/form-data":
        # Its parser skips a body of no length, and keeps a short one's files in memory.
        request.META["CONTENT_LENGTH"] = str(limit)
    else:
        limit = min(limit, settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
    request._stream = _Chunks(request.META["wsgi.input"], limit)  # type: ignore[assignment]


def limit_size(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        stated = str(request.META.get("CONTENT_LENGTH") or "")
        if stated.isdecimal() and int(stated):
            if int(stated) > (megabytes := _megabytes(request)) * MEGABYTE:
                return too_large(request, megabytes)
        elif "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            _take_chunks(request, _megabytes(request) * MEGABYTE)
        return get_response(request)

    return middleware
