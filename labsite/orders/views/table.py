"""The working table of an order's page: a row a sample."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import (
    Count,
    FilteredRelation,
    IntegerField,
    Q,
    QuerySet,
    prefetch_related_objects,
)
from django.db.models.functions import Coalesce
from django.utils.functional import cached_property
from django.utils.translation import gettext as _

from colorimetry.methods import Job, Method
from colorimetry.methods import Sample as JobSample
from colorimetry.methods.base import Characteristic as Column
from colorimetry.methods.results import VERDICTS, SampleResult
from labsite.accounts.access import Request
from labsite.orders.forms.cells import Cell
from labsite.orders.forms.values import ColumnForm, TableCells, ValueCell
from labsite.orders.intake.samples import OF_SAMPLE
from labsite.orders.intake.values import Held, held_by
from labsite.orders.models import Evaluation, Measurement, Order, OrderAmbient, Sample
from labsite.orders.models.value import Entry, entry_of, requirement_of
from labsite.orders.results import tables
from labsite.orders.results.ambient import day_url
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.results.norms import Norm, norm_of
from labsite.orders.results.stored import (
    LAPSED,
    judged_by,
    own_as_judged,
    shown_evaluations,
    summary_of,
)
from labsite.specifications.models import Characteristic, Version
from labsite.ui.lists import PAGE_SIZE, Listing, paged
from labsite.ui.verdicts import OUTDATED, UNDER_WAY
from labsite.ui.words import language
from reports.results import render_lots, render_series, tolerance_plot

MOST_PLOTTED = 1000
_MOST_BESIDE_THE_PLOT = 9
_SHOWN = (*VERDICTS, UNDER_WAY)


@dataclass(frozen=True)
class Typed:
    """A sample's place in the column of one of the laboratory's own characteristics."""

    entry: Entry | None
    cell: ValueCell | None
    figure: tables.Cell | None
    is_beyond: bool

    @property
    def says_more(self) -> bool:
        """Whether the result is more than the one reading that was typed."""
        figure, readings = self.figure, self.entry.readings if self.entry else ()
        if not readings or figure is None or figure.value is None:
            return False
        return bool(figure.uncertainty) or readings != (round(figure.value, figure.decimals),)


@dataclass(frozen=True)
class Row:
    """`cells` are empty where the sample cannot be edited."""

    sample: Sample
    url: str
    line: tables.Line
    verdict: str
    cells: list[Cell]
    readings: int
    is_ticked: bool
    is_judged_otherwise: bool
    typed: list[Typed]


class Table:
    def __init__(
        self,
        request: Request,
        order: Order,
        cells: TableCells | None = None,
        used: Circumstances | None = None,
    ) -> None:
        self.request, self.order, self.cells = request, order, cells
        self.summary = summary_of(order, order.calculation)
        self.used, method = used or Circumstances(order), judged_by(order)
        shown = map(method.characteristic, self.summary["columns"])
        self.columns = [column for column in shown if not column.own]
        self.is_exposed = tables.CHANGE in self.summary["columns"]
        self.is_outdated = order.calculation.is_outdated
        asked = request.GET.get("verdict")
        self.only = asked if asked in _SHOWN and not self.is_outdated else None
        self.ticked = request.GET.getlist("tick")

    @property
    def headings(self) -> list[tuple[str, str]]:
        mode = self.summary.get("mode", "")
        return [(column.key, tables.heading_of(column, mode)) for column in self.columns]

    @cached_property
    def method(self) -> Method:
        """It knows the laboratory's characteristics: as they were judged, or else as they are."""
        own = {item.key: item.definition for item in self.used.characteristics.values()}
        own |= {item.key: item for item in own_as_judged(self.order)}
        return judged_by(self.order).knowing(own.values())

    @cached_property
    def own_columns(self) -> dict[Characteristic, Column]:
        listed = self.used.characteristics.values()
        return {item: self.method.characteristic(item.key) for item in listed}

    @cached_property
    def column_forms(self) -> list[ColumnForm]:
        return [self.cells.column(self.order, item) for item in self.own_columns if self.cells]

    def _typed(self, sample: Sample, held: Held, result: SampleResult | None) -> Iterator[Typed]:
        version = self.used.versions.get(sample.specification_id or 0)
        failed = (
            {check["characteristic"] for check in tables.failed_checks(result)} if result else ()
        )
        for item, column in self.own_columns.items():
            asked = requirement_of(version, item)
            entry, cell = entry_of(held[sample.pk, item.pk], asked), None
            if self.cells and not sample.is_excluded:
                cell = self.cells.value_cell(sample, item, entry, asked)
            if self.is_outdated:
                yield Typed(entry, cell, None, is_beyond=False)
            else:
                figure = tables.line_of(self.method, [column], result).cells[0]
                yield Typed(entry, cell, figure, item.key in failed)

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

    def ambient_days(self) -> list[tuple[OrderAmbient, str]]:
        """Of an order with no room, the days that its typed conditions do not serve."""
        order = self.order
        if order.room_id:
            return []
        used = self.used
        return [
            (OrderAmbient(day=day, **values), day_url(order, day))
            for day, values in used.ambient_by_day.items()
            if day != used.typed_day
        ]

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
    def listing(self) -> Listing:
        rows = self._with_results(self.order.samples.filter(merged_into=None))
        if self.only:
            rows = rows.filter(**self._wanted("now__"))
        elif ticked := [key[:15] for key in self.ticked if key.isdecimal()]:
            # What a link has ticked must be on the page, wherever it stands in a long order.
            rows = rows.filter(pk__in=ticked) if rows.count() > PAGE_SIZE else rows
        sorts = {"number": "number", "name": "name", "batch": "batch", "verdict": "now__verdict"}
        sorts |= {key: f"now__result__figures__{key}" for key in self.summary["columns"]}
        return paged(self.request, rows, sorts, "number")

    @cached_property
    def rows(self) -> list[Row]:
        shown, method = list(self.listing.page), self.method
        counted = [sample.pk for sample in shown if not sample.is_excluded]
        # With the order in the query too, SQLite would read all of its results.
        evaluations: QuerySet = Evaluation.objects.current().filter(sample__in=counted)
        if self.order.state in LAPSED:
            evaluations = shown_evaluations(self.order).filter(sample__in=counted)
        results: dict[int, SampleResult] = dict(evaluations.values_list("sample", "result"))
        verdicts = {pk: self.order.calculation.shown_for(result) for pk, result in results.items()}
        points = Measurement.objects.filter(sample__in=counted, exclusion_reason="")
        readings = dict(points.values_list("sample").annotate(Count("pk")))
        held = held_by(counted if self.own_columns else [])
        cells, own = self.cells, self.norm.version.pk if self.norm.version else None
        otherwise = [sample for sample in shown if sample.specification_id not in (own, None)]
        prefetch_related_objects(otherwise, "specification")
        return [
            Row(
                sample,
                sample.get_absolute_url(),
                tables.line_of(method, self.columns, results.get(sample.pk)),
                verdicts.get(sample.pk, ""),
                [
                    cells.cell(sample, name)
                    for name in OF_SAMPLE
                    if cells and not sample.is_excluded
                ],
                readings.get(sample.pk, 0),
                str(sample.pk) in self.ticked,
                sample.specification_id != own,
                list(self._typed(sample, held, results.get(sample.pk))),
            )
            for sample in shown
        ]

    @property
    def statistics(self) -> list[dict[str, Any]]:
        """Of all the samples under `norm`, whatever the filter and the page."""
        version = self.norm.version
        figures: Any = self.summary["statistics"].get(str(version.pk) if version else "", {})
        count = max((found["count"] for found in figures.values()), default=0)
        columns = [*self.columns, *self.own_columns.values()]
        labels = {
            "mean": _("Mean of %(count)s") % {"count": count},
            "deviation": _("Standard deviation"),
            "least": _("Least"),
            "most": _("Greatest"),
        }
        return [
            {
                "label": label,
                "cells": [(figures.get(c.key, {}).get(name), c.decimals) for c in columns],
            }
            for name, label in labels.items()
            if count > 1
        ]

    @property
    def is_wide(self) -> bool:
        """A figure with its U is about as wide as two."""
        cells = (enumerate(row.line.cells) for row in self.rows)
        uncertain = {place for row in cells for place, cell in row if cell.uncertainty}
        return (
            len(self.columns) + len(uncertain) + 3 * len(self.own_columns) > _MOST_BESIDE_THE_PLOT
        )

    @property
    def is_plotted_apart(self) -> bool:
        """A large order's plot reads every result, so the page does not wait for it."""
        return self.order.calculation.sample_count > PAGE_SIZE

    @cached_property
    def _judged(self) -> list[tuple[str, SampleResult]]:
        """The results under `norm`, by their samples' names."""
        # Through an expression, or SQLite would go by the specification's index, over all orders.
        rows = shown_evaluations(self.order).alias(
            own=Coalesce("specification_id", 0, output_field=IntegerField())
        )
        rows = rows.filter(own=self.norm.version.pk if self.norm.version else 0)
        if self.only:
            rows = rows.filter(**self._wanted())
        return list(
            rows.order_by("sample__number").values_list("sample_name", "result")[:MOST_PLOTTED]
        )

    def plot(self) -> str:
        if self.is_outdated or not self._judged:
            return ""
        own = own_as_judged(self.order)
        return tolerance_plot(self.order.method, self.norm.rules, self._judged, language(), own=own)

    def series(self) -> str:
        if self.is_outdated or not self.is_exposed:
            return ""
        return render_series(self.order.method, self.norm.rules, self._judged, language())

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
