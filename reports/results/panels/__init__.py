"""The charts beside an order's table. Each subject says which it has."""

from collections.abc import Mapping, Sequence

from colorimetry.methods import METHODS, Job
from reports.results.panels.base import Chart, Panels, Plotted
from reports.results.panels.glass import GlassPanels
from reports.results.panels.lamp import LampPanels
from reports.results.panels.paint import PaintPanels

__all__ = ["Chart", "Panels", "Plotted", "panels_of"]

_PANELS: Mapping[str, type[Panels]] = {
    "paint": PaintPanels,
    "glass": GlassPanels,
    "lamp": LampPanels,
}


def panels_of(job: Job, plotted: Sequence[Plotted], language: str) -> Panels:
    """The job needs no samples. Its one specification is that of the results that are drawn."""
    return _PANELS[METHODS[job.method].subject](job, plotted, language)
