"""Declaring background work, and asking for it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from django.db import transaction
from django.utils import timezone

from labsite.celery import app
from labsite.jobs import states
from labsite.jobs.models import Job, Stoppage

logger = logging.getLogger(__name__)

# Apart, so that neither a PDF nor a slow mail server holds up a calculation.
CALCULATIONS, PROTOCOLS, MAIL = QUEUES = ("calculations", "protocols", "mail")

LONGEST_PAUSE = 20  # seconds

REGISTRY: dict[str, "Work"] = {}


class TryLater(Exception):
    """Something outside is down. The job waits, and loses none of its tries."""


class Refused(Exception):
    """The mail server has said no for good. The job stops until a person asks again."""


class Subjects:
    """What a work knows of the records that it is done for. Each method takes a record's key."""

    def is_large(self, pk: int) -> bool:
        return False

    def describe(self, pk: int) -> tuple[str, str]:
        """The work in words, and the address of its record."""
        return str(pk), ""

    def is_wanted(self, pk: int) -> bool:
        """Whether work that was given up is still worth doing."""
        return True

    def reopen(self, pk: int) -> None:
        """Undo `give_up`, before another try."""


@dataclass
class Work:
    """A kind of job. `run` may be called twice, even at once, or be killed at any point."""

    name: str
    run: Callable[[int], None]
    queue: str
    give_up: Callable[[int], None] | None
    longest_pause: int
    subjects: Subjects = field(default_factory=Subjects)

    def done_for(self, subjects: type[Subjects]) -> type[Subjects]:
        self.subjects = subjects()
        return subjects

    def state(self, subject: int) -> states.WorkState | None:
        """Where the work stands, or None if it is neither due nor stopped."""
        same = {"work": self.name, "subject": subject}
        if job := Job.objects.filter(**same).order_by("-not_before").first():
            return states.of_job(job)
        stoppage = Stoppage.objects.filter(**same).first()
        return states.of_stoppage(stoppage) if stoppage else None

    def request(self, subject: int) -> None:
        """Queue a job. Call it inside the transaction that makes the work due."""
        now = timezone.now()
        job = Job.objects.create(
            work=self.name, subject=subject, queue=self.queue, sent_at=now, not_before=now
        )
        transaction.on_commit(partial(wake, job))


def work(
    name: str,
    *,
    queue: str = CALCULATIONS,
    give_up: Callable[[int], None] | None = None,
    longest_pause: int = LONGEST_PAUSE,
) -> Callable[[Callable[[int], None]], Work]:
    """Declare work, in an app's `tasks` module. Stored jobs hold `name`, so it never changes.

    `give_up` tells the users, once the work has used up its tries; see `running.TRIES`.
    It is tried again later all the same; see `stopped`.
    """

    def register(run: Callable[[int], None]) -> Work:
        REGISTRY[name] = Work(name, run, queue, give_up, longest_pause)
        return REGISTRY[name]

    return register


def wake(job: Job) -> bool:
    try:
        app.send_task("jobs.run", args=[job.pk], queue=job.queue, ignore_result=True)
    except Exception as error:
        # Each broker has errors of its own, and none may fail the request that stored the work.
        logger.warning("No message for %s; the sweep will send it: %s", job, error)
        return False
    return True
