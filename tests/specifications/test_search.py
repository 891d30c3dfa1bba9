import pytest

from labsite.specifications.library import set_retired
from tests.accounts.pages import queries_for, send, text, upload
from tests.specifications.conftest import paint, table


@pytest.fixture
def library(manager, customer, other_customer):
    """The second colours of pairs 17 to 20 of Sharma, Wu and Dalal (2005)."""
    paint(manager, "Своя", (73, 25, -18), customer)
    paint(manager, "Общая", (61, -5, 29))
    paint(manager, "Чужая", (56, -27, -3), other_customer)
    set_retired(paint(manager, "Снятая", (58, 24, 15)), True, by=manager, reason="Снята")


def names(office, **query):
    return [one.name for one in office.get("/specifications/", query).context["table"].records]


def test_library_is_searched_and_filtered(office, library, customer):
    assert names(office) == ["Общая", "Своя", "Чужая"]
    assert names(office, customer=customer.pk) == ["Общая", "Своя"]
    assert names(office, q="СНЯТ", retired="on") == ["Снятая"]
    assert names(office, method="gost-32278") == []


def test_nearest_is_by_ciede2000(office, library, customer):
    def found(**query):
        page = office.get("/specifications/nearest/", {"L": 50, "a": "2,5", "b": 0, **query})
        return [
            (one.specification.name, round(one.distance, 4))
            for one in page.context["table"].records
        ]

    assert found() == [("Общая", 22.8977), ("Своя", 27.1492), ("Чужая", 31.9030)]
    assert found(customer=customer.pk) == [("Общая", 22.8977), ("Своя", 27.1492)]


def test_coordinates_for_another_illuminant_are_left_out_and_counted(office, manager):
    paint(manager, "При A", (50, 0, 0), illuminant="A")
    page = office.get("/specifications/nearest/?L=50&a=0&b=0")
    assert page.context["table"].records == []
    assert "another illuminant or observer: 1" in text(page)


@pytest.mark.parametrize("page", ["", "nearest/", "new/", "import/"])
@pytest.mark.parametrize("junk", ["\0", "9" * 400, "inf"], ids=len)
def test_junk_in_a_query_is_harmless(office, page, junk):
    query = dict.fromkeys(["q", "customer", "method", "page", "sort", "L", "a", "b"], junk)
    assert office.get(f"/specifications/{page}", query).status_code == 200


@pytest.mark.parametrize("url", ["/specifications/", "/specifications/nearest/?L=50&a=0&b=0"])
def test_lists_take_constant_queries(office, manager, customer, enamel, url):
    few = queries_for(office, url)
    for number in range(8):
        paint(manager, f"Эмаль {number}", customer=customer)
    assert queries_for(office, url) == few


def test_nearest_to_a_reading_of_a_file(office, manager):
    """By formula (8), flat reflectances of 18.419 and 28.123 % have L* 50 and 60."""
    paint(manager, "Темнее", (50, 0, 0))
    paint(manager, "Светлее", (60, 0, 0))
    page = office.get("/specifications/nearest/?L=60&a=0&b=0")
    page = send(page, file=table(first=18.419, second=28.123))
    for shown, name in ((page, "Темнее"), (send(page, reading="2"), "Светлее")):
        best = shown.context["table"].records[0]
        assert best.specification.name == name
        assert best.difference[0] == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize("data", [b"", b"no spectra", b"nm;A\n500;1\n510;2\n520;3"])
def test_unusable_file_never_shows_the_typed_colours_matches(office, enamel, data):
    page = send(office.get("/specifications/nearest/?L=50&a=0&b=0"), file=upload(data, "a.csv"))
    assert page.context["source"].errors
    assert "matches" not in page.context


def test_coordinates_with_no_illuminant_are_said_to_be_taken_as_d65(office, enamel):
    file = upload(b"Name;L*;a*;b*\nPanel;50;10;10", "lab.csv")
    page = send(office.get("/specifications/nearest/"), file=file)
    assert page.context["table"].records[0].distance == pytest.approx(0, abs=1e-6)
    assert "taken as D65/10°" in text(page)
