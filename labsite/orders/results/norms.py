"""What an order's samples are held to, in a line: the reference, the conditions and the limits."""

from dataclasses import dataclass

from colorimetry.methods import Job, Specification
from colorimetry.methods.further import with_asked
from labsite.orders.models import Order
from labsite.orders.results.reference import measured_reference, rules_with, takes_measured
from labsite.specifications.models import Version
from labsite.specifications.references import Colour, colours_of
from labsite.specifications.wording import StatedLimit, is_of_exposure, stated_limit
from labsite.ui.methods import stated_options


@dataclass(frozen=True)
class Norm:
    """`is_measured` says that the reference is the order's own."""

    version: Version | None
    rules: Specification
    reference_name: str
    is_measured: bool
    colour: Colour | None
    conditions: list[tuple[str, str]]
    limits: list[StatedLimit]


def norm_of(
    order: Order, version: Version | None, *, has_reference: bool, is_exposed: bool = False
) -> Norm:
    method = version.judged_by(order.standard) if version else order.standard
    measured = measured_reference(order) if has_reference else []
    is_measured = bool(measured) and takes_measured(order, version)
    rules = rules_with(order, version, measured)
    asking = Job(order.method, [], conditions=order.conditions)
    rules = with_asked(method, rules, asking, judged=version is not None)
    expected = method.expects(rules.conditions)
    usual = [option for option in method.conditions if not option.advanced]
    is_exposed = is_exposed or is_of_exposure(rules, method)
    return Norm(
        version,
        rules,
        order.reference_name if is_measured else version.reference_name if version else "",
        is_measured,
        colours_of([rules.reference], expected)[0] if rules.reference else None,
        stated_options(usual, rules.conditions),
        [
            stated_limit(limit, method, rules.conditions, in_exposure=is_exposed)
            for limit in rules.limits
        ],
    )
