"""What each row of a file would do: the lines that a person is shown, and the steps behind them."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Literal, TypedDict

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from labsite.imports.cells import Texts
from labsite.imports.columns import LEFT_OUT
from labsite.imports.kinds import Kind
from labsite.imports.kinds.base import Plan
from labsite.imports.sheets import SheetColumn
from labsite.ui.forms import worded_refusals

Outcome = Literal["wrong", "changed", "new", "same"]
Step = Callable[[], object]

_LONGEST_SHOWN = 500


class Line(TypedDict):
    """A change is a column's label, its old text and its new. `stamp` names what it rests on."""

    row: int
    name: str
    outcome: Outcome
    changes: list[list[str]]
    notes: list[str]
    causes: list[str]
    stamp: str


def rows_of(columns: Sequence[SheetColumn], matches: Mapping[str, str]) -> dict[int, Texts]:
    """By its number, each row's cells under their columns' keys."""
    rows: dict[int, dict[str, str]] = {}
    for column in columns:
        if (key := matches[column.letter]) != LEFT_OUT:
            for number, text in column.cells.items():
                rows.setdefault(number, {})[key] = text
    return dict(sorted(rows.items()))


def tally(lines: Sequence[Line]) -> Counter[str]:
    return Counter(line["outcome"] for line in lines)


def shared_values(lines: Sequence[Line]) -> list[list[str]]:
    """What all of several new rows have alike, to be shown once."""
    new = [line["changes"] for line in lines if line["outcome"] == "new"]
    return [one for one in new[0] if all(one in other for other in new)] if len(new) > 1 else []


def _short(text: str, most: int = _LONGEST_SHOWN) -> str:
    return text if len(text) <= most else f"{text[:most]}…"


def _line(number: int, name: str, outcome: Outcome) -> Line:
    return Line(
        row=number, name=_short(name), outcome=outcome, changes=[], notes=[], causes=[], stamp=""
    )


def _wrong(kind: Kind, number: int, row: Texts, error: ValidationError) -> Line:
    name = " ".join(row[keys[0]] for keys in kind.needs if keys[0] in row)
    line = _line(number, row.get("name", name), "wrong")
    by_key = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
    for key, texts in by_key.items():
        key = key if key in kind.columns else f"condition.{key}"
        cell = f" «{_short(row[key], 60)}»" if key in row else ""
        where = f"{kind.columns[key].label}{cell}: " if key in kind.columns else ""
        line["causes"] += [where + _short(text) for text in texts]
    line["causes"].sort()
    return line


def _planned(kind: Kind, number: int, plan: Plan) -> Line:
    changes = kind.changes(plan.before, plan.after)
    line = _line(number, plan.name, "same" if not changes else "changed" if plan.before else "new")
    line["changes"] = [
        [kind.columns[key].label, _short(old), _short(new)] for key, old, new in changes
    ]
    line["notes"] = plan.notes if changes else []
    line["stamp"] = " ".join(f"{one.pk}.{one.revision}" for one in plan.rests_on if one)
    return line


def lines_of(kind: Kind, rows: Mapping[int, Texts]) -> Iterator[tuple[Line, Step | None]]:
    """Plan each row, changing nothing. A row that is wrong or the same has no step."""
    twins: dict[Hashable, Line] = {}
    taken: dict[Hashable, int] = {}
    for number, row in rows.items():
        first = twins.get(content := frozenset(row.items()))
        if first and first["outcome"] != "wrong":
            line = _line(number, first["name"], "same")
            line["notes"] = [_("It repeats row %(row)s.") % {"row": first["row"]}]
            yield line, None
            continue
        try:
            with worded_refusals():
                plan = kind.plan(row)
            if earlier := [taken[key] for key in plan.keys if key in taken]:
                text = _("Row %(row)s is of the same record. Leave one of the two.")
                raise ValidationError(text % {"row": earlier[0]})
        except ValidationError as error:
            yield _wrong(kind, number, row, error), None
            continue
        taken |= dict.fromkeys(plan.keys, number)
        line = twins[content] = _planned(kind, number, plan)
        yield line, None if line["outcome"] == "same" else plan.step


def taken_step(kind: Kind, line: Line, row: Texts, step: Step) -> Line:
    """Take a row's step. Returns its line, or a wrong one if the step refuses."""
    try:
        with worded_refusals():
            step()
    except ValidationError as error:
        return _wrong(kind, line["row"], row, error)
    except PermissionDenied:
        return _wrong(kind, line["row"], row, ValidationError(_("Your role may not do this.")))
    return line
