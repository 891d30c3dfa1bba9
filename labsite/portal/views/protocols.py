import logging
import tempfile

from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.issue.downloads import protocol_file, protocol_or_404
from labsite.orders.models import Evaluation, Order
from labsite.orders.summaries.tested import Tested
from labsite.portal.archives import MOST_PROTOCOLS, write_archive
from labsite.portal.filters import IN_WORK, Filters
from labsite.portal.results import figure_columns, sample_columns, verdict_column
from labsite.portal.succession import Place, places_of
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, TickColumn
from labsite.ui.table import Table
from labsite.ui.templatetags import ui
from reports.models import Protocol

logger = logging.getLogger(__name__)

_LISTED = (
    *("order_id", "number", "issued_on", "state", "customer_name", "product", "batches"),
    *("verdict", "gost_signature"),
)


def _fate(place: Place) -> str:
    if place.protocol.state == Protocol.State.ISSUED:
        return ui.verdict(place.protocol.verdict)
    return render_to_string("portal/fate.html", {"place": place})


def _files(place: Place) -> str:
    protocol = place.protocol
    button = '<a class="button small" href="{}" aria-label="{} {}">{}</a>'
    kinds = {"pdf": "PDF"} | ({"sig": _("Signature (.sig)")} if protocol.gost_signature else {})
    return format_html_join(
        " ",
        button,
        (
            (address(f"portal:{kind}", protocol.pk), name, protocol.number, name)
            for kind, name in kinds.items()
        ),
    )


class ProtocolTable(Table):
    tick = TickColumn("protocol", "protocol__pk", named_by="protocol__number")
    number = Column(
        _("protocol"),
        lambda place: f"№ {place.protocol.number}",
        order_by="pk",
        link=lambda place: address("portal:protocol", place.protocol.pk),
        css="nowrap",
    )
    day = DateColumn(_("Date of issue"), "protocol__issued_on", order_by="issued_on")
    customer = Column(_("organisation"), "protocol__customer_name")
    product = Column(_("product"), "protocol__product", order_by="product")
    batch = Column(_("batch"), "protocol__batches", order_by="batches")
    verdict = Column(_("verdict"), show=_fate, css="")
    files = Column(_("Download"), show=_files, css="nowrap", hides_label=True)

    class Meta:
        order_by = "-day"
        empty_text = _(
            "There are no protocols yet. Each appears here as soon as the laboratory issues it."
        )

    def __init__(self, filters: Filters, request: Request) -> None:
        super().__init__(filters, request, exclude=() if filters.has_several else ("customer",))
        self.user = request.user

    def prepare(self, records: list[Protocol]) -> list[Place]:
        return places_of(records, self.user)

    def row_class(self, record: Place) -> str:
        return "" if record.protocol.state == Protocol.State.ISSUED else "retired"


@allow(Role.CUSTOMER)
def portal(request: Request) -> HttpResponse:
    filters = Filters(request, Protocol.objects.visible_to(request.user).only(*_LISTED))
    context = {
        "title": _("My protocols"),
        "filters": filters,
        "table": ProtocolTable(filters, request),
        "in_work": Order.objects.visible_to(request.user).filter(IN_WORK).count(),
    }
    return render(request, "portal/protocols.html", context)


def _results_table(request: Request, results: QuerySet, tested: Tested) -> Table:
    """Its figures are those that the rows of its page have."""
    rows = results.annotate(sample_number=F("sample__number"))
    first, last = sample_columns(), {"verdict": verdict_column()}
    found = Table(rows, request, columns=first | last, order_by="sample")
    listed = first | figure_columns(tested, found.records) | last
    table = Table(rows, request, columns=listed, order_by="sample")
    table.page, table.records = found.page, found.records
    return table


@allow(Role.CUSTOMER)
def protocol(request: Request, pk: int) -> HttpResponse:
    shown = protocol_or_404(request, pk)
    results = Evaluation.objects.visible_to(request.user).filter(order=shown.order_id)
    if shown.state != Protocol.State.ISSUED:
        # The order's issued results are those of another protocol.
        results = results.none()
    tested = Tested.read(shown)
    table = _results_table(request, results, tested)
    context = {
        "protocol": shown,
        "place": places_of([shown], request.user)[0],
        "method": tested.methods(),
        "table": table,
        "is_worse_as_a_whole": table and not results.filter(verdict=shown.verdict).exists(),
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
    found = Filters(request, Protocol.objects.visible_to(request.user)).qs.order_by("pk")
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
