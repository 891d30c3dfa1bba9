from django.apps import AppConfig
from django.db.models.signals import post_save

from labsite.orders.results.signals import results_changed


class DashboardConfig(AppConfig):
    name = "labsite.dashboard"

    def ready(self) -> None:
        from labsite.dashboard import recounting

        results_changed.connect(recounting.on_results_changed)
        post_save.connect(recounting.on_calculation_saved, sender="orders.Calculation")
        post_save.connect(recounting.on_order_saved, sender="orders.Order")
