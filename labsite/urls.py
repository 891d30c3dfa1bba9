from django.urls import include, path
from django.views.i18n import set_language

from labsite.search.views import search
from labsite.ui import pickers
from labsite.ui.navigation import home
from labsite.ui.session import session

urlpatterns = [
    path("", home, name="home"),
    path("session/", session, name="session"),
    path("pick/", pickers.find, name="pick"),
    path("search/", search, name="search"),
    path("language/", set_language, name="set_language"),
    path("", include("labsite.accounts.urls")),
    path("", include("labsite.orders.urls")),
    path("protocols/", include("labsite.fgis.urls")),
    path("", include("labsite.imports.urls")),
    path("settings/blanks/", include("labsite.blanks.urls")),
    path("specifications/", include("labsite.specifications.urls")),
    path("equipment/", include("labsite.equipment.urls")),
    path("control/", include("labsite.control.urls")),
    path("dashboard/", include("labsite.dashboard.urls")),
    path("settings/", include("labsite.accreditation.urls")),
    path("journals/", include("labsite.journals.urls")),
    path("audit/", include("labsite.audit.urls")),
    path("portal/", include("labsite.portal.urls")),
    path("", include("labsite.api.urls")),
    path("", include("labsite.operations.urls")),
    path("", include("reports.urls")),
]

handler400 = "labsite.operations.failures.bad_request"
handler500 = "labsite.operations.failures.server_error"
