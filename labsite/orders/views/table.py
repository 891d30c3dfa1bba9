"""The working table of an order's page: a row a sample."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import Count, Max, prefetch_related_objects
from django.utils.functional import cached_property
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from colorimetry.methods import figure_key
from colorimetry.methods.base import Characteristic as Figure
from colorimetry.methods.results import SampleResult
from labsite.accounts.access import Request
from labsite.orders.forms.cells import Cell
from labsite.orders.forms.values import ColumnForm, TableCells, ValueCell
from labsite.orders.intake.samples import OF_SAMPLE
from labsite.orders.intake.values import Held, held_by
from labsite.orders.models import Measurement, Order, Sample
from labsite.orders.models.value import Entry, entry_of, requirement_of
from labsite.orders.results import tables
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.views.columns import Columns
from labsite.orders.views.results_page import ResultsPage
from labsite.specifications.models import Characteristic
from labsite.ui.columns import Column, SwatchColumn, TickColumn
from labsite.ui.table import Table
from labsite.ui.words import language, spell
from reports.results import render_series
from reports.results.direction import direction_of
from reports.results.share import Share, share_of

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
    """A sample's line of the table. `cells` are empty where it cannot be edited.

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


class Heading(Column):
    """Written as it is given, since a symbol must not get a capital."""

    def __init__(self, label: str, css: str, hint: str = "", *, sorts: bool = False) -> None:
        super().__init__(label, css=css, order_by=sorts)
        self.hint = hint

    def heading(self) -> str:
        return format_html(
            '<abbr title="{}">{}</abbr>' if self.hint else "{1}", self.hint, self.verbose_name
        )


class WorkTable(ResultsPage):
    """The columns and rows of a page of results. With `cells`, its samples can be edited."""

    def __init__(
        self,
        request: Request,
        order: Order,
        cells: TableCells | None = None,
        used: Circumstances | None = None,
    ) -> None:
        super().__init__(request, order, used)
        self.cells = cells
        # Batches of a closed log can still be chosen for a protocol.
        self.has_ticks = cells is not None or (order.is_control and request.user.is_tester)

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
    def columns(self) -> list[Figure]:
        return self.choice.figures

    @property
    def headings(self) -> list[tuple[str, str]]:
        mode = "" if self.viewing else self.summary.get("mode", "")
        named = {column.key: tables.heading_of(column, mode) for column in self.columns}
        if "quadrangle" in named:
            named["quadrangle"] = _("Chromaticity")
        return list(named.items())

    @cached_property
    def own_columns(self) -> dict[Characteristic, Figure]:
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
        head = Table([], self.request, columns=shown)
        head.sort = self.listing.sort
        return head.head()

    @cached_property
    def _shares(self) -> dict[int, Share | None]:
        shown = {} if self.is_outdated else self._shown
        return {pk: share_of(result, self.method) for pk, result in shown.items()}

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

        def cells(columns: Iterable[Figure], name: str) -> list[tuple[float | None, int]]:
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
