import pytest
from django.utils import translation

from colorimetry.methods import METHODS, Limit, Specification
from labsite.audit.changes import changes_of
from labsite.specifications.library import create_specification
from labsite.specifications.wording import stated_limit
from tests.accounts.pages import in_english, text


@pytest.mark.parametrize(
    ("lower", "kelvin", "words"),
    [
        (0, 4000, "Chromaticity: in the quadrangle of 4000 K"),
        (0, None, "Chromaticity: in the quadrangle of the declared colour"),
        (0.002, 2700, "Δxy to the edge of the quadrangle of 2700 K ≥ 0.0020"),
    ],
)
def test_a_quadrangles_limit_names_its_colour(lower, kelvin, words):
    limit, conditions = Limit("quadrangle", lower=lower), {"declared_cct": kelvin}
    with translation.override("en"):
        stated = stated_limit(limit, METHODS["gost-r-8.827"], conditions, in_exposure=False)
    assert str(stated).replace("\xa0", " ") == words


def test_a_quadrangle_that_is_only_ticked_is_listed_among_the_limits(manager):
    rules = Specification(conditions={"declared_cct": 4000, "further": ["quadrangle"]})
    made = create_specification(
        by=manager, customer=None, method="gost-r-8.827", name="Lamp", rules=rules
    )
    for url in (made.get_absolute_url(), "/specifications/"):
        shown = text(in_english(manager).get(url))
        assert "in the quadrangle of 4000 K" in shown
        assert "no verdict" not in shown


def test_the_trail_words_a_quadrangles_limit():
    limit = Limit("quadrangle", lower=0).to_json() | {"symbol": "Δxy", "decimals": 4}
    with translation.override("en"):
        (change,) = changes_of({"limits": [None, [limit]]}, None)
    assert str(change) == "limit on Chromaticity: in the quadrangle of the declared colour"
