TABLE = """
TMA  GET        /orders/{order}/review/
TMA  GET        /orders/{order}/draft/
TMA  GET        /orders/{order}/draft.pdf
TM   GET POST   /orders/{order}/submit/
M    GET POST   /orders/{order}/approve/
M    GET POST   /orders/{order}/return/
M    GET POST   /orders/{issued_order}/amend/
M    GET POST   /orders/{order}/abandon/
M    GET POST   /orders/{issued_order}/reissue/
TMA  GET        /protocols/
TMA  GET        /protocols/{protocol}/
TMA  GET        /protocols/{protocol}/protocol.pdf
TMA  GET        /protocols/{protocol}/protocol.sig
M    GET POST   /protocols/{protocol}/signature/
M    POST       /protocols/{protocol}/release/
M    POST       /protocols/{protocol}/seal/
M    GET POST   /protocols/{protocol}/withdraw/
M    GET POST   /protocols/{protocol}/end-access/
M    GET POST   /protocols/{protocol}/registry/
M    GET        /protocols/recheck/
M    GET POST   /protocols/unreported/
C    GET        /portal/
C    GET        /portal/protocols.zip
O    GET        /portal/protocols/{protocol}/
O    GET        /portal/protocols/{protocol}/pdf/
O    GET        /portal/protocols/{protocol}/sig/
O    GET        /portal/protocols/{protocol}/trend/
C    GET        /portal/orders/
C    GET        /portal/trends/
TMAC GET        /api/v1/protocols
TMAO GET        /api/v1/protocols/{protocol}
TMAO GET        /api/v1/protocols/{protocol}/pdf
TMAO GET        /api/v1/protocols/{protocol}/sig
"""
