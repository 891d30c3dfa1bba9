"""The conclusion: the verdicts, what failed, and what they were judged by."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from colorimetry.limits import CONFORMING, VERDICTS
from colorimetry.messages import say
from colorimetry.methods.results import Check, LotResult, SampleResult, shown_verdict
from reports.compose.report import Report, shared
from reports.document import Block, Cell, Paragraph, Value
from reports.formatting import joined, sentence, spell
from reports.results.formatter import Formatter, together
from reports.snapshot import figure_keys

# Beyond this many, a characteristic names its samples, and the tables give the figures.
MOST_QUOTED = 6
_WORST_FIRST = (*VERDICTS[:3], "under_way", *VERDICTS[3:])
_NAMED = ("fail", "conditional_fail", "conditional_pass", "unjudged")


class _Judged(NamedTuple):
    """A check, with the keys of its samples, and the part of them that it is about."""

    view: Formatter
    check: Check
    keys: list[str]
    part: str


def section(report: Report) -> Iterator[Block]:
    judged = list(_checks(report))
    yield from _of_lots(report)
    yield from _of_samples(report)
    yield from _shortfalls(report, judged)
    yield from _basis(report, judged)
    yield _unaccredited(report)


def in_place_of(report: Report) -> Iterator[Block]:
    """What a blank with no conclusion must still say: all of it, unless everything conforms."""
    if not report.conforms:
        yield from section(report)
        return
    judged = list(_checks(report))
    yield from _shortfalls(report, judged)
    yield _unaccredited(report)


def _word(report: Report, verdict: str) -> str:
    return say(f"verdict.{verdict}").text(report.language)


def _checks(report: Report) -> Iterator[_Judged]:
    for group in report.groups:
        for entry in group.entries:
            for check in entry.result["checks"]:
                yield _Judged(group, check, [entry.sample.key], group.subject(check))
    for view, lot in zip(report.lots, report.outcome["lots"], strict=True):
        part = report.say("conclusion.worst_pair") if len(lot["samples"]) > 2 else ""
        for check in lot["checks"]:
            pair = lot["details"].get("worst", {}).get(check["characteristic"]) or lot
            yield _Judged(view, check, pair["samples"], part)


def _of_lots(report: Report) -> Iterator[Paragraph]:
    """The lots' verdicts. They come first: products that each conform may still fail together."""
    unjudged = []
    for lot in report.outcome["lots"]:
        if len(lot["samples"]) > 1 and lot["verdict"] not in ("none", "unjudged"):
            samples, words = report.named(lot["samples"]), _word(report, lot["verdict"])
            line = report.say("conclusion.together", samples=samples, verdict=words)
            yield Paragraph(sentence(line), "conclusion", [Value("verdict", lot, "verdict")])
        if lot["details"].get("reasons") or "unjudged" in (c["verdict"] for c in lot["checks"]):
            unjudged += lot["samples"]
    if unjudged:
        samples, section = report.named(unjudged), report.reference_to("results")
        line = report.say("conclusion.lot_unjudged", samples=samples, section=section)
        yield Paragraph(sentence(line), "conclusion")
    if several := [lot for lot in report.outcome["lots"] if lot["details"].get("one_of_several")]:
        compared = joined(_compared(report, lot) for lot in several if lot["checks"])
        yield Paragraph(compared and report.say("conclusion.compared", lots=compared))


def _compared(report: Report, lot: LotResult) -> str:
    keys = lot["details"].get("compared", [])
    return f"{report.named(keys)} ({lot['lot'] or '—'})" if keys else ""


def _in_judged_lots(report: Report) -> set[str]:
    lots = (lot for lot in report.outcome["lots"] if lot["verdict"] != "none")
    return {key for lot in lots for key in lot["samples"]}


def _of_samples(report: Report) -> Iterator[Paragraph]:
    in_lots, results = _in_judged_lots(report), defaultdict(list)
    for result in report.outcome["samples"]:
        if result["verdict"] != "none" or result["key"] not in in_lots:
            is_unexposed = result["verdict"] in CONFORMING and _is_judged_unexposed(result)
            results[shown_verdict(result), is_unexposed].append(result)
    for verdict, is_unexposed in sorted(results, key=lambda key: _WORST_FIRST.index(key[0])):
        own = results[verdict, is_unexposed]
        samples = report.named(result["key"] for result in own)
        count = "one" if len(own) == 1 else "many"
        if verdict == "pass" and any(lot["verdict"] != "pass" for lot in report.outcome["lots"]):
            samples = report.say(f"conclusion.apart.{count}", samples=samples)
        if is_unexposed:
            samples += f" ({say('exposure.before').text(report.language)})"
        section = report.reference_to("results")
        line = report.say(f"conclusion.{verdict}.{count}", samples=samples, section=section)
        values = [Value("sample", result) for result in own]
        values += [Value("verdict", result, "verdict") for result in own]
        yield Paragraph(sentence(line), "conclusion", values)


def _is_judged_unexposed(result: SampleResult) -> bool:
    return bool(result["checks"]) and all(
        check.get("before_exposure") for check in result["checks"]
    )


