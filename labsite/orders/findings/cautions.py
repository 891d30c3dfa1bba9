"""What a technician should weigh before confirming a file."""

from collections import Counter

from django.utils.translation import gettext as _

from labsite.equipment import fitness
from labsite.orders.intake import matching
from labsite.orders.intake.rules import geometry_faults
from labsite.orders.intake.uploading import days_of
from labsite.orders.models import Order, Upload, UploadState
from labsite.ui.words import spell

_MOST_NAMED = 3


def refusals_in(upload: Upload) -> list[tuple[str, str]]:
    """Each cause once, with its tone. It is no fault if the other specular mode is taken."""
    taken = {row["name"] for row in upload.rows if row["taken"]}
    causes = Counter(
        ("" if row["name"] in taken else "error", spell(row["refusal"]))
        for row in upload.rows
        if row["refusal"]
    )
    text = _("Readings not taken: %(count)s. %(cause)s")
    return [
        (tone, text % {"count": count, "cause": cause})
        for (tone, cause), count in causes.most_common(_MOST_NAMED)
    ]


def _of_samples(upload: Upload, order: Order, used: set[str]) -> list[str]:
    taken, found = [row for row in upload.rows if row["taken"]], []
    if joined := sorted({row["sample"] for row in taken} & used):
        text = _(
            "These samples have other readings too, and will be calculated from all of "
            "them together: %(names)s."
        )
        found.append(text % {"names": _some(joined)})
    suffix = f" ({matching.stem_of(upload)}"
    if apart := sorted(
        {row["sample"] for row in taken if suffix in row["sample"] and suffix not in row["name"]}
    ):
        text = _(
            "The order already has samples of the same names, so these are kept apart: "
            "%(names)s. To add to a sample, give its exact name."
        )
        found.append(text % {"names": _some(apart)})
    if upload.instrument:
        geometries = {row["geometry"] or upload.plan["geometry"] for row in taken}
        found += geometry_faults(order, upload.instrument, geometries)
    return found


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + ("…" if len(names) > _MOST_NAMED else "")


def _of_days(upload: Upload, order: Order) -> list[str]:
    days = days_of(upload)
    if not days or not upload.instrument:
        return []
    found = fitness.blockers(upload.instrument, days)
    if min(days) < order.received_on:
        text = _("A measurement of %(day)s is earlier than the receipt of the samples.")
        found.append(text % {"day": f"{min(days):%d.%m.%Y}"})
    if not found:
        return []
    found.append(_("The order could not be submitted with these measurements."))
    if upload.plan["file_dates"] and any(row["time"] for row in upload.rows):
        found.append(_("If the instrument's clock is wrong, untick the file's dates."))
    return [" ".join(found)]


def cautions_for(upload: Upload, order: Order, used: set[str]) -> list[str]:
    """`used` names the samples that have readings from elsewhere."""
    found = _of_days(upload, order) + _of_samples(upload, order, used)
    if upload.instrument:
        found += map(spell, fitness.shortfalls_for(upload.instrument, order.standard))
    twins = Upload.objects.filter(file=upload.file, state=UploadState.DONE).exclude(order=order)
    if numbers := list(twins.values_list("order__number", flat=True).distinct()[:_MOST_NAMED]):
        text = _("The very same file is already in another order: %(numbers)s.")
        found.append(text % {"numbers": ", ".join(numbers)})
    for guess in upload.preview["against_habit"]:
        text = _(
            "The file is read as was last confirmed for this instrument. Without that, the "
            "program would have guessed “%(guess)s”. Check which is right."
        )
        found.append(text % {"guess": spell(guess)})
    if differing := sum(
        not all(item["agrees"] for item in row["agreement"]) for row in upload.rows
    ):
        text = _(
            "The instrument's own results differ from ours in %(count)s of the readings. "
            "Check the quantity, the scale and the instrument's settings."
        )
        found.append(text % {"count": differing})
    return found
