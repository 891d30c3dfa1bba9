from django.urls import path

from labsite.control import views

app_name = "control"
urlpatterns = [
    path("", views.start, name="start"),
    path("<int:pk>/panel/", views.panel, name="panel"),
    path("<int:pk>/listen/", views.listen, name="listen"),
    path("<int:pk>/stop/", views.stop, name="stop"),
    path("<int:pk>/close/", views.close, name="close"),
    path("<int:pk>/protocol/", views.order_protocol, name="protocol"),
]
