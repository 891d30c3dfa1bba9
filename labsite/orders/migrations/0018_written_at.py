from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0017_batches_in_sequence"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="written_at",
            field=models.DateTimeField(null=True),
        ),
    ]
