"""Tables of checks: a line to a check, or in a long protocol a line to a limit and to a sample."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

from reports.proof.earlier.matching import WORDS, Exact, Figure, Row, Table
from reports.proof.earlier.wording import Wording, grouped, joined

_CHECKS_IN_FULL = 30
_LISTED_U = 3
_PERCENT = Figure("P, %")


def conformity(words: Wording) -> list[Table]:
    named = [
        (joined([words.numbered(result["key"]), words.part(check)], ", "), check)
        for result in words.results
        for check in _told(words, result["checks"])
    ]
    if len(named) <= _CHECKS_IN_FULL:
        return [in_full(words, named)]
    return [_requirements(words), _verdicts(words)]


def _told(words: Wording, checks: list[Any]) -> Iterator[Any]:
    """Of a glass product's specimens that all conform, only the furthest has a line."""
    if words.subject != "glass":
        yield from checks
        return
    for key, own in grouped((check["characteristic"], check) for check in checks).items():
        if key.startswith("specimen_"):
            doubtful = [check for check in own if check["verdict"] != "pass"]
            own = doubtful or [max(own, key=lambda check: check["value"] or 0)]
        yield from own


def _probability(check: Any) -> Any:
    return None if check["verdict"] == "unjudged" else check.get("probability")


def _percent(words: Wording, share: float | None) -> Figure:
    if share is None:
        return Figure("—")
    sign = "> " if share > 0.999 else "< " if share < 0.001 else ""
    return Figure(sign + words.number(100 * min(max(share, 0.001), 0.999), 1))


def _factor(words: Wording, check: Any) -> Figure:
    return Figure("—") if check["uncertainty"] is None else words.factor(check.get("k") or 2)


def _expanded(words: Wording, check: Any) -> Figure:
    return words.expanded(check["characteristic"], check["uncertainty"])


def in_full(words: Wording, named: Sequence[tuple[str, Any]]) -> Table:
    """Each check comes with the name of what was checked."""
    factors = {_factor(words, check) for _, check in named} - {"—"}
    head = [
        *words.loose("checked", "characteristic"),
        *words.exact("requirement", "result.uncertain" if factors else "result"),
        *map(Figure, "Uk"),
        _PERCENT,
        *words.loose("conformity"),
    ]
    rows = (
        [
            Exact(name or "—"),
            words.name(check),
            words.limit(check),
            words.result(check),
            _expanded(words, check),
            _factor(words, check),
            _percent(words, _probability(check)),
            words.verdict(check["verdict"]),
        ]
        for name, check in named
    )
    shown = [any(name for name, _ in named), True, True, True, words.is_first and bool(factors)]
    shown += [len(factors) > 1, any(_probability(check) is not None for _, check in named), True]
    head, *kept = (list(compress(row, shown)) for row in [head, *rows])
    return Table([WORDS] if words.is_first else head, kept)


def _requirements(words: Wording) -> Table:
    def stated(check: Any) -> str:
        has_factor = check["uncertainty"] is not None and not words.is_first
        return _expanded(words, check) + (f" (k = {_factor(words, check)})" if has_factor else "")

    limits = grouped(
        ((words.name(check), words.limit(check)), (stated(check), result["key"]))
        for result in words.results
        for check in result["checks"]
    )
    rows = []
    for limit, pairs in limits.items():
        own, form = grouped(pairs), "{} ({})" if words.is_first else "{}: {}"
        each = (form.format(u, words.named(keys)) if len(own) > 1 else u for u, keys in own.items())
        is_listed = words.is_first or len(own) <= _LISTED_U
        rows.append([*limit, Exact(joined(each) if is_listed else words.say("uncertainty.own"))])
    head = [*words.loose("characteristic"), *words.exact("requirement"), Exact("U")]
    return _without_empty_end(words, head, rows)


def _verdicts(words: Wording) -> Table:
    rows: list[Row] = []
    for result in words.results:
        checks, verdict = result["checks"], result["verdict"]
        shortfalls = joined(
            f"{joined([words.part(check), words.symbol(check)], ': ')} = {words.result(check)}"
            for check in checks
            if check["verdict"] != "pass"
        )
        shares = [_probability(check) for check in checks]
        least = min(shares) if shares and None not in shares and verdict != "unjudged" else None
        lead = [words.label(result), words.verdict(verdict)]
        rows.append([*lead, Exact(shortfalls or "—"), _percent(words, least)])
    head = [*words.loose("sample", "conformity", "shortfalls"), _PERCENT]
    return _without_empty_end(words, head, rows)


def _without_empty_end(words: Wording, head: Row, rows: list[Row]) -> Table:
    if all(row[-1] == "—" for row in rows):
        head, rows = head[:-1], [row[:-1] for row in rows]
    return Table([WORDS] if words.is_first else head, rows)
