"""Real ways of naming readings, and where the placing function puts them. No database."""

import pytest

from labsite.orders.findings.mismatches import near_pairs
from labsite.orders.intake import names
from labsite.orders.intake.proposals import Entry, File, Register, propose

GLASS, EXPOSED = {"has_specimens": True}, {"series": ["stage"]}
PANELS = {"order_id": 80, "samples": {1: "Панель 1", 2: "Панель 2"}}
NUMBERED = {"order_id": 10, "samples": {1: "1", 2: "2", 3: "3"}}
FIRST_MEASURED = {"samples": {1: "Панель 1"}, "positions": {("Панель 1", None, ""): {"1"}}}
CELLS = [(product, specimen) for product in (1, 2, 3) for specimen in (1, 2, 3)]
SHEETS = [f"Лист {product}/{specimen}" for product, specimen in CELLS]


def lot(inner):
    """Nine files of one reading each."""
    return {f"Лист {p}-{s}.txt": [inner.format(p=p, s=s, n=3 * p + s)] for p, s in CELLS}


def one(*readings):
    return {"data.csv": readings}


# A place is "sample/position@stage:backing", and then "?" with the kind of its question.
TABLE = {
    "storage endings": (GLASS, lot("Лист {p}-{s} - Storage 1134{n:02}"), SHEETS),
    "one inner name": (GLASS, lot("Sample1"), SHEETS),
    "counted inner names": (GLASS, lot("Sample{n}"), SHEETS),
    "timed inner names": (GLASS, lot("File_261225_100{n:02}"), SHEETS),
    "lettered specimens": (
        GLASS,
        one(*(f"Л{p}{'абв'[s - 1]}" for p, s in CELLS)),
        [f"Л{p}/{s}" for p, s in CELLS],
    ),
    "lettered files": (
        GLASS,
        {"Л1а.csv": ["T%"], "Л1б.csv": ["T%"], "Л2а.csv": ["T%"], "Л2б.csv": ["T%"]},
        ["Л1/1", "Л1/2", "Л2/1", "Л2/2"],
    ),
    "lettered panels": ({}, one("Панель 1а", "Панель 1б"), ["Панель 1а", "Панель 1б"]),
    "a file beside its series": (
        GLASS | {"other_files": ["Лист 2-1.txt", "Лист 2-2.txt"]},
        {"Лист 2-3.txt": ["Sample1"]},
        ["Лист 2/3"],
    ),
    "the last of a measured series": (
        GLASS | {"samples": {1: "Лист 1"}, "positions": {("Лист 1", None, ""): {"1", "2"}}},
        {"Лист 1-3.txt": ["Sample1"]},
        ["Лист 1/3"],
    ),
    "stages": (
        EXPOSED,
        one("Панель 1, до", "Панель 1 после 250 ч", "Панель 1 - 1 000 ч"),
        ["Панель 1", "Панель 1@250", "Панель 1@1000"],
    ),
    "stages in files of their own": (
        EXPOSED,
        {"a.csv": ["Панель 1, до"], "b.csv": ["Панель 1 после 250 ч"], "500 ч.csv": ["Панель 1"]},
        ["Панель 1", "Панель 1@250", "Панель 1@500"],
    ),
    "products and stages in the files' names": (
        EXPOSED,
        {"П1 до.csv": ["Sample1"], "П2 до.csv": ["Sample1"], "П1 250 ч.csv": ["Sample1"]},
        ["П1", "П2", "П1@250"],
    ),
    "a panel's number before its hours": (
        EXPOSED,
        one("Панель 1 250 ч", "Панель 2_500ч_т2", "Лист 1-1 250 ч", "Дверь 1 000 ч"),
        ["Панель 1@250", "Панель 2/2@500", "Лист 1-1@250", "Дверь@1000"],
    ),
    "after, with no hours": (
        EXPOSED,
        one("Панель 1 до", "Панель 1 после"),
        ["Панель 1", "Панель 1 после?stage"],
    ),
    "a stage in the file's name": (
        EXPOSED | FIRST_MEASURED,
        {"250 ч.csv": ["Панель 1"]},
        ["Панель 1@250"],
    ),
    "a stage typed in the row": (
        EXPOSED | FIRST_MEASURED,
        one(Entry("Панель 1", {"stage": 500})),
        ["Панель 1@500"],
    ),
    "a name that is measured already": (FIRST_MEASURED, one("Панель 1"), ["Панель 1 (data)"]),
    "no stages unless asked": ({}, one("Эмаль 24 ч"), ["Эмаль 24 ч"]),
    "backings": (
        {"series": ["backing"]},
        one("Карта 2 на чёрном", "Карта 2 белая"),
        ["Карта 2:black", "Карта 2:white"],
    ),
    "a code in the Russian layout": (NUMBERED, one("Л10-01", "к10-02_3"), ["1", "2/3"]),
    "a sheet of glass is no code": (
        GLASS | {"order_id": 1, "samples": {1: "Л1", 2: "Л2"}},
        one("Л1-2", "Л2-1"),
        ["Л1/2", "Л2/1"],
    ),
    "a code before a name": (PANELS, {"K80-01 Панель 1.csv": ["Sample1"]}, ["Панель 1"]),
    "a code after a date": (PANELS, {"2026-12-25_K80-02.csv": ["R%"]}, ["Панель 2"]),
    "a code and a point": (PANELS, one("K80-02 точка 3"), ["Панель 2/3"]),
    "a code against its own name": (PANELS, one("K80-01 Панель 2"), ["Панель 1?sample"]),
    "codes against the instrument's numbers": (
        NUMBERED,
        {"K10-01.csv": ["2"], "K10-02.csv": ["3"], "K10-03.csv": ["1"]},
        ["1?sample", "2?sample", "3?sample"],
    ),
    "codes over a number that every file has": (
        NUMBERED,
        {"K10-02.csv": ["1"], "K10-03.csv": ["1"]},
        ["2", "3"],
    ),
    "two files a panel, against their own names": (
        PANELS,
        {f"Панель {p}-{n}.csv": [f"Панель {3 - p}"] for p in (1, 2) for n in (1, 2)},
        ["Панель 2?sample"] * 2 + ["Панель 1?sample"] * 2,
    ),
    "two files of every panel": (
        PANELS,
        {f"Панель 1_{n}.csv": ["Панель 1", "Панель 2"] for n in (1, 2)},
        ["Панель 1", "Панель 2"] * 2,
    ),
    "hours where cycles are counted": (
        EXPOSED | {"stage_unit": "cycles"},
        one("П1 10 ч", "П2 10 циклов"),
        ["П1@10?stage", "П2@10"],
    ),
    "a file numbered like an earlier sample": (
        {"samples": {1: "1", 2: "2"}, "is_by_hand": False},
        {"2.csv": ["4", "5", "6"]},
        ["4", "5", "6"],
    ),
    "another order's code over a registered name": (NUMBERED, {"K79-02.csv": ["2"]}, ["2?code"]),
    "the first specimen alone": (GLASS, {"Лист 1-1.txt": ["Sample1"]}, ["Лист 1/1"]),
    "a stage with decimals": (EXPOSED, one("Панель 3, 2,5 ч"), ["Панель 3@2.5"]),
    "after, with no stage": (EXPOSED, {"П1 после 7 сут.csv": ["П1"]}, ["П1?stage"]),
    "two stages for one reading": (EXPOSED, {"П1 500 ч.csv": ["П1 250 ч"]}, ["П1@250?stage"]),
    "a choice over a code": (NUMBERED, {"K10-01.csv": [Entry("2", {"sample": "3"})]}, ["3"]),
    "a file named after its first sample": (NUMBERED, {"1.csv": ["1", "2", "3"]}, ["1", "2", "3"]),
    "a further sample in a sample's file": (
        PANELS,
        {"Панель 1.csv": ["Панель 1", "Дверь"]},
        ["Панель 1", "Дверь?unknown"],
    ),
    "counted products beside a measured one": (
        GLASS | {"samples": {1: "Лист"}, "positions": {("Лист", None, ""): {"1", "2"}}},
        one("Стекло 1", "Стекло 2"),
        ["Стекло 1", "Стекло 2"],
    ),
    "another order's code": (PANELS, one("K79-01"), ["K79-01?unknown"]),
    "a loosely typed name": (PANELS, one("ПАНЕЛЬ 01", "панель2"), ["Панель 1", "Панель 2"]),
    "a slip in a name": (PANELS, one("Панель 1", "Панел 2"), ["Панель 1", "Панел 2?unknown"]),
    "one more than was registered": (
        PANELS,
        one("Панель 1", "Панель 2", "Дверь"),
        ["Панель 1", "Панель 2", "Дверь"],
    ),
    "the hundredth point": (
        {},
        one("Панель 1, точка 99", "Панель 1, точка 100"),
        ["Панель 1/99", "Панель 1/100"],
    ),
    "points alone": ({}, {"Дверь.csv": ["точка 99", "точка 100"]}, ["Дверь/99", "Дверь/100"]),
    "marked positions": (
        {},
        one("Лист 3 обр. 1", "Door (centre)", "A7_3"),
        ["Лист 3/1", "Door/centre", "A7/3"],
    ),
    "a series with a dash": ({}, one("Batch 12-1", "Batch 12-2"), ["Batch 12/1", "Batch 12/2"]),
    "counted samples": ({}, one("Sample-1", "Sample-2"), ["Sample-1", "Sample-2"]),
    "products' codes": ({}, one("RAL 5015-3", "ПФ-115", "1"), ["RAL 5015-3", "ПФ-115", "1"]),
    "an ending that is part of the names": (
        {},
        one("Панель 1 синяя", "Панель 2 синяя"),
        ["Панель 1 синяя", "Панель 2 синяя"],
    ),
    "names that say more than their files'": (
        {},
        {"run_7_1.csv": ["Дверь"], "run_7_2.csv": ["Капот"]},
        ["Дверь", "Капот"],
    ),
    "one name in two batches": (
        {},
        one(
            Entry("Панель", batch="А-12"), Entry("Панель", batch="A-12"), Entry("Панель", batch="7")
        ),
        ["Панель", "Панель", "Панель (7)"],
    ),
    "a batch against the registered one": (
        PANELS | {"batches": {"Панель 1": "12"}},
        one(Entry("Панель 1", batch="13")),
        ["Панель 1?batch"],
    ),
}


