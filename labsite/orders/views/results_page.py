"""Which of an order's samples its page shows, and their results. table.py lays them out."""

from collections import Counter
from datetime import date
from typing import Any

from django.db.models import FilteredRelation, Q, QuerySet
from django.utils.functional import cached_property

from colorimetry.methods import Job, Method
from colorimetry.methods import Sample as JobSample
from colorimetry.methods.results import VERDICTS, SampleResult
from labsite.accounts.access import Request
from labsite.orders.models import Evaluation, Order, Sample
from labsite.orders.results import tables
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.norms import Norm, norm_of
from labsite.orders.results.stored import (
    LAPSED,
    judged_by,
    own_as_judged,
    shown_evaluations,
    summary_of,
)
from labsite.orders.views.viewing import Viewing
from labsite.specifications.models import Version
from labsite.ui.columns import Column
from labsite.ui.table import PAGE_SIZE, Table
from labsite.ui.verdicts import OUTDATED, UNDER_WAY
from labsite.ui.words import language
from reports.results import render_lots

_SHOWN = (*VERDICTS, UNDER_WAY)


class ResultsPage:
    """One page of an order's samples, filtered, sorted and viewed as the address asks."""

    def __init__(self, request: Request, order: Order, used: Circumstances | None = None) -> None:
        self.request, self.order = request, order
        self.summary = summary_of(order, order.calculation)
        self.used = used or Circumstances(order)
        self.is_exposed = tables.CHANGE in self.summary["columns"]
        self.is_outdated = order.calculation.is_outdated
        asked = request.GET.get("verdict")
        self.only = asked if asked in _SHOWN and not self.is_outdated else None
        self.ticked = request.GET.getlist("tick")
        added = request.GET.get("added", "")[:15]
        # The first of the files that were just confirmed.
        self.added = int(added) if added.isdecimal() else None

    @cached_property
    def viewing(self) -> Viewing:
        has_both = bool(self.summary.get("mode"))
        return Viewing(self.request, self.method, self.norm.rules, has_both_modes=has_both)

    @cached_property
    def method(self) -> Method:
        """It knows the laboratory's characteristics: as they were judged, or else as they are."""
        own = {item.key: item.definition for item in self.used.characteristics.values()}
        own |= {item.key: item for item in own_as_judged(self.order)}
        return judged_by(self.order).knowing(own.values())

    @cached_property
    def counts(self) -> list[tuple[str, int]]:
        counted = Counter(self.summary["verdicts"])
        if self.is_outdated:
            return [(OUTDATED, counted.total())]
        if counted["unjudged"] and self.order.is_open:
            counted[UNDER_WAY] = self.order.evaluations.current().filter(is_under_way=True).count()
            counted["unjudged"] -= counted[UNDER_WAY]
        return [(verdict, counted[verdict]) for verdict in _SHOWN if counted[verdict]]

    def _wanted(self, prefix: str = "") -> dict[str, Any]:
        """The filter for the results that `only` asks for."""
        wanted: dict[str, Any] = {"verdict": "unjudged" if self.only == UNDER_WAY else self.only}
        if self.order.is_open:
            wanted["is_under_way"] = self.only == UNDER_WAY
        return {prefix + name: value for name, value in wanted.items()}

    @cached_property
    def reference_points(self) -> int:
        return self.order.measurements.of_reference().count()

    @cached_property
    def norm(self) -> Norm:
        """The order's own; or, if no result has that, the one that its first results have."""
        version, judged = self.order.specification, self.summary["statistics"]
        if judged and str(self.order.specification_id or "") not in judged:
            version = Version.objects.filter(pk=min(judged, key=lambda k: (len(k), k)) or 0).first()
        return norm_of(
            self.order, version, has_reference=self.reference_points > 0, is_exposed=self.is_exposed
        )

    def _with_results(self, rows: QuerySet) -> QuerySet:
        condition = Q(evaluations__is_current=True)
        if self.order.state in LAPSED:
            kept = shown_evaluations(self.order).values_list("pk", flat=True)
            condition = Q(evaluations__pk__in=[0, *kept])
        return rows.annotate(now=FilteredRelation("evaluations", condition=condition))

    @cached_property
    def listing(self) -> Table:
        """It sorts and pages. The rows hold fields, and so have a template of their own."""
        rows = self._with_results(self.order.samples.filter(merged_into=None))
        if self.only:
            rows = rows.filter(**self._wanted("now__"))
        elif ticked := [key[:15] for key in self.ticked if key.isdecimal()]:
            # What a link has ticked must be on the page, wherever it stands in a long order.
            rows = rows.filter(pk__in=ticked) if rows.count() > PAGE_SIZE else rows
        sorts = {"number": "number", "name": "name", "batch": "batch", "verdict": "now__verdict"}
        keys = [*self.summary["columns"], *(item.key for item in self.method.characteristics)]
        sorts |= {key: f"now__result__figures__{key}" for key in keys}
        wanted = {"number", self.request.GET.get("sort", "").removeprefix("-")}
        columns = {name: Column(order_by=sorts[name]) for name in sorts if name in wanted}
        usual = "-number" if self.order.is_control else "number"
        return Table(rows, self.request, columns=columns, order_by=usual)

    def page_of_added(self) -> int:
        """That of the first sample which the files just confirmed have measured."""
        if self.added is None or self.order.is_control or self.request.GET.keys() != {"added"}:
            return 1
        listed = self.order.samples.filter(merged_into=None)
        first = listed.filter(measurements__upload__gte=self.added).order_by("number").first()
        return listed.filter(number__lt=first.number).count() // PAGE_SIZE + 1 if first else 1

    @cached_property
    def _samples(self) -> list[Sample]:
        return self.listing.records

    @cached_property
    def _counted(self) -> list[int]:
        return [sample.pk for sample in self._samples if not sample.is_excluded]

    @cached_property
    def _stored(self) -> dict[int, tuple[SampleResult, date]]:
        """The page's results, with their days."""
        # With the order in the query too, SQLite would read all of its results.
        found: QuerySet = Evaluation.objects.current().filter(sample__in=self._counted)
        if self.order.state in LAPSED:
            found = shown_evaluations(self.order).filter(sample__in=self._counted)
        rows = found.values_list("sample", "result", "tested_on")
        return {pk: (result, day) for pk, result, day in rows}

    @cached_property
    def viewed(self) -> tuple[Job, dict[str, SampleResult]]:
        return self.viewing.of(self.order, list(self._stored))

    @cached_property
    def _shown(self) -> dict[int, SampleResult]:
        """The results whose figures the table shows."""
        if self.viewing:
            found = self.viewed[1]
            return {pk: found[str(pk)] for pk in self._stored if str(pk) in found}
        return {pk: result for pk, (result, _day) in self._stored.items()}

    @property
    def has_results(self) -> bool:
        """Whether the page has any that can be drawn."""
        return bool(self._stored) and not self.is_outdated

    @cached_property
    def has_colour(self) -> bool:
        """Whether any is of colour, and not of typed values alone."""
        results = (result for result, _day in self._stored.values())
        return any(result["details"] or result.get("modes") for result in results)

    def lots(self) -> str:
        order, lots = self.order, self.order.calculation.lots
        if self.is_outdated or not lots:
            return ""
        listed = order.samples.values_list("pk", "name", "number")
        named = [JobSample(str(pk), name, [], number=number) for pk, name, number in listed]
        versions = Version.objects.filter(pk__in={lot["specification"] for lot in lots} - {""})
        rules = {str(version.pk): version.rules for version in versions}
        return render_lots(
            Job(order.method, named, rules, conditions=order.conditions), lots, language()
        )
