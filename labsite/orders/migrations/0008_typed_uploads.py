from typing import Any

from django.db import migrations, models

# The names that the pages gave to typed and pasted values, in either language.
NAMED = (
    r"^(Typed values|Pasted table|Введённые значения|Вставленная таблица)"
    r" \d\d-\d\d-\d\d\.(csv|txt)$"
)


def mark_typed(apps: Any, schema_editor: Any) -> None:
    apps.get_model("orders", "Upload").objects.filter(name__regex=NAMED).update(is_typed=True)


class Migration(migrations.Migration):
    dependencies = [("orders", "0007_ambient_days")]

    operations = [
        migrations.AddField("upload", "is_typed", models.BooleanField(default=False)),
        migrations.RunPython(mark_typed, migrations.RunPython.noop),
    ]
