"""The pieces that results are laid out from. Their text is ready to print."""

from dataclasses import dataclass, field, replace

from django.utils.html import format_html
from django.utils.safestring import SafeString


@dataclass(frozen=True)
class Cell:
    """`kind` is its class in the style sheets."""

    text: str
    kind: str = ""
    href: str = ""
    hint: str = ""

    def html(self) -> SafeString:
        content = self.text
        if self.href:
            # A row's name is its one stop for the keyboard; its figures lead to the same place.
            skipped = SafeString(' tabindex="-1"' if self.kind == "number" else "")
            content = format_html('<a href="{}"{}>{}</a>', self.href, skipped, self.text)
        return format_html('<td class="{}">{}</td>', self.kind, content)


@dataclass(frozen=True)
class Table:
    """One with no rows is not shown."""

    caption: str
    head: list[Cell]
    rows: list[list[Cell]] = field(default_factory=list)
    note: str = ""

    def noting(self, more: str) -> "Table":
        return replace(self, note=f"{self.note} {more}".strip())

    def body(self) -> SafeString:
        """For a page. A template would take longer than all else in a long table."""
        rows = ("".join(cell.html() for cell in row) for row in self.rows)
        return SafeString("\n".join(f"<tr>{cells}</tr>" for cells in rows))


@dataclass(frozen=True)
class Figure:
    svg: SafeString
    caption: str


Fact = tuple[str, str]
