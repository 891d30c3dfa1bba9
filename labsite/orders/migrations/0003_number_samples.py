import django.db.models.deletion
from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

# Samples that count come first, so that they keep the numbers that protocols have printed.
NUMBER_SAMPLES = """
UPDATE orders_sample SET number = ranked.number FROM (
    SELECT id, row_number() OVER (PARTITION BY order_id ORDER BY is_excluded, id) AS number
    FROM orders_sample
) AS ranked WHERE ranked.id = orders_sample.id
"""
GIVE_ORDERS = """
UPDATE orders_measurement SET order_id = (
    SELECT order_id FROM orders_sample WHERE orders_sample.id = orders_measurement.sample_id
)
"""


def fill_in(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    schema_editor.execute(NUMBER_SAMPLES)
    schema_editor.execute(GIVE_ORDERS)
    # PostgreSQL alters no table whose checks are still pending.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("orders", "0002_samples_first")]

    operations = [
        migrations.RunPython(fill_in, migrations.RunPython.noop),
        migrations.AlterField(
            model_name="measurement",
            name="order",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="measurements",
                to="orders.order",
            ),
        ),
        migrations.AddConstraint(
            model_name="measurement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("is_reference", True), ("sample", None)),
                    models.Q(("is_reference", False), ("sample__isnull", False)),
                    _connector="OR",
                ),
                name="of_a_sample_or_the_reference",
            ),
        ),
        migrations.AddConstraint(
            model_name="sample",
            constraint=models.UniqueConstraint(
                fields=("order", "number"), name="sample_number_once"
            ),
        ),
    ]
