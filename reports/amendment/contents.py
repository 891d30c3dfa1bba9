"""A snapshot's parts as labelled texts, which can be held against another's."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from colorimetry.messages import say
from colorimetry.methods import METHODS, OwnCharacteristic
from colorimetry.methods.base import MODE_MARKS, Option
from colorimetry.rounding import format_limit, format_number
from colorimetry.uncertainty.stored import estimate_in, format_uncertainty
from reports.formatting import day, joined, name_samples, plain, sentence, spell
from reports.snapshot import Snapshot, completed, numbers_of
from reports.wording import phrase

# Label → text. None stands for what the snapshot's format did not record.
Facts = Mapping[str, str | None]

NOTHING = "—"
_DETAILS = {
    "laboratory": (
        *("name", "organisation", "address", "site_address", "phone", "email", "accreditation"),
    ),
    "customer": ("name", "address", "actual_address", "contact", "tax_number", "kpp"),
    "order": ("product", "maker", "basis", "sampling", "condition", "deviations", "observations"),
}
_WORDED_APART = (
    *("number", "sampled_by_customer", "received_on", "tested_from", "tested_to"),
    *("opinions", "fields"),
)
_OF_SAMPLE = ("marking", "batch", "condition", "preparation", "features")
_OF_READING = ("quantity", "geometry", "specular")


def _content(reading: Mapping[str, Any]) -> tuple[Any, ...]:
    """What was measured, in a form that can be counted."""
    stated = dict(reading["coordinates"] or {})
    values = (*reading["wavelengths"], *reading["values"], *stated.pop("values", ()))
    return values, *(reading[part] for part in _OF_READING), *sorted(stated.items())


class Contents:
    """One snapshot's parts as labelled texts, in the amendment's language."""

    def __init__(self, snapshot: Snapshot, language: str) -> None:
        self.snapshot: Mapping[str, Any] = snapshot
        self.whole: Mapping[str, Any] = completed(snapshot)
        self.language, self.job = language, snapshot["job"]
        defined = [OwnCharacteristic(**own) for own in self.job.get("characteristics", ())]
        self.own = {own.key: own for own in defined}
        self.method = METHODS[self.job["method"]].knowing(defined)
        self.numbers = numbers_of(snapshot)
        self.samples = {sample["key"]: sample for sample in self.job["samples"]}
        self.outcomes = {result["key"]: result for result in snapshot["outcome"]["samples"]}
        self._rules: dict[str, Facts] = {}

    def say(self, code: str, /, **params: Any) -> str:
        return phrase(f"amendment.{code}", self.language, **params)

    def term(self, code: str) -> str:
        return say(code).text(self.language)

    def named(self, numbers: Sequence[int]) -> str:
        return sentence(name_samples(numbers, self.method.id, self.language))

    def _text(self, value: Any) -> str:
        if isinstance(value, bool):
            return self.say("yes" if value else "no")
        if isinstance(value, int | float):
            return plain(value, self.language)
        return "" if value is None else str(value)

    def _options(self, options: Iterable[Option], given: Mapping[str, Any]) -> Facts:
        facts = {}
        for option in options:
            value, names = given.get(option.name, option.default), dict(option.choices)
            values = value if isinstance(value, list | tuple) else [value]
            facts[option.label.text(self.language)] = joined(
                names[item].text(self.language) if item in names else self._text(item)
                for item in values
            )
        return facts

    def conclusion(self) -> Facts:
        outcome = self.snapshot["outcome"]
        return {
            self.say("conclusion"): self.term(f"verdict.{outcome['verdict']}"),
            self.say("core"): outcome["core"],
        }

    def details(self) -> Facts:
        snapshot, order = self.snapshot, self.snapshot["order"]
        # Before format 3, the submitter was printed as the tester.
        submitters = [item for item in snapshot["signers"] if item["role"] == "tested"]
        blank, testers = snapshot.get("blank"), snapshot.get("testers", submitters)
        facts = {
            self.say(f"{part}.{key}"): snapshot[part].get(key, "")
            for part, keys in _DETAILS.items()
            for key in keys
        }
        # Any other text of the order goes by its printed label, so a new field needs no line here.
        for key in sorted(order.keys() - {*_DETAILS["order"], *_WORDED_APART}):
            facts[phrase(f"label.{key}", self.language)] = self._text(order[key])
        own = {
            "laboratory.unaccredited": self._unaccredited(),
            "order.sampled_by_customer": self._text(order["sampled_by_customer"]),
            "order.received_on": day(order["received_on"]),
            "order.tested_on": joined(map(day, (order["tested_from"], order["tested_to"])), " – "),
            "order.opinions": order.get("opinions", ""),
            "language": self.say(f"language.{snapshot['language']}"),
            "form": None if blank else self.say(f"form.{snapshot.get('form', 'full')}"),
            "blank": blank and self._versioned(blank["code"], blank),
            "budget_annex": self._text(snapshot.get("budget_annex", False)),
            "testers": joined(item["name"] for item in testers),
        }
        facts |= {self.say(code): text for code, text in own.items()}
        for item in snapshot.get("photographs", ()):
            whose = (
                self.named([self.numbers[item["sample"]]]) if item["sample"] in self.numbers else ""
            )
            facts[self.say("photograph", mark=item["file"][-6:])] = joined([item["caption"], whose])
        return facts | {f"«{item['label']}»": item["value"] for item in order.get("fields", ())}

    def _unaccredited(self) -> str:
        laboratory = self.snapshot["laboratory"]
        if laboratory.get("unaccredited_method"):
            return self.method.designation.text(self.language)
        keys = laboratory.get("unaccredited", ())
        return joined(item.symbol for item in self.method.characteristics if item.key in keys)

    def _versioned(self, name: str, record: Mapping[str, Any]) -> str:
        return self.say("versioned", name=name, version=record["version"])

    def summary(self, key: str) -> str:
        verdict = self.term(f"verdict.{self.outcomes[key]['verdict']}")
        name = f"{self.named([self.numbers[key]])} ({self.samples[key]['name']})"
        return self.say("of", subject=name, what=verdict)

    def description(self, key: str) -> Facts:
        sample, typed = self.samples[key], self.snapshot["samples"][key]
        facts: dict[str, str | None] = {self.say("sample.name"): sample["name"]}
        facts |= {self.say(f"sample.{part}"): typed.get(part, "") for part in _OF_SAMPLE}
        for specimen in typed.get("specimens", ()):
            for part in ("thickness", "cut_from"):
                label = self.say(f"specimen.{part}", position=specimen["position"])
                facts[label] = self._text(specimen.get(part))
        return {**facts, **self._options(self.method.sample_details, sample["details"])}

    def _stage(self, item: Mapping[str, Any]) -> str:
        return self.say("stage", stage=self._text(item["stage"])) if item.get("stage") else ""

    def points(self, key: str, *, with_modes: bool) -> Counter[tuple[str, Any]]:
        """Each reading's place in words, with its content."""

        def place(point: Mapping[str, Any]) -> str:
            backing = self.say(f"backing.{point['backing']}") if point.get("backing") else ""
            position = self.say("position", position=point["position"])
            mode = MODE_MARKS.get(point["reading"]["specular"], "") if with_modes else ""
            return joined([position, self._stage(point), backing, mode], ", ")

        return Counter((place(p), _content(p["reading"])) for p in self.samples[key]["points"])

    def has_both_modes(self, key: str) -> bool:
        modes = {point["reading"]["specular"] for point in self.samples[key]["points"]}
        return modes >= {"included", "excluded"}

    def test_methods(self) -> dict[str, str]:
        outside = phrase("unaccredited", self.language)
        return {
            key: joined([own.test_method, outside * own.unaccredited])
            for key, own in self.own.items()
        }

    def typed(self, key: str) -> Facts:
        """Each typed value, with the instrument and the day."""
        equipment = {item.get("key"): item for item in self.snapshot["equipment"]}
        facts = {}
        for value in self.samples[key].get("values", ()):
            entered = "; ".join(map(self._text, value["readings"])) or value["text"]
            if value["not_tested"]:
                entered = phrase("typed.not_tested", self.language)
            used = equipment.get(value["instrument"])
            instrument = f"{used['model']} {used['serial']}" if used else ""
            how = joined([instrument, day(value["day"]) if value["day"] else ""], ", ")
            name = self.method.characteristic(value["characteristic"]).symbol
            facts[self.say("typed", name=name)] = f"{entered} ({how})" if how else entered
        return facts

    def reference(self, specification: str) -> tuple[Any, ...]:
        rules = self.job["specifications"].get(specification, {})
        readings = (rules.get("reference"), rules.get("other_reference"))
        return tuple(_content(reading) for reading in readings if reading)

    def rules(self, specification: str) -> Facts:
        if specification not in self._rules:
            self._rules[specification] = dict(self._read_rules(specification))
        return self._rules[specification]

    def _read_rules(self, key: str) -> Iterator[tuple[str, str | None]]:
        rules = self.job["specifications"].get(key) or {"conditions": self.job["conditions"]}
        if described := self.snapshot["specifications"].get(key):
            yield self.say("specification"), self._versioned(described["name"], described)
            yield self.say("document"), described["document"]
            yield self.say("rule"), self.term(f"rule.{rules['decision_rule']}")
        yield from self._options(self.method.conditions, rules["conditions"]).items()
        for limit in rules.get("limits", ()):
            decimals = self.method.characteristic(limit["characteristic"]).decimals
            bounds = format_limit(limit["lower"], limit["upper"], decimals, self.language)
            yield self.say("limit", name=self._figure_name(limit)), limit.get("requirement", bounds)
        grades = (f"{g['name']} {self._text(g['upper'])}" for g in rules.get("grades", ()))
        yield self.say("grades"), joined(grades)
        found = (item for item in self.whole["references"] if key in item["specifications"])
        reference: Mapping[str, Any] = next(found, {})
        yield self.say("reference.name"), reference.get("name", "")
        yield self.say("reference.preparation"), reference.get("preparation", "")
        yield self.say("reference.marking"), reference.get("marking", "")
        measured = [*map(day, reference.get("measured_on", ())), reference.get("instrument", "")]
        yield self.say("reference.measured"), joined(measured, ", ")

    def _figure_name(self, item: Mapping[str, Any]) -> str:
        """Of a limit or a check."""
        symbol = self.method.characteristic(item["characteristic"]).symbol
        mode, subject = MODE_MARKS.get(item.get("mode", ""), ""), item.get("subject", "")
        return joined([symbol, item["illuminant"], mode, self._stage(item), subject], ", ")

    def _figure(self, key: str, value: float | None, expanded: float | None) -> str:
        decimals = self.method.characteristic(key).decimals
        spread = f" ± {format_uncertainty(expanded, decimals, self.language)}" if expanded else ""
        return format_number(value, decimals, self.language) + spread

    def judged(self, result: Mapping[str, Any]) -> dict[str, str]:
        facts = {self.say("verdict"): self.term(f"verdict.{result['verdict']}")}
        for check in result["checks"]:
            figure = self._figure(check["characteristic"], check["value"], check["uncertainty"])
            figure = check.get("text") or figure
            verdict = self.term(f"verdict.{check['verdict']}")
            facts[self.say("checked", name=self._figure_name(check))] = f"{figure}; {verdict}"
        return facts

    def figures(self, key: str) -> dict[str, Facts]:
        """Every figure with its U, by its symbol: of the sample, and of each stage of exposure."""
        result = self.outcomes[key]
        found = self._figures_in(result, self.say("figures"))
        for mode, other in sorted(result.get("modes", {}).items()):
            found |= self._figures_in(other, f"{self.say('figures')} ({MODE_MARKS[mode]})")
        return found

    def _figures_in(self, result: Mapping[str, Any], title: str) -> dict[str, Facts]:
        found = {title: self._figures(result)}
        for stage in result["details"].get("exposure", {}).get("stages", ()):
            label = joined([title, self._stage(stage)], ", ")
            found[label] = {
                **self._figures(stage, "change_"),
                self.say("grade"): stage.get("grade") or "",
            }
        return found

    def _figures(self, part: Mapping[str, Any], prefix: str = "") -> Facts:
        facts = {}
        for item in self.method.characteristics:
            if (value := part["figures"].get(item.key)) is not None:
                estimate = estimate_in(part, item.key.removeprefix(prefix))
                facts[item.symbol] = self._figure(item.key, value, estimate.U if estimate else None)
        return facts

    def lots(self) -> Facts:
        facts = {}
        for lot in self.snapshot["outcome"]["lots"]:
            named = self.named([self.numbers[key] for key in lot["samples"]])
            subject = self.say("together", subject=named)
            for what, text in self.judged(lot).items():
                facts[self.say("of", subject=subject, what=what)] = text
        return facts

    def equipment(self) -> Facts:
        facts = {}
        for item in (*self.whole["equipment"], *self.whole["auxiliary"]):
            papers = (
                self.say(
                    "attestation" if item.get("attested") else "verification",
                    number=paper["number"],
                    start=day(paper["valid_from"]),
                    end=day(paper["valid_until"]),
                    body=joined([paper["body"], paper["arshin"]], ", "),
                )
                for paper in item["verifications"]
            )
            label = self.say("instrument", model=item["model"], serial=item["serial"])
            facts[label] = (
                joined([item["maker"], item["register_number"], *papers]) or item["model"]
            )
        return facts

    def ambient(self, by_day: bool) -> Facts:
        """Format 1 had one set of conditions for all its days."""

        def values(stated: Mapping[str, float]) -> str:
            keys = sorted(stated, reverse=True)
            return joined(self.say(f"ambient.{key}", value=self._text(stated[key])) for key in keys)

        if not by_day:
            return {self.say("ambient", day="").strip(): values(self.job["ambient"])}
        return {
            self.say("ambient", day=day(one)): joined([record["room"], values(record["values"])])
            for record in self.whole["ambient"]
            for one in record["days"]
        }

    def deviations(self, with_findings: bool) -> list[str]:
        """Those that the program found, each once."""
        outcome = self.snapshot["outcome"]
        parts = [outcome, *self.snapshot["equipment"], *outcome["samples"]]
        texts = [spell(message, self.language) for part in parts for message in part["deviations"]]
        return list(dict.fromkeys([*texts, *(self.whole["findings"] if with_findings else ())]))
