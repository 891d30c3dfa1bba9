TABLE = """
TMAC GET        /search/?q=а
"""
