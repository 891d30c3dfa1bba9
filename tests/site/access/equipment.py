from labsite import clock
from labsite.equipment.daily import ambient, calibration
from labsite.equipment.models import Calibration, Room
from labsite.equipment.records import budgets

TABLE = """
TMA  GET        /specifications/
M    GET POST   /specifications/new/
M    GET POST   /specifications/import/
TMA  GET POST   /specifications/nearest/
TMA  GET        /specifications/{specification}/
M    GET POST   /specifications/{specification}/edit/
M    GET POST   /specifications/{specification}/retire/
TMA  GET        /specifications/{specification}/v1/
M    GET POST   /specifications/{specification}/v1/copy/
TMA  GET        /specifications/{specification}/v2/file/
TMA  GET        /equipment/
MA   GET POST   /equipment/new/
TMA  GET        /equipment/{instrument}/
MA   GET POST   /equipment/{instrument}/edit/
M    GET POST   /equipment/{instrument}/uncertainty/
MA   GET POST   /equipment/{instrument}/verifications/new/
TM   GET POST   /equipment/{instrument}/checks/new/
TMA  GET POST   /equipment/{instrument}/take-out/
M    GET POST   /equipment/{instrument}/return/
MA   GET POST   /equipment/verifications/{verification}/edit/
MA   GET POST   /equipment/verifications/{verification}/annul/
TMA  GET        /equipment/verifications/{verification}/scan/
TMA  GET        /equipment/outages/{outage}/
M    GET POST   /equipment/outages/{outage}/accept/
M    GET POST   /equipment/outages/{outage}/void/
TMA  GET        /equipment/checks/
TMA  GET        /equipment/checks/{check}/
M    GET POST   /equipment/checks/{check}/void/
TM   GET POST   /equipment/checks/{unread_check}/void/
TM   POST       /equipment/checks/{unread_check}/read-again/
TMA  GET        /equipment/checks/{check}/chart/
TMA  GET        /equipment/checks/files/{check_file}/
TMA  GET        /equipment/materials/
MA   GET POST   /equipment/materials/new/
TMA  GET POST   /equipment/materials/new-tablet/
TMA  GET        /equipment/materials/{tile}/
MA   GET POST   /equipment/materials/{tile}/edit/
TMA  GET        /equipment/materials/{greys}/file/
TMA  GET        /equipment/materials/{tile}/precision/
MA   GET POST   /equipment/new-auxiliary/
M    GET POST   /equipment/{instrument}/budgets/new/
TMA  GET        /equipment/budgets/{budget}/
TM   GET POST   /equipment/{instrument}/calibrations/
TM   GET POST   /equipment/calibrations/{calibration}/void/
TMA  GET        /equipment/rooms/
TMA  GET POST   /equipment/rooms/new/
TMA  GET        /equipment/rooms/{room}/
MA   GET POST   /equipment/rooms/{room}/edit/
TM   GET POST   /equipment/rooms/{room}/ambient/
"""


def records(world):
    instrument, by, today = world["instrument"], world["manager"], clock.today()
    calibration.record_calibration(instrument=instrument, days=[today], by=by)
    return {
        "calibration": Calibration.objects.get(instrument=instrument),
        "room": ambient.save_room(room=Room(name="Комната 1"), by=by),
        "budget": budgets.add_budget(instrument=instrument, by=by, level="typed", valid_from=today),
    }
