"""Files that wait on the sheet, or to be imported, keep all that was decided of them."""

from typing import Any

from django.db import migrations

WAITING = ("reading", "ready", "importing", "failed")
AS_READ: dict[str, Any] = {
    "name": "",
    "batch": "",
    "geometry": "",
    "specular": "",
    "time": None,
    "is_standard": False,
    "swatch": "",
    "lab": None,
    "look": None,
    "agreement": [],
    "refusal": None,
}
PLACED = {
    "taken": True,
    "sample": "",
    "position": "",
    "is_reference": False,
    "stage": None,
    "backing": "",
}


def carried(old: dict, is_confirmed: bool, sample_keys: dict) -> dict:
    row = {name: old.get(name, empty) for name, empty in AS_READ.items()}
    placed = {name: old.get(name, empty) for name, empty in PLACED.items()}
    # The first release did not say which rows a person had arranged.
    row["choice"] = dict(placed) if is_confirmed or old.get("is_fixed", True) else {}
    if row["refusal"] and not placed["taken"]:
        row["choice"].pop("taken", None)
    if is_confirmed and placed["taken"]:
        number = old.get("number")
        row["place"] = placed | {"sample_id": sample_keys.get(number), "rank": number or 0}
    return row | {"replaces": None}


def carry_over(apps: Any, schema_editor: Any) -> None:
    uploads, samples = (apps.get_model("orders", name).objects for name in ("Upload", "Sample"))
    for upload in uploads.filter(state__in=WAITING).iterator(chunk_size=20):
        is_confirmed = upload.state == "importing"
        own = samples.filter(order=upload.order_id) if is_confirmed else samples.none()
        keys = dict(own.values_list("number", "pk"))
        upload.rows = [carried(row, is_confirmed, keys) for row in upload.rows]
        doubts = upload.preview.pop("against_habit", [])
        remembered = {doubt["code"].partition(".")[0] for doubt in doubts}
        upload.answers = {
            name: getattr(upload, name)
            for name in ("quantity", "scale", "layout")
            if getattr(upload, name) and name not in remembered
        }
        if upload.preview:
            upload.preview = {
                "instruments": [],
                **upload.preview,
                "doubts": doubts,
                "questions": [],
            }
        if upload.plan:
            upload.plan = {"stage": None, "backing": "", **upload.plan}
        upload.save(update_fields=["rows", "answers", "preview", "plan"])


class Migration(migrations.Migration):
    dependencies = [("orders", "0011_file_readings")]

    operations = [migrations.RunPython(carry_over)]
