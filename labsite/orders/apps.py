from django.apps import AppConfig
from django.db.models.signals import post_save


class OrdersConfig(AppConfig):
    name = "labsite.orders"

    def ready(self) -> None:
        from labsite.orders.results import dependents

        for model in dependents.WATCHED:
            post_save.connect(dependents.on_record_saved, sender=model)
