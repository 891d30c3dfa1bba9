"""Where a piece of work stands, in words for the person who waits for it."""

import time
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from labsite import clock
from labsite.jobs import progress
from labsite.jobs.models import Job, Stoppage


@dataclass(frozen=True)
class WorkState:
    text: str
    is_stopped: bool = False
    done: int = 0
    total: int = 0


def of_job(job: Job) -> WorkState:
    if now := progress.of(job.pk):
        stage = _(now.stage) if now.stage else _("The work is under way")
        if now.total:
            stage += ": " + _("%(done)s of %(total)s") % {"done": now.done, "total": now.total}
        seconds = _("%(seconds)s s") % {"seconds": max(0, int(time.time() - now.started))}
        return WorkState(f"{stage} · {seconds}", done=now.done, total=now.total)
    if job.obstacle:
        return WorkState(_("It waits, and goes on trying. Cause: %s") % job.obstacle)
    if job.attempts > job.failures and job.not_before <= timezone.now():
        return WorkState(_("It was interrupted, and waits to start again by itself"))
    return WorkState(_("It waits for its turn"))


def of_stoppage(stoppage: Stoppage) -> WorkState:
    if stoppage.refusal:
        text = _("The mail server refused the letter: %s.") % stoppage.refusal.rstrip(".")
    else:
        text = _("The work failed or was interrupted several times running.")
    if stoppage.retry_at:
        when = clock.as_text(stoppage.retry_at)
        return WorkState(f"{text} {_('The next try is at %s.') % when}", is_stopped=True)
    return WorkState(f"{text} {_('It will not be tried again by itself.')}", is_stopped=True)
