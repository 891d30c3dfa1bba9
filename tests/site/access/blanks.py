TABLE = """
MA   GET        /settings/blanks/
MA   GET POST   /settings/blanks/preview/
MA   GET POST   /settings/blanks/full/
MA   GET POST   /settings/blanks/full/copy/
MA   POST       /settings/blanks/full/usual/
MA   POST       /settings/blanks/full/retire/
"""
