"""Values of the laboratory's own characteristics that are missing, pooled or left out."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, WARNS, Finding, some
from labsite.orders.intake.values import Held
from labsite.orders.models import TypedValue
from labsite.orders.models.value import entry_of


def findings(case: Case) -> Iterator[Finding]:
    held: Held = defaultdict(list)
    for value in TypedValue.objects.counted_in(case.order) if case.circumstances.has_values else ():
        held[value.sample_id, value.characteristic_id].append(value)
    for key in case.circumstances.characteristics:
        for rule in (_missing, _without_equipment, _pooled):
            yield from rule(case, held, key)
    if case.circumstances.characteristics:
        yield from _left_with_readings(case)


def _text_and_url(case: Case, text: str, key: int, names: list[str]) -> tuple[str, str]:
    text %= {"name": case.circumstances.characteristics[key].name, "names": some(names)}
    return text, f"{case.url}#results"


def _missing(case: Case, held: Held, key: int) -> Iterator[Finding]:
    """Samples with a limit and no value: it would drop out of the verdict unnoticed."""
    item = case.circumstances.characteristics[key]
    asked = {
        pk: limit.requirement
        for pk, version in case.circumstances.versions.items()
        for limit in version.rules.limits
        if limit.characteristic == item.key
    }
    names = [
        name
        for pk, name, version in case.listed
        if version in asked
        for entry in [entry_of(held[pk, key], asked[version])]
        if entry is None or (entry.text and entry.conforms is None)
    ]
    text = _("“%(name)s” has no result for: %(names)s. Enter it, or mark it as not tested.")
    if names:
        yield Finding("value_missing", BLOCKS, *_text_and_url(case, text, key, names))


def _without_equipment(case: Case, held: Held, key: int) -> Iterator[Finding]:
    """Values with no equipment of the kind needed, which may have been set since."""
    item = case.circumstances.characteristics[key]
    if not item.equipment_kind_id:
        return
    suitable = set(item.instruments().values_list("pk", flat=True))
    names = [
        name
        for pk, name in case.names.items()
        if any(not one.not_tested and one.instrument_id not in suitable for one in held[pk, key])
    ]
    text = _("“%(name)s” needs its kind of equipment. Name it for the values of: %(names)s.")
    if names:
        yield Finding("value_without_equipment", BLOCKS, *_text_and_url(case, text, key, names))


def _pooled(case: Case, held: Held, key: int) -> Iterator[Finding]:
    """Results pooled from separate values: after a merge, or where a file adds to a typed one."""
    names = [
        name
        for pk, name in case.names.items()
        for tested in [[value for value in held[pk, key] if not value.not_tested]]
        if len(tested) > 1 and not all(value.measurement_id for value in tested)
    ]
    text = _("“%(name)s” joins values that were entered apart, for: %(names)s.")
    if names:
        yield Finding("values_pooled", WARNS, *_text_and_url(case, text, key, names))


def _left_with_readings(case: Case) -> Iterator[Finding]:
    """Whoever excluded a spectrum may not have meant the figure in its row."""
    standing = case.order.typed_values.filter(exclusion_reason="", sample__is_excluded=False)
    left = standing.filter(measurement__is_replaced=False).exclude(measurement__exclusion_reason="")
    if names := [str(value) for value in left.select_related("sample", "characteristic")]:
        text = _("These values are left out with their excluded readings: %(names)s.")
        yield Finding("values_left_out", WARNS, text % {"names": some(names)}, case.url)
