from django.apps import AppConfig
from django.db.models.signals import post_save


class FgisConfig(AppConfig):
    name = "labsite.fgis"

    def ready(self) -> None:
        from labsite.fgis import due

        post_save.connect(due.on_protocol_saved, sender="reports.Protocol")
