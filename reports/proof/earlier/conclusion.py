"""The conclusion: the verdicts, what failed, and what they were judged by."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from reports.proof.earlier.wording import VERDICTS, Wording, grouped, joined, sentence

_MOST_QUOTED = 6
_SHORT = ("fail", "conditional_fail", "conditional_pass", "unjudged")


class _Judged(NamedTuple):
    """A check, with the keys of its samples, and the part of them that it is about."""

    words: Wording
    check: Any
    keys: list[str]
    part: str


def lines(words: Wording) -> tuple[list[str], str]:
    """Its lines, and the words that come after them."""
    if words.is_first:
        return list(map(sentence, _first(words))), words.say("first.statement")
    judged = list(_judged(words))
    verdicts = map(sentence, [*_of_lots(words), *_of_samples(words)])
    found = [*verdicts, *_shortfalls(words, judged), *_basis(words, judged)]
    return found, f"2 {words.say('section.general')}"


def _by_verdict(results: Any) -> Iterator[tuple[str, str, list[str]]]:
    """Worst first: each verdict, its grammatical number, and the keys that have it."""
    for verdict in VERDICTS:
        if keys := [result["key"] for result in results if result["verdict"] == verdict]:
            yield verdict, "one" if len(keys) == 1 else "many", keys


def _first(words: Wording) -> Iterator[str]:
    say, outcome = words.say, words.outcome
    for verdict, count, keys in _by_verdict(outcome["samples"]):
        yield say(f"first.{verdict}.{count}", samples=words.named(keys))
    for lot in outcome["lots"]:
        spread = min((c["verdict"] for c in lot["checks"]), key=VERDICTS.index, default="none")
        for code, verdict in (("first.spread", spread), ("first.lot", lot["verdict"])):
            if verdict != "none":
                yield say(code, samples=words.named(lot["samples"]), verdict=words.verdict(verdict))
    if outcome["verdict"] != "none":
        used = [key for sample in words.samples.values() if (key := sample["specification"])]
        described = (words.snapshot["specifications"][key] for key in used)
        rules = (f"first.rule.{words.job['specifications'][key]['decision_rule']}" for key in used)
        documents = joined(item["document"] or item["name"] for item in described)
        yield say("first.basis", documents=documents, rules=joined(map(say, rules)))


def _judged(words: Wording) -> Iterator[_Judged]:
    for group in words.groups():
        for result in group.results:
            yield from (_Judged(group, c, [result["key"]], group.part(c)) for c in result["checks"])
    for lot in words.outcome["lots"]:
        part = words.say("conclusion.worst_pair") if len(lot["samples"]) > 2 else ""
        for check in lot["checks"]:
            pair = lot["details"].get("worst", {}).get(check["characteristic"]) or lot
            yield _Judged(words, check, pair["samples"], part)


def _of_lots(words: Wording) -> Iterator[str]:
    unjudged = []
    for lot in words.outcome["lots"]:
        if len(lot["samples"]) > 1 and lot["verdict"] not in ("none", "unjudged"):
            samples, verdict = words.named(lot["samples"]), words.verdict(lot["verdict"])
            yield words.say("conclusion.together", samples=samples, verdict=verdict)
        if lot["details"].get("reasons") or "unjudged" in (c["verdict"] for c in lot["checks"]):
            unjudged += lot["samples"]
    if unjudged:
        yield words.say("conclusion.lot_unjudged", samples=words.named(unjudged))


def _in_judged_lots(words: Wording) -> set[str]:
    return {k for lot in words.outcome["lots"] if lot["verdict"] != "none" for k in lot["samples"]}


def _of_samples(words: Wording) -> Iterator[str]:
    outcome, together = words.outcome, _in_judged_lots(words)
    told = [r for r in outcome["samples"] if r["verdict"] != "none" or r["key"] not in together]
    for verdict, count, keys in _by_verdict(told):
        samples = words.named(keys)
        if verdict == "pass" and any(lot["verdict"] != "pass" for lot in outcome["lots"]):
            samples = words.say(f"conclusion.apart.{count}", samples=samples)
        yield words.say(f"conclusion.{verdict}.{count}", samples=samples)


def _shortfalls(words: Wording, judged: list[_Judged]) -> Iterator[str]:
    """A line for each limit that is not plainly met, and for what was not tested."""
    results = words.outcome["samples"]
    unjudged = {result["key"] for result in results if result["verdict"] == "unjudged"}
    for verdict in _SHORT:
        limits = grouped(
            ((item.words.name(item.check), item.words.limit(item.check)), item)
            for item in judged
            if item.check["verdict"] == verdict
            # A sample with no verdict has a line of its own, and so has a lot.
            if verdict != "unjudged" or (len(item.keys) == 1 and item.keys[0] not in unjudged)
        )
        for (name, limit), own in limits.items():
            told = words.named(key for item in own for key in item.keys)
            if len(own) <= _MOST_QUOTED and verdict != "unjudged":
                told = words.say("conclusion.result", results="; ".join(map(_quoted, own)))
            values = {"name": name, "requirement": limit, "results": told}
            yield words.say(
                "conclusion.shortfall", verdict=sentence(words.verdict(verdict)), **values
            )
    for message in (item for result in results for item in result.get("untested", [])):
        yield f"{sentence(words.spell(message)).rstrip('.')}."


def _quoted(item: _Judged) -> str:
    whose = joined([item.words.named(item.keys), item.part], ", ")
    return f"{item.words.result(item.check)} ({whose})"


def _basis(words: Wording, judged: list[_Judged]) -> Iterator[str]:
    say, results = words.say, words.outcome["samples"]
    keys = _in_judged_lots(words) | {r["key"] for r in results if r["verdict"] != "none"}
    used = {key: sample["specification"] for key, sample in words.samples.items() if key in keys}
    is_at_nature = words.outcome["core"] != "1.0" and any(map(_is_at_nature, judged))

    def source(key: str) -> str:
        if not (described := words.snapshot["specifications"].get(key)):
            return say(f"method.{words.job['method']}.designation")
        return joined([described["document"], say("conclusion.specification", **described)])

    def rule(key: str) -> str:
        name = words.job["specifications"][key]["decision_rule"] if key else "simple"
        nature = say("conclusion.rule.nature") if name != "simple" and is_at_nature else ""
        return say(f"conclusion.rule.{name}") + nature

    for code, describe in (("conclusion.requirements", source), ("conclusion.rule", rule)):
        for text, own in grouped((describe(rules), key) for key, rules in used.items()).items():
            yield say("conclusion.line", subject=words.about(say(code), own), text=text)
    given = {item.check["characteristic"] for item in judged}
    given.update(*(result["figures"] for result in results))
    if symbols := words.symbols(key for key in words.unaccredited if key in given):
        yield say("conclusion.unaccredited", symbols=", ".join(symbols))


def _is_at_nature(item: _Judged) -> bool:
    """Whether a bound lies where the figure ends by nature."""
    known, check = item.words.characteristic(item.check["characteristic"]), item.check
    pairs = (check["lower"], known.get("least")), (known.get("most"), check["upper"])
    return any(None not in pair and pair[0] <= pair[1] for pair in pairs)
