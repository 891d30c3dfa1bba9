"""What an amended protocol changes in the one that it replaces (ISO/IEC 17025, 7.8.8.1).

Each part of a snapshot is read as labelled texts, and the two readings are compared.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any

from reports.amendment.contents import NOTHING, Contents, Facts
from reports.formatting import joined
from reports.snapshot import Snapshot

Change = tuple[str, str, str]


def changes(before: Snapshot, after: Snapshot) -> list[list[str]]:
    """Each as [what, before, after], in the language of `after`. The conclusion comes first."""
    old, new = Contents(before, after["language"]), Contents(after, after["language"])
    by_day = "ambient" in before
    found = chain(
        _differences(old.conclusion(), new.conclusion()),
        _differences(old.details(), new.details()),
        _differences(*_test_methods(old, new)),
        _of_samples(old, new),
        _differences(old.lots(), new.lots()),
        _differences(old.equipment(), new.equipment()),
        _differences(old.ambient(by_day), new.ambient(by_day)),
        _of_deviations(old, new),
    )
    return [list(change) for change in found]


def _differences(old: Facts, new: Facts) -> Iterator[Change]:
    for label in {**new, **old}:
        before, after = old.get(label, ""), new.get(label, "")
        if before is not None and after is not None and before.split() != after.split():
            yield label, before or NOTHING, after or NOTHING


def _test_methods(old: Contents, new: Contents) -> tuple[Facts, Facts]:
    """Of the laboratory's characteristics that both have. Another is told by its results."""
    before, after = old.test_methods(), new.test_methods()
    labels = {key: new.say("definition", name=new.own[key].name) for key in after if key in before}
    return (
        {label: before[key] for key, label in labels.items()},
        {label: after[key] for key, label in labels.items()},
    )


def _of_samples(old: Contents, new: Contents) -> Iterator[Change]:
    """A change that several samples share is listed once."""
    for key in (key for key in old.samples if key not in new.samples):
        yield new.say("left_out"), old.summary(key), NOTHING
    for key in (key for key in new.samples if key not in old.samples):
        yield new.say("added"), NOTHING, new.summary(key)
    shared: dict[Change, list[int]] = defaultdict(list)
    for key in (key for key in new.samples if key in old.samples):
        for change in chain(
            _differences(old.description(key), new.description(key)),
            _of_points(old, new, key),
            _differences(old.typed(key), new.typed(key)),
            _of_rules(old, new, key),
            _differences(old.judged(old.outcomes[key]), new.judged(new.outcomes[key])),
            _of_figures(old, new, key),
        ):
            shared[change].append(new.numbers[key])
    for (what, before, after), numbers in shared.items():
        yield new.say("of", subject=new.named(numbers), what=what), before, after


def _of_points(old: Contents, new: Contents, key: str) -> Iterator[Change]:
    """By place and content: a corrected file gives the same readings under new keys."""
    with_modes = old.has_both_modes(key) or new.has_both_modes(key)
    before, after = (one.points(key, with_modes=with_modes) for one in (old, new))
    if gone := before - after:
        yield new.say("points_left_out"), joined(sorted(at for at, _ in gone)), NOTHING
    if added := after - before:
        yield new.say("points_added"), NOTHING, joined(sorted(at for at, _ in added))


def _of_figures(old: Contents, new: Contents, key: str) -> Iterator[Change]:
    """The figures that print differently: a row for the sample, and one for each of its stages."""
    before, after, is_listed = old.figures(key), new.figures(key), False
    for what in {**after, **before}:
        if found := list(_differences(before.get(what, {}), after.get(what, {}))):
            is_listed = True
            yield (
                what,
                joined(f"{symbol} {was}" for symbol, was, _now in found),
                joined(f"{symbol} {now}" for symbol, _was, now in found),
            )
    # Such as those of one specimen, or under another illuminant. Another version keeps other ones.
    is_alike = old.snapshot["outcome"]["core"] == new.snapshot["outcome"]["core"]
    details = (sorted(_numbers(reader.outcomes[key]["details"])) for reader in (old, new))
    if is_alike and not is_listed and next(details) != next(details):
        yield new.say("figures.other"), new.say("former"), new.say("other")


def _numbers(part: Any) -> Iterator[float]:
    if isinstance(part, dict | list | tuple):
        for item in part.values() if isinstance(part, dict) else part:
            yield from _numbers(item)
    elif isinstance(part, float):
        yield round(part, 4)


def _of_rules(old: Contents, new: Contents, key: str) -> Iterator[Change]:
    before, after = old.samples[key]["specification"], new.samples[key]["specification"]
    yield from _differences(old.rules(before), new.rules(after))
    references = old.reference(before), new.reference(after)
    if all(references) and references[0] != references[1]:
        yield new.say("reference.values"), new.say("former"), new.say("other")


def _of_deviations(old: Contents, new: Contents) -> Iterator[Change]:
    # Those that the site found are stored as text, which another language cannot be held against.
    with_findings = old.snapshot["language"] == new.language
    before, after = old.deviations(with_findings), new.deviations(with_findings)
    yield from ((new.say("deviation"), text, NOTHING) for text in before if text not in after)
    yield from ((new.say("deviation"), NOTHING, text) for text in after if text not in before)
