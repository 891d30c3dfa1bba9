"""What a log's page says above its table: the last measurement, and what stands in the way."""

import time
from dataclasses import dataclass

from django.db.models import Q, QuerySet
from django.utils.functional import cached_property

from colorimetry.drift import COMPONENTS
from colorimetry.limits import CONFORMING, FAILING, worst
from colorimetry.methods.base import Characteristic, Method
from colorimetry.methods.results import figure_key
from labsite import clock
from labsite.equipment import fitness
from labsite.equipment.daily.lapses import lapses
from labsite.orders.intake.sheet import Sheet
from labsite.orders.models import Evaluation, Listening, Order, Upload, UploadState
from labsite.orders.models.upload import UNDECIDED_STATES
from labsite.orders.results import tables
from labsite.orders.results.circumstances import digest
from labsite.orders.results.stored import judged_by, own_as_judged
from labsite.orders.routine.counting import is_superseded, why_it_waits
from labsite.orders.routine.drift import drifting
from labsite.orders.summaries.drift import drift_in_words
from labsite.orders.summaries.naming import finder
from labsite.ui.words import language
from reports.results.direction import direction_of
from reports.results.share import share_of

MOST_FIGURES = 5
# An instrument becomes unfit with no step on the log, so the panel is drawn this often anyway.
REDRAW_SECONDS = 5


@dataclass(frozen=True)
class Alert:
    """`level` is "error" where the instrument must not be used, else "warn"."""

    level: str
    text: str
    url: str
    instrument_id: int


@dataclass(frozen=True)
class Latest:
    """The worst batch of the last file, of the `count` that it brought, `failing` of which fail."""

    evaluation: Evaluation
    verdict: str
    direction: str
    figures: list[tuple[Characteristic, tables.Cell]]
    unseen: list[str]
    count: int
    failing: int
    is_of_lot: bool


def _farthest(evaluations: QuerySet[Evaluation], method: Method) -> Evaluation | None:
    """The one that takes up the largest share of its tolerance, or the last of equals."""

    def distance(evaluation: Evaluation) -> tuple[float, int]:
        share = share_of(evaluation.result, method)
        return share.used if share else 0, evaluation.sample_id

    return max(evaluations.iterator(), key=distance, default=None)


