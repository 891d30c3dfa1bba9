"""A document's JSON as it must stand on the pages: rows going down, of texts going across."""

import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

Data = Mapping[str, Any]

# The font draws each pair alike, and a page keeps only one of them.
_ONE_GLYPH = str.maketrans("\u018f\u0259\u01c1\u2215", "\u04d8\u04d9\u2016\u2044")


class Row(NamedTuple):
    """`cells` are as the document has them. A table's own rows know their `table`."""

    cells: list[Data]
    table: Data | None = None

    @property
    def texts(self) -> list[str]:
        return [cell.get("text", "") for cell in self.cells]


def rows_of(document: Data) -> Iterator[Row]:
    for block in document["blocks"]:
        match block["kind"]:
            case "heading" | "paragraph":
                yield Row([_cell([block])])
            case "facts":
                yield from (Row([{"text": text} for text in fact]) for fact in block["rows"])
            case "columns":
                yield Row([_cell(column) for column in block["columns"]])
            case "table":
                yield from (Row([{"text": block.get("caption", "")}]), Row(block["head"]))
                yield from (Row(cells, block) for cells in block["rows"])
                yield Row([{"text": block.get("note", "")}])
            case unknown:
                raise ValueError(f"a block of the kind {unknown}")


def _cell(items: list[Data]) -> Data:
    texts = (item.get(part, "") for item in items for part in ("lead", "text", "caption"))
    values = [value for item in items for value in item.get("values", ())]
    return {"text": " ".join(filter(None, texts)), "values": values}


def count_pictures(document: Data) -> int:
    columns = (column for block in document["blocks"] for column in block.get("columns", ()))
    return sum(item["kind"] == "figure" for column in columns for item in column)


def letters(text: str) -> str:
    """What of a text can be read back from a page, wherever its lines were broken."""
    if text.isascii() and text.isprintable():
        return text.replace(" ", "")
    return "".join(filter(_is_read, unicodedata.normalize("NFKD", text))).translate(_ONE_GLYPH)


def _is_read(letter: str) -> bool:
    # A page does not keep the order of the scripts between these, which are drawn in clusters.
    is_clustered = "\u0590" <= letter < "\u1100" or "\u1780" <= letter < "\u1d00"
    if is_clustered or letter > "\uffff":
        return False
    # Of the marks, only those that make й and ё.
    category = unicodedata.category(letter)
    return letter in "\u0306\u0308" or (
        category[0] not in "MZ" and category not in ("Cc", "Cf", "Cs")
    )


def is_turned(text: str) -> bool:
    """Whether part of it runs from right to left, and so is drawn in another order."""
    return any(unicodedata.bidirectional(letter) in ("R", "AL", "AN") for letter in set(text))
