"""The list of logs, and the batches that a person confirms for a protocol."""

from typing import Any

from django.db.models import Count, OuterRef, QuerySet, Subquery, prefetch_related_objects
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import User
from labsite.equipment import fitness
from labsite.orders.findings.testers import authors_of
from labsite.orders.models import Evaluation, Order, State, Upload
from labsite.orders.models.upload import UNDECIDED_STATES
from labsite.ui.columns import Column, DateColumn, NumberColumn, SwatchColumn, VerdictColumn
from labsite.ui.filters import FilterSet, SearchFilter
from labsite.ui.table import Table


def logs_for(user: User, *, is_closed: bool) -> QuerySet[Order]:
    logs = Order.objects.visible_to(user).logs()
    logs = logs.filter(state=State.CLOSED) if is_closed else logs.open()
    rows = logs.select_related("specification", "calculation")
    return rows.defer("specification__content", "calculation__summary", "calculation__lots")


class LogFilters(FilterSet):
    q = SearchFilter(hint=_("Number or product"))

    kept = ("sort", "state")


def _instruments(log: Any) -> str:
    return ", ".join(str(item.instrument) for item in log.listenings.all())


def _unfitness(log: Any) -> str:
    today = {clock.today()}
    if not any(fitness.blockers(item.instrument, today) for item in log.listenings.all()):
        return ""
    return format_html('<b class="is-fail">{}</b>', _("The instrument is unfit."))


class LogTable(Table):
    swatch = SwatchColumn(value="specification__swatch")
    product = Column(_("product"), order_by=True, link=True, under="number")
    instruments = Column(_("Takes the files of"), _instruments, under=_unfitness)
    count = NumberColumn(_("Batches"), "calculation__sample_count")
    last = Column(_("Last batch"), "last__sample_name")
    day = DateColumn(_("day of measurement"), "last__tested_on")
    verdict = VerdictColumn(_("Verdict"), "last__shown_verdict")
    waiting = NumberColumn(_("Files that wait"))

    def prepare(self, records: list[Any]) -> list[Any]:
        current = Evaluation.objects.filter(order=OuterRef("pk")).current()
        last = Subquery(current.order_by("-tested_on", "-sample_id").values("pk")[:1])
        keys = Order.objects.filter(pk__in=[log.pk for log in records]).annotate(last=last)
        rows = Evaluation.objects.filter(pk__in=keys.values("last"))
        found = {row.order_id: row for row in rows}
        files = Upload.objects.filter(order__in=records, state__in=UNDECIDED_STATES)
        waiting = dict(files.values_list("order").annotate(Count("pk")))
        prefetch_related_objects(records, "listenings__instrument")
        for log in records:
            log.last, log.waiting = found.get(log.pk), waiting.get(log.pk)
            if log.last:
                log.last.order = log
        return records


def _sources(row: Evaluation) -> str:
    """Each file once, marked if no person has confirmed it yet."""
    files = {point.upload for point in row.sample.measurements.all() if point.upload}
    unseen = _("counted by itself")
    names = (f"{item.name} ({unseen})" if item.is_automatic else item.name for item in files)
    return ", ".join(sorted(names))


def _swatches(row: Evaluation) -> tuple[str, str]:
    return row.result["reference_swatch"], row.result["swatch"]


class ChosenTable(Table):
    swatch = SwatchColumn(value=_swatches)
    sample_name = Column(
        _("sample"), under=lambda row: "" if row.batch == row.sample_name else row.batch
    )
    tested_on = DateColumn(_("day of measurement"))
    instrument = Column(_("instrument"))
    files = Column(_("file"), _sources)
    testers = Column(_("Tested by"))
    shown_verdict = VerdictColumn(_("Verdict"))

    def prepare(self, records: list[Any]) -> list[Any]:
        files = {
            row: {point.upload.file for point in row.sample.measurements.all() if point.upload}
            for row in records
        }
        authors = authors_of(
            self.context["log"].uploads.filter(file__in=set().union(*files.values()))
        )
        people = User.objects.in_bulk(set(authors.values()))
        for row, own in files.items():
            row.testers = ", ".join(sorted({str(people[authors[file]]) for file in own}))
        return records
