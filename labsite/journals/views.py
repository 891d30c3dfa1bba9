from datetime import date
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.accreditation.papers import as_pdf
from labsite.journals.printing import document_of
from labsite.journals.tables import JOURNALS
from labsite.ui.filters import FilterSet, SinceFilter, UntilFilter
from labsite.ui.pages import download, refusals_flashed, with_query
from reports.formatting import day
from reports.models import Protocol


class PeriodBar(FilterSet):
    """It filters nothing itself: each journal knows what its period means."""

    since, until = SinceFilter(), UntilFilter()


def _in_words(since: date | None, until: date) -> str:
    if since is None:
        return _("up to %(until)s") % {"until": day(until)}
    return _("from %(since)s to %(until)s") % {"since": day(since), "until": day(until)}


@allow(*STAFF)
def journal(request: Request, name: str = "samples") -> HttpResponse:
    """With no period asked for, this month's. One with no end runs up to today."""
    if name not in JOURNALS:
        raise Http404
    kind, today = JOURNALS[name], clock.today()
    asked = {key: request.GET[key] for key in ("since", "until") if key in request.GET}
    asked = asked or {"since": day(today.replace(day=1))}
    asked["until"] = asked.get("until") or day(today)
    bar = PeriodBar(asked, Protocol.objects.none(), request=request)
    context: dict[str, Any] = {
        "journals": [(key, one.label) for key, one in JOURNALS.items()],
        "name": name,
        "title": kind.title,
        "filters": bar,
        "period": with_query("", **asked),
    }
    if not bar.is_valid():
        return render(request, "journals/journal.html", context)
    since, until = bar.form.cleaned_data["since"], bar.form.cleaned_data["until"]
    table = kind(kind.rows_of(request.user, (since or date.min, until)), request)
    file_name = "_".join(str(part) for part in (f"journal-{name}", since, until) if part)
    if request.GET.get("export") == "pdf":
        with refusals_flashed(request):
            pdf = as_pdf(document_of(table, _in_words(since, until)))
            return download(pdf, f"{file_name}.pdf", "application/pdf")
        return redirect(with_query(request.path, **asked))
    context["table"] = table
    return table.export(file_name) or render(request, "journals/journal.html", context)
