"""What an order may take."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.methods.validation import option_problems
from labsite.equipment.models import Instrument
from labsite.orders.models import Order
from labsite.specifications.models import Version
from labsite.ui.words import spell


def require_offered(version: Version | None, order: Order) -> None:
    offered = Version.objects.offered(order.customer_id, order.method)
    if version and not offered.filter(pk=version.pk).exists():
        raise ValidationError(
            {
                "specification": _(
                    "This specification is retired or superseded, or is for another customer "
                    "or method."
                )
            }
        )


def require_valid_details(details: dict[str, Any], order: Order) -> None:
    if problems := option_problems(order.standard.sample_details, details):
        raise ValidationError({"details": [spell(message) for _key, message in problems]})


def require_instrument(instrument: Instrument, order: Order) -> None:
    if not Instrument.objects.for_method(order.method).filter(pk=instrument.pk).exists():
        raise ValidationError(
            {
                "instrument": _(
                    "This instrument is retired, or of a kind that the method does not use."
                )
            }
        )


def geometry_faults(order: Order, instrument: Instrument, geometries: set[str]) -> list[str]:
    """An instrument that lists no geometries is not held to any."""
    if not order.standard.uses_geometry or not instrument.geometries:
        return []
    text = _("%(instrument)s has no geometry %(geometry)s, according to its record.")
    strange = sorted(geometries - {"", *instrument.geometries})
    return [text % {"instrument": instrument, "geometry": geometry} for geometry in strange]
