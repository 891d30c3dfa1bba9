import pytest

from labsite.orders.intake import naming


@pytest.mark.parametrize(
    ("names", "places"),
    [
        (["Панель 1, точка 2"], [("Панель 1", "2")]),
        (["Лист 3 обр. 1"], [("Лист 3", "1")]),
        (["Door (centre)"], [("Door", "centre")]),
        (["Batch 12-1", "Batch 12-2"], [("Batch 12", "1"), ("Batch 12", "2")]),
        (["A7_3"], [("A7", "3")]),
    ],
)
def test_a_position_in_a_name_is_found(names, places):
    assert [place[:2] for place in naming.propose(names)] == places


@pytest.mark.parametrize(
    "names",
    [["Sample-1", "Sample-2"], ["Образец 1", "Образец 2"], ["RAL 5015-3"], ["ПФ-115", "1", "2"]],
)
def test_different_samples_are_never_merged(names):
    assert naming.propose(names) == [(name, "", False) for name in names]


def test_repeated_names_can_be_kept_apart():
    samples = [place.sample for place in naming.apart(["a", "a", "a (2)", "b", "a"])]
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
    assert (naming.folded(first) == naming.folded(second)) == are_same


def test_a_slip_of_a_letter_is_noticed_but_another_number_or_mark_is_not():
    names = ["Панель 2", "Панел 2", "Панель 3", "Лист А", "Лист Б", "Дверь", "дверь"]
    assert naming.near_pairs(names) == [("Дверь", "дверь"), ("Панель 2", "Панел 2")]


def test_an_ending_that_is_part_of_the_names_stays():
    names = ["Панель 1 синяя", "Панель 2 синяя"]
    assert [place.sample for place in naming.propose(names)] == names


def test_a_stage_and_a_backing_are_found_in_a_name():
    assert naming.without_stage("Панель 1_500ч_т2") == ("Панель 1_т2", 500)
    assert naming.without_stage("Панель 5 чёрная") == ("Панель 5 чёрная", None)
    assert naming.without_backing("Карта 2 на чёрном") == ("Карта 2", "black")
