from collections import defaultdict
from zoneinfo import ZoneInfo

from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

BATCH = 500


def count_days(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    laboratory = apps.get_model("accounts", "Laboratory")
    zone = ZoneInfo((laboratory.objects.first() or laboratory()).time_zone)
    issued = apps.get_model("orders", "Order").objects.filter(issued_at__isnull=False)
    by_days = defaultdict(list)
    for pk, received_on, issued_at in issued.values_list("pk", "received_on", "issued_at"):
        by_days[(issued_at.astimezone(zone).date() - received_on).days].append(pk)
    for days, keys in by_days.items():
        for start in range(0, len(keys), BATCH):
            issued.filter(pk__in=keys[start : start + BATCH]).update(days_taken=days)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_requisites_and_rules"), ("orders", "0003_number_samples")]

    operations = [
        migrations.AddField(
            model_name="order",
            name="days_taken",
            field=models.IntegerField(blank=True, editable=False, null=True),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                fields=["days_taken", "id", "issued_at", "state"], name="turnaround"
            ),
        ),
        migrations.RunPython(count_days, migrations.RunPython.noop),
    ]
