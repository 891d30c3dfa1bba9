"""What protocols of format 1 print. Such files never change, so neither may this description."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from colorimetry.limits import VERDICTS, worst
from colorimetry.messages import say
from colorimetry.methods import METHODS, Job, Specification
from colorimetry.methods.gost_r_8_827 import COLOUR_SAMPLES
from colorimetry.rounding import format_limit, format_number
from reports.formatting import joined, name_samples, plain, sentence
from reports.results.blocks import Cell, Fact, Table
from reports.snapshot import Snapshot
from reports.wording import phrase

FEW, CHECKS_IN_FULL, SIDE_BY_SIDE, NAME_LETTERS = 10, 30, 4, 24
COORDINATES = ("X", "Y", "Z", "x", "y", "L", "a", "b", "C", "h")
DIFFERENCES = ("dL", "da", "db", "dC", "dH", "dE76", "dE_cmc", "dE2000", "metamerism")
HUE = ("dominant", "complementary", "purity")
CHROMATICITY = ("x", "y", "u", "v", "cct", "duv", "dC_uv")
INDICES = tuple(f"R{number}" for number in range(1, 15))
SPECIMEN, PRODUCT, LOT = (
    tuple(f"{level}_{part}" for part in ("dL", "da", "db", "dE"))
    for level in ("specimen", "product", "lot")
)
# Words that state no figure and no verdict.
WORDS = Cell("…")

Row = list[Cell]


def conclusion(snapshot: Snapshot) -> tuple[list[str], str]:
    """Its lines, and the words that come next."""
    layout, outcome = _Layout(snapshot), snapshot["outcome"]
    lines = []
    for verdict in VERDICTS:
        if keys := [item["key"] for item in outcome["samples"] if item["verdict"] == verdict]:
            code = f"{verdict}.{'one' if len(keys) == 1 else 'many'}"
            lines.append(layout.say(code, samples=layout.named(keys)))
    for lot in outcome["lots"]:
        spread = worst(check["verdict"] for check in lot["checks"])
        for code, verdict in (("spread", spread), ("lot", lot["verdict"])):
            if verdict != "none":
                words = layout.verdict(verdict).text
                lines.append(layout.say(code, samples=layout.named(lot["samples"]), verdict=words))
    if outcome["verdict"] != "none":
        used = [sample.specification for sample in layout.job.samples if sample.specification]
        described = (snapshot["specifications"][key] for key in used)
        documents = joined(item["document"] or item["name"] for item in described)
        rules = (layout.say(f"rule.{layout.job.specifications[key].decision_rule}") for key in used)
        lines.append(layout.say("basis", documents=documents, rules=joined(rules)))
    return list(map(sentence, lines)), layout.say("statement")


def facts(snapshot: Snapshot) -> list[Fact]:
    layout = _Layout(snapshot)
    return [
        (layout.say("customer"), snapshot["customer"]["name"]),
        (layout.say("product") + "¹", snapshot["order"]["product"] or "—"),
        ("", layout.method.designation.text(layout.language)),
        ("", layout.say("demo") if snapshot["demo"] else ""),
    ]


def tables(snapshot: Snapshot) -> list[Table]:
    layout, outcome = _Layout(snapshot), snapshot["outcome"]
    results = {result["key"]: result for result in outcome["samples"]}
    groups = defaultdict(list)
    for sample in layout.job.samples:
        groups[sample.specification].append(results[sample.key])
    found = [layout.samples()]
    for key, own in groups.items():
        found += [*layout.conformity(own), *layout.figures(key, own)]
    for lot in outcome["lots"]:
        found += layout.lot(lot)
    return [table for table in found if table.rows]


def _exact(text: object) -> Cell:
    return Cell(str(text), "centre")


def _table(head: Row, rows: Iterable[Row]) -> Table:
    return Table("", head, list(rows))


class _Layout:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot, self.language = snapshot, snapshot["language"]
        self.job = Job.from_json(snapshot["job"])
        self.method = METHODS[self.job.method]
        self.numbers = {sample.key: place for place, sample in enumerate(self.job.samples, 1)}
        self.names = {sample.key: sample.name for sample in self.job.samples}

    def say(self, code: str, **values: Any) -> str:
        return phrase(f"first_layout.{code}", self.language, **values)

    def named(self, keys: Iterable[str]) -> str:
        return name_samples([self.numbers[key] for key in keys], self.method.id, self.language)

    def number(self, key: str) -> str:
        return self.say("number", number=self.numbers[key])

    def label(self, result: Any) -> Cell:
        name = self.names[result["key"]]
        name = name if len(name) <= NAME_LETTERS else name[: NAME_LETTERS - 1] + "…"
        return _exact(f"{self.numbers[result['key']]}. {name}")

    def verdict(self, verdict: str) -> Cell:
        return Cell(say(f"verdict.{verdict}").text(self.language), "outcome")

    def figure(self, key: str, value: float | None) -> str:
        return format_number(value, self.method.characteristic(key).decimals, self.language)

    def cells(self, keys: Iterable[str], figures: Mapping[str, Any]) -> Row:
        return [Cell(self.figure(key, figures.get(key)), "number") for key in keys]

    def heads(self, keys: Iterable[str]) -> Row:
        return [Cell(self.method.characteristic(key).symbol, "number") for key in keys]

    def samples(self) -> Table:
        rows = []
        for key, number in self.numbers.items():
            typed = self.snapshot["samples"][key]
            texts = (number, self.names[key], typed["marking"] or "—", typed["batch"] or "—")
            rows.append(list(map(_exact, texts)))
        return _table([WORDS], rows)

    # Checks

    def _symbol(self, check: Any) -> str:
        symbol = self.method.characteristic(check["characteristic"]).symbol
        return f"{symbol} ({check['illuminant']})" if check["illuminant"] else symbol

    def _subject(self, check: Any) -> str:
        is_specimen = check["subject"] and self.method.subject == "glass"
        return self.say("specimen", name=check["subject"]) if is_specimen else check["subject"]

    def _limit(self, check: Any) -> Row:
        decimals = self.method.characteristic(check["characteristic"]).decimals
        limit = format_limit(check["lower"], check["upper"], decimals, self.language)
        return [Cell(f"{self._symbol(check)} — "), _exact(limit)]

    def _uncertainty(self, check: Any) -> str:
        if (value := check["uncertainty"]) is None:
            return "—"
        return max(
            plain(value, self.language), self.figure(check["characteristic"], value), key=len
        )

    def _checks(self, named: Sequence[tuple[str, Any]]) -> Table:
        is_uncertain = any(check["uncertainty"] is not None for _, check in named)
        rows = (
            [
                _exact(name),
                *self._limit(check),
                Cell(self.figure(check["characteristic"], check["value"]), "number"),
                *([Cell(self._uncertainty(check), "number")] if is_uncertain else []),
                self.verdict(check["verdict"]),
            ]
            for name, check in named
        )
        return _table([WORDS], rows)

    def _told(self, result: Any) -> Iterator[Any]:
        """Of a product's specimens that all conform, only the furthest has a line."""
        checks = result["checks"]
        if self.method.subject != "glass":
            yield from checks
            return
        for key in dict.fromkeys(check["characteristic"] for check in checks):
            own = [check for check in checks if check["characteristic"] == key]
            if key in SPECIMEN:
                doubtful = [check for check in own if check["verdict"] != "pass"]
                own = doubtful or [max(own, key=lambda check: check["value"] or 0)]
            yield from own

    def conformity(self, results: Sequence[Any]) -> list[Table]:
        named = [
            (", ".join(filter(None, [self.number(result["key"]), self._subject(check)])), check)
            for result in results
            for check in self._told(result)
        ]
        if len(named) <= CHECKS_IN_FULL:
            return [self._checks(named)]
        verdicts = (
            [self.label(result), self.verdict(result["verdict"]), self._shortfalls(result)]
            for result in results
        )
        return [self._requirements(results), _table([WORDS], verdicts)]

    def _requirements(self, results: Sequence[Any]) -> Table:
        limits: dict[tuple[Cell, ...], dict[str, dict[str, None]]] = {}
        for result in results:
            for check in result["checks"]:
                own = limits.setdefault(tuple(self._limit(check)), {})
                own.setdefault(self._uncertainty(check), {})[result["key"]] = None
        rows = []
        for limit, own in limits.items():
            each = (f"{u} ({self.named(keys)})" if len(own) > 1 else u for u, keys in own.items())
            rows.append([*limit, _exact("; ".join(each))])
        is_certain = all(row[-1].text == "—" for row in rows)
        return _table([WORDS], (row[:-1] if is_certain else row for row in rows))

    def _shortfalls(self, result: Any) -> Cell:
        parts = (
            ": ".join(filter(None, [self._subject(check), self._symbol(check)]))
            + f" = {self.figure(check['characteristic'], check['value'])}"
            for check in result["checks"]
            if check["verdict"] != "pass"
        )
        return _exact("; ".join(dict.fromkeys(parts)) or "—")

    def lot(self, lot: Any) -> list[Table]:
        details = lot["details"]

        def both(pair: Any) -> str:
            return " — ".join(map(self.number, pair["samples"]))

        named = [(both(details["worst"][c["characteristic"]]), c) for c in lot["checks"]]
        chosen = details["pairs"] or [*details["worst"].values(), *details["failing"]]
        rows = (
            [_exact(both(pair)), *self.cells(LOT, pair["figures"]), self.verdict(pair["verdict"])]
            for pair in {tuple(pair["samples"]): pair for pair in chosen}.values()
        )
        return [self._checks(named), _table([*self.heads(LOT), WORDS], rows)]

    # Figures

    def figures(self, specification: str, results: Sequence[Any]) -> Iterator[Table]:
        measured = [result for result in results if result["details"]]
        if self.method.subject == "glass":
            return self._glass(measured)
        if self.method.subject == "lamp":
            return self._lamps(measured)
        rules = self.job.specifications.get(specification) or Specification(self.job.conditions)
        return self._paint(rules, measured, is_few=len(results) <= FEW)

    def _paint(self, rules: Specification, results: list[Any], is_few: bool) -> Iterator[Table]:
        conditions = self.method.complete(rules.conditions)
        asked = {conditions["illuminant"], *conditions["extra_illuminants"]}
        asked |= {limit.illuminant for limit in rules.limits}
        views = defaultdict(list)
        for result in results:
            for view in result["details"]["views"]:
                if is_few or view["illuminant"] in asked:
                    views[view["illuminant"]].append((result, view))
        coordinates, compared = [], []
        for illuminant, own in views.items():
            light, is_main = _exact(illuminant), illuminant == conditions["illuminant"]
            if reference := own[0][1]["reference"]:
                coordinates.append([WORDS, light, *self.cells(COORDINATES, reference)])
            for result, view in own:
                lead = [self.label(result), light]
                coordinates.append([*lead, *self.cells(COORDINATES, view["sample"])])
                if view["differences"]:
                    compared.append((lead, result["figures"] if is_main else view["differences"]))
        yield _table(self.heads(COORDINATES), coordinates)
        keys = [key for key in DIFFERENCES if any(of.get(key) is not None for _, of in compared)]
        yield _table(self.heads(keys), ([*lead, *self.cells(keys, of)] for lead, of in compared))
        keys = [key for key in HUE if any(r["figures"].get(key) is not None for r in results)]
        yield _table([WORDS], (self._hue(result, keys) for result in results))

    def _hue(self, result: Any, keys: list[str]) -> Row:
        details = result["details"]
        count, needed = len(details["points"]), details["points_needed"]
        return [
            self.label(result),
            *self.cells(keys, result["figures"]),
            Cell(f"{count} ({needed})") if needed else _exact(count),
            Cell(
                format_number(details["spread"] if count > 1 else None, 2, self.language), "number"
            ),
        ]

    def _glass_coordinates(self, figures: Mapping[str, Any]) -> Row:
        short = "; ".join(format_number(figures[key], 2, self.language) for key in "xyz")
        return [*self.cells("XYZxyzLab", figures), Cell(short, "number")]

    def _glass(self, results: list[Any]) -> Iterator[Table]:
        coordinates, deviations, spreads = [], [], []
        if results and (nominal := results[0]["details"]["nominal"]):
            coordinates.append([_exact("—"), WORDS, *self._glass_coordinates(nominal)])
        for result in results:
            details, product = result["details"], _exact(self.number(result["key"]))
            for place, specimen in enumerate(details["specimens"], 1):
                lead, figures = (
                    [product, _exact(specimen["position"] or place)],
                    specimen["figures"],
                )
                coordinates.append([*lead, *self._glass_coordinates(figures)])
                if details["nominal"]:
                    verdict = self.verdict(specimen["verdict"])
                    deviations.append([*lead, *self.cells(SPECIMEN, figures), verdict])
            if (count := len(details["specimens"])) > 1:
                coordinates.append([product, WORDS, *self._glass_coordinates(details["mean"])])
                spreads.append(
                    [product, Cell(f"({count})"), *self.cells(PRODUCT, details["spread"])]
                )
        yield _table([*self.heads("XYZxyzLab"), Cell(plain(0.01, self.language))], coordinates)
        yield _table([*self.heads(SPECIMEN), WORDS], deviations)
        yield _table(self.heads(PRODUCT), spreads)

    def _indices(self, result: Any, keys: Iterable[str]) -> Row:
        cells, details = self.cells(keys, result["figures"]), result["details"]
        is_plain = details["valid"] or not details["ri"]
        return cells if is_plain else [Cell(f"({cell.text})", "number") for cell in cells]

    def _lamps(self, results: list[Any]) -> Iterator[Table]:
        rows = ([self.label(r), *self.cells(CHROMATICITY, r["figures"]), WORDS] for r in results)
        yield _table([*self.heads(CHROMATICITY), WORDS], rows)
        if len(results) > SIDE_BY_SIDE:
            keys = ("Ra", *INDICES)
            rows = ([_exact(self.numbers[r["key"]]), *self._indices(r, keys)] for r in results)
            yield _table(self.heads(keys), rows)
        elif results:
            named = [*((item.key, item.munsell) for item in COLOUR_SAMPLES), ("Ra", "—")]
            rows = (
                [
                    _exact(key),
                    _exact(munsell),
                    WORDS,
                    *(self._indices(r, [key])[0] for r in results),
                ]
                for key, munsell in named
            )
            yield _table([Cell(self.number(result["key"]), "number") for result in results], rows)
