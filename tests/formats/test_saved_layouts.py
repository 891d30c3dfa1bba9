"""A layout taught on one file, and the next files that it meets."""

import pytest

from colorimetry.formats.layouts import pointing
from colorimetry.formats.layouts.shapes import misfit, teach
from colorimetry.formats.parsed import Question
from tests.formats.samples import BLUE, NM, RED, ROWS, fractions, joined, lines, parse

DOWN = {"direction": "columns", "wavelengths": 1, "names": 1}
COUNTED = {"start": 400, "step": 10, "names": 1, "quantity": "reflectance"}


def columns(nm=NM, above="", **named):
    header = ";".join(["nm", *named])
    template = ";".join(["{}"] * (len(named) + 1))
    values = (own[: len(nm)] for own in named.values())
    return f"{above}{header}\n{lines(template, nm, *values)}".encode()


def bare(direction, names, values=RED, above=""):
    if direction == "rows":
        return (above + "".join(f"{name};{joined(values, ';')}\n" for name in names)).encode()
    body = lines(";".join(["{0}"] * len(names)), values)
    return f"{above}{';'.join(names)}\n{body}".encode()


def why_not(first, layout, second):
    found = misfit(second, *teach(first, layout))
    return found and found.text() and found.params["reason"].code.removeprefix("file.misfit_")


@pytest.mark.parametrize("direction", ["columns", "rows"])
@pytest.mark.parametrize(
    "names",
    [["101", "102"], ["A"], ["A", "B", "T", "D"], ["ABS", "Фильтр 550 нм"], [*"1234567"], ["400"]],
)
def test_only_the_length_matters_where_there_are_no_wavelengths(direction, names):
    first = bare(direction, ["Панель 1", "Панель 2", "Панель 3"])
    ends = {"last_row": 32, "last_column": 3}
    ends = ends if direction == "columns" else {"last_row": 3, "last_column": 32}
    layout, shape = teach(first, COUNTED | {"direction": direction} | ends)
    assert misfit(bare(direction, names, BLUE), layout, shape) is None
    parsed = parse(bare(direction, names, BLUE), layout=layout)
    assert [reading.name for reading in parsed.readings] == names
    assert parsed.readings[-1].values == pytest.approx(fractions(BLUE))
    assert not parsed.questions
    for other in (BLUE[:-1], [*BLUE, 5.5]):
        reason = misfit(bare(direction, names, other), layout, shape).params["reason"]
        assert reason.params == {"saved": "31", "found": str(len(other))}


@pytest.mark.parametrize(
    ("second", "layout", "reason"),
    [
        (columns(NM[:25], Стекло=BLUE, Другое=RED), DOWN, None),
        (columns(Abs=RED), DOWN, "units"),
        (columns(above="Title\n", P=RED), DOWN, "line"),
        (columns(BLUE, P=RED), DOWN, "wavelengths"),
        (columns(P=RED).replace(b";", b"\t"), DOWN, "separator"),
        (columns(NM[:25], P=RED), DOWN | {"last_row": 32}, "length"),
        (columns(NM[:25], P=RED), DOWN | {"skip_rows": [9]}, "length"),
        (b"Nothing;here\n", DOWN, "values"),
        (columns(Abs=RED), {"scale": "percent"}, "units"),
        (columns(Q=BLUE, W=RED), {"scale": "percent"}, None),
    ],
)
def test_a_layout_says_why_it_does_not_fit(second, layout, reason):
    assert why_not(columns(P=RED), layout, second) == reason


def test_a_table_with_wavelengths_does_not_fit_a_layout_that_counts_them():
    layout = COUNTED | {"direction": "columns"}
    assert why_not(bare("columns", "PQ"), layout, columns(P=RED)) == "wavelengths"


def test_a_table_of_rows_fits_with_any_number_of_samples():
    layout = {"direction": "rows", "wavelengths": 1, "names": 1}
    assert why_not(ROWS.encode(), layout, f"{ROWS}101;{joined(RED, ';')}\n".encode()) is None


