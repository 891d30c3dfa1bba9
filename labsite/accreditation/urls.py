from django.urls import path

from labsite.accreditation.views import authorisations, scope, validations

app_name = "accreditation"
urlpatterns = [
    path("authorisations/", authorisations.authorisations, name="authorisations"),
    path("authorisations/new/", authorisations.authorise, name="authorise"),
    path("authorisations/<int:pk>/end/", authorisations.end, name="end_authorisation"),
    path("scope/", scope.scope, name="scope"),
    path("scope/<str:method>/", scope.edit, name="edit_scope"),
    path("validations/", validations.validations, name="validations"),
    path("validations/new/", validations.validate, name="validate"),
    path("validations/<int:pk>/", validations.validation, name="validation"),
    path("validations/<int:pk>/pdf/", validations.pdf, name="validation_pdf"),
]
