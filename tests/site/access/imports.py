from labsite.imports import steps

TABLE = """
MA   GET POST   /imports/customers/
MA   GET POST   /imports/instruments/
M    GET POST   /imports/specifications/
TMA  GET        /imports/customers/template/
TMA  GET        /imports/customers/export/
TMA  GET        /imports/instruments/export/
TMA  GET        /imports/specifications/export/
M    GET        /imports/{import}/
M    GET POST   /imports/{import}/columns/
M    POST       /imports/{import}/confirm/
TMA  POST       /api/v1/customers
MA   POST       /api/v1/instruments
"""


def records(world):
    file = {"name": "a.csv", "data": b"name;L\nGrey;50\n"}
    return {"import": steps.upload(kind="specifications", by=world["manager"], **file)}
