from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_forms_access_and_registry"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="protocol",
            index=models.Index(
                fields=["state", "rechecked_by", "is_outdated", "registry_number"],
                name="protocols_to_attend",
            ),
        ),
    ]
