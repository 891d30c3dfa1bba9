from tests.orders.conftest import (  # noqa: F401
    browser,
    issued,
    measured,
    order,
    quick_pdf,
    specification,
)
