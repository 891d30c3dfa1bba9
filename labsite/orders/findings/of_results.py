"""What the results themselves show."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.translation import gettext as _

from colorimetry.preview import describe
from labsite.orders.findings.case import Case
from labsite.orders.findings.finding import DEVIATION, WARNS, Finding
from labsite.orders.models import Measurement
from labsite.orders.results.summary import ANOTHER_COLOUR, Cause
from labsite.specifications.models import Version
from labsite.specifications.nearest import nearest_to
from labsite.ui.words import spell


def _in_words(case: Case, cause: Cause) -> str:
    if cause["is_same"]:
        is_all = cause["count"] == case.calculation.sample_count
        return spell(cause["message"]) + ("" if is_all else f" ({case.named(cause)})")
    first = case.names.get(int(cause["keys"][0]), "")
    text = f"{first}: {spell(cause['message'])}"
    if cause["count"] > 1:
        others = case.named({"count": cause["count"] - 1, "keys": cause["keys"][1:]})
        text += " " + _("The like holds for: %(names)s.") % {"names": others}
    return text


def deviations(case: Case) -> Iterator[Finding]:
    if case.calculation.sample_count:
        for message in case.calculation.deviations:
            yield Finding("method_deviation", DEVIATION, spell(message))
    for cause in case.summary["deviations"]:
        yield Finding("sample_deviation", DEVIATION, _in_words(case, cause), case.url_of(cause))


def warnings(case: Case) -> Iterator[Finding]:
    """The calculation's own, each under its code."""
    for cause in case.summary.get("warnings", ()):
        code = cause["message"]["code"].removeprefix("warning.")
        is_of_order = code == "condition_ignored" and case.order.is_open
        url = reverse("orders:edit", args=[case.order.pk]) if is_of_order else case.url_of(cause)
        yield Finding(code, WARNS, _in_words(case, cause), url)


def _nearest(case: Case, sample_id: int) -> Version | None:
    order = case.order
    point = Measurement.objects.counted_in(order).filter(sample=sample_id).order_by("pk").first()
    lab = describe([point.reading])[0]["lab"] if point else None
    match = nearest_to(lab, customer_id=order.customer_id, method=order.method) if lab else None
    if not match or not point or not point.sample or match.distance >= ANOTHER_COLOUR:
        return None
    own = point.sample.specification
    return None if own and own.specification == match.specification else match.specification.current


def far_from_reference(case: Case) -> Iterator[Finding]:
    far = case.summary["far"]
    if not far["count"]:
        return
    text = _(
        "So far from the norm that the specification or the file's scale may be wrong: %(names)s."
    )
    text, url = text % {"names": case.named(far)}, case.url
    if nearest := _nearest(case, int(far["keys"][0])):
        text += " " + _("The nearest is “%(name)s”.") % {"name": nearest.name}
        ticked = "&".join(f"tick={key}" for key in far["keys"])
        url = f"{url}?{ticked}&specification={nearest.pk}"
    yield Finding("wrong_specification", WARNS, text, url)


def unjudged(case: Case) -> Iterator[Finding]:
    text = _("Not judged: %(cause)s")
    for cause in case.summary["unjudged"]:
        if cause["message"]["code"] == "reason.no_value":
            continue  # `of_values` tells of it.
        url = case.url if case.calculation.is_under_way else f"{case.url}?verdict=unjudged"
        yield Finding("unjudged", WARNS, text % {"cause": _in_words(case, cause)}, url)
    for lot in case.calculation.lots:
        for message in lot["details"].get("reasons", ()) if lot["verdict"] == "unjudged" else ():
            yield Finding("unjudged", WARNS, text % {"cause": spell(message)}, f"{case.url}#lots")


def doubtful(case: Case) -> Iterator[Finding]:
    if (near := case.summary["near_limit"])["count"]:
        text = _("Past the warning level: %(names)s.") % {"names": case.named(near)}
        yield Finding("near_limit", WARNS, text, case.url_of(near))
    if (scattered := case.summary["scattered"])["count"]:
        text = _("The points of these samples differ noticeably. Check that each is one sample:")
        yield Finding(
            "scattered", WARNS, f"{text} {case.named(scattered)}.", case.url_of(scattered)
        )
