from django.urls import path

from labsite.imports import readings, views

app_name = "imports"
urlpatterns = [
    path("imports/<int:pk>/", views.preview, name="preview"),
    path("imports/<int:pk>/columns/", views.columns, name="columns"),
    path("imports/<int:pk>/confirm/", views.confirm, name="confirm"),
    path("imports/<slug:kind>/", views.upload, name="upload"),
    path("imports/<slug:kind>/template/", views.template, name="template"),
    path("imports/<slug:kind>/export/", views.export, name="export"),
    path("specifications/import/", readings.import_file, name="readings"),
]
