from labsite.equipment.models import EquipmentKind
from labsite.specifications.models import Characteristic

TABLE = """
TMA  GET        /specifications/characteristics/
M    GET POST   /specifications/characteristics/new/
TMA  GET        /specifications/characteristics/{own_characteristic}/
M    GET POST   /specifications/characteristics/{own_characteristic}/edit/
MA   GET POST   /specifications/characteristics/on-instrument/{instrument}/
MA   GET POST   /equipment/new-other/
TMA  GET        /equipment/kinds/
MA   GET POST   /equipment/kinds/new/
MA   GET POST   /equipment/kinds/{equipment_kind}/edit/
TMA  GET        /api/v1/characteristics
M    POST       /api/v1/characteristics
TMA  GET        /api/v1/characteristics/{own_characteristic}
TMA  GET        /api/v1/equipment-kinds
MA   POST       /api/v1/equipment-kinds
"""


def records(world):
    return {
        "equipment_kind": EquipmentKind.objects.create(name="Блескомер"),
        "own_characteristic": Characteristic.objects.create(name="Твёрдость", test_method="М-1"),
    }
