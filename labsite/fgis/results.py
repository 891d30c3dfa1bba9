"""A sealed protocol's results, each with its figure as printed and its names in Russian.

They are what has a limit, what was typed in or asked for beyond the standard, the change at each
stage of an exposure, and the main figures of a sample that has no limit on its colour. What lies
outside the scope of accreditation is left out: the register has no way to mark it.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from colorimetry.figures import FIGURES
from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.results import Check
from colorimetry.rounding import format_number
from reports.attached import ProtocolData
from reports.compose.report import Report
from reports.formatting import joined
from reports.imprint import Imprint
from reports.proof.document.rows import rows_of
from reports.proof.document.values import value_at
from reports.proof.earlier.wording import Wording
from reports.results.formatter import Formatter
from reports.results.group import Entry, Group
from reports.results.summary import described
from reports.results.typed import typed_in

# One figure may be stored in two places, which agree to this many decimals.
_SAME = 9


class Result(NamedTuple):
    """`characteristic` is a key, and `title` its name. `name` also says where it was found."""

    characteristic: str
    title: str
    name: str
    figure: str
    unit: str
    method: str


class Printed:
    """The figures on a protocol's pages. A document ties each to its place in the snapshot."""

    def __init__(self, data: ProtocolData) -> None:
        self.snapshot = data["snapshot"]
        self.texts: dict[tuple[str, str, float], str] = {}
        self.earlier = None
        if "document" not in data:
            self.earlier = Wording(self.snapshot, is_first=data["format"] == 1)
            return
        for row in rows_of(data["document"]):
            for cell in row.cells:
                for value in cell.get("values", ()):
                    if value["as"] == "number" and value["path"].startswith("/outcome/"):
                        self._note(value["path"], value["decimals"], cell["text"])

    def _note(self, path: str, decimals: int, cell: str) -> None:
        steps, found = path.split("/")[1:], value_at(self.snapshot, path)
        text = format_number(found, decimals, self.snapshot["language"])
        # Brackets mark an index that is given for information only.
        text = f"({text})" if cell.startswith(f"({text})") else text
        owner, is_judged = "/".join(steps[1:3]), steps[-3] == "checks" and steps[-1] == "value"
        if is_judged:
            check = value_at(self.snapshot, path.removesuffix("/value"))
            self.texts[owner, check["characteristic"], round(found, _SAME)] = text
        else:
            self.texts.setdefault((owner, steps[-1], round(found, _SAME)), text)

    def figure(self, owner: str, key: str, value: float | None) -> str:
        """A value as it was printed, or empty if it was not. `owner` is as "samples/0"."""
        if value is None:
            return ""
        if self.earlier:
            return str(self.earlier.figure(key, value))
        return self.texts.get((owner, key, round(value, _SAME)), "")


class Found(NamedTuple):
    """A result before it is looked up on the pages. A description has a `text` and no `value`."""

    key: str
    name: str
    value: float | None
    text: str = ""


def _title(view: Formatter, key: str) -> str:
    if view.method.is_own(key):
        return view.own_name(key, alone=True)
    return f"{view.method.characteristic(key).symbol} — {view.meaning(key)}"


def _judged(view: Formatter, check: Check, part: str) -> Found:
    key = check["characteristic"]
    name = _title(view, key) if view.method.is_own(key) else view.name(check)
    return Found(key, joined([name, part], ", "), check["value"], check.get("text", ""))


def _stages(group: Group, entry: Entry) -> Iterator[Found]:
    exposure: Mapping[str, Any] = entry.details.get("exposure") or {}
    for stage in exposure.get("stages", ()):
        key, reached = CHANGE + exposure["formula"], stage["stage"]
        checks = entry.result["checks"]
        if not any(c["characteristic"] == key and c.get("stage") == reached for c in checks):
            name = f"{_title(group, key)}, {group.stage(reached)}"
            yield Found(key, name, stage["figures"].get(key))


def _of_sample(group: Group, entry: Entry) -> Iterator[Found]:
    checks, figures = entry.result["checks"], entry.result["figures"]
    yield from (_judged(group, check, group.subject(check)) for check in checks)
    yield from _stages(group, entry)
    checked = {check["characteristic"] for check in checks}
    main = group.method.headline if all(map(group.method.is_own, checked)) else ()
    before = group.term("exposure.before") if entry.result.get("before_exposure") else ""
    for key in (*main, *FIGURES):
        if key in figures and key not in checked:
            yield Found(key, joined([group.marked(_title(group, key)), before], ", "), figures[key])
    for key, typed in typed_in(group, entry):
        if key not in checked:
            yield Found(key, _title(group, key), figures.get(key), typed.get("text", ""))


def results_of(data: ProtocolData) -> list[Result]:
    """The results to report, in the order of the samples and then of the lots."""
    printed, in_russian = Printed(data), data["snapshot"].copy()
    in_russian["language"] = "ru"
    report = Report(in_russian, Imprint())
    entries = {e.sample.key: (group, e) for group in report.groups for e in group.entries}
    parts: list[tuple[Formatter, str, str, list[Found]]] = []
    for at, result in enumerate(report.outcome["samples"]):
        group, entry = entries[result["key"]]
        sample = f"{group.samples([entry.number])} «{entry.sample.name}»"
        parts.append((group, f"samples/{at}", sample, list(_of_sample(group, entry))))
    for at, lot in enumerate(report.lots):
        checks = [_judged(lot, check, pair.text) for pair, check in lot.checks()]
        parts.append((lot, f"lots/{at}", lot.lot["lot"], checks))
    outside = {item.key for item in report.job.characteristics if item.unaccredited}
    outside.update(in_russian["laboratory"].get("unaccredited", ()))
    results = []
    for view, owner, of_what, found in parts:
        for key, name, value, text in found:
            if key in outside or (report.is_unaccredited and not view.method.is_own(key)):
                continue
            if figure := text.strip() or printed.figure(owner, key, value):
                _, unit, method = (cell.text.strip("—") for cell in described(view, name, key))
                named = joined([name, of_what])
                results.append(Result(key, _title(view, key), named, figure, unit, method))
    return results
