from django.urls import path

from labsite.specifications.views import editing, library, nearest

app_name = "specifications"
urlpatterns = [
    path("", library.library, name="list"),
    path("new/", editing.create, name="create"),
    path("nearest/", nearest.nearest, name="nearest"),
    path("<int:pk>/", library.detail, name="detail"),
    path("<int:pk>/edit/", editing.revise, name="revise"),
    path("<int:pk>/retire/", library.retire, name="retire"),
    path("<int:pk>/v<int:number>/", library.detail, name="version"),
    path("<int:pk>/v<int:number>/copy/", editing.copy, name="copy"),
    path("<int:pk>/v<int:number>/file/", library.reference_file, name="file"),
]
