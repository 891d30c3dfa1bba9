"""What an order may take."""

import re
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.methods import Specification
from colorimetry.methods.validation import option_problems
from colorimetry.readings import Reading
from labsite.equipment.models import Instrument
from labsite.orders.intake.naming import folded
from labsite.orders.models import Order, Sample
from labsite.orders.results.reference import measured_reference, rules_with
from labsite.specifications.models import Version
from labsite.ui.words import spell

_SHORTEST_WORD = 3
_SERIAL = re.compile(r"(?:\bs/?n\b|serial|зав\.|№|#)\D{0,12}\d", re.IGNORECASE)


class Admission:
    """Whether readings may count in an order. Each method raises `Refusal` if one may not."""

    def __init__(self, order: Order) -> None:
        self.order, self.reference = order, measured_reference(order)
        self._rules: dict[int | None, Specification] = {}

    def rules(self, version: Version | None) -> Specification:
        key = version.pk if version else None
        if key not in self._rules:
            self._rules[key] = rules_with(self.order, version, self.reference)
        return self._rules[key]

    def under(self, reading: Reading, version: Version | None) -> None:
        self.order.standard.admit(reading, self.rules(version))

    def for_sample(self, reading: Reading, sample: Sample | None) -> None:
        """None is a new sample."""
        self.under(reading, sample.specification if sample else self.order.specification)

    def as_reference(self, reading: Reading) -> None:
        rules = replace(self.order.rules_of(self.order.specification), reference=self.reference)
        self.order.standard.admit(reading, rules)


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


def instrument_named(model: str, serial: str) -> str:
    return " № ".join(filter(None, (model, serial))) if model not in ("", serial) else f"№ {serial}"


def instrument_mismatch(stated: str, instrument: Instrument, serial: str = "") -> bool:
    """Whether a file's words name another instrument. Naming none contradicts nothing."""
    if serial:
        shorter, longer = sorted((folded(serial), folded(instrument.serial)), key=len)
        return shorter != longer and (len(shorter) <= _SHORTEST_WORD or shorter not in longer)
    words = [folded(word) for word in re.findall(r"[^\s,;:()/№#]+", stated)]
    if not words or folded(instrument.serial) in words:
        return False
    if _SERIAL.search(stated):
        return True
    # Words with a digit are models and serial numbers; with none, only a maker can be told.
    telling = [word for word in words if any(map(str.isdigit, word))] or words
    own, model = folded(f"{instrument.maker} {instrument.model}"), folded(instrument.model)
    return model not in folded(stated) and not any(
        len(word) >= _SHORTEST_WORD and word in own for word in telling
    )


def geometry_faults(order: Order, instrument: Instrument, geometries: set[str]) -> list[str]:
    """An instrument that lists no geometries is not held to any."""
    if not order.standard.uses_geometry or not instrument.geometries:
        return []
    text = _("%(instrument)s has no geometry %(geometry)s, according to its record.")
    strange = sorted(geometries - {"", *instrument.geometries})
    return [text % {"instrument": instrument, "geometry": geometry} for geometry in strange]