def test_another_range_in_words_does_not_fit():
    def file(start):
        return bare("columns", ["Панель"], above=f"Начало: {start}\nШаг: 5\n")

    layout = COUNTED | {"direction": "columns", "names": 3}
    assert why_not(file(380), layout, file(380)) is None
    assert why_not(file(380), layout, file(400)) == "range"


def test_a_layout_saved_by_release_2_still_fits():
    shape = "4416f9005c00183c297ec25fd6f00db526fc75dc65e6fb0f384a042e1bbea785"
    assert misfit(columns(Стекло=BLUE), DOWN, shape) is None
    assert misfit(columns(Abs=BLUE), DOWN, shape).code == "file.misfit"


def names_and_questions(data, layout):
    parsed = parse(data, layout=layout)
    return [r.name for r in parsed.readings], [(q.key, q.proposed) for q in parsed.questions]


def test_a_skipped_column_under_another_name_is_a_question():
    layout, shape = teach(columns(П1=RED, Плитка=BLUE, П2=RED), DOWN | {"skip_columns": [3]})
    assert names_and_questions(columns(П3=RED, Плитка=RED), layout) == (["П3"], [])
    assert names_and_questions(columns(П3=RED, SD=RED), layout) == (["П3"], [])
    second = columns(П3=RED, П4=BLUE, П5=RED, Плитка=RED)
    assert misfit(second, layout, shape) is None
    assert names_and_questions(second, layout) == (["П3", "П5"], [("П4", "value")])
    [question] = parse(second, layout=layout).questions
    assert Question.from_json(question.to_json()) == question
    for answer, names in (("value", ["П3", "П4", "П5"]), ("skip", ["П3", "П5"])):
        assert names_and_questions(second, question.answered(layout, answer)) == (names, [])


def test_a_skipped_row_under_another_name_is_a_question():
    layout = COUNTED | {"direction": "rows", "first_row": 2}
    layout, _ = teach(bare("rows", ["Плитка", "П1"]), layout)
    assert names_and_questions(bare("rows", ["П2", "П3"]), layout) == (["П3"], [("П2", "value")])


def test_a_deviation_that_has_moved_into_a_read_column_is_a_question():
    layout, _ = teach(columns(П1=RED, П2=RED), DOWN)
    assert names_and_questions(columns(П1=RED, SD=RED), layout) == (["П1"], [("SD", "skip")])


def test_an_unnamed_reading_is_skipped_only_among_as_many():
    layout = {"direction": "columns", "wavelengths": 1, "skip_columns": [2]}
    assert why_not(columns(P=RED, Q=RED), layout, columns(P=RED, Q=RED, W=RED)) == "lanes"


def test_showing_the_names_again_keeps_them():
    assert pointing.pointed(DOWN, "names", 1, 2) == DOWN


@pytest.mark.parametrize(
    ("data", "given", "asked"),
    [
        (columns(P=fractions(RED)), {"scale": "percent"}, [("scale", "fraction")]),
        (columns(P=RED), {"scale": "fraction"}, [("scale", "percent")]),
        (columns(P=RED), {"scale": "percent"}, []),
        (columns(**{"P, %": fractions(RED)}), {"scale": "percent"}, []),
        (columns(T=RED), {"quantity": "reflectance"}, [("quantity", "transmittance")]),
        (columns(P=RED), {"quantity": "transmittance"}, []),
        (b"X;Y;Z\n0.2;0.3;0.1\n", {"scale": "percent"}, [("scale", "fraction")]),
    ],
)
@pytest.mark.parametrize("way", ["choice", "layout", "shown"])
def test_the_data_contradict_a_remembered_answer(data, given, asked, way):
    shown = DOWN if data.startswith(b"nm") else {"direction": "rows", "quantity": "xyz"}
    options = {"choice": given, "layout": {"layout": given}, "shown": {"layout": shown | given}}
    questions = parse(data, **options[way]).questions
    assert [(question.kind, question.proposed) for question in questions] == asked
