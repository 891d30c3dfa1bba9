"""The language in which a program is answered."""

from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header


def of_program(request: HttpRequest) -> str:
    asked = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return next((tag[:2] for tag, _weight in asked if tag[:2] in ("en", "ru")), "en")
