"""Responses that many pages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode, urlsplit

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme

from labsite.ui.forms import worded_refusals


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest, form: forms.BaseForm, *, title: Any, back: str, **context: Any
) -> HttpResponse:
    """A page with one form. `context` may hold `intro`, `submit`, `danger`, `order`, `template`."""
    context |= {"form": form, "title": title, "back": back}
    return render(request, context.pop("template", "ui/form_page.html"), context)


@contextmanager
def refusals_flashed(request: HttpRequest) -> Iterator[None]:
    """For a step with no form: its refusal shows on the next page."""
    try:
        with worded_refusals():
            yield
    except ValidationError as error:
        request.was_refused = True  # type: ignore[attr-defined]  # For `once`.
        for text in error.messages:
            messages.error(request, text)


def with_query(url: str, **values: Any) -> str:
    parts = urlsplit(url)
    return parts._replace(query=urlencode(QueryDict(parts.query).dict() | values)).geturl()


def onward(request: HttpRequest, record: Any, **chosen: Any) -> str:
    """After a record was made on the way: back to `?next=` with it chosen, or else to itself.

    `record` may be an address.
    """
    wanted = request.GET.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    if is_ours and wanted.isprintable():
        return with_query(wanted, **chosen)
    return record if isinstance(record, str) else str(record.get_absolute_url())


def reloaded() -> HttpResponse:
    """Ends a poll: the page that asked loads itself again."""
    return HttpResponse(status=204, headers={"HX-Refresh": "true"})


def download(
    data: bytes, name: str, content_type: str = "application/octet-stream"
) -> HttpResponse:
    """A file as an attachment, always: a user's file must never run as a page of this site."""
    name = "".join(c if c.isprintable() and c not in '/\\"' else "_" for c in name)
    disposition = content_disposition_header(True, name) or "attachment"
    return HttpResponse(data, content_type, headers={"Content-Disposition": disposition})
