from django.urls import path

from labsite.operations import first_day, views
from labsite.operations.health import healthz

app_name = "operations"
urlpatterns = [
    path("healthz", healthz, name="health"),
    path("colorlab-watch.py", views.watcher, name="watcher"),
    path("first-day/", first_day.go_on, name="first_day"),
    path("stopped/", views.stopped_work, name="stopped"),
    path("stopped/settle/", views.settle_stopped, name="settle"),
    path("settings/mail/", views.mail_settings, name="mail"),
    path("settings/last-number/", views.last_number, name="numbers"),
]