def written(place):
    stage = place.stage and f"{place.stage:g}"
    parts = {"/": place.position, "@": stage, ":": place.backing, "?": place.question}
    return place.sample + "".join(mark + text for mark, text in parts.items() if text)


@pytest.mark.parametrize(("register", "files", "places"), TABLE.values(), ids=TABLE)
def test_where_a_reading_goes(register, files, places):
    given = [
        File(name, [item if isinstance(item, Entry) else Entry(item) for item in readings])
        for name, readings in files.items()
    ]
    proposed = propose(given, Register(**register))
    assert [written(place) for own in proposed for place in own] == places


def test_repeated_names_can_be_kept_apart():
    samples = [parts.sample for parts in names.apart(["a", "a", "a (2)", "b", "a"])]
    assert samples == ["a", "a (3)", "a (2)", "b", "a (4)"]


@pytest.mark.parametrize(
    ("first", "second", "are_same"),
    [
        ("Панель А-1", "ПАНЕЛЬ a 01", True),
        ("Лист 1 1", "Лист 11", False),
        ("0,05", "0.5", False),
        ("A+", "A", False),
    ],
)
def test_names_are_matched_as_people_type_them(first, second, are_same):
    assert (names.folded(first) == names.folded(second)) == are_same


def test_a_slip_of_a_letter_is_noticed_but_another_number_or_mark_is_not():
    listed = ["Панель 2", "Панел 2", "Панель 3", "Лист А", "Лист Б", "Дверь", "дверь"]
    assert near_pairs(listed) == [("Дверь", "дверь"), ("Панель 2", "Панел 2")]
