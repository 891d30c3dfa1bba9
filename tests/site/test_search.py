import pytest

from labsite.orders.models import Order, Sample
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.conftest import quick_pdf  # noqa: F401


@pytest.fixture
def records(technician, manager, customer, quick_pdf):  # noqa: F811
    specification = making.make_specification(manager, customer)
    issued, order = (making.make_order(technician, customer, specification) for _ in range(2))
    making.measure(issued, technician)
    making.measure(order, technician, making.table({"Партия 7781": making.GREY_50}))
    return making.issue(issued, technician, manager), order, order.samples.get()


def goes_to(user, query):
    return browser_of(user).get("/search/", {"q": query}).get("Location")


def listed(user, query):
    sections = browser_of(user).get("/search/", {"q": query}).context["sections_found"]
    return [hit for section in sections for hit in section["table"].records]


def test_a_number_or_a_label_goes_straight_to_its_record(records, technician):
    protocol, order, sample = records
    number = protocol.number
    expected = {
        f"/protocols/{protocol.pk}/": [
            *(number, f"№ {number}", f"«№\u00a0{number}»", f"No. {number}"),
            number.replace("-", "\u2011"),
            f"ПРОТОКОЛ ИСПЫТАНИЙ № {number} от 13.12.2026",
        ],
        # Its protocol names the order too.
        f"/orders/{protocol.order_id}/": [protocol.order_number, f"заказ №{protocol.order_number}"],
        f"/orders/{order.pk}/": [order.number],
        sample.get_absolute_url(): [
            *(sample.code, sample.code_of("2"), f"л{order.pk}-{sample.number}"),
            *("партия 7781", "778"),
        ],
    }
    for address, queries in expected.items():
        assert {query: goes_to(technician, query) for query in queries} == dict.fromkeys(
            queries, address
        )
    for query in ("", "№", "\0", "%", "K999999999999999-999999999", "я" * 5000):
        assert listed(technician, query) == []


def test_a_batch_that_is_spelt_like_a_number_is_offered_beside_it(records, technician):
    protocol, _order, sample = records
    Sample.objects.filter(pk=sample.pk).update(batch=protocol.number, search_text=protocol.number)
    assert listed(technician, protocol.number) == [protocol, sample]
    assert goes_to(technician, f"протокол {protocol.number}") == f"/protocols/{protocol.pk}/"


def test_a_contact_finds_their_own_and_nothing_unissued(records, contact, outsider):
    protocol, order, sample = records
    assert goes_to(contact, f"№ {protocol.number}") == f"/portal/protocols/{protocol.pk}/"
    assert goes_to(contact, order.number).startswith("/portal/orders/?q=")
    assert listed(contact, order.product) == [order, protocol]
    Order.objects.filter(pk=protocol.order_id).update(search_text="черновик")
    for query in (sample.code, "7781", "черновик"):
        assert listed(contact, query) == []
    for query in (protocol.number, order.number, order.product, sample.code):
        assert listed(outsider, query) == []
