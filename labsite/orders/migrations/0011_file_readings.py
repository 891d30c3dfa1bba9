import django.db.models.deletion
from django.db import migrations, models

PROTECT = django.db.models.deletion.PROTECT


class Migration(migrations.Migration):
    dependencies = [("orders", "0010_blanks")]

    operations = [
        migrations.AlterModelTable("ReadingHabit", "orders_readinghabit"),
        migrations.RenameModel("ReadingHabit", "SavedAnswers"),
        migrations.RenameField("upload", "turn", "revision"),
        migrations.RemoveField("upload", "last_number"),
        migrations.AddField("upload", "answers", models.JSONField(default=dict)),
        migrations.AddField("upload", "reason", models.TextField(blank=True, default="")),
        migrations.AddField(
            "upload",
            "corrects",
            models.ForeignKey(
                "orders.upload", on_delete=PROTECT, null=True, related_name="corrections"
            ),
        ),
        migrations.AddField("measurement", "number", models.PositiveIntegerField(null=True)),
        migrations.AddField("measurement", "is_replaced", models.BooleanField(default=False)),
        migrations.CreateModel(
            name="FileReading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.TextField()),
                ("quantity", models.CharField(max_length=15)),
                ("geometry", models.CharField(blank=True, max_length=60)),
                ("specular", models.CharField(blank=True, max_length=60)),
                ("wavelengths", models.BinaryField()),
                ("values", models.BinaryField()),
                ("stated", models.JSONField(default=dict)),
                ("number", models.PositiveIntegerField()),
                (
                    "upload",
                    models.ForeignKey(
                        "orders.upload", on_delete=PROTECT, db_index=False, related_name="readings"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("upload", "number"), name="one_reading")
                ]
            },
        ),
    ]
