from django.urls import path

from labsite.blanks import views

app_name = "blanks"
urlpatterns = [
    path("", views.blanks, name="list"),
    path("preview/", views.preview, name="preview"),
    path("<slug:key>/", views.edit, name="edit"),
    path("<slug:key>/copy/", views.edit, {"is_copy": True}, name="copy"),
    path("<slug:key>/usual/", views.make_usual, name="make_usual"),
    path("<slug:key>/retire/", views.retire, name="retire"),
]