class Panel:
    """Give it an order with its calculation, read just now."""

    def __init__(self, order: Order) -> None:
        self.order, self.calculation = order, order.calculation

    @cached_property
    def listenings(self) -> list[Listening]:
        return list(self.order.listenings.select_related("instrument").order_by("pk"))

    @cached_property
    def upload(self) -> Upload | None:
        """The last file to arrive, unless a person has set it aside."""
        uploads = Upload.objects.brief().filter(order=self.order, corrects=None).order_by("-pk")
        kept = ~Q(state=UploadState.DISCARDED) | Q(error__code="intake.repeated")
        return uploads.filter(kept).first()

    @property
    def is_busy(self) -> bool:
        if (upload := self.upload) is None:
            return False
        is_due = upload.state == UploadState.READY and upload.is_automatic
        return upload.is_busy or is_due or self.calculation.is_running

    @cached_property
    def waiting(self) -> int:
        undecided = self.order.uploads.filter(state__in=UNDECIDED_STATES)
        return undecided.exclude(state=UploadState.READY, is_automatic=True).count()

    @property
    def revision(self) -> str:
        """It changes with the results, which the page then loads again."""
        return f"{self.order.state}-{self.calculation.done}"

    @property
    def stamp(self) -> str:
        """It changes whenever the panel would, and is cheap enough to be asked all the time."""
        upload, stored = self.upload, self.calculation
        parts = [
            *(self.revision, stored.wanted, stored.failed, self.waiting),
            upload and (upload.pk, upload.revision, upload.is_automatic),
            [item.pk for item in self.listenings],
            time.time() // REDRAW_SECONDS,
        ]
        return digest(parts)[:16]

    @cached_property
    def reason(self) -> str:
        """Why the last file waits."""
        ready = Upload.objects.filter(pk=self.upload.pk if self.upload else 0)
        upload = ready.filter(state=UploadState.READY).first()
        return why_it_waits(upload, Sheet(self.order, [upload])) if upload else ""

    @cached_property
    def latest(self) -> Latest | None:
        """None unless the last file counts: an earlier verdict must not pass for its own."""
        upload = self.upload
        if not upload or upload.state != UploadState.DONE or self.is_busy:
            return None
        samples = upload.measurements.exclude(exclusion_reason__gt="", is_replaced=False)
        own = Evaluation.objects.filter(sample__in=samples.values("sample")).current()
        if not (judged := list(own.values_list("verdict", flat=True))):
            return None
        gravest, failing = worst(set(judged)), sum(verdict in FAILING for verdict in judged)
        method = judged_by(self.order)
        # A calculation that has just ended may have replaced them.
        if not (found := _farthest(own.filter(verdict=gravest), method)):
            return None
        result = found.result
        verdict = self.calculation.shown_for(result)
        lots = (lot for lot in self.calculation.lots if result["key"] in lot["samples"])
        failed_lots = (lot for lot in lots if lot["verdict"] in FAILING)
        lot = next(failed_lots, None) if found.verdict in CONFORMING else None
        if self.calculation.is_outdated:
            return Latest(found, verdict, "", [], [], len(judged), 0, False)
        keys = dict.fromkeys([*map(figure_key, result["checks"]), *COMPONENTS, *method.headline])
        shown = [key for key in keys if result["figures"].get(key) is not None][:MOST_FIGURES]
        columns = list(map(method.characteristic, shown))
        line = tables.line_of(method, columns, result)
        return Latest(
            found,
            lot["verdict"] if lot else verdict,
            direction_of(result, language()),
            list(zip(columns, line.cells, strict=True)),
            line.unseen,
            len(judged),
            failing,
            lot is not None,
        )

    @cached_property
    def drift(self) -> str:
        found = {} if self.calculation.is_outdated else drifting(self.calculation)
        return drift_in_words(found, finder(own_as_judged(self.order)))

    @cached_property
    def alerts(self) -> list[Alert]:
        """Of the instruments that are listened to, today, and of the last batch's, on its day."""
        today, last = clock.today(), self.latest.evaluation if self.latest else None
        used = {item.instrument: {today} for item in self.listenings}
        if last and last.instrument:
            used.setdefault(last.instrument, set()).add(last.tested_on)
        found = []
        for instrument, days in used.items():
            url = instrument.get_absolute_url()
            found += [
                Alert("error", text, url, instrument.pk)
                for text in fitness.blockers(instrument, days)
            ]
            for lapse in lapses(instrument, days & {today}):
                level = "error" if lapse.weight == "blocks" else "warn"
                found.append(Alert(level, lapse.text, lapse.url or url, instrument.pk))
        return sorted(found, key=lambda alert: alert.level != "error")

    @property
    def is_unfit(self) -> bool:
        """Whether the last batch's instrument is, or any while there is no batch to show."""
        unfit = {alert.instrument_id for alert in self.alerts if alert.level == "error"}
        return self.latest.evaluation.instrument_id in unfit if self.latest else bool(unfit)

    @cached_property
    def is_superseded(self) -> bool:
        return is_superseded(self.order)

    @property
    def has_own_reference(self) -> bool:
        """Whether a reference that was measured in the log takes the specification's place."""
        order = self.order
        is_measured = order.measurements.of_reference().exists()
        return is_measured and order.rules_of(order.specification).reference is not None

    @cached_property
    def elsewhere(self) -> Listening | None:
        """Where the files of its last instrument now go, if another order has taken it."""
        used = self.upload.instrument_id if self.upload else None
        taken = Listening.objects.filter(instrument=used or 0).exclude(order=self.order)
        return taken.select_related("order", "instrument").first()
