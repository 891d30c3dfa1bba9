"""Who asked for the test, what was tested and against what, with what, and in what conditions."""

from collections.abc import Iterator
from typing import Any

from colorimetry.messages import say
from colorimetry.methods.base import Option
from colorimetry.methods.batches import count_positions
from reports import snapshot
from reports.formatting import day, joined, plain, sentence
from reports.narrator import Narrator, run_on, shared
from reports.results.blocks import Cell, Fact, Table

AMBIENT = ("temperature", "humidity", "pressure", "voltage")
# The mark of the footnote on what the customer supplied.
SUPPLIED = "¹"


class Particulars:
    def __init__(self, narrator: Narrator) -> None:
        self.narrator, self.say, self.language = narrator, narrator.say, narrator.language
        self.snapshot, self.job = narrator.snapshot, narrator.job

    def _said(self, code: str, value: str | None) -> str:
        return self.say(code, value=value) if value else ""

    def letterhead(self) -> list[str]:
        laboratory = self.snapshot["laboratory"]
        lines = [
            self._said("lab.address", laboratory["address"]),
            self._said("lab.site", laboratory["site_address"]),
            joined([self._said("lab.phone", laboratory["phone"]), laboratory["email"]], ", "),
            self._said("lab.accreditation", laboratory["accreditation"]),
        ]
        return list(filter(None, lines))

    def general(self) -> list[Fact]:
        customer, order = self.snapshot["customer"], self.snapshot["order"]
        method, drew = self.narrator.method, order["sampled_by_customer"]
        numbers = [
            self._said("customer.tax_number", customer.get("tax_number")),
            self._said("customer.kpp", customer.get("kpp")),
        ]
        actual = customer.get("actual_address", "")
        standard = self.say(
            "standard",
            designation=method.designation.text(self.language),
            title=method.title.text(self.language),
        )
        sampled = self.say("sampled_by_customer" if drew else "sampled_by_laboratory")
        facts = [
            ("customer", joined([customer["name"], *numbers], ", ")),
            ("customer.address", customer["address"] or "—"),
            ("customer.actual_address", actual if actual != customer["address"] else ""),
            ("customer.contact", customer.get("contact", "")),
            ("product", order["product"] or "—"),
            ("maker", order["maker"] or self.say("not_supplied")),
            ("basis", joined([order["basis"], self.say("order", number=order["number"])])),
            ("sampling", joined([sampled, order["sampling"]], " ")),
            ("sample_count", self._sample_count()),
            ("condition", order["condition"]),
            ("received_on", day(order["received_on"])),
            ("tested_on", self._tested()),
            ("method", standard),
            ("documents", self._documents()),
        ]
        supplied = {"product", "maker", *(["sampling"] if drew else [])}
        return [(self.say(c) + SUPPLIED * (c in supplied), text) for c, text in facts if text]

    def _tested(self) -> str:
        first, last = self.snapshot["order"]["tested_from"], self.snapshot["order"]["tested_to"]
        return joined([day(first), day(last or first)], " – ")

    def _sample_count(self) -> str:
        return self.say(
            f"sample_count.{self.narrator.method.subject}",
            samples=len(self.job.samples),
            positions=sum(map(count_positions, self.job.samples)),
        )

    def _documents(self) -> str:
        described = self.snapshot["specifications"]
        documents = shared(
            (sample.key, [described[sample.specification]["document"] or self.say("not_named")])
            for sample in self.job.samples
            if sample.specification in described
        )
        return joined(self.narrator.label(text, keys) for text, keys in documents.items())

    def samples(self) -> Table:
        head = [
            Cell(self.say("index"), "centre index"),
            Cell(self.say("sample.name")),
            *(Cell(self.say(f"sample.{part}") + SUPPLIED, "wide") for part in ("marking", "batch")),
        ]
        rows = []
        for sample in self.job.samples:
            typed = self.snapshot["samples"][sample.key]
            texts = sample.name, typed["marking"] or "—", typed["batch"] or "—"
            rows.append([Cell(str(self.narrator.numbers[sample.key]), "centre"), *map(Cell, texts)])
        has_gaps = max(self.narrator.numbers.values(), default=0) > len(rows)
        return Table("", head, rows, self.say("sample.gaps") if has_gaps else "")

    def description(self) -> list[Fact]:
        return [*self._sample_facts(), *self._references()]

    def _sample_facts(self) -> list[Fact]:
        """Each text once: samples are mostly prepared alike, and a preparation may fill a page."""
        options, samples = self.narrator.method.sample_details, self.job.samples
        typed: dict[str, Any] = self.snapshot["samples"]
        texts = {
            code: [typed[sample.key].get(part, "") for sample in samples]
            for code, part in (
                ("condition", "condition"),
                ("sample.preparation", "preparation"),
                ("sample.features", "features"),
            )
        }
        texts["sample.details"] = [
            joined(
                run_on(self._option(option, value))
                for option in options
                if (value := sample.details.get(option.name)) not in (None, option.default)
            )
            for sample in samples
        ]
        return [
            (self.narrator.label(self.say(code), keys), text)
            for code, own in texts.items()
            for text, keys in shared(
                (s.key, [t]) for s, t in zip(samples, own, strict=True)
            ).items()
        ]

    def _option(self, option: Option, value: Any) -> str:
        label = option.label.text(self.language)
        if option.kind == "flag":
            return label
        named = dict(option.choices).get(value)
        return f"{label}: {named.text(self.language) if named else plain(value, self.language)}"

    def _references(self) -> Iterator[Fact]:
        """Items а), в) and г) of section 12 of ГОСТ Р 71216. A gap in the record is named."""
        for item in self.snapshot["references"]:
            if not (keys := self.narrator.keys_under(item["specifications"])):
                continue
            label = self.narrator.label(self.say("standard_sample"), keys)
            identity = [item["name"], self._said("standard_sample.marking", item["marking"])]
            if item["kind"] == "nominal":
                yield label, joined([*identity, self.say("standard_sample.nominal")])
                continue
            days = ", ".join(map(day, item["measured_on"]))
            is_own = item["kind"] == "order"
            lines = [
                joined(identity) or self.say("standard_sample.unnamed"),
                self.say(
                    "standard_sample.prepared", value=item["preparation"] or self.say("unknown")
                ),
                self.say(
                    f"standard_sample.measured{'_here' if is_own else ''}",
                    days=days or self.say("unknown"),
                    instrument=item["instrument"] or self.say("unknown"),
                ),
            ]
            yield label, "\n".join(lines)

    def equipment(self) -> Table:
        head = [
            Cell(self.say("instrument")),
            Cell(self.say("maker"), "medium"),
            Cell(self.say("instrument.serial"), "medium"),
            Cell(self.say("instrument.verification"), "half"),
        ]
        rows = [
            [
                Cell(self._instrument(item)),
                Cell(item["maker"] or "—"),
                Cell(item["serial"] or "—"),
                Cell("\n".join(map(self._verification, item["verifications"])) or "—"),
            ]
            for item in (*self.snapshot["equipment"], *self.snapshot["auxiliary"])
        ]
        return Table("", head, rows)

    def _instrument(self, item: snapshot.Instrument) -> str:
        kind = sentence(say(f"instrument.kind.{item['kind']}").text(self.language))
        number = item["register_number"]
        register = self.say("instrument.register", number=number) if number else ""
        return joined([f"{kind} {item['model']}", register], ", ")

    def _verification(self, paper: snapshot.Verification) -> str:
        dates = {"start": day(paper["valid_from"]), "end": day(paper["valid_until"])}
        arshin = self.say("verification.arshin", record=paper["arshin"]) if paper["arshin"] else ""
        number = self.say("verification", number=paper["number"], **dates)
        return joined([number, paper["body"], arshin])

    def ambient(self) -> Table:
        records = self.snapshot["ambient"]
        keys = [key for key in AMBIENT if any(key in record["values"] for record in records)]
        rows = [
            [
                Cell(joined([*map(day, record["days"]), record["room"]], ", ") or self._tested()),
                *(Cell(self._ambient(key, record["values"].get(key)), "centre") for key in keys),
            ]
            for record in records
        ]
        head = [Cell(self.say(f"ambient.{key}.head"), "centre") for key in keys]
        return Table("", [Cell(self.say("ambient"), "widest"), *head], rows if keys else [])

    def _ambient(self, key: str, value: float | None) -> str:
        return "—" if value is None else self._said(f"ambient.{key}", plain(value, self.language))
