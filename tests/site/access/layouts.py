TABLE = """
TM   GET POST   /orders/files/{upload}/layout/
"""
