from collections.abc import Callable

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone, translation

from labsite.accounts.access import Request
from labsite.accounts.models import Laboratory


def localise(get_response: Callable[[Request], HttpResponse]) -> Callable[[Request], HttpResponse]:
    """Russian unless the person chose otherwise, and the laboratory's own time."""

    def middleware(request: Request) -> HttpResponse:
        request.laboratory = Laboratory.load()
        language = request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)
        if language not in dict(settings.LANGUAGES):
            language = settings.LANGUAGE_CODE
        with translation.override(language), timezone.override(request.laboratory.time_zone):
            return get_response(request)

    return middleware
