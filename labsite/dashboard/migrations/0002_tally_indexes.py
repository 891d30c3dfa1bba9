from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_requisites_and_rules"),
        ("dashboard", "0001_initial"),
        ("equipment", "0002_rooms_and_budgets"),
        ("orders", "0003_number_samples"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                fields=["tested_on", "verdict", "instrument", "samples"],
                name="tallies_by_tested_on",
            ),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                fields=["failed_limits", "verdict", "tested_on", "instrument", "samples"],
                name="tallies_by_failed_limits",
            ),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                fields=["customer", "verdict", "tested_on", "instrument", "samples"],
                name="tallies_by_customer",
            ),
        ),
        migrations.AddIndex(
            model_name="tally",
            index=models.Index(
                fields=["product", "verdict", "tested_on", "instrument", "samples"],
                name="tallies_by_product",
            ),
        ),
    ]
