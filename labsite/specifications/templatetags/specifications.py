from typing import Any

from django import template

from colorimetry.readings import Reading
from labsite.equipment.models import Instrument
from labsite.specifications.characteristics import measured_by
from labsite.specifications.references import colours_of
from labsite.ui.templatetags.ui import number
from labsite.ui.words import language
from reports.charts import spectra_chart

register = template.Library()


@register.inclusion_tag("specifications/reference.html")
def reference_view(reading: Reading, expected: dict[str, Any]) -> dict[str, Any]:
    """A reference's swatch, coordinates and curve."""
    colour = colours_of([reading], expected)[0]
    curve = ("", reading.wavelengths, reading.values)
    return {
        "reading": reading,
        "colour": colour,
        "coordinates": [number(value, 2) for value in colour.lab or ()],
        "chart": spectra_chart(
            [curve], quantity=reading.quantity, language=language(), size=(420, 220)
        ),
    }


@register.inclusion_tag("specifications/stated_uncertainty.html")
def stated_uncertainty(instrument: Instrument, may_keep: bool) -> dict[str, Any]:
    """The U that the laboratory's characteristics have on an instrument."""
    rows = [(item, item.uncertainty_on(instrument.pk)) for item in measured_by(instrument)]
    return {"instrument": instrument, "rows": rows, "may_keep": may_keep}
