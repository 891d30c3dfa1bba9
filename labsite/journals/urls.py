from django.urls import path

from labsite.journals import views

app_name = "journals"
urlpatterns = [
    path("", views.journal, name="first"),
    path("<slug:name>/", views.journal, name="journal"),
]
