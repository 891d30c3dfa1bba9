"""A protocol's conclusion: the verdicts, what failed, and what they were judged by.

`colorlab verify` looks for the verdicts' lines word for word, so rewording them takes a new format.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.utils.functional import cached_property

from colorimetry.limits import VERDICTS
from colorimetry.messages import say
from colorimetry.methods.results import Check
from reports.formatting import joined, sentence, spell
from reports.narrator import Narrator, shared
from reports.results.view import View
from reports.snapshot import Snapshot

# Beyond this many, a characteristic names its samples, and the tables give the figures.
MOST_QUOTED = 6
_NAMED = ("fail", "conditional_fail", "conditional_pass", "unjudged")


class _Judged(NamedTuple):
    """A check, with the keys of its samples, and the part of them that it is about."""

    view: View
    check: Check
    keys: list[str]
    part: str


def verdict_lines(snapshot: Snapshot) -> list[str]:
    """All that the conclusion says of conformity, in the order in which it is printed."""
    conclusion = Conclusion(Narrator(snapshot))
    return conclusion.verdicts() + conclusion.shortfalls()


def basis_lines(snapshot: Snapshot) -> list[str]:
    return Conclusion(Narrator(snapshot)).basis()


class Conclusion:
    def __init__(self, narrator: Narrator) -> None:
        self.narrator, self.say, self.outcome = narrator, narrator.say, narrator.outcome

    def _word(self, verdict: str) -> str:
        return say(f"verdict.{verdict}").text(self.narrator.language)

    @cached_property
    def _judged(self) -> list[_Judged]:
        results = self.narrator.results
        found = [
            _Judged(group, check, [entry.sample.key], group.subject(check))
            for group in results["groups"]
            for entry in group.entries
            for check in entry.result["checks"]
        ]
        for view, lot in zip(results["lots"], self.outcome["lots"], strict=True):
            for check in lot["checks"]:
                pair = lot["details"].get("worst", {}).get(check["characteristic"]) or lot
                part = self.say("conclusion.worst_pair") if len(lot["samples"]) > 2 else ""
                found.append(_Judged(view, check, pair["samples"], part))
        return found

    def verdicts(self) -> list[str]:
        return [sentence(line) for line in (*self._of_lots(), *self._of_samples())]

    def _of_lots(self) -> Iterator[str]:
        """First, since products that each conform may still fail together."""
        unjudged = []
        for lot in self.outcome["lots"]:
            if len(lot["samples"]) > 1 and lot["verdict"] not in ("none", "unjudged"):
                samples, words = self.narrator.named(lot["samples"]), self._word(lot["verdict"])
                yield self.say("conclusion.together", samples=samples, verdict=words)
            if lot["details"].get("reasons") or "unjudged" in (c["verdict"] for c in lot["checks"]):
                unjudged += lot["samples"]
        if unjudged:
            yield self.say("conclusion.lot_unjudged", samples=self.narrator.named(unjudged))

    def _in_judged_lots(self) -> set[str]:
        lots = (lot for lot in self.outcome["lots"] if lot["verdict"] != "none")
        return {key for lot in lots for key in lot["samples"]}

    def _of_samples(self) -> Iterator[str]:
        together = self._in_judged_lots()
        keys = shared(
            (result["key"], [result["verdict"]])
            for result in self.outcome["samples"]
            if result["verdict"] != "none" or result["key"] not in together
        )
        for verdict in filter(keys.__contains__, VERDICTS):
            samples = self.narrator.named(keys[verdict])
            count = "one" if len(keys[verdict]) == 1 else "many"
            if verdict == "pass" and any(lot["verdict"] != "pass" for lot in self.outcome["lots"]):
                samples = self.say(f"conclusion.apart.{count}", samples=samples)
            yield self.say(f"conclusion.{verdict}.{count}", samples=samples)

    def shortfalls(self) -> list[str]:
        """A line for each limit that is not plainly met, and for what was not tested."""
        found = defaultdict(list)
        verdicts = {result["key"]: result["verdict"] for result in self.outcome["samples"]}
        for item in self._judged:
            verdict = item.check["verdict"]
            # A sample with no verdict has a line of its own, and so has a lot.
            is_told = len(item.keys) > 1 or verdicts[item.keys[0]] == "unjudged"
            if verdict in _NAMED and not (verdict == "unjudged" and is_told):
                limit = item.view.name(item.check), item.view.requirement(item.check)
                found[verdict, *limit].append(item)
        lines = [
            self.say(
                "conclusion.shortfall",
                verdict=sentence(self._word(verdict)),
                name=name,
                requirement=requirement,
                results=self._results(found[verdict, name, requirement]),
            )
            for verdict, name, requirement in sorted(found, key=lambda key: _NAMED.index(key[0]))
        ]
        untested = (
            item for result in self.outcome["samples"] for item in result.get("untested", [])
        )
        return lines + [
            f"{sentence(spell(m, self.narrator.language)).rstrip('.')}." for m in untested
        ]

    def _results(self, judged: list[_Judged]) -> str:
        named = self.narrator.named
        if len(judged) > MOST_QUOTED or judged[0].check["verdict"] == "unjudged":
            return named(key for item in judged for key in item.keys)
        quoted = (
            f"{item.view.result(item.check)} ({joined([named(item.keys), item.part], ', ')})"
            for item in judged
        )
        return self.say("conclusion.result", results="; ".join(quoted))

    def basis(self) -> list[str]:
        """Each specification is named, so the limits cannot pass for another product's."""
        job = self.narrator.job
        judged = self._in_judged_lots()
        judged.update(item["key"] for item in self.outcome["samples"] if item["verdict"] != "none")
        samples = [sample for sample in job.samples if sample.key in judged]
        sources = shared((sample.key, [self._source(sample.specification)]) for sample in samples)
        rules = shared(
            (sample.key, [job.specifications[sample.specification].decision_rule])
            if sample.specification
            else (sample.key, ["simple"])
            for sample in samples
        )
        return [
            *(self._line("conclusion.requirements", keys, text) for text, keys in sources.items()),
            *(
                self._line("conclusion.rule", keys, self._rule(rule))
                for rule, keys in rules.items()
            ),
            *self._unaccredited(),
        ]

    def _line(self, code: str, keys: list[str], text: str) -> str:
        subject = self.narrator.label(self.say(code), keys)
        return self.say("conclusion.line", subject=subject, text=text)

    def _source(self, specification: str) -> str:
        if not (described := self.narrator.snapshot["specifications"].get(specification)):
            return self.narrator.method.designation.text(self.narrator.language)
        return joined([described["document"], self.say("conclusion.specification", **described)])

    def _rule(self, rule: str) -> str:
        applied = self.say(f"conclusion.rule.{rule}")
        if rule != "simple" and any(self._is_at_nature(item.check) for item in self._judged):
            applied += self.say("conclusion.rule.nature")
        return applied

    def _is_at_nature(self, check: Check) -> bool:
        """Version 1.0 of the calculations kept a band even there."""
        least, most = self.narrator.method.characteristic(check["characteristic"]).nature
        lower, upper = check["lower"], check["upper"]
        is_low = lower is not None and least is not None and lower <= least
        is_high = upper is not None and most is not None and upper >= most
        return self.outcome["core"] != "1.0" and (is_low or is_high)

    def _unaccredited(self) -> list[str]:
        declared = self.narrator.snapshot["laboratory"].get("unaccredited", [])
        given = {item.check["characteristic"] for item in self._judged}
        given.update(*(result["figures"] for result in self.outcome["samples"]))
        symbols = [self.narrator.method.characteristic(k).symbol for k in declared if k in given]
        return [self.say("conclusion.unaccredited", symbols=", ".join(symbols))] if symbols else []
