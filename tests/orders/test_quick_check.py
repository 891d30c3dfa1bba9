from django.core.files.uploadedfile import SimpleUploadedFile

from colorimetry.methods import Limit
from colorimetry.tables import DATA
from labsite.orders.models import Upload
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import send, text_of


def check(browser, method="gost-r-71216", **fields):
    files = {k: SimpleUploadedFile(f"{k}.csv", v) for k, v in fields.items() if type(v) is bytes}
    return send(browser, f"/quick-check/?method={method}", **fields | files)


def judged(page):
    results = [row["result"] for row in page.context["listed"].records]
    return [(round(result["figures"]["dE76"], 2), result["verdict"]) for result in results]


def test_two_files_are_compared_and_nothing_is_stored(browser):
    references, samples = table({"a": GREY_50, "b": GREY_60}), table({"c": GREY_60})
    assert judged(check(browser, reference=references, samples=samples)) == [(10.0, "fail")]
    second = check(browser, reference=references, samples=samples, against="1")
    assert judged(second) == [(0.0, "pass")]
    assert not Upload.objects.exists()


def test_a_lamp_is_rated(browser):
    page = check(browser, "gost-r-8.827", samples=(DATA / "lamps.csv").read_bytes())
    lamps = {row["sample"].name: row["result"]["figures"] for row in page.context["listed"].records}
    assert (lamps["F2"]["Ra"], lamps["F2"]["R9"]) == (64.125, -84)


def test_a_refusal_names_its_file(browser):
    page = check(browser, reference=b"nm,a\n400,x", samples=table({"c": GREY_60}))
    assert "reference.csv: " in text_of(page)


def test_bare_coordinates_take_the_chosen_conditions_and_say_so(browser):
    lab = b"Name;L*;a*;b*\nDoor;50,3;0,4;0"
    page = check(browser, reference=table({"grey": GREY_50}), samples=lab)
    assert judged(page) == [(0.5, "pass")]
    assert "полученные при D65/10°" in text_of(page)


def test_a_stored_specification_gives_the_reference_and_the_limits_on_colour(browser, manager):
    gloss = making.make_characteristic(manager)
    limits = [Limit("dE76", upper=0.4), Limit(gloss.key, lower=80)]
    stored = making.make_specification(manager, None, limits=limits)
    samples = b"Name;L*;a*;b*\nDoor;50,3;0,4;0\nRoof;50,3;0;0"
    page = check(browser, specification=stored.pk, samples=samples)
    assert judged(page) == [(0.5, "fail"), (0.3, "pass")]
    assert gloss.name in text_of(page)
    light = table({"light": GREY_60})
    own = check(browser, specification=stored.pk, reference=light, samples=samples)
    assert (judged(own)[1], own.context["is_replaced"]) == ((9.7, "fail"), True)
