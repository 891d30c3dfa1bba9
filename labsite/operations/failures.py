"""What a request is told when it cannot be served: the cause, wherever that is known."""

import sys
from collections.abc import Callable

from django.conf import settings
from django.core import exceptions
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from django.views import defaults

from labsite import disk, languages

MEGABYTE = 2**20
# These forms store nothing but a session.
_OPEN_ON_A_FULL_DISK = ("/login/", "/logout/", "/language/", "/verify/")

Handler = Callable[[HttpRequest], HttpResponse]


def _refusal(
    request: HttpRequest, status: int, code: str, words: Callable[[], str]
) -> HttpResponse:
    """`code` is the API's. The page asks nothing of the database, which may be what has failed."""
    if request.path.startswith("/api/"):
        with translation.override(languages.of_program(request)):
            return JsonResponse({"code": code, "message": words(), "fields": []}, status=status)
    context = {"text": words(), "is_too_large": code == "too_large"}
    return HttpResponse(render_to_string("400.html", context), status=status)


def too_large(request: HttpRequest, megabytes: int) -> HttpResponse:
    def words() -> str:
        return _("At most %(limit)s MB can be sent here at once.") % {"limit": megabytes}

    return _refusal(request, 413, "too_large", words)


def full_disk(request: HttpRequest) -> HttpResponse:
    def words() -> str:
        return _(
            "The server's disk is full, so nothing can be saved. What was saved before is safe. "
            "Tell the administrator."
        )

    return _refusal(request, 503, "unavailable", words)


def _limit_passed(error: Exception) -> str:
    match error:
        case exceptions.RequestDataTooBig():
            text = _("At most %s MB can be typed or pasted at once. Send a larger table as a file.")
            return text % (settings.DATA_UPLOAD_MAX_MEMORY_SIZE // MEGABYTE)
        case exceptions.TooManyFieldsSent():
            return _("A form may have at most %s fields.") % settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
        case exceptions.TooManyFilesSent():
            return (
                _("At most %s files can be sent at once.") % settings.DATA_UPLOAD_MAX_NUMBER_FILES
            )
    return ""


def _fault(error: Exception) -> str:
    if isinstance(error, exceptions.DisallowedHost):
        return _(
            "This server does not answer to that address. The administrator sets its addresses "
            "in COLORLAB_URL and COLORLAB_ALLOWED_HOSTS."
        )
    return _("It is malformed, or was cut off on its way. Nothing was saved; send it again.")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    # Django blames the request for a session that could not be stored.
    if disk.has_caused(exception):
        return full_disk(request)
    if _limit_passed(exception):
        return _refusal(request, 413, "too_large", lambda: _limit_passed(exception))
    return _refusal(request, 400, "malformed", lambda: _fault(exception))


def server_error(request: HttpRequest) -> HttpResponse:
    if disk.has_caused(sys.exception()):
        return full_disk(request)
    return defaults.server_error(request)


def spare_full_disk(get_response: Handler) -> Handler:
    """Refuse every change, so that the room that is left serves for logins and downloads."""

    def middleware(request: HttpRequest) -> HttpResponse:
        is_reading = request.method in ("GET", "HEAD", "OPTIONS")
        if disk.is_full() and not (is_reading or request.path.startswith(_OPEN_ON_A_FULL_DISK)):
            return full_disk(request)
        return get_response(request)

    return middleware
