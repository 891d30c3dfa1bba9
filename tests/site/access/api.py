TABLE = """
*    GET        /api/v1/
*    GET        /api/v1/docs
*    GET        /api/v1/openapi.json
TMAC GET        /api/v1/me
TMAC GET        /api/v1/customers
TMA  GET        /api/v1/instruments
TMA  GET        /api/v1/rooms
TMA  GET        /api/v1/orders/{order}/findings
TMAC GET        /api/v1/methods
TMAC GET        /api/v1/results
TMA  GET        /api/v1/specifications
M    POST       /api/v1/specifications
TMA  GET        /api/v1/specifications/{specification}
TMA  GET        /api/v1/specifications/{specification}/versions
M    POST       /api/v1/specifications/{specification}/versions
M    POST       /api/v1/specifications/{specification}/retire
"""
