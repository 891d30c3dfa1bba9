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
MA   GET POST   /equipment/{instrument}/uncertainty/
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
"""
