"""Sending again what is overdue, and knowing whether anyone listens."""

from datetime import timedelta
from itertools import takewhile

from django.db.models import F, Q
from django.utils import timezone

from labsite.celery import app
from labsite.jobs import stopped
from labsite.jobs.models import Heartbeat, Job
from labsite.jobs.running import beat
from labsite.jobs.work import QUEUES, wake

SWEEP_EVERY = timedelta(seconds=3)
RESEND_AFTER = timedelta(seconds=10)
SILENT_AFTER = timedelta(seconds=20)
FULL_QUEUE = 200  # messages
# Its heartbeat stands among the queues'.
SCHEDULER = "scheduler"


def messages_waiting(queue: str) -> int:
    with app.connection_for_write() as broker:
        broker.ensure_connection(max_retries=0)
        return int(broker.default_channel.queue_declare(queue).message_count)


def sweep() -> None:
    """Ping the workers and resend overdue jobs. Raises while the broker or database is down."""
    beat(SCHEDULER)
    for queue in QUEUES:
        # While nobody reads a queue, sending more would only fill the broker's memory.
        if (room := FULL_QUEUE - messages_waiting(queue)) > 0:
            expires = SILENT_AFTER.total_seconds()
            app.send_task("jobs.ping", args=[queue], queue=queue, expires=expires)
            _resend(queue, room)
    stopped.try_due()


def _resend(queue: str, most: int) -> None:
    now = timezone.now()
    lost = Q(sent_at__lte=now - RESEND_AFTER)
    put_back = Q(sent_at__lt=F("not_before"))
    overdue = Job.objects.filter(lost | put_back, queue=queue, not_before__lte=now)
    sent = [job.pk for job in takewhile(wake, overdue.order_by("sent_at", "pk")[:most])]
    Job.objects.filter(pk__in=sent).update(sent_at=now)


def heard_from() -> set[str]:
    """The queues that have a live worker, and `SCHEDULER` if it runs."""
    beats = Heartbeat.objects.filter(at__gte=timezone.now() - SILENT_AFTER)
    return set(beats.values_list("queue", flat=True))


def work_is_stranded() -> bool:
    waiting = Job.objects.filter(created_at__lte=timezone.now() - RESEND_AFTER)
    queues = set(waiting.values_list("queue", flat=True).distinct())
    return bool(queues and queues - heard_from())
