from django.urls import path

from labsite.equipment.models import InstrumentKind
from labsite.equipment.views import (
    budgets,
    calibrations,
    checks,
    instruments,
    kinds,
    materials,
    outages,
    rooms,
)

app_name = "equipment"
urlpatterns = [
    path("", instruments.instruments, name="instruments"),
    path("new/", instruments.add_instrument, name="add_instrument"),
    path(
        "new-auxiliary/",
        instruments.add_instrument,
        {"kind": InstrumentKind.THERMOMETER},
        name="add_auxiliary",
    ),
    path(
        "new-other/", instruments.add_instrument, {"kind": InstrumentKind.OTHER}, name="add_other"
    ),
    path("kinds/", kinds.kinds, name="kinds"),
    path("kinds/new/", kinds.add_kind, name="add_kind"),
    path("kinds/<int:pk>/edit/", kinds.edit_kind, name="edit_kind"),
    path("<int:pk>/", instruments.instrument, name="instrument"),
    path("<int:pk>/edit/", instruments.edit_instrument, name="edit_instrument"),
    path("<int:pk>/uncertainty/", budgets.edit_uncertainty, name="edit_uncertainty"),
    path("<int:pk>/budgets/new/", budgets.add_budget, name="add_budget"),
    path("<int:pk>/calibrations/", calibrations.calibrate, name="calibrate"),
    path("<int:pk>/verifications/new/", instruments.add_verification, name="add_verification"),
    path("<int:pk>/checks/new/", checks.upload_check, name="upload_check"),
    path("<int:pk>/take-out/", outages.take_out, name="take_out"),
    path("<int:pk>/return/", outages.return_to_service, name="return_to_service"),
    path("verifications/<int:pk>/edit/", instruments.edit_verification, name="edit_verification"),
    path(
        "verifications/<int:pk>/annul/", instruments.annul_verification, name="annul_verification"
    ),
    path("verifications/<int:pk>/scan/", instruments.scan, name="scan"),
    path("budgets/<int:pk>/", budgets.budget, name="budget"),
    path("calibrations/<int:pk>/void/", calibrations.void_calibration, name="void_calibration"),
    path("rooms/", rooms.rooms, name="rooms"),
    path("rooms/new/", rooms.add_room, name="add_room"),
    path("rooms/<int:pk>/", rooms.room, name="room"),
    path("rooms/<int:pk>/edit/", rooms.edit_room, name="edit_room"),
    path("rooms/<int:pk>/ambient/", rooms.ambient, name="ambient"),
    path("outages/<int:pk>/", outages.outage, name="outage"),
    path("outages/<int:pk>/accept/", outages.accept_earlier_results, name="accept_results"),
    path("outages/<int:pk>/void/", outages.void_outage, name="void_outage"),
    path("checks/", checks.checks, name="checks"),
    path("checks/<int:pk>/", checks.check, name="check"),
    path("checks/<int:pk>/void/", checks.void_check, name="void_check"),
    path("checks/<int:pk>/read-again/", checks.read_again, name="read_again"),
    path("checks/<int:pk>/chart/", checks.control_chart, name="control_chart"),
    path("checks/files/<int:pk>/", checks.check_file, name="check_file"),
    path("materials/", materials.materials, name="materials"),
    path("materials/new/", materials.add_material, name="add_material"),
    path("materials/new-tablet/", materials.add_tablet, name="add_tablet"),
    path("materials/<int:pk>/", materials.material, name="material"),
    path("materials/<int:pk>/edit/", materials.edit_material, name="edit_material"),
    path("materials/<int:pk>/file/", materials.certified_file, name="certified_file"),
    path("materials/<int:pk>/precision/", materials.precision, name="precision"),
]
