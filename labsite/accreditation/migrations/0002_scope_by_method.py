from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.state import StateApps

from colorimetry.methods import METHODS


def by_method(apps: StateApps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    """The laboratory had one list of figures outside its accreditation, for all the methods."""
    laboratory = apps.get_model("accounts", "Laboratory").objects.first()
    declared = laboratory.unaccredited if laboratory else []
    for method in METHODS.values():
        if outside := [item.key for item in method.characteristics if item.key in declared]:
            apps.get_model("accreditation", "Scope").objects.create(
                method=method.id, outside=outside, revision=1
            )


class Migration(migrations.Migration):
    dependencies = [("accreditation", "0001_initial"), ("accounts", "0003_blanks")]

    operations = [migrations.RunPython(by_method)]
