"""The rows of a file's preview: which readings to take, and where they go."""

from collections.abc import Sequence
from pathlib import PurePath

from colorimetry.messages import Refusal
from colorimetry.preview import describe
from colorimetry.readings import Reading
from labsite.orders.intake import naming, plans, samples
from labsite.orders.models import Measurement, Order, Upload
from labsite.orders.models.sample import NAME_LENGTH

_STEM_LENGTH = 60


def rows_for(
    upload: Upload, order: Order, as_read: Sequence[Reading], plan: plans.Plan
) -> list[plans.Row]:
    """What a person has arranged in an earlier preview of the file stays as they left it."""
    existing = samples.samples_by_name(order)
    readings = [plans.completed(reading, plan) for reading in as_read]
    names = [reading.name[:NAME_LENGTH].strip() for reading in readings]
    earlier = upload.rows if [row["name"] for row in upload.rows] == names else []
    # A name that is already a sample's is never split.
    places = [(row["sample"], row["position"]) for row in earlier] or [
        (name, "") if name in existing else place
        for name, place in zip(names, naming.propose(names), strict=True)
    ]
    left_out = {n for n, row in enumerate(earlier) if not row["taken"] and not row["refusal"]}
    rows: list[plans.Row] = []
    for index, (source, look) in enumerate(zip(as_read, describe(readings), strict=True)):
        (sample, position), refusal = places[index], None
        try:
            samples.admit(order, readings[index], existing.get(sample))
        except Refusal as error:
            refusal = error.message.to_json()
        rows.append(
            {
                "name": names[index],
                "taken": refusal is None and index not in left_out,
                "sample": sample,
                "position": position,
                "refusal": refusal,
                "swatch": look["swatch"],
                "lab": look["lab"],
                "agreement": look["agreement"],
                "geometry": source.geometry,
                "specular": source.specular,
                "time": source.measured_at.isoformat() if source.measured_at else None,
            }
        )
    return rows


def stem_of(upload: Upload) -> str:
    return PurePath(upload.name).stem[:_STEM_LENGTH]


def _places_elsewhere(upload: Upload, order: Order) -> set[tuple[str, str]]:
    """The samples and positions that the order's measurements and other new files have."""
    counted = Measurement.objects.counted_in(order)
    places = set(counted.values_list("sample__name", "position"))
    for rows in order.uploads.pending().exclude(pk=upload.pk).values_list("rows", flat=True):
        places |= {(row["sample"], row["position"]) for row in rows if row["taken"]}
    return places


def keep_apart(upload: Upload, order: Order, rows: list[plans.Row]) -> None:
    """Under the order's lock. Instruments name readings "1", "2"… in every file, so a name joins
    another file's sample only where it states a position that the sample does not have yet."""
    places = _places_elsewhere(upload, order)
    used = {sample for sample, _position in places}
    clashing = {
        row["sample"]
        for row in rows
        if row["sample"] in used
        and (not row["position"] or (row["sample"], row["position"]) in places)
    }
    stem = stem_of(upload)
    renamed = {}
    for sample in clashing:
        head = sample[: NAME_LENGTH - 2 * _STEM_LENGTH]
        name = f"{head} ({stem})"
        renamed[sample] = f"{head} ({stem}, {upload.pk})" if name in used else name
    for row in rows:
        row["sample"] = renamed.get(row["sample"], row["sample"])
