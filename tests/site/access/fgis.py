TABLE = """
TMA  GET        /protocols/fgis/
MA   GET POST   /protocols/fgis/ids/
MA   GET POST   /protocols/fgis/settings/
TMA  GET        /api/v1/protocols/{protocol}/fgis
"""
