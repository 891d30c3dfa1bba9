from django.db import models
from django.utils import timezone


class SentForm(models.Model):
    """A form that has had its effect. `key` and `content` are SHA-256; `url` is where it led."""

    key = models.CharField(max_length=64, unique=True)
    content = models.CharField(max_length=64)
    url = models.TextField()
    sent_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.url
