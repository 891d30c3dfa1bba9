from typing import Any

from django.conf import settings
from django.db import migrations, models


def ask_for_a_recount(apps: Any, schema_editor: Any) -> None:
    """Stored results are not read here: a worker does it, while the site runs."""
    apps.get_model("dashboard", "Series").objects.update(drifting="")
    latest = apps.get_model("dashboard", "Tally").objects.aggregate(key=models.Max("order"))["key"]
    if latest:
        jobs = apps.get_model("jobs", "Job").objects
        jobs.create(work="dashboard.recount", subject=latest, queue="calculations")


class Migration(migrations.Migration):
    dependencies = [
        ("jobs", "0003_failures"),
        ("accounts", "0003_blanks"),
        ("dashboard", "0003_results_without_instrument"),
        ("equipment", "0004_allowed_conditions"),
        ("orders", "0016_receipt"),
        ("specifications", "0003_own_characteristics"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="batch",
            name="purpose",
            field=models.CharField(
                choices=[("protocol", "for a protocol"), ("control", "routine control")],
                default="protocol",
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="batch",
            name="sequence",
            field=models.BigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="batch",
            name="swatch",
            field=models.CharField(blank=True, default="", max_length=7),
        ),
        migrations.AddField(
            model_name="series",
            name="recent",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="series",
            name="swatch",
            field=models.CharField(blank=True, default="", max_length=7),
        ),
        migrations.AddField(
            model_name="tally",
            name="causes",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="tally",
            name="purpose",
            field=models.CharField(
                choices=[("protocol", "for a protocol"), ("control", "routine control")],
                default="protocol",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="batch",
            name="name",
            field=models.CharField(blank=True, max_length=300),
        ),
        migrations.AddIndex(
            model_name="batch",
            index=models.Index(
                fields=["series", "tested_on", "sequence"], name="batches_in_sequence"
            ),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                condition=models.Q(("purpose", "control")),
                fields=["tested_on"],
                name="unsigned_tallies",
            ),
        ),
        migrations.RunPython(ask_for_a_recount, migrations.RunPython.noop),
    ]
