"""Running a job under a lease, so that a dead worker's job is soon taken by another."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from labsite import disk
from labsite.accounts.models import Laboratory
from labsite.jobs import progress, slots, stopped
from labsite.jobs.models import Heartbeat, Job, Stoppage
from labsite.jobs.work import LONGEST_PAUSE, MAIL, REGISTRY, Refused, TryLater, Work, wake
from reports.errors import ReportError
from reports.files import DamagedFile

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=15)
TRIES = 3
# A kill, a restart or a crash of the database says nothing against the work. But a file that
# exhausts the memory looks just the same, so there is a limit to these too.
MOST_STARTS = 10
WOKEN = 5
LONGEST_CAUSE = 300


def beat(queue: str) -> None:
    Heartbeat.objects.bulk_create(
        [Heartbeat(queue=queue, at=timezone.now())],
        update_conflicts=True,
        update_fields=["at"],
        unique_fields=["queue"],
    )


@contextmanager
def _lease_kept(job: Job) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 3):
            with suppress(DatabaseError, InterfaceError):
                Job.objects.filter(pk=job.pk).update(not_before=timezone.now() + LEASE)
                beat(job.queue)
            connection.close()

    keeper = threading.Thread(target=renew, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        finished.set()
        keeper.join()


def _is_outage(error: Exception) -> bool:
    if isinstance(error, DamagedFile | FileNotFoundError):
        return False
    return isinstance(error, TryLater | OSError | OperationalError | InterfaceError)


def _in_a_line(error: Exception) -> str:
    words = error.text(settings.LANGUAGE_CODE) if isinstance(error, ReportError) else str(error)
    return "".join(c if c.isprintable() else " " for c in words)[:LONGEST_CAUSE]


def _is_out_of_tries(job: Job) -> bool:
    return job.failures >= TRIES or job.attempts > MOST_STARTS


def _put_back(job: Job, error: Exception, longest_pause: int) -> None:
    if not connection.in_atomic_block:
        connection.close_if_unusable_or_obsolete()
    if _is_outage(error):
        logger.warning("%s waits: %s", job, error)
        pause = min(2 ** min(job.postponements + 1, 20), longest_pause)
        job.attempts -= 1
        job.postponements += 1
        cause = error.__cause__
        job.obstacle = _in_a_line(cause if isinstance(cause, ReportError) else error)
    else:
        logger.error("%s failed", job, exc_info=error)
        # Past the last try it is `give_up` that fails, and it must not fill the log.
        pause = longest_pause if _is_out_of_tries(job) else 1
        job.failures += 1
    Job.objects.filter(pk=job.pk).update(
        attempts=job.attempts,
        failures=job.failures,
        postponements=job.postponements,
        obstacle=job.obstacle,
        not_before=timezone.now() + timedelta(seconds=pause),
    )


def execute(job_id: int) -> None:
    """Do a job, unless it is done, is being done, is not due yet, or must wait for a slot."""
    job = Job.objects.filter(pk=job_id, not_before__lte=timezone.now()).first()
    if job is None:
        return
    kind = _slot_kind(job)
    with slots.taken(kind) as is_free:
        if not is_free:
            return
        _claim(job)
    if kind:
        # Those that found no slot would otherwise wait for the sweep.
        waiting = Job.objects.filter(queue=job.queue, not_before__lte=timezone.now())
        for other in waiting.order_by("pk")[:WOKEN]:
            wake(other)


def _slot_kind(job: Job) -> str:
    """The kind of slot that it needs, if any."""
    if not (work := REGISTRY.get(job.work)):
        return ""
    if work.queue == MAIL:
        return MAIL
    return slots.LARGE if work.subjects.is_large(job.subject) else ""


def _claim(job: Job) -> None:
    now, same = timezone.now(), Job.objects.filter(pk=job.pk)
    # The start is counted before the work, since a worker that is killed counts nothing.
    lease = {"not_before": now + LEASE, "attempts": F("attempts") + 1}
    if same.filter(not_before__lte=now).update(**lease) and (claimed := same.first()):
        # Behind a long backlog the sweep's pings expire unread, though the worker is alive.
        beat(job.queue)
        _attempt(claimed)


def _attempt(job: Job) -> None:
    work = REGISTRY.get(job.work)
    try:
        if work is None:
            raise TryLater("this release does not know such work")
        if work.queue != MAIL and disk.is_full():
            raise TryLater(_("The server's disk is full."))
        zone = Laboratory.load().time_zone
        with _lease_kept(job), progress.followed(job.pk), timezone.override(zone):
            _do(work, job)
    except Exception as error:
        _put_back(job, error, work.longest_pause if work else LONGEST_PAUSE)
    else:
        job.delete()


def _do(work: Work, job: Job) -> None:
    if _is_out_of_tries(job):
        if work.give_up:
            work.give_up(job.subject)
        stopped.record(job)
        return
    try:
        work.run(job.subject)
    except Refused as refusal:
        logger.error("%s is refused: %s", job, refusal)
        stopped.record(job, _in_a_line(refusal))
    else:
        if (earlier := Stoppage.objects.filter(work=job.work, subject=job.subject)).exists():
            earlier.delete()


def run_due(queue: str | None = None) -> None:
    """Do in this process all that is due, and all that follows from it."""
    jobs = Job.objects.filter(queue=queue) if queue else Job.objects.all()
    while job := jobs.filter(not_before__lte=timezone.now()).order_by("pk").first():
        execute(job.pk)
