TABLE = """
*    GET        /healthz
*    GET POST   /verify/
*    GET POST   /verify/{verification_token}/
MA   GET        /audit/
MA   GET        /audit/export.csv
TMA  GET        /audit/orders.order/{order}/
"""
