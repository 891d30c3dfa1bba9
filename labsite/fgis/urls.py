from django.urls import path

from labsite.fgis import views

app_name = "fgis"
urlpatterns = [
    path("unreported/", views.waiting, name="list"),
    path("fgis/", views.export, name="export"),
    path("fgis/ids/", views.edit_ids, name="ids"),
    path("fgis/settings/", views.settings, name="settings"),
    path("<int:pk>/registry/", views.correct_number, name="number"),
]
