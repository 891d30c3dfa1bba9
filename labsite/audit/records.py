from typing import Any, ClassVar, NoReturn

from django.db import models

from labsite.ui.search import fold
from reports.permanent import PermanentRecordError


class Record(models.Model):
    """Something that people edit, always through `trail.save`. It is retired, never deleted."""

    # Left out of the trail: secrets, and what the program derives.
    untracked: ClassVar[frozenset[str]] = frozenset()

    revision = models.PositiveIntegerField(default=0)

    class Meta:
        abstract = True

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise PermanentRecordError(f"{type(self).__name__} records are never deleted")


class SearchableRecord(Record):
    """A record with a folded copy to search in, since SQLite ignores case in Latin alone."""

    searched: ClassVar[tuple[str, ...]] = ()

    search_text = models.TextField(editable=False, default="")

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.refresh_search_text()
        super().save(*args, **kwargs)

    def refresh_search_text(self) -> None:
        self.search_text = fold(" ".join(str(getattr(self, name)) for name in self.searched))
