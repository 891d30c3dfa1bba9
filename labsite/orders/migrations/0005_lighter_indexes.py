from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_requisites_and_rules"),
        ("equipment", "0002_rooms_and_budgets"),
        ("orders", "0004_days_taken"),
        ("reports", "0004_lighter_indexes"),
        ("specifications", "0002_physical_reference"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="order",
            name="turnaround",
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(
                    ("days_taken__isnull", False), models.Q(("state", "withdrawn"), _negated=True)
                ),
                fields=["days_taken", "issued_at", "id"],
                name="turnaround",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(fields=["customer", "id"], name="orders_by_customer"),
        ),
    ]
