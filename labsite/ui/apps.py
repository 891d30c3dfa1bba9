from django.apps import AppConfig
from django.db.models.signals import post_migrate

from labsite.ui import search_indexes


class UiConfig(AppConfig):
    name = "labsite.ui"

    def ready(self) -> None:
        post_migrate.connect(search_indexes.after_migrate, sender=self)
