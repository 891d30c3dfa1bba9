"""The document held against the snapshot: each figure, U, limit and verdict, and the main facts."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from colorimetry.rounding import round_half_away
from reports.proof.document.rows import Data, Row, letters, rows_of

# A verdict's words belong to the format. Those that hold another's come first.
VERDICT_WORDS = {
    "none": "без оценки|no requirements|without a statement of conformity|不作(?:符合性)?判定",
    "unjudged": (
        "оценка (?:соответствия )?невозможна|cannot be judged|无法判定"
        "|испытание продолжается|under way|试验进行中"
    ),
    "conditional_fail": (
        "условно не соответству[ею]т|conditionally do(?:es)? not conform|有条件不符合"
    ),
    "conditional_pass": "условно соответству[ею]т|conditionally conforms?|有条件符合",
    "fail": "не соответству[ею]т|do(?:es)? not conform|不符合",
    "pass": r"соответству[ею]т|\bconforms?\b|符合(?!性)",
}
VERDICT = re.compile("|".join(f"(?P<{key}>{words})" for key, words in VERDICT_WORDS.items()), re.I)
_NOT_TESTED = re.compile("испытание не проводилось|not tested|未检测", re.I)
_OUTSIDE = re.compile(
    "вне области аккредитации|outside .{,30}scope of accreditation|认可范围", re.I
)
_DIGITS = r"−?\d+(?:[.,]\d+)?"
_NUMBER = re.compile(rf"(?<![\d−])(?<!\d[.,]){_DIGITS}(?![.,]?\d)")
_LIMIT = re.compile(rf"≤ (?P<most>{_DIGITS})|≥ (?P<least>{_DIGITS})|({_DIGITS}) … \+?({_DIGITS})")
# A cell of nothing but figures, as "0,62 ± 0,15 (k = 4,30)".
_FIGURES = re.compile(r"[\d\Wk]*")
_OF_SAMPLE = re.compile(r"/outcome/samples/\d+/verdict")
_OF_CHECK = re.compile(r"(.*/checks/\d+)/verdict")
_SAMPLE = re.compile(r"/outcome/samples/\d+")
# A probability is never printed as certain.
_LEAST_SHARE = 0.001


class Fault(NamedTuple):
    """`kind` is "value", "unbound", "untold" or "fact". `stated` is what the snapshot has."""

    kind: str
    text: str
    stated: str = ""


def compare(data: Data) -> tuple[int, list[Fault]]:
    """How many values were compared, and what disagrees."""
    snapshot, rows = data["snapshot"], list(rows_of(data["document"]))
    typed = set(_strings({key: part for key, part in snapshot.items() if key != "outcome"}))
    cells = [cell for row in rows for cell in row.cells]
    paths = Counter(value["path"] for cell in cells for value in cell.get("values", ()))
    faults = [
        *(fault for cell in cells for fault in _misprinted(cell, snapshot)),
        *_out_of_their_rows(rows, snapshot),
        *_unbound_in_tables(rows, typed),
        *_unbound_claims_of_conformity(data["document"], typed),
        *_unreported(snapshot, paths),
        *_unmarked(snapshot, rows),
        *_missing_facts(data, rows),
    ]
    return paths.total(), faults


def _out_of_their_rows(rows: list[Row], snapshot: Data) -> Iterator[Fault]:
    """A verdict stands with its sample or its result, and a table's row is of one sample."""
    named = ""
    for row in rows:
        values = [value for cell in row.cells for value in cell.get("values", ())]
        paths = {value["path"] for value in values}
        own = next((value["path"] for value in values if value["as"] == "sample"), "")
        # A row that spans its table names the sample of those under it.
        named = own if len(row.cells) == 1 else named
        samples = {value["path"] for value in values if value["as"] == "sample"}
        if {
            path.removesuffix("/verdict") for path in paths if _OF_SAMPLE.fullmatch(path)
        } - samples:
            yield Fault("unbound", " ".join(row.texts))
        if row.table is None:
            if samples and len(_numbers_named(" ".join(row.texts[0].split()))) != len(samples):
                yield Fault("unbound", " ".join(row.texts))
            continue
        if (sample := own or named) and any(m[0] != sample for m in map(_SAMPLE.match, paths) if m):
            yield Fault("value", " ".join(row.texts), _name(snapshot, sample))
        for check in (match[1] for match in map(_OF_CHECK.fullmatch, paths) if match):
            held = value_at(snapshot, check)
            printed = {
                f"{check}/{key}" for key in ("text", "not_tested") if _is_given(held.get(key))
            }
            printed |= {f"{check}/value"} if held["value"] is not None else set()
            if printed and not {check, *printed} <= paths:
                yield Fault("unbound", " ".join(row.texts))


def _is_given(stated: str | bool | None) -> bool:
    return bool(stated.strip() if isinstance(stated, str) else stated)


