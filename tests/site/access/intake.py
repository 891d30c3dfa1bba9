TABLE = """
TM   GET POST   /orders/inbox/
TM   POST       /orders/{order}/upload/
TM   GET POST   /orders/{order}/type/
TM   GET POST   /orders/{order}/confirm/
TMA  GET        /orders/files/{upload}/
TMA  GET        /orders/files/{upload}/original/
TM   GET POST   /orders/files/{upload}/exclude/
TM   GET POST   /orders/files/{upload}/reopen/
TM   GET POST   /quick-check/
TMAC GET        /api/v1/orders
TM   POST       /api/v1/orders
TMAO GET        /api/v1/orders/{order}
TM   PATCH      /api/v1/orders/{order}
TM   POST       /api/v1/orders/{order}/cancel
TMAO GET        /api/v1/orders/{issued_order}/outcome
TM   POST       /api/v1/orders/{order}/recalculate
TMA  GET        /api/v1/samples
TM   POST       /api/v1/samples
TMA  GET        /api/v1/samples/{sample}
TM   PATCH      /api/v1/samples/{sample}
TM   POST       /api/v1/samples/{sample}/specification
TM   POST       /api/v1/samples/{sample}/exclude
TMA  GET        /api/v1/samples/{sample}/measurements
TMA  GET        /api/v1/samples/{sample}/values
TM   POST       /api/v1/samples/{sample}/values
TM   POST       /api/v1/measurements/{measurement}/exclude
TM   POST       /api/v1/measurements/{measurement}/place
TMA  GET        /api/v1/uploads
TM   POST       /api/v1/uploads
TMA  GET        /api/v1/uploads/{upload}
TMA  GET        /api/v1/uploads/{upload}/file
TM   POST       /api/v1/uploads/{upload}/assign
TM   POST       /api/v1/uploads/{upload}/reread
TM   POST       /api/v1/uploads/{upload}/discard
TMA  GET        /api/v1/uploads/{upload}/preview
TMA  GET        /api/v1/uploads/{upload}/readings
TM   POST       /api/v1/uploads/{upload}/arrange
TM   POST       /api/v1/uploads/{upload}/confirm
"""
