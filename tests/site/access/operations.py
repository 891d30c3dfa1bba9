TABLE = """
*    GET        /healthz
*    GET        /colorlab-watch.py
*    GET        /session/
TMA  GET        /first-day/
MA   GET        /stopped/
MA   POST       /stopped/settle/
A    GET POST   /settings/mail/
A    GET POST   /settings/last-number/
*    GET POST   /verify/
*    GET POST   /verify/{verification_token}/
MA   GET        /audit/
MA   GET        /audit/export.csv
TMA  GET        /audit/orders.order/{order}/
"""
