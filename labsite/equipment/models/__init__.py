from labsite.equipment.models.budget import Budget, Level
from labsite.equipment.models.calibration import Calibration
from labsite.equipment.models.check import Check, CheckFile, CheckKind, CheckState
from labsite.equipment.models.instrument import (
    KEEPERS,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Verification,
)
from labsite.equipment.models.material import Material, MaterialKind
from labsite.equipment.models.outage import Outage
from labsite.equipment.models.room import Ambient, Room

__all__ = [
    "KEEPERS",
    "Ambient",
    "Budget",
    "Calibration",
    "Check",
    "CheckFile",
    "CheckKind",
    "CheckState",
    "EquipmentKind",
    "Instrument",
    "InstrumentKind",
    "Level",
    "Material",
    "MaterialKind",
    "Outage",
    "Room",
    "Verification",
]
