"""What the order says of its product, its samples and its reference."""

import re
from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry import delta_e_76
from colorimetry.readings import Reading
from colorimetry.rounding import format_number
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import BLOCKS, DEVIATION, WARNS, Finding, some
from labsite.orders.findings.mismatches import near_pairs
from labsite.orders.intake import samples
from labsite.orders.intake.names import folded
from labsite.orders.models import Order
from labsite.orders.results.reference import measured_reference, takes_measured
from labsite.specifications.models import Version
from labsite.specifications.references import colours_of
from labsite.ui.words import language


def required_fields(case: Case) -> Iterator[Finding]:
    order = case.order
    is_unsaid = order.standard.needs_preparation and not order.preparation
    if is_unsaid and (not case.names or case.samples.filter(preparation="").exists()):
        text = _("Fill in: %(field)s.") % {"field": _("preparation of the samples")}
        yield Finding("blank_preparation", BLOCKS, text, case.field_url("preparation"))
    # ISO/IEC 17025, 7.8.5.
    if not order.sampled_by_customer and not order.sampling.strip():
        text = _("The laboratory took the samples: say when, where and by what method.")
        yield Finding("blank_sampling", BLOCKS, text, case.field_url("sampling"))


def own_fields(case: Case) -> Iterator[Finding]:
    blank = case.order.blank
    if empty := [label for label in blank.fields if not case.order.own_fields.get(label)]:
        text = _("The blank “%(blank)s” has fields that are not filled in: %(names)s.")
        text %= {"blank": blank.name, "names": ", ".join(empty)}
        yield Finding("own_fields_empty", WARNS, text, case.field_url("product"))


def receipt(case: Case) -> Iterator[Finding]:
    days = case.circumstances.all_days
    if days and days[0] < case.order.received_on:
        text = _("A measurement of %(day)s is earlier than the receipt of the samples.")
        text %= {"day": f"{days[0]:%d.%m.%Y}"}
        yield Finding("before_receipt", BLOCKS, text, case.field_url("received_on"))
    if days and case.order.disposed_on and case.order.disposed_on < days[-1]:
        text = _("A measurement of %(day)s is later than the return or disposal of the samples.")
        text %= {"day": f"{days[-1]:%d.%m.%Y}"}
        url = f"{reverse('orders:receipt', args=[case.order.pk])}#id_disposed_on"
        yield Finding("after_disposal", WARNS, text, url)


def _words(name: str) -> set[str]:
    return {folded(word) for word in re.findall(r"[^\W\d_]+|\d+", name)}


def _is_of(product: str, specification: str) -> bool:
    """One name may say more than the other, such as a colour or a grade, but nothing different."""
    first, second = _words(product), _words(specification)
    return first <= second or second <= first


def other_product(case: Case) -> Iterator[Finding]:
    """A specification that is named for another product. It is printed if this one has its own.

    Else the two may only be named in different ways, as one by its grade and one by its colour.
    """
    order, versions = case.order, case.circumstances.versions
    used = [versions[pk].name for pk in sorted(versions)]
    if not (others := [name for name in used if not _is_of(order.product, name)]):
        return
    offered = Version.objects.offered(order.customer_id, order.method)
    has_own = any(_is_of(order.product, name) for name in offered.values_list("name", flat=True))
    for name in others:
        text = _("The product is “%(product)s”, but the specification is for “%(other)s”.")
        text %= {"product": order.product, "other": name}
        weight = DEVIATION if has_own else WARNS
        yield Finding("other_product", weight, text, case.field_url("product"))


def _replacement(order: Order, version: Version, measured: Reading) -> str:
    text = _("In place of the reference of “%(name)s”, one measured in these tests is used.")
    text %= {"name": version.name}
    both = [reading for reading in (version.rules.reference, measured) if reading]
    given, used = colours_of(both, order.standard.expects(version.rules.conditions))
    if given.lab and used.lab:
        apart = format_number(float(delta_e_76(given.lab, used.lab)), 2, language())
        text += " " + _("They differ by ΔE*ab = %(value)s.") % {"value": apart}
    return text


def reference(case: Case) -> Iterator[Finding]:
    """The order's own reference: else a batch could be held to its own panel unnoticed."""
    order, url = case.order, f"{case.url}#reference"
    if not case.circumstances.reference_days:
        return
    if not (measured := measured_reference(order)):
        text = _("The readings of the order's reference do not suit its conditions. Exclude them.")
        yield Finding("reference_unusable", BLOCKS, text, url)
        return
    versions = [version for _pk, version in sorted(case.circumstances.versions.items())]
    replaced = [item for item in versions if takes_measured(order, item) and item.rules.reference]
    for version in replaced:
        yield Finding(
            "reference_replaced", DEVIATION, _replacement(order, version, measured[0]), url
        )
    if not order.reference_name:
        text = _("The reference measured in this order has no name for the protocol.")
        weight = BLOCKS if replaced else WARNS
        yield Finding("reference_unnamed", weight, text, case.field_url("reference_name"))


def reference_doubts(case: Case) -> Iterator[Finding]:
    is_measured = bool(case.circumstances.reference_days)
    for version in case.circumstances.versions.values():
        if not (is_measured and takes_measured(case.order, version)):
            for text in version.reference_doubts():
                yield Finding("reference_in_doubt", WARNS, text, version.get_absolute_url())


def specifications(case: Case) -> Iterator[Finding]:
    order = case.order
    for old in samples.superseded_versions(order):
        text = _("The order uses %(old)s, and there is a newer version.") % {"old": old}
        yield Finding(
            "newer_version", WARNS, text, reverse("orders:move_versions", args=[order.pk])
        )
    if names := [name for _pk, name, version in case.listed if version != order.specification_id]:
        text = _("Not judged by the order's specification: %(names)s.") % {"names": some(names)}
        yield Finding("judged_otherwise", WARNS, text, case.url)


def names_alike(case: Case) -> Iterator[Finding]:
    if pairs := near_pairs(case.names.values()):
        text = _("These names differ only by case or a letter: %(names)s. Is it one sample?")
        text %= {"names": some(f"«{first}» / «{second}»" for first, second in pairs)}
        ticked = "&".join(f"tick={pk}" for pk, name in case.names.items() if name in pairs[0])
        yield Finding("names_alike", WARNS, text, f"{case.url}?{ticked}")
