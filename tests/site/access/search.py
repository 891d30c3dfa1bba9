TABLE = """
TMAC GET        /search/?q=1
"""
