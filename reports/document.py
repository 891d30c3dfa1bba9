"""A document: a list of blocks that hold every printed word. It knows nothing of colour.

Its JSON is attached to the protocol, and docs/verification.md describes it. A `style` is a class of
the style sheet, which the checker ignores, so new ones need no new format.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Literal, NamedTuple


class Value(NamedTuple):
    """A value of the snapshot that a text prints: `holder[key]`, or with no key the holder itself.

    A "percent" is a share printed times 100. A "limit" and a "sample" name a check and a result.
    "words" are the program's own for what is stored as codes: a list of messages, or a rule.
    A "text" is a description as it was typed, and "not_tested" the mark that there is none.
    """

    kind: Literal["number", "percent", "limit", "verdict", "sample", "words", "text", "not_tested"]
    holder: Any
    key: str | int | None = None
    decimals: int | None = None


@dataclass(frozen=True)
class Cell:
    """`href` and `hint` serve only a page of the site."""

    text: str
    style: str = ""
    values: Sequence[Value] = ()
    href: str = ""
    hint: str = ""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    style: str = ""


@dataclass(frozen=True)
class Paragraph:
    """`lead` opens it in bold."""

    text: str
    style: str = ""
    values: Sequence[Value] = ()
    lead: str = ""
    link: str = ""


Fact = tuple[str, str]


@dataclass(frozen=True)
class Facts:
    rows: Sequence[Fact]


@dataclass(frozen=True)
class Table:
    """A row of one cell spans the table. `continued` heads each further page that it runs on to."""

    caption: str
    head: list[Cell]
    rows: list[list[Cell]] = field(default_factory=list)
    note: str = ""
    continued: str = ""

    def noting(self, more: str) -> "Table":
        return replace(self, note=f"{self.note} {more}".strip())

    def keeping(self, shown: Sequence[bool]) -> "Table":
        """With only the columns that are `shown`."""

        def kept(row: list[Cell]) -> list[Cell]:
            if len(row) == 1:
                return row
            return [cell for cell, keep in zip(row, shown, strict=True) if keep]

        return replace(self, head=kept(self.head), rows=[kept(row) for row in self.rows])


@dataclass(frozen=True)
class Figure:
    """A picture: `svg` of our own making, or else the stored PNG or JPEG that `file` names."""

    svg: str = ""
    caption: str = ""
    file: str = ""


@dataclass(frozen=True)
class Columns:
    """Paragraphs and figures side by side: a letterhead, a pair of charts, a signature."""

    style: str
    columns: Sequence[Sequence[Paragraph | Figure]]


Block = Heading | Paragraph | Facts | Table | Columns


@dataclass(frozen=True)
class Document:
    """`foot` and `paging` stand on every page; the latter holds {page} and {pages}."""

    language: str
    title: str
    author: str
    foot: str
    paging: str
    blocks: Sequence[Block]
    style: str = ""
    watermark: str = ""

    def to_json(self, source: Any) -> dict[str, Any]:
        """As plain data, with each value as its JSON Pointer into `source`, the snapshot."""
        data: dict[str, Any] = _plain(self, dict(_pointers(source, "")))
        return data


def _pointers(part: Any, pointer: str) -> Iterator[tuple[int, str]]:
    yield id(part), pointer
    if isinstance(part, list) and part and isinstance(part[0], float):
        return
    for key, item in part.items() if isinstance(part, dict) else enumerate(part):
        if isinstance(item, dict | list):
            yield from _pointers(item, _joined(pointer, key))


def _joined(pointer: str, key: str | int) -> str:
    return f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}"


def _plain(item: Any, pointers: dict[int, str]) -> Any:
    if isinstance(item, Value):
        path = pointers[id(item.holder)]
        named = {"as": item.kind, "path": path if item.key is None else _joined(path, item.key)}
        return named if item.decimals is None else named | {"decimals": item.decimals}
    if isinstance(item, list | tuple):
        return [_plain(part, pointers) for part in item]
    if not is_dataclass(item):
        return item
    kind = {} if isinstance(item, Cell | Document) else {"kind": type(item).__name__.lower()}
    given = ((part.name, getattr(item, part.name)) for part in fields(item))
    return kind | {
        name: _plain(value, pointers) for name, value in given if value and name != "hint"
    }
