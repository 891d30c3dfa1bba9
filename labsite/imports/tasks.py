"""A worker's part: make the preview, and apply it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from labsite.audit import trail
from labsite.audit.models import Action
from labsite.imports.cells import Texts
from labsite.imports.kinds import KINDS, Kind
from labsite.imports.models import Import, State
from labsite.imports.preview import Line, lines_of, rows_of, taken_step, tally
from labsite.imports.sheets import columns_of, read_sheets
from labsite.jobs import progress, states
from labsite.jobs.models import Job
from labsite.jobs.running import LEASE
from labsite.jobs.work import Subjects, work
from reports import files

LARGE_ROWS = 500
_REPORT_EVERY = 50

Item = TypeVar("Item")


def _with_progress(items: Iterable[Item], stage: str, total: int) -> Iterator[Item]:
    for done, item in enumerate(items):
        if done % _REPORT_EVERY == 0:
            progress.report(stage, done, total)
        yield item


def _kind(record: Import) -> Kind:
    return KINDS[record.kind](record.user, record.name, record.defaults)


def _rows(record: Import) -> Mapping[int, Texts]:
    sheet = read_sheets(files.load(record.file))[record.sheet]
    return rows_of(columns_of(sheet, record.header_row, record.last_row), record.matches)


def _unchanged(record: Import) -> QuerySet[Import]:
    """It, unless a person or another worker has moved it on."""
    return Import.objects.filter(pk=record.pk, revision=record.revision)


def _move_on(record: Import, state: State, **fields: Any) -> bool:
    return bool(_unchanged(record).update(state=state, revision=F("revision") + 1, **fields))


def _preview_lines(record: Import, rows: Mapping[int, Texts]) -> list[Line]:
    """Try each row's step and undo it by itself, so that nobody waits for a preview."""
    kind, lines = _kind(record), []
    for line, step in _with_progress(
        lines_of(kind, rows), gettext_noop("Checking the rows"), len(rows)
    ):
        if step:
            with transaction.atomic():
                line = taken_step(kind, line, rows[line["row"]], step)
                transaction.set_rollback(True)
        lines.append(line)
    return lines


def _give_up(pk: int) -> None:
    busy = Import.objects.filter(pk=pk, state__in=(State.CHECKING, State.APPLYING))
    busy.update(state=State.FAILED, revision=F("revision") + 1)


@work("imports.check", give_up=_give_up)
def check_import(pk: int) -> None:
    if record := Import.objects.filter(pk=pk, state=State.CHECKING).first():
        with translation.override(record.language):
            _move_on(record, State.PREVIEWED, lines=_preview_lines(record, _rows(record)))


def _apply(record: Import) -> None:
    kind, rows = _kind(record), _rows(record)
    planned = list(
        _with_progress(lines_of(kind, rows), gettext_noop("Checking the rows"), len(rows))
    )
    lines = [line for line, _step in planned]
    if lines != record.lines:
        _move_on(record, State.STALE, lines=_preview_lines(record, rows))
        return
    # From here on, the records' revisions refuse what another person has changed.
    with transaction.atomic():
        if not _move_on(record, State.DONE):
            return
        stage = gettext_noop("Saving the rows")
        for place, (line, step) in enumerate(_with_progress(planned, stage, len(rows))):
            if step:
                lines[place] = taken_step(kind, line, rows[line["row"]], step)
            if lines[place]["outcome"] == "wrong":
                transaction.set_rollback(True)
                break
        else:
            counts = _("New: %(new)s, changed: %(changed)s, the same: %(same)s.") % tally(lines)
            trail.log(Action.UPLOADED, record, by=record.user, reason=counts)
            return
    _move_on(record, State.STALE, lines=lines)


@work("imports.apply", give_up=_give_up)
def apply_import(pk: int) -> None:
    """Save all of the rows or none, and only if they do just what the preview showed."""
    if record := Import.objects.filter(pk=pk, state=State.APPLYING).first():
        with translation.override(record.language):
            _apply(record)


def state_of(record: Import) -> states.WorkState | None:
    """How far the work on a busy import has come."""
    due = check_import if record.state == State.CHECKING else apply_import
    for job in Job.objects.filter(work=due.name, subject=record.pk):
        if progress.of(job.pk):
            # On SQLite, saving the rows keeps even their own worker from renewing its lease.
            job.not_before = timezone.now() + LEASE
            return states.of_job(job)
    return due.state(record.pk)


@check_import.done_for
@apply_import.done_for
class _Imports(Subjects):
    def is_large(self, pk: int) -> bool:
        return Import.objects.filter(pk=pk, row_count__gt=LARGE_ROWS).exists()

    def describe(self, pk: int) -> tuple[str, str]:
        record = Import.objects.defer("lines").get(pk=pk)
        return _("Import of %(file)s") % {"file": record}, record.get_absolute_url()

    def is_wanted(self, pk: int) -> bool:
        """A person starts it again, from a fresh preview."""
        return False