def _unbound_in_tables(rows: list[Row], typed: set[str]) -> Iterator[Fault]:
    """A cell of figures or of a verdict names all that it prints, unless a person typed it."""
    for cell in (cell for row in rows if row.table for cell in row.cells):
        text, values = " ".join(cell.get("text", "").split()), cell.get("values", ())
        if cell.get("text") in typed:
            continue
        decimals = [number for number in _NUMBER.findall(text) if re.search("[.,]", number)]
        bound = sum(
            2 if value["as"] == "limit" and "…" in text else value.get("decimals") != 0
            for value in values
            if value["as"] in ("number", "percent", "limit")
        )
        is_verdict = VERDICT.fullmatch(re.sub(r"^\W+|\W+$", "", text)) and not any(
            v["as"] == "verdict" for v in values
        )
        if is_verdict or (_FIGURES.fullmatch(text) and len(decimals) > bound):
            yield Fault("unbound", text)


def _unbound_claims_of_conformity(document: Data, typed: set[str]) -> Iterator[Fault]:
    """No paragraph says that something conforms, unless it stands for a value or was typed."""
    quoted = [letters(text) for text in typed if VERDICT.search(text)]
    for block in document["blocks"]:
        text = " ".join(f"{block.get('lead', '')} {block.get('text', '')}".split())
        claims = any(str(found.lastgroup).endswith("pass") for found in VERDICT.finditer(text))
        if claims and not block.get("values") and not any(own in letters(text) for own in quoted):
            yield Fault("unbound", text)


def value_at(snapshot: Any, pointer: str) -> Any:
    """What a JSON Pointer names in the snapshot."""
    for step in pointer.split("/")[1:]:
        key = step.replace("~1", "/").replace("~0", "~")
        snapshot = snapshot[int(key) if isinstance(snapshot, list) else key]
    return snapshot


def _number_of(snapshot: Data, pointer: str) -> int:
    place = int(pointer.rpartition("/")[2])
    return int(snapshot["samples"][value_at(snapshot, pointer)["key"]].get("number", place + 1))


def _name(snapshot: Data, pointer: str) -> str:
    return f"№ {_number_of(snapshot, pointer)}"


def _read(digits: str | None) -> float | None:
    return None if digits is None else float(digits.replace("−", "-").replace(",", "."))


def _misprinted(cell: Data, snapshot: Data) -> Iterator[Fault]:
    """A text prints its values in their order."""
    text, values = " ".join(cell.get("text", "").split()), cell.get("values", ())
    verdict, rest, found = VERDICT.search(text), text, None
    numbers = _numbers_named(text) if any(value["as"] == "sample" for value in values) else set()
    for value in values:
        stated = value_at(snapshot, value["path"])
        if value["as"] == "words":
            holds = bool(text)
        elif value["as"] == "verdict":
            holds = verdict is not None and verdict.lastgroup == stated
        elif value["as"] == "sample":
            stated = _name(snapshot, value["path"])
            holds = _number_of(snapshot, value["path"]) in numbers
        elif value["as"] == "not_tested":
            holds = stated is True and bool(_NOT_TESTED.search(text))
        elif value["as"] == "text" or (value["as"] == "limit" and "requirement" in stated):
            stated = stated if value["as"] == "text" else stated["requirement"]
            # A cell of its own adds no word to it. In a list, it follows its name and "=".
            own, whole = letters(stated), letters(text)
            holds = own == whole or (own in whole and (len(values) > 1 or "=" in text))
        elif value["as"] == "limit":
            stated = [stated["lower"], stated["upper"]]
            found = next((m for m in _LIMIT.finditer(rest) if _is_limit(m, stated)), None)
            holds = found is not None
        else:
            wanted = _rounded(stated, value, is_probability=value["path"].endswith("probability"))
            found = next((m for m in _NUMBER.finditer(rest) if _digits(m[0]) == wanted), None)
            holds = found is not None
        if not holds:
            yield Fault("value", text, str(stated))
            return
        rest, found = rest[found.end() :] if found else rest, None


def _digits(printed: str) -> str:
    return printed.replace("−", "-").replace(",", ".")


def _rounded(stated: float, value: Data, *, is_probability: bool) -> str:
    if is_probability:
        stated = min(max(stated, _LEAST_SHARE), 1 - _LEAST_SHARE)
    scaled, decimals = stated * (100 if value["as"] == "percent" else 1), value["decimals"]
    return f"{round_half_away(scaled, decimals):.{decimals}f}"


def _is_limit(printed: re.Match[str], bounds: list[float | None]) -> bool:
    found = _read(printed["least"] or printed[3]), _read(printed["most"] or printed[4])
    return list(found) == [None if bound is None else float(f"{bound:.12g}") for bound in bounds]


