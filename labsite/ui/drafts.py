"""Tells the browser what became of a form's draft. See static/drafts.js.

The script sends the draft's id with the form. A redirect means that the form is saved, unless it
carries an error. A page in answer means that it is not, and names the draft that it answers.
"""

import re
from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse

FIELD = "draft"
COOKIE = "drafts"
# A tab reads the cookie on its next page. The rest are for the tab's duplicates.
REMEMBERED = 20
_ID = re.compile(r"[a-z0-9]{1,20}")
_OUTCOME = re.compile(rf"{_ID.pattern}-(?:saved|refused)")

Handler = Callable[[HttpRequest], HttpResponse]


def _has_error(request: HttpRequest) -> bool:
    waiting = messages.get_messages(request)
    found = any(message.level == messages.ERROR for message in waiting)
    # Reading the messages would otherwise count as showing them.
    waiting.used = False  # type: ignore[union-attr]
    return found


def mark_saved(request: HttpRequest) -> None:
    """For a view that saves its form and answers with a page, not a redirect."""
    request.was_saved = True  # type: ignore[attr-defined]


def report_outcome(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_settled = response.status_code == 302 or getattr(request, "was_saved", False)
        if not is_settled or not request.user.is_authenticated:
            return response
        if _ID.fullmatch(draft := request.POST.get(FIELD, "")):
            outcome = f"{draft}-{'refused' if _has_error(request) else 'saved'}"
            known = [outcome, *_OUTCOME.findall(request.COOKIES.get(COOKIE, ""))]
            response.set_cookie(
                COOKIE, ".".join(known[:REMEMBERED]), samesite="Lax", secure=request.is_secure()
            )
        return response

    return middleware
