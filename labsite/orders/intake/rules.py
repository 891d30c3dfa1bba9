"""What an order expects of its readings, and what it may take."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.formats.core.interpretation import QUANTITIES, SCALES
from colorimetry.messages import Refusal
from colorimetry.methods import Method, Specification
from colorimetry.methods.modes import OPPOSITE, by_specular
from colorimetry.methods.validation import option_problems
from colorimetry.objects import plain
from colorimetry.plausibility import check_emission
from colorimetry.preview import lab_of
from colorimetry.readings import Reading
from colorimetry.rendering import render_lamps
from labsite.equipment.models import Instrument
from labsite.orders.models import Order, Sample
from labsite.orders.results.reference import measured_reference, rules_with
from labsite.specifications.models import Version
from labsite.ui.words import spell

CHOICES = {"quantity": QUANTITIES, "scale": SCALES}


def expected_of(order: Order) -> dict[str, Any]:
    return order.standard.expects(order.rules_of(order.specification).conditions)


def series_asked(order: Order) -> list[str]:
    """Of "stage" and "backing", those by which the order tells a sample's readings apart."""
    rules = order.rules_of(order.specification)
    asked = {limit.characteristic for limit in rules.limits}
    asked.update(rules.conditions.get("further", ()), order.conditions.get("further", ()))
    is_exposed = rules.conditions.get("exposure") or any(k.startswith("change_") for k in asked)
    return ["stage"] * bool(is_exposed) + ["backing"] * ("contrast" in asked)


def looks_of(readings: Sequence[Reading], order: Order) -> list[Any]:
    """For each, L*, a*, b* under the order's conditions, or a lamp's CCT, Duv and Ra, or None."""
    expected = expected_of(order)
    if expected["quantity"] != "emission":
        lab = plain(lab_of(readings, expected["illuminant"], expected["observer"]))
        return [None if None in row else row for row in lab]
    sound = {}
    for index, reading in enumerate(readings):
        with suppress(Refusal):
            check_emission(reading)
            sound[index] = [reading]
    lamps = render_lamps(list(sound.values())) if sound else None
    figures = map(plain, (lamps.cct, lamps.duv, lamps.ra)) if lamps else ()
    looks = {index: look for index, *look in zip(sound, *figures, strict=True)}
    return [looks.get(index) for index in range(len(readings))]


class Admission:
    """Whether readings may count in an order. Each method raises `Refusal` if one may not."""

    def __init__(self, order: Order, *, with_reference: bool = True) -> None:
        self.order, self.reference = order, measured_reference(order) if with_reference else []
        self._rules: dict[int | None, Specification] = {}
        self._methods: dict[int | None, Method] = {}

    def rules(self, version: Version | None) -> Specification:
        key = version.pk if version else None
        if key not in self._rules:
            self._rules[key] = rules_with(self.order, version, self.reference)
        return self._rules[key]

    def reference_look(self, version: Version | None, specular: str = "") -> Any:
        """None if there is no reference, or it is judged under other conditions than the order."""
        rules = self.rules(version)
        is_alike = self.order.standard.expects(rules.conditions) == expected_of(self.order)
        found = self._in_mode([rules.reference, rules.other_reference], specular)
        return looks_of([found], self.order)[0] if found and is_alike else None

    def _in_mode(self, readings: Sequence[Reading | None], specular: str) -> Reading | None:
        """The first in this specular mode. What states none is in the order's own."""
        own = expected_of(self.order).get("specular", "")
        of_own, others = by_specular(filter(None, readings), own)
        return next(iter(others if specular == OPPOSITE.get(own) else of_own), None)

    def _method(self, version: Version | None) -> Method:
        key = version.pk if version else None
        if key not in self._methods:
            standard = self.order.standard
            self._methods[key] = version.judged_by(standard) if version else standard
        return self._methods[key]

    def under(self, reading: Reading, version: Version | None, *, spare: bool = False) -> None:
        """A `spare` one has the other specular mode beside it, so no limit need ask for its own."""
        self._method(version).admit(reading, self.rules(version), spare=spare)

    def for_sample(self, reading: Reading, sample: Sample | None, *, spare: bool = False) -> None:
        """None is a new sample."""
        version = sample.specification if sample else self.order.specification
        self.under(reading, version, spare=spare)

    def as_reference(self, reading: Reading, *, spare: bool = False) -> None:
        version, measured = (
            self.order.specification,
            self._in_mode(self.reference, reading.specular),
        )
        rules = replace(self.order.rules_of(version), reference=measured, other_reference=None)
        self._method(version).admit(reading, rules, spare=spare)


def has_both_modes(stated: Iterable[str]) -> bool:
    return set(stated) >= OPPOSITE.keys()


def require_offered(version: Version | None, order: Order) -> None:
    offered = Version.objects.offered(order.customer_id, order.method)
    if version and not offered.filter(pk=version.pk).exists():
        text = _(
            "This specification is retired or superseded, or is for another customer or method."
        )
        raise ValidationError({"specification": text})


def require_valid_details(details: dict[str, Any], order: Order) -> None:
    if problems := option_problems(order.standard.sample_details, details):
        raise ValidationError({"details": [spell(message) for _key, message in problems]})


def require_instrument(instrument: Instrument, order: Order) -> None:
    if not Instrument.objects.for_method(order.method).filter(pk=instrument.pk).exists():
        text = _("This instrument is retired, or of a kind that the method does not use.")
        raise ValidationError({"instrument": text})