def _numbers_named(text: str) -> set[int]:
    """Those of a list such as "1–4, 7", the first in the text."""
    listed = re.search(r"\d+(?:–\d+)?(?:, \d{1,9}(?:–\d{1,9})?(?![\d.]))*", text)
    runs = (run.split("–") for run in (listed[0].split(", ") if listed else ()))
    return {n for run in runs for n in range(int(run[0]), min(int(run[-1]), 10**6) + 1)}


def _unreported(snapshot: Data, paths: Counter[str]) -> Iterator[Fault]:
    """Whatever does not conform is said not to, and each deviation has its line."""
    holders = ["/outcome", *(f"/equipment/{at}" for at in range(len(snapshot["equipment"])))]
    holders += [f"/outcome/samples/{at}" for at in range(len(snapshot["outcome"]["samples"]))]
    for path in (f"{holder}/deviations" for holder in holders):
        codes = {message["code"] for message in value_at(snapshot, path)}
        if paths[path] < len(codes):
            yield Fault("untold", path, ", ".join(sorted(codes)))
    for part in ("samples", "lots"):
        for at, result in enumerate(snapshot["outcome"][part]):
            own = f"/outcome/{part}/{at}"
            needed = [
                f"{own}/checks/{place}/verdict"
                for place, check in enumerate(result["checks"])
                if check["verdict"] in ("fail", "conditional_fail", "conditional_pass")
            ]
            if part == "samples" and result["verdict"] not in ("pass", "none"):
                needed.append(f"{own}/verdict")
            needed += [
                f"{own}/checks/{place}/not_tested"
                for place, check in enumerate(result["checks"])
                if check.get("not_tested")
            ]
            yield from (
                Fault("untold", path, str(value_at(snapshot, path)))
                for path in needed
                if path not in paths
            )


def _unmarked(snapshot: Data, rows: list[Row]) -> Iterator[Fault]:
    """A document that judges anything outside the scope of accreditation says so."""
    outcome, own = snapshot["outcome"], snapshot["job"].get("characteristics", ())
    outside = {*snapshot["laboratory"].get("unaccredited", ())}
    outside.update(item["key"] for item in own if item.get("unaccredited"))
    results = (*outcome["samples"], *outcome["lots"])
    judged = outside.intersection(c["characteristic"] for one in results for c in one["checks"])
    if judged and not any(_OUTSIDE.search(text) for row in rows for text in row.texts):
        yield Fault("untold", "/laboratory/unaccredited", ", ".join(sorted(judged)))


def _methods(snapshot: Data) -> Iterator[str]:
    """The standard's number, as "71216", and what is said of each typed result."""
    job, results = snapshot["job"], snapshot["outcome"]["samples"]
    own = job.get("characteristics", ())
    if not own or any(sample["points"] for sample in job["samples"]):
        yield job["method"].rpartition("-")[2]
    for item in own:
        typed = [
            result["typed"][item["key"]]
            for result in results
            if item["key"] in result.get("typed", ())
        ]
        if typed:
            yield from (item["name"], item["unit"], item["test_method"])
        yield from (value.get("text", "") for value in typed)


def _missing_facts(data: Data, rows: list[Row]) -> Iterator[Fault]:
    """What no blank may leave out (ISO/IEC 17025, 7.8.2.1) stands in the document as stored."""
    snapshot, replaced = data["snapshot"], data["replaces"] or {}
    laboratory, customer, order = (snapshot[part] for part in ("laboratory", "customer", "order"))
    days = (data["issued_on"], order["received_on"], order["tested_from"], order["tested_to"])
    facts = [
        *(data["number"], data["verify_url"], replaced.get("number"), replaced.get("reason")),
        *(f"{date.fromisoformat(day):%d.%m.%Y}" for day in days if day),
        *(laboratory["name"], laboratory["address"], laboratory["accreditation"]),
        *(customer["name"], customer["address"], order["product"]),
        *(order["deviations"], order["observations"], *snapshot.get("findings", ())),
        *(sample["name"] for sample in snapshot["job"]["samples"]),
        *(item[key] for item in snapshot["samples"].values() for key in ("marking", "batch")),
        *(item[key] for item in snapshot["equipment"] for key in ("model", "serial")),
        *(paper["number"] for item in snapshot["equipment"] for paper in item["verifications"]),
        *(text for change in snapshot.get("replaces", {}).get("changes", ()) for text in change),
        *_methods(snapshot),
        *(person["name"] for person in (*snapshot["signers"], *snapshot.get("testers", ()))),
    ]
    cells = {letters(text) for row in rows for text in row.texts}
    whole = "\n".join(cells)
    for fact in dict.fromkeys(filter(None, facts)):
        if (wanted := letters(fact)) not in cells and wanted not in whole:
            yield Fault("fact", fact)


def _strings(part: Any) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, dict | list) and not (
        part and isinstance(part, list) and isinstance(part[0], float)
    ):
        for item in part.values() if isinstance(part, dict) else part:
            yield from _strings(item)
