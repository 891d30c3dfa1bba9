from labsite.orders.intake.attachments import attach

TABLE = """
TMA  GET        /orders/
TM   GET POST   /orders/new/
TMA  GET        /orders/{order}/
TMA  GET        /orders/{order}/progress/
TM   GET POST   /orders/{order}/edit/
TM   GET POST   /orders/{order}/bench/
TM   GET POST   /orders/{order}/ambient/
TM   POST       /orders/{order}/repeat/
TM   POST       /orders/{order}/calculate/
TM   GET POST   /orders/{order}/versions/
TM   GET POST   /orders/{order}/cancel/
TM   POST       /orders/{order}/samples/
TMA  GET        /orders/{order}/export/results.csv
TMA  GET        /orders/samples/{sample}/
TM   GET POST   /orders/samples/{sample}/edit/
TM   GET POST   /orders/samples/{sample}/restore/
TMA  GET        /orders/measurements/{measurement}/
TM   GET POST   /orders/measurements/{measurement}/exclude/
TM   GET POST   /orders/measurements/{measurement}/move/
TM   GET POST   /orders/{order}/customer/
TM   GET POST   /orders/{order}/cells/
TMA  GET        /orders/{order}/plot/
TMA  GET        /orders/{order}/columns/
TMA  GET        /orders/{order}/points/
TM   GET POST   /orders/{order}/receive/
TMA  GET        /orders/{order}/labels/
TM   GET POST   /orders/{order}/specimens/
TM   GET POST   /orders/{order}/attach/
TMA  GET        /orders/attachments/{attachment}/
TM   GET POST   /orders/attachments/{attachment}/print/
TM   GET POST   /orders/attachments/{attachment}/remove/
"""


def records(world):
    return {"attachment": attach(world["order"], b"scan", "a.pdf", by=world["technician"])}
