from django.urls import path

from labsite.specifications.views import characteristics, editing, library, nearest

app_name = "specifications"
urlpatterns = [
    path("", library.library, name="list"),
    path("new/", editing.create, name="create"),
    path("nearest/", nearest.nearest, name="nearest"),
    path("characteristics/", characteristics.characteristics, name="characteristics"),
    path("characteristics/new/", characteristics.add_characteristic, name="add_characteristic"),
    path("characteristics/<int:pk>/", characteristics.characteristic, name="characteristic"),
    path(
        "characteristics/<int:pk>/edit/",
        characteristics.edit_characteristic,
        name="edit_characteristic",
    ),
    path(
        "characteristics/on-instrument/<int:pk>/",
        characteristics.edit_stated_uncertainty,
        name="stated_uncertainty",
    ),
    path("<int:pk>/", library.detail, name="detail"),
    path("<int:pk>/edit/", editing.revise, name="revise"),
    path("<int:pk>/retire/", library.retire, name="retire"),
    path("<int:pk>/v<int:number>/", library.detail, name="version"),
    path("<int:pk>/v<int:number>/copy/", editing.copy, name="copy"),
    path("<int:pk>/v<int:number>/file/", library.reference_file, name="file"),
]
