from labsite.orders.models import Order
from labsite.orders.routine.logs import open_log

TABLE = """
TMA  GET        /control/
TM   POST       /control/
TMA  GET        /control/{log}/panel/
TM   GET POST   /control/{log}/listen/
TM   POST       /control/{log}/stop/
TM   GET POST   /control/{log}/protocol/
TM   GET POST   /control/{log}/close/
TM   POST       /api/v1/orders/{log}/listen
TM   POST       /api/v1/orders/{log}/stop-listening
TM   POST       /api/v1/orders/{log}/close
"""


def records(world):
    log = Order(specification=world["specification"].current)
    return {"log": open_log(log, by=world["technician"])}
