"""What each part of a protocol starts from: its snapshot, and the words for its samples."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.utils.functional import cached_property

from colorimetry.methods import METHODS, Job
from reports.formatting import name_samples
from reports.results.paper import results_context
from reports.snapshot import Snapshot, completed, numbers_of
from reports.wording import phrase


class Narrator:
    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = completed(snapshot)
        self.language, self.outcome = snapshot["language"], snapshot["outcome"]
        self.job = Job.from_json(snapshot["job"])
        self.method = METHODS[self.job.method]
        self.numbers = numbers_of(snapshot)

    @cached_property
    def results(self) -> dict[str, Any]:
        snapshot = self.snapshot
        return results_context(
            self.job,
            self.outcome,
            self.language,
            numbers=self.numbers,
            short=snapshot["form"] == "short",
            unaccredited=snapshot["laboratory"].get("unaccredited", []),
            specimens={key: item.get("specimens", []) for key, item in snapshot["samples"].items()},
        )

    def say(self, code: str, /, **params: Any) -> str:
        return phrase(code, self.language, **params)

    def named(self, keys: Iterable[str]) -> str:
        """As "samples 1–4, 7"."""
        numbers = {self.numbers[key] for key in keys}
        return name_samples(list(numbers), self.method.id, self.language)

    def label(self, text: str, keys: list[str]) -> str:
        """Names the samples that it is about, unless it is about all."""
        return text if len(keys) == len(self.job.samples) else f"{text} ({self.named(keys)})"

    def keys_under(self, specifications: Iterable[str]) -> list[str]:
        wanted = set(specifications)
        return [sample.key for sample in self.job.samples if sample.specification in wanted]


def shared(texts: Iterable[tuple[str, Iterable[str]]]) -> dict[str, list[str]]:
    """From each sample's key and texts: each text once, with the keys of those that have it."""
    keys = defaultdict(list)
    for key, own in texts:
        for text in dict.fromkeys(filter(None, own)):
            keys[text].append(key)
    return keys


def run_on(text: str) -> str:
    """Russian that follows a colon. Symbols are never Cyrillic, and ГОСТ keeps its capitals."""
    return text[0].lower() + text[1:] if re.match("[А-ЯЁ][а-яё ]", text) else text