def _shortfalls(report: Report, judged: list[_Judged]) -> Iterator[Paragraph]:
    """A line for each limit that is not plainly met, and for what was not tested."""
    found = defaultdict(list)
    verdicts = {result["key"]: result["verdict"] for result in report.outcome["samples"]}
    for item in judged:
        verdict = item.check["verdict"]
        # A sample with no verdict has a line of its own, and so has a lot.
        is_told = len(item.keys) > 1 or verdicts[item.keys[0]] == "unjudged"
        is_told = is_told or "not_tested" in item.check
        if verdict in _NAMED and not (verdict == "unjudged" and is_told):
            limit = item.view.name(item.check), item.view.requirement(item.check).text
            found[verdict, *limit].append(item)
    for verdict, name, requirement in sorted(found, key=lambda key: _NAMED.index(key[0])):
        items = found[verdict, name, requirement]
        results = _results(report, items)
        line = report.say(
            "conclusion.shortfall",
            verdict=sentence(_word(report, verdict)),
            name=name,
            requirement=requirement,
            results=results.text,
        )
        values = [Value("verdict", item.check, "verdict") for item in items]
        yield Paragraph(line, values=[*values, Value("limit", items[0].check), *results.values])
    yield from _not_tested(report, judged)
    untested = shared(
        (result["key"], (spell(item, report.language) for item in result.get("untested", [])))
        for result in report.outcome["samples"]
    )
    for text, keys in untested.items():
        line = f"{report.about(sentence(text).rstrip('.'), keys)}."
        yield Paragraph(line, values=[Value("words", report.outcome, "samples")])


def _not_tested(report: Report, judged: list[_Judged]) -> Iterator[Paragraph]:
    by_name = defaultdict(list)
    for item in judged:
        if item.check.get("not_tested"):
            by_name[item.view.name(item.check)].append(item)
    for name, items in by_name.items():
        samples = report.named(key for item in items for key in item.keys)
        values = [Value("not_tested", item.check, "not_tested") for item in items]
        yield Paragraph(report.say("conclusion.not_tested", name=name, samples=samples), "", values)


def _results(report: Report, judged: list[_Judged]) -> Cell:
    if len(judged) > MOST_QUOTED or judged[0].check["verdict"] == "unjudged":
        return Cell(report.named(key for item in judged for key in item.keys))
    quoted = []
    for item in judged:
        whose = joined([report.named(item.keys), item.part], ", ")
        quoted.append(together([item.view.result(item.check), Cell(f"({whose})")], " "))
    results = together(quoted, "; ")
    return Cell(report.say("conclusion.result", results=results.text), values=results.values)


def _basis(report: Report, judged: list[_Judged]) -> Iterator[Paragraph]:
    """The specifications and decision rules, named so that none passes for another product's."""
    keys = _in_judged_lots(report)
    keys.update(item["key"] for item in report.outcome["samples"] if item["verdict"] != "none")
    samples = [sample for sample in report.job.samples if sample.key in keys]
    rules = {key: own.decision_rule for key, own in report.job.specifications.items()}
    is_at_nature = any(_is_at_nature(report, item.check) for item in judged)
    has_descriptions = any("requirement" in item.check for item in judged)

    def rule(specification: str) -> str:
        applied = rules.get(specification, "simple")
        nature = report.say("conclusion.rule.nature") * (applied != "simple" and is_at_nature)
        words = report.say("conclusion.rule.description") * has_descriptions
        return report.say(f"conclusion.rule.{applied}") + nature + words

    def source(specification: str) -> str:
        if not (described := report.snapshot["specifications"].get(specification)):
            return report.method.designation.text(report.language)
        return joined([described["document"], report.say("conclusion.specification", **described)])

    for code, describe in (("conclusion.requirements", source), ("conclusion.rule", rule)):
        for text, own in shared(
            (one.key, [describe(one.specification)]) for one in samples
        ).items():
            subject = report.about(report.say(code), own)
            line = report.say("conclusion.line", subject=subject, text=text)
            yield Paragraph(
                line, "basis", [Value("words", report.snapshot["job"], "specifications")]
            )


def _is_at_nature(report: Report, check: Check) -> bool:
    """Whether a limit lies where its figure ends. Version 1.0 kept a guard band even there."""
    least, most = report.method.characteristic(check["characteristic"]).nature
    lower, upper = check["lower"], check["upper"]
    is_low = lower is not None and least is not None and lower <= least
    is_high = upper is not None and most is not None and upper >= most
    return report.outcome["core"] != "1.0" and (is_low or is_high)


def _unaccredited(report: Report) -> Paragraph:
    """Names all that is given and lies outside the scope, whichever tables the blank prints."""
    own = [item.key for item in report.job.characteristics if item.unaccredited]
    standard = report.snapshot["laboratory"].get("unaccredited", [])
    declared = own if report.is_unaccredited else [*standard, *own]
    given = set(figure_keys(report.outcome)) if declared else set()
    names = [report.method.designation.text(report.language)] * report.is_unaccredited
    names += [report.method.characteristic(key).symbol for key in declared if key in given]
    # A name of the laboratory's own may have commas in it.
    symbols = ("; " if report.job.characteristics else ", ").join(names)
    return Paragraph(symbols and report.say("conclusion.unaccredited", symbols=symbols), "basis")
