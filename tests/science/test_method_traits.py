import re
from pathlib import Path

import pytest

from colorimetry.methods import METHODS

ROOT = Path(__file__).parents[2]
FOR_PAINT = {"spectrophotometer", "abridged", "colorimeter"}


@pytest.mark.parametrize(
    ("method", "kinds"),
    [
        ("gost-r-71216", FOR_PAINT),
        ("gost-r-52489", FOR_PAINT),
        ("gb-11186.3", FOR_PAINT),
        ("gost-32278", {"spectrophotometer"}),
        ("gost-r-8.827", {"spectroradiometer"}),
    ],
)
def test_a_method_names_the_instruments_that_may_measure_for_it(method, kinds):
    assert METHODS[method].instrument_kinds == kinds


def test_no_code_asks_a_method_for_its_subject_to_choose_what_to_do():
    asking = re.compile(r"""subject (==|!=|in|not in) [("'{\[]+(paint|glass|lamp)""")
    folders = ("colorimetry", "reports", "labsite", "templates")
    files = [f for one in folders for f in (ROOT / one).rglob("*") if f.suffix in (".py", ".html")]
    # The description of formats 1 and 2 is fixed, and may not import a method.
    live = [file for file in files if "earlier" not in file.parts]
    assert [file for file in live if asking.search(file.read_text())] == []
