"""The references nearest to a measured colour."""

import numpy as np
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from colorimetry.methods import METHODS
from colorimetry.swatches import object_swatches
from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.specifications.filters import ColourFilters
from labsite.specifications.nearest import matches
from labsite.specifications.reference_editor import assumed_conditions, setups_of
from labsite.specifications.references import colours_of, with_conditions
from labsite.specifications.sources import Source
from labsite.specifications.tables import MatchTable
from labsite.specifications.views.library import visible
from labsite.ui.words import plain_number

SHOWN = 20
_COMPARED_UNDER = {"illuminant": "D65", "observer": 10}


def _source(request: Request) -> Source:
    method = METHODS.get(request.GET.get("method", ""))
    if method is None or not method.uses_reference:
        return Source(request, "reflectance")
    return Source(request, method.expects(method.complete({}))["quantity"])


def _measured(source: Source) -> dict[str, tuple[str, list[float]]]:
    """The name and L*, a*, b* of each reading that has them, by its number in the file."""
    if not source.readings:
        return {}
    readings = [with_conditions(reading, _COMPARED_UNDER) for reading in source.readings]
    parts = zip(readings, setups_of(readings), colours_of(readings, _COMPARED_UNDER), strict=True)
    found = {
        str(number): (" · ".join(filter(None, (reading.name or str(number), setup))), colour.lab)
        for number, (reading, setup, colour) in enumerate(parts, 1)
        if colour.lab
    }
    if not found:
        source.errors.append(_("No reading of the file gives L*, a* and b* for D65/10°."))
    return found


@allow(*STAFF)
def nearest(request: Request) -> HttpResponse:
    """A file's colour takes the place of the typed one, and fills its fields."""
    source, query = _source(request), request.GET.dict()
    measured, chosen = _measured(source), request.POST.get("reading", "")
    if source.stored or source.errors:
        query |= dict.fromkeys("Lab", "")
    if measured:
        chosen = chosen if chosen in measured else next(iter(measured))
        figures = (plain_number(round(value, 4)) for value in measured[chosen][1])
        query |= zip("Lab", figures, strict=True)
    filters = ColourFilters(query, visible(request).filter(is_retired=False), request=request)
    context: dict[str, object] = {
        "filters": filters,
        "source": source,
        "measured": [(number, name) for number, (name, _lab) in measured.items()],
        "chosen": chosen,
        "filled_in": assumed_conditions(source, _COMPARED_UNDER),
    }
    if lab := filters.form.lab():
        rows, swatch = filters.qs, object_swatches(np.array([lab]))[0]
        context |= {
            "table": MatchTable(matches(rows, lab, SHOWN), context={"swatch": swatch}),
            "left_out": rows.filter(current__reference_lab__isnull=True)
            .exclude(current__swatch="")
            .count(),
        }
    return render(request, "specifications/nearest.html", context)
