"""Whatever is typed into a page may reach a protocol, so it must be printable when it is sent."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import render

from labsite.ui.words import language
from reports.errors import ReportError
from reports.glyphs import as_printable, plain_text

View = Callable[..., HttpResponseBase]


class _Sent(NamedTuple):
    name: str
    value: str
    error: str = ""

    @property
    def has_lines(self) -> bool:
        return "\n" in self.value


def _checked(name: str, value: str) -> _Sent:
    if "password" in name:
        return _Sent(name, value)
    try:
        return _Sent(name, as_printable(value))
    except ReportError as error:
        return _Sent(name, plain_text(value), error.text(language()))


def printable_only(view: View) -> View:
    """The view gets printable text. Any other is shown for mending, and then sent on."""

    @wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method != "POST":
            return view(request, *args, **kwargs)
        sent = [_checked(name, one) for name, values in request.POST.lists() for one in values]
        if any(item.error for item in sent):
            kept = [item for item in sent if "password" not in item.name]
            response = render(request, "ui/unprintable.html", {"fields": kept})
            response["HX-Retarget"], response["HX-Reselect"] = "main", "main > *"
            return response
        data = QueryDict(mutable=True)
        for item in sent:
            data.appendlist(item.name, item.value)
        request.POST = data  # type: ignore[assignment]
        return view(request, *args, **kwargs)

    return guarded
