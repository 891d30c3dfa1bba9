from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0003_dashboard_index"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="protocol",
            index=models.Index(
                fields=["customer_id", "state", "withdrawn_before_issue", "access_ended"],
                name="protocols_of_customer",
            ),
        ),
    ]
