from django.apps import AppConfig
from django.db.models.signals import post_save


class OrdersConfig(AppConfig):
    name = "labsite.orders"

    def ready(self) -> None:
        from labsite.orders.intake import listening, reading
        from labsite.orders.results import dependents
        from labsite.orders.routine import counting

        post_save.connect(listening.on_order_saved, sender="orders.Order")
        reading.file_read.connect(counting.on_file_read)
        for model in dependents.WATCHED:
            post_save.connect(dependents.on_record_saved, sender=model)
