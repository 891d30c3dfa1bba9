"""The columns beside a row's figures: its name, point, time, specular mode and the like."""

import re
from collections.abc import Sequence

from colorimetry.formats.core.facts import Facts, is_placeholder, role_of, with_point
from colorimetry.formats.core.numbers import number
from colorimetry.formats.core.table import Table
from colorimetry.formats.core.times import order_shown_by
from colorimetry.formats.core.words import fold

_SPECULAR_FLAG = re.compile(r"SC[IE]|SP(?:IN|EX)", re.I)


class Particulars:
    """With `merged_names`, a row whose name is empty belongs to the sample above it."""

    def __init__(
        self,
        table: Table,
        header: int,
        rows: Sequence[int],
        columns: list[int],
        first_figure: int,
        merged_names: bool,
    ) -> None:
        self._table, self._merged_names = table, merged_names
        self._above: Facts = {}
        self.is_name_from_above = False
        self._headings = {column: table.cell(header, column) for column in columns}
        self._sampled = rows
        # The flag may stand under any heading, and a target's own row may lack it.
        self._flags = [
            column
            for column in columns
            if any(map(_SPECULAR_FLAG.fullmatch, {table.cell(row, column) for row in rows}))
        ]
        self._roles = self._find_roles(first_figure) if self._sampled else []
        self.has_specular = bool(self._flags) or any(role == "specular" for _, role in self._roles)
        self.naming = [column for column, role in self._roles if role in ("name", "title", "id")]
        self._name_column = self._find_name_column()
        self.columns = [column for column, _ in self._roles] + self._flags

    def _find_roles(self, first_figure: int) -> list[tuple[int, str]]:
        """What each column holds, by its heading or else by its first cell."""
        known = {column: role_of(text) for column, text in self._headings.items()}
        if "instrument" not in known.values():
            # With no instrument beside it, a serial number is the sample's.
            known = {c: "" if role == "bare_serial" else role for c, role in known.items()}
        first = {column: self._first_filled(column) for column in known}
        roles = [(column, role) for column, role in known.items() if role]
        spare = [c for c in known if first[c] and not known[c] and c not in self._flags]
        # Where nothing else names a reading, its batch does.
        spare += [c for c in known if first[c] and known[c] == "batch"]
        worded = [column for column in spare if number(first[column]) is None]
        if not {"name", "title"} & {*known.values()}:
            roles += [(column, "title") for column in worded[:1]]
        return roles + [(column, "id") for column in spare[:1] if column < first_figure]

    def _find_name_column(self) -> int | None:
        """Beside a column of numbers, a description may be empty for want of anything to say."""
        columns = {role: column for column, role in reversed(self._roles)}
        if "name" in columns:
            return columns["name"]
        title = columns.get("title", columns.get("id"))
        is_description = title is not None and role_of(self._headings[title]) == "title"
        return None if is_description and "id" in columns else title

    def _continues(self, row: int) -> bool:
        """Whether the row's name is left empty, under another row of the same sample."""
        return not (self._name_column is None or self._table.cell(row, self._name_column))

    def _first_filled(self, column: int) -> str:
        """Under a heading, the first row may be one of units, or lack this cell."""
        rows = self._sampled if self._headings[column] else self._sampled[:2]
        return next(filter(None, (self._table.cell(row, column) for row in rows)), "")

    def name_for(self, row: int, owner: str) -> str:
        """The cell under "Std. Name" or "Batch Name", for the coordinates headed alike."""
        own = (c for c in self.naming if fold(self._headings[c]).startswith(owner))
        return next((self._table.cell(row, column) for column in own), "") if owner else ""

    def date_order(self) -> str:
        dated = [column for column, role in self._roles if role == "date"]
        return order_shown_by(self._table.cell(row, c) for c in dated for row in self._sampled)

    def of(self, row: int) -> Facts:
        """Rows must be asked for in their order."""
        flags = filter(_SPECULAR_FLAG.fullmatch, (self._table.cell(row, c) for c in self._flags))
        facts = {"specular": flag} if (flag := next(flags, "")) else {}
        point_heading = ""
        for column, role in self._roles:
            text = self._table.cell(row, column)
            if role not in facts and not is_placeholder(text):
                facts[role] = text
                point_heading = self._headings[column] if role == "point" else point_heading
        name = facts.get("name") or facts.get("title", "")
        is_same_batch = facts.get("batch") in (None, self._above.get("batch"))
        may_continue = self._merged_names and not name and is_same_batch
        if may_continue and (point_heading or flag or self._continues(row)):
            name = self._above.get("name", "")
            self.is_name_from_above |= bool(name and not (point_heading or flag))
            if name and (batch := self._above.get("batch")):
                facts.setdefault("batch", batch)
        is_numbered = self._name_column in self.naming and not name and not self._continues(row)
        self._above = facts | {"name": facts.get("id", "") if is_numbered else name}
        if point_heading:
            name = with_point(name or facts.get("id", ""), point_heading, facts["point"])
        return facts | {"name": name} if name else facts
