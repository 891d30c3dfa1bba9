"""A form that makes something takes effect once, however often the browser sends it."""

import hashlib
import json
from datetime import timedelta
from functools import wraps
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite.accounts.access import View
from labsite.ui.models import SentForm

KEPT = timedelta(days=7)
_NOT_TYPED = ("once", "csrfmiddlewaretoken")
# They say what the page showed, which differs once the form has had its effect.
_OF_THE_PAGE = ("revision", "seen", "password", "draft")


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()


def _fields(request: HttpRequest) -> list[tuple[str, str]]:
    sent = request.POST.lists()
    return [(name, value) for name, values in sent for value in values if name not in _NOT_TYPED]


def _content(request: HttpRequest) -> str:
    files = [
        (file.name, file.size) for name in request.FILES for file in request.FILES.getlist(name)
    ]
    typed = [pair for pair in _fields(request) if not pair[0].endswith(_OF_THE_PAGE)]
    return _digest([typed, files])


def _again(request: HttpRequest, sent: SentForm) -> HttpResponseBase:
    if sent.content == _content(request):
        messages.info(request, _("This form was sent before, so nothing was added a second time."))
        return redirect(sent.url)
    fields = [pair for pair in _fields(request) if "password" not in pair[0]]
    return render(request, "ui/sent_before.html", {"url": sent.url, "fields": fields})


def once(view: View) -> View:
    """For a view whose form has `{% once %}`, and which redirects when it has done its work."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method != "POST" or not request.POST.get("once"):
            return view(request, *args, **kwargs)
        content = _content(request)
        # Other files are another upload, and could not be sent on from a page that asks.
        key = [request.user.pk, request.path, request.POST["once"], request.FILES and content]
        with transaction.atomic():
            # A second request waits here on the unique key, until the first has ended.
            sent, is_first = SentForm.objects.get_or_create(
                key=_digest([part or "" for part in key]), defaults={"content": content}
            )
            if not is_first:
                return _again(request, sent)
            response = view(request, *args, **kwargs)
            if response.status_code == 302 and not getattr(request, "was_refused", False):
                sent.url = response["Location"]
                sent.save()
            else:
                sent.delete()
        SentForm.objects.filter(sent_at__lt=timezone.now() - KEPT).delete()
        return response

    return guarded
