"""The charts beside an order's table: of the page's rows, among the order's latest results."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import IntegerField, QuerySet
from django.db.models.functions import Coalesce
from django.utils.functional import cached_property
from django.utils.safestring import SafeString

from colorimetry.drift import MOST_BATCHES
from colorimetry.methods import Job, Point, Specification
from colorimetry.methods.results import SampleResult
from labsite.orders.models import Measurement
from labsite.orders.results.stored import own_as_judged, shown_evaluations
from labsite.orders.routine.drift import drifting
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder, key_of
from labsite.orders.views.table import Row, WorkTable
from labsite.ui.addresses import address
from labsite.ui.words import language
from reports.results.panels import Chart, Panels, Plotted, panels_of

MOST_PLOTTED = 1000


class Charts:
    def __init__(self, table: WorkTable) -> None:
        self.table, self.order = table, table.order
        self.rows = [row for row in table.rows if row.viewed]
        self.most = MOST_BATCHES if self.order.is_control else MOST_PLOTTED
        self._version = table.norm.version.pk if table.norm.version else 0

    @property
    def is_cut(self) -> bool:
        return not self.table.viewing and self.order.calculation.sample_count > self.most

    def _points(self) -> dict[int | None, list[Point]]:
        points: dict[int | None, list[Point]] = defaultdict(list)
        keys = [row.sample.pk for row in self.rows]
        found = Measurement.objects.filter(sample__in=keys, exclusion_reason="")
        for item in sorted(found, key=lambda item: item.place_key):
            place = item.stage, item.backing
            points[item.sample_id].append(Point(str(item.pk), item.position, item.reading, *place))
        return points

    def _plotted(self, row: Row, result: SampleResult, points: Sequence[Point]) -> Plotted:
        verdict = "" if self.table.viewing else row.verdict
        return Plotted(row.sample.name, verdict, result, points, is_apart=row.is_judged_otherwise)

    @cached_property
    def listed(self) -> dict[str, Plotted]:
        """The page's rows, in the order of measurement."""
        points, rows = self._points(), sorted(self.rows, key=lambda row: row.measured)
        own = (self._plotted(row, row.viewed, points[row.sample.pk]) for row in rows if row.viewed)
        return {one.key: one for one in own}

    @cached_property
    def latest(self) -> list[Plotted]:
        """Those under the page's specification, whatever its filter, the oldest first."""
        table, calculation = self.table, self.order.calculation
        if table.viewing or len(self.listed) >= calculation.sample_count:
            return [one for one in self.listed.values() if not one.is_apart]
        # Through an expression, or SQLite would go by the specification's index, over all orders.
        rows: QuerySet = shown_evaluations(self.order).alias(
            own=Coalesce("specification_id", 0, output_field=IntegerField())
        )
        rows = rows.filter(own=self._version).order_by("-tested_on", "-sample_id")
        # Sorting whole results is slow, so they are found among the keys.
        keys = list(rows.values_list("pk", flat=True)[: self.most])
        found = rows.model.objects.filter(pk__in=keys).order_by("tested_on", "sample_id")
        return [
            self.listed.get(str(pk))
            or Plotted(
                name, calculation.shown_for(result), result, href=address("orders:sample", pk)
            )
            for pk, name, result in found.values_list("sample", "sample_name", "result")
        ]

    def _panels(self, plotted: Sequence[Plotted]) -> Panels:
        rules: Specification = self.table.norm.rules
        if self.table.viewing:
            key = str(self._version or "")
            rules = self.table.viewed[0].specifications.get(key) or Specification()
        job = Job(self.order.method, (), {"": rules}, characteristics=own_as_judged(self.order))
        return panels_of(job, plotted, language())

    @cached_property
    def panels(self) -> Panels:
        only = self.table.only
        others = [one for one in self.latest if one.href and one.verdict.startswith(only or "")]
        return self._panels([*others, *self.listed.values()])

    @cached_property
    def main(self) -> list[Chart]:
        return self.panels.main([] if self.table.viewing else self.order.calculation.lots)

    @cached_property
    def spectra(self) -> list[Chart]:
        return self.panels.spectra()

    @cached_property
    def below(self) -> list[Chart]:
        return self.panels.below()

    @cached_property
    def drifts(self) -> dict[str, str]:
        """The direction of each figure that drifts, by its name in `summaries.naming`."""
        if self.table.viewing or self.table.is_exposed:
            return {}
        if len(self.table.summary["statistics"]) > 1:
            # A drift is of the specification that the last sample has.
            last = self.order.evaluations.current().order_by("-tested_on", "-sample_id")
            if (last.values_list("specification", flat=True).first() or 0) != self._version:
                return {}
        return drifting(self.order.calculation)

    @property
    def drift(self) -> str:
        return drift_in_words(self.drifts, finder(own_as_judged(self.order)))

    @cached_property
    def sequences(self) -> list[SafeString]:
        """Of the latest results; or, on a page of earlier ones, of that page."""
        shown, light = self.latest[-MOST_BATCHES:], self.table.viewing.own["light"]
        drifts = {
            key_of(figure): way
            for figure, way in self.drifts.items()
            if figure.partition("/")[2] in ("", light)
        }
        own = [one for one in self.listed.values() if not one.is_apart]
        if not {one.key for one in own} <= {one.key for one in shown}:
            shown, drifts = own, {}
        return [] if self.table.is_exposed else list(self.panels.sequences(shown, drifts))
