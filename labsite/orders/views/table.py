"""The working table of an order's page: a row a sample."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import (
    Count,
    FilteredRelation,
    Max,
    Q,
    QuerySet,
    prefetch_related_objects,
)
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.methods import Job, Method, figure_key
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
from labsite.orders.views.columns import Columns
from labsite.orders.views.viewing import Viewing
from labsite.specifications.models import Characteristic, Version
from labsite.ui import table as lists
from labsite.ui.columns import Column as ListColumn
from labsite.ui.columns import SwatchColumn, TickColumn
from labsite.ui.table import PAGE_SIZE
from labsite.ui.verdicts import OUTDATED, UNDER_WAY
from labsite.ui.words import language, spell
from reports.results import render_lots, render_series
from reports.results.direction import direction_of
from reports.results.share import Share, share_of

_SHOWN = (*VERDICTS, UNDER_WAY)
# With any of these figures, a result has a direction.
_DIRECTED = {"dL", "change_dL", "specimen_dL"}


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
    """`cells` are empty where the sample cannot be edited.

    `result` is what was judged, and `viewed` what the figures are of. They are one, unless the
    table is looked at in another light or mode.
    """

    sample: Sample
    url: str
    result: SampleResult | None
    viewed: SampleResult | None
    line: tables.Line
    remarks: str
    failed: list[str]
    verdict: str
    share: Share | None
    direction: str
    measured: tuple[date, int]
    is_new: bool
    cells: list[Cell]
    readings: int
    is_ticked: bool
    is_judged_otherwise: bool
    typed: list[Typed]


class Heading(ListColumn):
    """Written as it is given, since a symbol must not get a capital."""

    def __init__(self, label: str, css: str, hint: str = "", *, sorts: bool = False) -> None:
        super().__init__(label, css=css, order_by=sorts)
        self.hint = hint

    def heading(self) -> str:
        return format_html(
            '<abbr title="{}">{}</abbr>' if self.hint else "{1}", self.hint, self.verbose_name
        )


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
        self.used = used or Circumstances(order)
        self.is_exposed = tables.CHANGE in self.summary["columns"]
        self.is_outdated = order.calculation.is_outdated
        asked = request.GET.get("verdict")
        self.only = asked if asked in _SHOWN and not self.is_outdated else None
        # Batches of a closed log can still be chosen for a protocol.
        self.has_ticks = cells is not None or (order.is_control and request.user.is_tester)
        self.ticked = request.GET.getlist("tick")
        added = request.GET.get("added", "")[:15]
        # The first of the files that were just confirmed.
        self.added = int(added) if added.isdecimal() else None

    @cached_property
    def viewing(self) -> Viewing:
        has_both = bool(self.summary.get("mode"))
        return Viewing(self.request, self.method, self.norm.rules, has_both_modes=has_both)

    @cached_property
    def choice(self) -> Columns:
        results, samples = list(self._shown.values()), self._samples
        available = {k for one in results for k, v in one["figures"].items() if v is not None}
        limited = {figure_key(check) for one in results for check in one["checks"]}
        usual = self.summary["columns"]
        if "cct" in usual and limited:
            # A lamp is read by its colour temperature, and the chart has its x, y.
            usual = [key for key in usual if key in limited or key not in ("x", "y")]
        if self.is_exposed:
            parts = [key for key in ("change_dL", "change_da", "change_db") if key in available]
            usual = [*parts, *(key for key in usual if key not in self.method.headline)]
            usual = [*(key for key in self.summary["columns"] if key in limited - {*usual}), *usual]
        if self.viewing:
            lit = {c.key for c in self.method.characteristics if c.per_illuminant or c.staged}
            available &= lit
            lacking = () if self.is_exposed else self.method.headline
            usual = [key for key in (*lacking, *usual) if key in available]
        # Until there are results, the page is for describing the samples.
        others = {
            name: not results or any(getattr(one, name) not in ("", one.name) for one in samples)
            for name in ("marking", "batch")
        }
        others |= {"share": True} if any(self._shares.values()) else {}
        others |= {"direction": True} if available & _DIRECTED else {}
        choice = Columns(
            self.request,
            self.order,
            self.method,
            usual=usual,
            available=available,
            limited=limited,
            others=others,
        )
        if self.cells and self.cells.errors:
            choice.shows |= {"marking": True, "batch": True}
        return choice

    @property
    def columns(self) -> list[Column]:
        return self.choice.figures

    @property
    def headings(self) -> list[tuple[str, str]]:
        mode = "" if self.viewing else self.summary.get("mode", "")
        named = {column.key: tables.heading_of(column, mode) for column in self.columns}
        if "quadrangle" in named:
            named["quadrangle"] = _("Chromaticity")
        return list(named.items())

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
    def listing(self) -> lists.Table:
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
        columns = {name: ListColumn(order_by=sorts[name]) for name in sorts if name in wanted}
        return lists.Table(rows, self.request, columns=columns, order_by=self._usual_sort)

    @property
    def _usual_sort(self) -> str:
        return "-number" if self.order.is_control else "number"

    def head(self) -> SafeString:
        shows, is_judged = self.choice.shows, not self.viewing
        hints = {column.key: spell(column.label) for column in self.columns}
        columns = {
            "chosen": TickColumn(),
            "number": Heading(_("No."), "num fit", sorts=True),
            "colour": SwatchColumn(),
            "name": Heading(_("sample").capitalize(), "name", sorts=True),
            "marking": Heading(_("marking").capitalize(), "brief"),
            "batch": Heading(_("batch").capitalize(), "brief", sorts=True),
            "readings": Heading("n", "num fit", _("Readings")),
            **{
                key: Heading(name, "num", hints[key], sorts=is_judged)
                for key, name in self.headings
            },
            "share": Heading(_("Tolerance"), "fit", _("Share of the tolerance")),
            "direction": Heading(_("How it differs"), "direction"),
            **{
                item.key: Heading(item.symbol, "described" if item.is_description else "num own")
                for item in self.own_columns.values()
            },
            "verdict": Heading(_("Verdict"), "judgement", sorts=True),
        }
        is_shown = {"share": False, "direction": False, "chosen": self.has_ticks, **shows}
        shown = {key: column for key, column in columns.items() if is_shown.get(key, True)}
        head = lists.Table([], self.request, columns=shown)
        head.sort = self.listing.sort
        return head.head()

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

    @cached_property
    def _shares(self) -> dict[int, Share | None]:
        shown = {} if self.is_outdated else self._shown
        return {pk: share_of(result, self.method) for pk, result in shown.items()}

    @property
    def has_results(self) -> bool:
        """Whether the page has any that can be drawn."""
        return bool(self._stored) and not self.is_outdated

    @cached_property
    def has_colour(self) -> bool:
        """Whether any is of colour, and not of typed values alone."""
        results = (result for result, _day in self._stored.values())
        return any(result["details"] or result.get("modes") for result in results)

    @cached_property
    def lead(self) -> int:
        """How many columns stand before the figures."""
        shows = self.choice.shows
        return 4 + self.has_ticks + shows["marking"] + shows["batch"]

    @cached_property
    def width(self) -> int:
        further = sum(self.choice.shows.get(key, False) for key in ("share", "direction"))
        return self.lead + len(self.columns) + further + len(self.own_columns) + 1

    def _cells_of(self, sample: Sample) -> list[Cell]:
        if not self.cells or sample.is_excluded:
            return []
        cells = {name: self.cells.cell(sample, name) for name in OF_SAMPLE}
        shows = self.choice.shows
        return [
            c if shows.get(name, True) else replace(c, is_hidden=True) for name, c in cells.items()
        ]

    def _remarks(
        self, sample: Sample, result: SampleResult | None, unseen: list[str], *, is_apart: bool
    ) -> str:
        """What the row's cells do not tell, a line each."""
        lines = [str(sample.specification or _("no specification"))] if is_apart else []
        if result and not self.is_outdated:
            lines += [f"{_('beyond the limit:')} {', '.join(unseen)}"] if unseen else []
            lines += map(spell, result["reasons"])
        return "\n".join(lines)

    @cached_property
    def rows(self) -> list[Row]:
        points = Measurement.objects.filter(sample__in=self._counted, exclusion_reason="")
        counts = points.values_list("sample").annotate(Count("pk"), Max("upload"))
        readings = {pk: (count, upload or 0) for pk, count, upload in counts}
        held = held_by(self._counted if self.own_columns else [])
        own = self.norm.version.pk if self.norm.version else None
        otherwise = [one for one in self._samples if one.specification_id not in (own, None)]
        prefetch_related_objects(otherwise, "specification")
        columns, rows = [*self.columns, *self.own_columns.values()], []
        for sample in self._samples:
            result, day = self._stored.get(sample.pk, (None, date.max))
            shown, (count, upload) = self._shown.get(sample.pk), readings.get(sample.pk, (0, 0))
            line = tables.line_of(self.method, columns, shown)
            # With no columns, every limit that was failed is one that no cell shows.
            failed = [] if self.is_outdated else tables.line_of(self.method, [], result).unseen
            unseen = failed if self.viewing else line.unseen
            is_apart = sample.specification_id != own
            rows.append(
                Row(
                    sample=sample,
                    url=sample.get_absolute_url(),
                    result=result,
                    viewed=shown,
                    line=replace(line, cells=line.cells[: len(self.columns)]),
                    remarks=self._remarks(sample, result, unseen, is_apart=is_apart),
                    failed=failed,
                    verdict=self.order.calculation.shown_for(result) if result else "",
                    share=self._shares.get(sample.pk),
                    direction=direction_of(shown, language()) if shown else "",
                    measured=(day, sample.pk),
                    is_new=self.added is not None and upload >= self.added,
                    cells=self._cells_of(sample),
                    readings=count,
                    is_ticked=str(sample.pk) in self.ticked,
                    is_judged_otherwise=is_apart,
                    typed=list(self._typed(sample, held, result)),
                )
            )
        return rows

    @property
    def statistics(self) -> list[dict[str, Any]]:
        """Of all the samples under `norm`, whatever the filter and the page."""
        version = self.norm.version
        figures: Any = self.summary["statistics"].get(str(version.pk) if version else "", {})
        count = max((found["count"] for found in figures.values()), default=0)
        labels = {
            "mean": _("Mean of %(count)s") % {"count": count},
            "deviation": _("Standard deviation"),
            "least": _("Least"),
            "most": _("Greatest"),
        }

        def cells(columns: Iterable[Column], name: str) -> list[tuple[float | None, int]]:
            # The quadrangle's column names colours, so it has no figures to sum up.
            known = {key: found for key, found in figures.items() if key != "quadrangle"}
            return [(known.get(c.key, {}).get(name), c.decimals) for c in columns]

        return [
            {
                "label": label,
                "cells": cells(self.columns, name),
                "own": cells(self.own_columns.values(), name),
            }
            for name, label in labels.items()
            if count > 1 and not self.viewing
        ]

    def series(self) -> str:
        """The stages of the page's samples."""
        if self.is_outdated or not self.is_exposed:
            return ""
        own = [row for row in self.rows if not row.is_judged_otherwise]
        judged = [(row.sample.name, row.result) for row in own if row.result]
        return render_series(self.order.method, self.norm.rules, judged, language())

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
