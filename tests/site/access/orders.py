TABLE = """
TMA  GET        /orders/
TM   GET POST   /orders/new/
TMA  GET        /orders/{order}/
TMA  GET        /orders/{order}/progress/
TM   GET POST   /orders/{order}/edit/
TM   GET POST   /orders/{order}/bench/
TM   POST       /orders/{order}/repeat/
TM   POST       /orders/{order}/calculate/
TM   GET POST   /orders/{order}/versions/
TM   GET POST   /orders/{order}/cancel/
TM   POST       /orders/{order}/samples/
TMA  GET        /orders/{order}/export/results.csv
TMA  GET        /orders/samples/{sample}/
TM   GET POST   /orders/samples/{sample}/edit/
TMA  GET        /orders/measurements/{measurement}/
TM   GET POST   /orders/measurements/{measurement}/exclude/
"""
