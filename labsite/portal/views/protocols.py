import logging
import tempfile
from collections.abc import Sequence
from operator import attrgetter

from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.issue.downloads import protocol_file, protocol_or_404
from labsite.orders.models import Evaluation
from labsite.orders.summaries.columns import failures, figure_column
from labsite.orders.summaries.naming import finder
from labsite.orders.summaries.tested import Tested
from labsite.portal.archives import MOST_PROTOCOLS, write_archive
from labsite.portal.filters import Filters
from labsite.portal.succession import places_of
from labsite.portal.views.orders import unfinished
from labsite.ui.lists import paged
from labsite.ui.tables import Column, Table, verdict_column
from labsite.ui.templatetags.ui import chip
from reports.models import Protocol

logger = logging.getLogger(__name__)

_SORTS = {"number": "pk", "day": "issued_on", "product": "product", "batch": "batches"}
_LISTED = (
    *("order_id", "number", "issued_on", "state", "customer_name", "product", "batches"),
    *("verdict", "gost_signature"),
)


def _found(request: Request, filters: Filters) -> QuerySet:
    return filters.narrow(Protocol.objects.visible_to(request.user), "issued_on")


@allow(Role.CUSTOMER)
def portal(request: Request) -> HttpResponse:
    filters = Filters(request)
    listing = paged(request, _found(request, filters).only(*_LISTED), _SORTS, "-day")
    context = {
        "filters": filters,
        "listing": listing,
        "places": places_of(listing.page, request.user),
        "in_work": unfinished(request.user).count(),
    }
    return render(request, "portal/protocols.html", context)


def _result_columns(tested: Tested, rows: Sequence[Evaluation]) -> list[Column]:
    results = [row.result for row in rows]
    typed = dict.fromkeys(key for result in results for key in result.get("typed", ()))
    in_modes = dict.fromkeys(
        check["figure"] for result in results for check in result["checks"] if "figure" in check
    )
    headline = METHODS[tested.colour_method].headline if tested.colour_method else ()
    find = finder(tested.own)
    return [
        Column("№", attrgetter("sample_number")),
        Column(
            _("sample"),
            attrgetter("sample_name"),
            sort="sample",
            show=lambda row: format_html("{} {}", chip(row.result["swatch"]), row.sample_name),
        ),
        Column(_("batch"), attrgetter("batch")),
        *(figure_column(key, "num", find) for key in (*headline, *in_modes, *typed)),
        verdict_column(_("verdict"), "verdict"),
        Column(_("Beyond limits"), lambda row: failures(row, find)),
    ]


@allow(Role.CUSTOMER)
def protocol(request: Request, pk: int) -> HttpResponse:
    shown = protocol_or_404(request, pk)
    results = Evaluation.objects.visible_to(request.user).filter(order=shown.order_id)
    if shown.state != Protocol.State.ISSUED:
        # The order's issued results are those of another protocol.
        results = results.none()
    results = results.annotate(sample_number=F("sample__number"))
    listing = paged(request, results, {"sample": "sample_number", "verdict": "verdict"}, "sample")
    tested = Tested.read(shown)
    context = {
        "protocol": shown,
        "place": places_of([shown], request.user)[0],
        "method": tested.methods(),
        "listing": listing,
        "table": Table(_result_columns(tested, listing.page), listing.page),
        "is_worse_as_a_whole": listing.page and not results.filter(verdict=shown.verdict).exists(),
    }
    return render(request, "portal/protocol.html", context)


def _report_unreadable(request: Request) -> None:
    logger.exception("A protocol's file cannot be read")
    messages.error(
        request,
        _("A stored file could not be read, so nothing was downloaded. Tell the laboratory."),
    )


@allow(Role.CUSTOMER)
def download(request: Request, pk: int, kind: str) -> HttpResponse:
    try:
        return protocol_file(request, protocol_or_404(request, pk), kind)
    except OSError:
        _report_unreadable(request)
        return redirect("portal:protocol", pk)


def _chosen(request: Request) -> list[Protocol]:
    """The ticked protocols; or with `all`, all that the filters find."""
    found = _found(request, Filters(request)).order_by("pk")
    if "all" not in request.GET:
        ticked = request.GET.getlist("protocol")[: MOST_PROTOCOLS + 1]
        found = found.filter(pk__in=[pk for pk in ticked if pk.isdecimal() and len(pk) < 19])
    return list(found[: MOST_PROTOCOLS + 1])


@allow(Role.CUSTOMER)
def archive(request: Request) -> HttpResponseBase:
    protocols = _chosen(request)
    if not protocols:
        messages.error(request, _("Tick the protocols to download."))
    elif len(protocols) > MOST_PROTOCOLS:
        text = _("One archive takes up to %(most)s protocols. Choose a shorter period.")
        messages.error(request, text % {"most": MOST_PROTOCOLS})
    else:
        file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
        try:
            write_archive(protocols, file, by=request.user)
        except OSError:
            file.close()
            _report_unreadable(request)
        else:
            file.seek(0)
            return FileResponse(file, as_attachment=True, filename=f"protocols-{clock.today()}.zip")
    query = request.GET.copy()
    for name in ("all", "protocol"):
        query.pop(name, None)
    return redirect(f"{reverse('portal:portal')}?{query.urlencode()}")
