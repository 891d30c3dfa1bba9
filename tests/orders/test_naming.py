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
