"""Work that was given up: trying it again later, and telling the manager meanwhile."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.jobs import states
from labsite.jobs.models import Job, Stoppage
from labsite.jobs.work import REGISTRY

# After each time that the work is given up. Then it is left to a person.
PAUSES = (timedelta(minutes=2), timedelta(minutes=20), timedelta(hours=3))
# Work that has waited so long for something outside is as good as stopped.
LONG_WAIT = timedelta(minutes=10)
MOST_LISTED = 100


@dataclass(frozen=True)
class Stopped:
    """`stoppage` is None for work that still tries by itself."""

    what: str
    url: str
    text: str
    since: datetime
    stoppage: int | None = None


def record(job: Job, refusal: str = "") -> None:
    stoppage, _new = Stoppage.objects.get_or_create(work=job.work, subject=job.subject)
    may_pass = not refusal and stoppage.rounds < len(PAUSES)
    stoppage.retry_at = timezone.now() + PAUSES[stoppage.rounds] if may_pass else None
    stoppage.rounds += 1
    stoppage.refusal, stoppage.is_dismissed = refusal, False
    stoppage.save()


@transaction.atomic
def try_again(stoppage: Stoppage) -> None:
    work = REGISTRY[stoppage.work]
    same = Stoppage.objects.filter(pk=stoppage.pk)
    if Job.objects.filter(work=work.name, subject=stoppage.subject).exists():
        same.update(retry_at=None)
    elif work.subjects.is_wanted(stoppage.subject):
        work.subjects.reopen(stoppage.subject)
        work.request(stoppage.subject)
        same.update(retry_at=None)
    else:
        same.delete()


@transaction.atomic
def retry(stoppage: Stoppage, *, by: User) -> None:
    _log(Action.RETRIED, stoppage, by)
    try_again(stoppage)


@transaction.atomic
def dismiss(stoppage: Stoppage, *, by: User) -> None:
    same = Stoppage.objects.filter(pk=stoppage.pk)
    if same.exclude(is_dismissed=True, retry_at=None).update(is_dismissed=True, retry_at=None):
        _log(Action.DISMISSED, stoppage, by)


def _log(action: Action, stoppage: Stoppage, by: User) -> None:
    """Write the trail, by the work's name alone, since a stoppage's row does not last."""
    what, _url = REGISTRY[stoppage.work].subjects.describe(stoppage.subject)
    trail.log(action, None, by=by, name=what)


def try_due() -> None:
    for stoppage in Stoppage.objects.filter(retry_at__lte=timezone.now(), work__in=REGISTRY):
        try_again(stoppage)


def listed(*, with_dismissed: bool = False) -> list[Stopped]:
    """The work that was given up or has long waited, the oldest first."""
    found: list[Stopped] = []
    standing = Stoppage.objects.standing().filter(work__in=REGISTRY)
    for item in standing if with_dismissed else standing.filter(is_dismissed=False):
        subjects = REGISTRY[item.work].subjects
        if len(found) < MOST_LISTED and subjects.is_wanted(item.subject):
            what, url = subjects.describe(item.subject)
            found.append(Stopped(what, url, states.of_stoppage(item).text, item.since, item.pk))
    waiting = Job.objects.filter(created_at__lte=timezone.now() - LONG_WAIT, work__in=REGISTRY)
    for job in waiting.exclude(obstacle="").order_by("pk")[:MOST_LISTED]:
        what, url = REGISTRY[job.work].subjects.describe(job.subject)
        found.append(Stopped(what, url, states.of_job(job).text, job.created_at))
    return sorted(found, key=lambda item: item.since)
