"""The rows of U under figures, and the annex of budgets. Format 1 has neither."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from reports.proof.earlier.matching import Exact, Figure, Row, Table
from reports.proof.earlier.wording import Wording, joined, sentence

_SPECIMEN = "specimen "
# Each term's unit, and what it is given as.
_TERMS = {
    **dict.fromkeys(("tile", "lamp"), ("relative", "standard")),
    **dict.fromkeys(("zero", "linearity"), ("scale", "bound")),
    **dict.fromkeys(("wavelength", "bandpass"), ("nm", "bound")),
    "stray": ("scale", "bound"),
    "noise": ("scale", "standard"),
    "repeat": ("relative", "standard"),
    "limit": ("scale", "bound"),
}


class Estimate(NamedTuple):
    u: float
    k: float
    U: float


def estimate(result: Any, key: str, place: str = "") -> Estimate | None:
    """The figure's own, or the typed U where that is larger. `place` names a part of the result."""
    block = result.get("uncertainty", {})
    place = "" if place == block.get("illuminant") else place
    if not place and result.get("figures", {}).get(key, 0) is None:
        return None
    typed, part = block.get("typed", {}).get(key), block.get("parts", {}).get(place)
    if part and key in part["keys"]:
        u, expanded = (part[name][part["keys"].index(key)] for name in "uU")
        if u is not None and (typed is None or expanded > typed):
            return Estimate(u, part.get("k", {}).get(key, [2])[0], expanded)
    return None if typed is None else Estimate(typed / 2, 2, typed)


def of_specimen(name: str) -> str:
    return _SPECIMEN + name


def rows_under(words: Wording, result: Any, keys: Sequence[str], place: str = "") -> list[Row]:
    known = {key: found for key in keys if (found := estimate(result, key, place))}
    checked = {check["characteristic"] for check in result.get("checks", ())}
    if not known or (not result["uncertainty"].get("parts") and known.keys() <= checked):
        return []

    def row(name: str, texts: Any) -> Row:
        return [name, *(Figure(texts.get(key, "—")) for key in keys)]

    expanded = {key: f"±{words.expanded(key, found.U)}" for key, found in known.items()}
    factors = {key: words.factor(found.k) for key, found in known.items()}
    if words.has_room and len(set(factors.values())) > 1:
        return [row("U", expanded), row("k", factors)]
    ends = (words.factor(end(found.k for found in known.values())) for end in (min, max))
    return [row(f"U (k = {joined(ends, '–')})", expanded)]


def annex(words: Wording) -> Iterator[Table]:
    if not words.snapshot.get("budget_annex"):
        return
    head = [*words.loose("annex.term"), *words.exact("annex.value", "annex.unit")]
    head += words.loose("annex.kind", "annex.source")
    for budget in words.job.get("budgets", {}).values():
        yield Table(head, list(_terms(words, budget)))
    head = [*words.loose("checked", "characteristic", "annex.contributions"), *map(Figure, "ukU")]
    yield Table(head, [row for own in words.outcome["samples"] for row in _budgets(words, own)])


def _terms(words: Wording, budget: Any) -> Iterator[Row]:
    say, sources = words.say, budget["sources"]
    for name, (unit, kind) in _TERMS.items():
        if value := budget["terms"].get(name):
            label = sentence(say(f"uncertainty.term.{name}"))
            amount = words.plain(value if unit == "nm" else 100 * value)
            given = [*words.exact(f"annex.unit.{unit}"), say(f"annex.{kind}")]
            yield [label, amount, *given, sources.get(name) or "—"]
    for key, value in budget["extra"].items():
        if key in words.method["characteristics"].split():
            label = say("annex.extra", symbol=words.characteristic(key)["symbol"])
            given = [Exact("—"), say("annex.standard")]
            yield [label, words.plain(value), *given, sources.get("extra") or "—"]


def _budgets(words: Wording, result: Any) -> Iterator[Row]:
    for place, part in result.get("uncertainty", {}).get("parts", {}).items():
        specimen = place.removeprefix(_SPECIMEN) if place.startswith(_SPECIMEN) else ""
        for key, amounts in part.get("budget", {}).items():
            if not (found := estimate(result, key, place)):
                continue
            known = words.characteristic(key)
            decimals = known["decimals"] + 1
            terms = sorted(
                zip(part["terms"], amounts, strict=False), key=lambda row: -(row[1] or 0)
            )
            shares = (
                f"{words.say(f'uncertainty.term.{term}')} {words.number(u, decimals)}"
                for term, u in terms
                if round(u or 0, decimals)
            )
            yield [
                Exact(joined([words.numbered(result["key"]), words.specimen(specimen)], ", ")),
                known["symbol"] + (f" ({place})" if place and not specimen else ""),
                "; ".join(shares) or "—",
                words.number(found.u, decimals),
                words.number(found.k, 2),
                words.expanded(key, found.U),
            ]
