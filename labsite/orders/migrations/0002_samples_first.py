import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import labsite.clock
import labsite.orders.models.fields
import reports.files


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0002_rooms_and_budgets"),
        ("orders", "0001_initial"),
        ("specifications", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attachment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("file", reports.files.StoredFileField(max_length=100)),
                ("size", models.PositiveIntegerField()),
                ("note", models.CharField(blank=True, max_length=300, verbose_name="note")),
                ("added_at", models.DateTimeField(default=labsite.clock.now)),
                ("is_removed", models.BooleanField(default=False)),
            ],
            options={
                "verbose_name": "attachment",
            },
        ),
        migrations.CreateModel(
            name="SavedLayout",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("shape", models.CharField(max_length=200)),
                ("layout", models.JSONField()),
                ("saved_at", models.DateTimeField(default=labsite.clock.now)),
            ],
        ),
        migrations.AddField(
            model_name="measurement",
            name="backing",
            field=models.CharField(
                blank=True,
                choices=[("black", "over black"), ("white", "over white")],
                max_length=5,
                verbose_name="backing",
            ),
        ),
        migrations.AddField(
            model_name="measurement",
            name="is_reference",
            field=models.BooleanField(default=False, verbose_name="the order's reference"),
        ),
        migrations.AddField(
            model_name="measurement",
            name="order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="measurements",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="measurement",
            name="stage",
            field=models.FloatField(null=True, verbose_name="stage of exposure"),
        ),
        migrations.AddField(
            model_name="order",
            name="assignee",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="assignee",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="budget_annex",
            field=models.BooleanField(default=False, verbose_name="print the uncertainty budget"),
        ),
        migrations.AddField(
            model_name="order",
            name="due_on",
            field=models.DateField(blank=True, null=True, verbose_name="due on"),
        ),
        migrations.AddField(
            model_name="order",
            name="protocol_form",
            field=models.CharField(
                blank=True,
                choices=[("full", "full form"), ("short", "short form")],
                max_length=5,
                verbose_name="form of the protocol",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="reference_marking",
            field=models.CharField(
                blank=True, max_length=300, verbose_name="marking of the reference"
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="reference_name",
            field=models.CharField(
                blank=True, max_length=300, verbose_name="name of the reference"
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="reference_preparation",
            field=models.TextField(blank=True, verbose_name="preparation of the reference"),
        ),
        migrations.AddField(
            model_name="order",
            name="room",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="equipment.room",
                verbose_name="room",
            ),
        ),
        migrations.AlterField(
            model_name="measurement",
            name="specular",
            field=models.CharField(blank=True, max_length=60),
        ),
        # Only Python's side of these changes, and SQLite would copy the whole tables for it.
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="upload",
                    name="rows",
                    field=models.JSONField(
                        decoder=labsite.orders.models.fields.QuickDecoder,
                        default=list,
                        encoder=labsite.orders.models.fields.QuickEncoder,
                    ),
                ),
                migrations.AlterField(
                    model_name="evaluation",
                    name="result",
                    field=models.JSONField(
                        decoder=labsite.orders.models.fields.QuickDecoder,
                        encoder=labsite.orders.models.fields.QuickEncoder,
                    ),
                ),
            ]
        ),
        migrations.AddField(
            model_name="calculation",
            name="summary",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="sample",
            name="condition",
            field=models.CharField(blank=True, max_length=300, verbose_name="condition"),
        ),
        migrations.AddField(
            model_name="sample",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="orders.sample",
                verbose_name="merged into",
            ),
        ),
        migrations.AddField(
            model_name="sample",
            name="number",
            field=models.PositiveIntegerField(default=0, editable=False, verbose_name="number"),
        ),
        migrations.AddField(
            model_name="sample",
            name="specimens",
            field=models.JSONField(blank=True, default=list, verbose_name="specimens"),
        ),
        migrations.AddField(
            model_name="upload",
            name="last_number",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="upload",
            name="layout",
            field=models.JSONField(default=dict),
        ),
        migrations.AlterField(
            model_name="measurement",
            name="geometry",
            field=models.CharField(blank=True, max_length=60),
        ),
        migrations.AlterField(
            model_name="measurement",
            name="sample",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="measurements",
                to="orders.sample",
                verbose_name="sample",
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="added_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="attachment",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="attachments",
                to="orders.order",
            ),
        ),
        migrations.AddField(
            model_name="savedlayout",
            name="instrument",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="equipment.instrument",
            ),
        ),
        migrations.AddField(
            model_name="savedlayout",
            name="saved_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddConstraint(
            model_name="savedlayout",
            constraint=models.UniqueConstraint(fields=("instrument", "shape"), name="one_layout"),
        ),
    ]
