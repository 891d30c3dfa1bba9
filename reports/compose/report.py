"""What every section starts from: the snapshot, its blank, and the words for its samples."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils.functional import cached_property

from colorimetry.methods import Job, method_for
from reports.blanks.blank import SHIPPED, Blank
from reports.formatting import name_samples
from reports.imprint import Imprint
from reports.results.formatter import Options
from reports.results.group import Group
from reports.results.groups import groups_of
from reports.results.lot import Lot
from reports.snapshot import Snapshot, completed, numbers_of
from reports.wording import phrase

# What a method needs of the parts and sections that a blank may leave out, and by which clause.
NEEDED = {
    "gost-32278": ("9", ("sample_count", "documents", "conclusion")),
}


class Report:
    """A snapshot with its imprint and its blank: what each section is composed from."""

    def __init__(self, snapshot: Snapshot, imprint: Imprint) -> None:
        self.snapshot, self.imprint = completed(snapshot), imprint
        self.language, self.outcome = snapshot["language"], snapshot["outcome"]
        self.job = Job.from_json(snapshot["job"])
        self.method = method_for(self.job)
        self.numbers = numbers_of(snapshot)
        given = snapshot.get("blank")
        self.blank = Blank.from_json(given) if given else SHIPPED[snapshot.get("form", "full")]
        self._needed = NEEDED.get(self.method.id, ("", ()))[1]
        self.conforms = self.outcome["verdict"] in ("pass", "none")

    @property
    def heading(self) -> str:
        if not self.imprint.number:
            return self.say("draft.heading")
        return self.say("heading", number=self.imprint.number)

    @property
    def is_unaccredited(self) -> bool:
        """Whether it has results by a standard that is wholly outside the laboratory's scope."""
        return self.job.has_colour and self.snapshot["laboratory"].get("unaccredited_method", False)

    @cached_property
    def sections(self) -> list[str]:
        """The blank's, with those that this protocol cannot do without, and none that is empty."""
        keys = list(self.blank.sections)
        if "opinions" not in keys:
            keys.insert(keys.index("deviations") + 1, "opinions")
        if not self.snapshot["order"].get("opinions"):
            keys.remove("opinions")
        if "conclusion" in self._needed and self.outcome["verdict"] != "none":
            keys += ["conclusion"] * ("conclusion" not in keys)
        if self.snapshot.get("replaces"):
            keys.insert(keys[0] == "conclusion", "changes")
        return keys

    @cached_property
    def left_out(self) -> set[str]:
        """What the blank leaves out, less what the results cannot be read without."""
        parts = set(self.blank.left_out) - set(self._needed)
        if "summary" in parts:
            parts -= {"checks", "coordinates", "differences"}
        # ISO/IEC 17025, 7.8.3.1 c: U is given where it bears on conformity.
        if any(rules.decision_rule != "simple" for rules in self.job.specifications.values()):
            parts.discard("uncertainty")
        if "uncertainty" in parts:
            parts |= {"factor", "probability"}
        if "conclusion" not in self.sections and self.conforms:
            parts |= {"verdicts", "probability"}
        return parts

    def shows(self, part: str) -> bool:
        return part not in self.left_out

    def section_title(self, key: str) -> str:
        return self.own(f"{key}.title") if key.startswith("own.") else self.label(f"section.{key}")

    def section_number(self, key: str) -> str:
        titled = [*filter(self.section_title, self.sections)]
        return str(titled.index(key) + 1) if self.blank.is_numbered and key in titled else ""

    def reference_to(self, key: str) -> str:
        """What follows the word "section" where one is cited."""
        return self.section_number(key) or self.say("quoted", text=self.section_title(key))

    @cached_property
    def _options(self) -> Options:
        samples = self.snapshot["samples"]
        return Options(
            self.language,
            on_paper=True,
            is_compact=self.blank.is_compact,
            numbers=self.numbers,
            specimens={key: sample.get("specimens", []) for key, sample in samples.items()},
            unaccredited=self.snapshot["laboratory"].get("unaccredited", []),
            left_out=self.left_out,
            core=self.outcome["core"],
        )

    @cached_property
    def groups(self) -> list[Group]:
        return groups_of(self.job, self.outcome, self._options)

    @cached_property
    def lots(self) -> list[Lot]:
        return [Lot(self.job, self._options, lot) for lot in self.outcome["lots"]]

    def say(self, code: str, /, **params: Any) -> str:
        return phrase(code, self.language, **params)

    def label(self, code: str) -> str:
        """A phrase that the blank may reword."""
        return self.blank.reworded(code, self.language)

    def own(self, code: str) -> str:
        return self.blank.own(code, self.language)

    def named(self, keys: Iterable[str]) -> str:
        """As "samples 1–4, 7"."""
        numbers = {self.numbers[key] for key in keys}
        return name_samples(list(numbers), self.method.id, self.language)

    def about(self, text: str, keys: list[str]) -> str:
        """Names the samples that a text is about, unless it is about all."""
        return text if len(keys) == len(self.job.samples) else f"{text} ({self.named(keys)})"


def shared(texts: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """From each sample's key and texts: each text once, with the keys of those that have it."""
    keys = defaultdict(list)
    for key, own in texts:
        for text in dict.fromkeys(filter(None, own)):
            keys[text].append(key)
    return keys
