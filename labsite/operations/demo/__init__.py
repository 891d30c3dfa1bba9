"""An invented laboratory, made by the product's own workflow from invented spectra."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.utils import timezone, translation

from labsite.accounts.models import Laboratory
from labsite.fgis import demo as register
from labsite.operations.demo import catalogue, history, people, production
from labsite.operations.demo.bench import Bench, sealers
from labsite.operations.demo.people import LOGINS

__all__ = ["LOGINS", "add_production", "build"]


@contextmanager
def _in_its_zone_and_language() -> Iterator[None]:
    with timezone.override(Laboratory().time_zone), translation.override("ru"):
        yield


def build(password: str, now: datetime) -> None:
    """Make the demo. It does the workers' jobs with the clock set back, so call it before them."""
    with sealers() as pool, _in_its_zone_and_language():
        people.gather(password)
        bench = Bench(people.cast(), now, pool)
        history.live_through(bench, catalogue.specify(bench))
        bench.calculate()
        bench.await_protocols()
        register.furnish(bench.cast.manager)
        register.report_old(bench.cast.manager)


def add_production(now: datetime) -> None:
    """Add the long history up to `now`, or what it still lacks. The site may be in use."""
    with _in_its_zone_and_language():
        production.live_through(Bench(people.cast(), now))
