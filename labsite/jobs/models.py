from typing import Self

from django.db import models
from django.utils import timezone


class Job(models.Model):
    """Work that is due. The row goes when the work is done; a message only wakes a worker."""

    work = models.CharField(max_length=50)
    subject = models.BigIntegerField()
    queue = models.CharField(max_length=20)
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(default=timezone.now)
    # Both a running worker's lease and the pause before another try.
    not_before = models.DateTimeField(default=timezone.now)
    # How often it was started, and how many of those ended in an error. The rest were interrupted.
    attempts = models.PositiveIntegerField(default=0)
    failures = models.PositiveIntegerField(default=0, db_default=0)
    postponements = models.PositiveIntegerField(default=0)
    # What put it off the last time.
    obstacle = models.TextField(blank=True, default="")

    def __str__(self) -> str:
        return f"{self.work} {self.subject}"


class StoppageQuerySet(models.QuerySet["Stoppage"]):
    def standing(self) -> Self:
        """Those that are not being tried again."""
        again = Job.objects.filter(work=models.OuterRef("work"), subject=models.OuterRef("subject"))
        return self.exclude(models.Exists(again)).order_by("pk")


class Stoppage(models.Model):
    """Work that was given up. The row goes when the same work is done after all."""

    work = models.CharField(max_length=50)
    subject = models.BigIntegerField()
    since = models.DateTimeField(default=timezone.now)
    rounds = models.PositiveIntegerField(default=0)
    retry_at = models.DateTimeField(null=True)
    # Another server's final answer, if that is what stopped it.
    refusal = models.TextField(blank=True)
    is_dismissed = models.BooleanField(default=False)

    objects = StoppageQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["work", "subject"], name="one_stoppage")]

    def __str__(self) -> str:
        return f"{self.work} {self.subject}"


class Heartbeat(models.Model):
    """When a worker of a queue was last known to be alive."""

    queue = models.CharField(max_length=20, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.queue
