"""Where readings belong: one pure function, from plain values to proposals.

The evidence has a fixed order: a person's choice, a label's code, a registered name, a pattern
that the names share. Where two of these disagree, or none decides, the proposal is a question.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import PurePath
from typing import Any, NamedTuple

from colorimetry.methods import lot_key
from colorimetry.methods.modes import OPPOSITE
from labsite.orders.intake import names
from labsite.orders.intake.names import Parts

CHOICE, CODE, NAME = "choice", "code", "name"
_FIRM = (CHOICE, CODE)
# Of the questions, these mean that the evidence disagrees. "unknown" means that none decides.
CONFLICTS = ("sample", "batch", "stage")
_STEM_LENGTH, _NAME_LENGTH, _POSITION_LENGTH = 60, 300, 40

# A sample's name, or None for the reference; a stage; a backing.
Series = tuple[str | None, float | None, str]


class Entry(NamedTuple):
    """A reading, as placing sees it. `choice` has the fields of `Proposal` that a person set."""

    name: str
    choice: Mapping[str, Any] = {}
    batch: str = ""
    is_standard: bool = False
    taken: bool = True
    was_excluded: bool = False
    specular: str = ""


class File(NamedTuple):
    """`stage` and `backing` are those that a person set for the whole file."""

    name: str
    entries: Sequence[Entry]
    stage: float | None = None
    backing: str = ""


@dataclass(slots=True)
class Proposal:
    """`candidates` are the samples that a `question` is between, the proposed one first.

    The two specular modes of one shot share a `shot`, and the second of them `follows` the first.
    One that `completes` a sample brings the mode that an earlier file lacked.
    """

    sample: str
    position: str = ""
    stage: float | None = None
    backing: str = ""
    taken: bool = True
    is_reference: bool = False
    evidence: str = ""
    is_guess: bool = False
    is_kept_apart: bool = False
    question: str = ""
    candidates: Sequence[str] = ()
    shot: tuple[int, int] | None = None
    follows: bool = False
    completes: bool = False

    @property
    def series(self) -> Series:
        return (None, None, "") if self.is_reference else (self.sample, self.stage, self.backing)


@dataclass
class Register:
    """What the order has. `samples` are the names that count, by the numbers on their labels."""

    order_id: int = 0
    samples: Mapping[int, str] = field(default_factory=dict)
    batches: Mapping[str, str] = field(default_factory=dict)
    positions: Mapping[Series, set[str]] = field(default_factory=dict)
    # Of "stage" and "backing", those that tell a sample's readings apart.
    series: Sequence[str] = ()
    has_specimens: bool = False
    other_files: Sequence[str] = ()
    is_by_hand: bool = True  # Whether a person has registered any, or files made them all.
    stage_unit: str = "hours"
    # The specular modes that each series has. None unless the limits name modes.
    modes: Mapping[Series, set[str]] | None = None
    # Every name in use, where `samples` are only some of a long log's.
    reserved: Collection[str] = ()
    # Of a log: if its latest batch was kept apart, that batch by the folded name that it repeats.
    repeats: Mapping[str, str] | None = None

    @cached_property
    def unmeasured(self) -> set[str]:
        return {*self.samples.values()} - {name for name, _stage, _backing in self.positions}

    @cached_property
    def _by_folded(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for name in self.samples.values():
            found[names.folded(name)].add(name)
        return found

    def named(self, text: str) -> Parts | None:
        for head in names.heads(text) if self.samples else ():
            alike = self._by_folded.get(names.folded(head.sample), set())
            name = head.sample if head.sample in alike else min(alike) if len(alike) == 1 else ""
            # "RAL 5015-3" is a point of "RAL 5015" only if that awaits its measurements.
            if name and (not head.position or name in self.unmeasured):
                is_guess = bool(head.position) and not re.search(r"\d", name)
                return Parts(name, head.position, is_guess)
        return None

    def evidence(self, text: str) -> list[tuple[str, Parts]]:
        """The samples that a text points to, the strongest evidence first."""
        codes = names.codes(text, self.order_id) if self.samples else []
        codes = [code for code in codes if code[0] in self.samples]
        found = [(CODE, Parts(self.samples[number], at)) for number, at, _rest in codes]
        named = self.named(codes[0][2] if codes else text)
        return [*found, (NAME, named)] if named else found

    def without_series(self, name: str) -> tuple[str, float | None, str]:
        name, stage, backing = names.bare(name), None, ""
        if "backing" in self.series:
            name, backing = names.without_backing(name)
        if "stage" in self.series:
            name, stage = names.without_stage(name)
        return name, stage, backing


def stem_of(file_name: str) -> str:
    return PurePath(file_name).stem[:_STEM_LENGTH].strip() or file_name[:_STEM_LENGTH]


def _read_names(file: File, register: Register) -> Iterator[Proposal]:
    """Each entry's stage and backing, with the rest of its name as its sample."""
    _stem, file_stage, file_backing = register.without_series(stem_of(file.name))
    for entry in file.entries:
        name, stage, backing = register.without_series(entry.name)
        stage = next((at for at in (stage, file.stage, file_stage) if at is not None), None)
        yield Proposal(name, "", stage or None, backing or file.backing or file_backing)


def _weigh(item: Proposal, found: list[tuple[str, Parts]]) -> None:
    """Take the strongest evidence, and ask if any other disagrees."""
    found = sorted(found, key=lambda evidence: evidence[0] != CODE)
    item.evidence, (item.sample, _position, item.is_guess) = found[0]
    stated = (parts.position for _kind, parts in found if parts.sample == item.sample)
    item.position = next(filter(None, stated), item.position)
    item.candidates = list(dict.fromkeys(parts.sample for _kind, parts in found))
    item.question = "sample" if item.candidates[1:] else ""


def _drafts(files: Sequence[File], register: Register, split: Callable) -> list[list[Proposal]]:
    """What codes and registered names say. Failing them, `sample` is the name to take apart."""
    drafts = [list(_read_names(file, register)) for file in files]
    owns = [
        [item for item, entry in zip(own, file.entries, strict=True) if not entry.is_standard]
        for own, file in zip(drafts, files, strict=True)
    ]
    # A name that several files repeat is the instrument's, and says less than the files' own.
    counts = Counter(series for own in owns for series in {item.series for item in own})
    repeated = {series[0] or "" for series, count in counts.items() if count > 1}
    lone = [own[0].sample for own in owns if len({item.sample for item in own}) == 1]
    if len(lone) < 2 or len({re.sub(r"\d+", "", name) for name in lone}) > 1:
        lone = []
    counted_off = {
        name for name, parts in zip(lone, split(lone), strict=True) if not parts.position
    }
    stems = [register.without_series(stem_of(file.name))[0] for file in files]
    outers = [register.evidence(stem) for stem in stems]
    # One name in the files of different samples tells none from another, even if it is registered.
    is_constant = len({item.sample for own in owns for item in own}) == 1
    is_constant &= len({outer[0][1].sample for outer in outers if outer}) > 1
    for own, stem, parts, outer in zip(owns, stems, split(stems), outers, strict=True):
        inner = {item.sample: register.evidence(item.sample) for item in own}
        for name in inner if outer and is_constant else ():
            inner[name] = [found for found in inner[name] if found[0] == CODE]
        firsts = [found[0] for found in inner.values() if found]
        if outer and len({at.sample for kind, at in firsts if kind in (CODE, outer[0][0])}) > 1:
            outer = []  # A file of several samples is often named after one of them.
        elif len(inner) > 1 and not (register.is_by_hand or all(map(names.is_automatic, inner))):
            # "2.csv" is no more of an earlier file's sample "2" than of any other.
            outer = [found for found in outer if found[0] == CODE]
        for item in own:
            name, item.position = item.sample, names.lone_point(item.sample)
            says_less = parts.position and (name in counted_off or names.is_automatic(name))
            says_less = len(inner) == 1 and (says_less or name in repeated)
            if inner[name] or (outer and not firsts):
                _weigh(item, [*inner[name], *outer])
            elif says_less or item.position or not name:
                item.sample = stem
            item.is_guess |= len(inner) > 1 and not inner[name] and item.sample != name
    return drafts


def _continue_repeat(
    own: Sequence[Proposal], repeats: Mapping[str, str], taken: Mapping[Series, set[str]]
) -> None:
    """In a log, further points of a repeated name are of its latest batch, not of its first."""
    for name, latest in repeats.items():
        items = [i for i in own if i.evidence not in _FIRM and names.folded(i.sample) == name]
        if all(
            item.position
            and item.position not in taken.get(replace(item, sample=latest).series, ())
            for item in items
        ):
            for item in items:
                item.sample = latest


def _keep_apart(files: Sequence[File], proposed: list[list[Proposal]], register: Register) -> None:
    """Instruments name readings "1", "2"… in every file, so a name joins readings from elsewhere
    only if it was registered, or states a position that its sample does not have yet."""
    in_use = {*register.samples.values(), *(item.sample for own in proposed for item in own)}
    in_use.update(register.reserved)
    taken = {series: set(used) for series, used in register.positions.items()}
    modes = {series: set(own) for series, own in (register.modes or {}).items()}
    batches = {name: batch for name, batch in register.batches.items() if batch}
    repeats = register.repeats or {}
    for file, own in zip(files, proposed, strict=True):
        renamed: dict[str, str] = {}
        _continue_repeat(own, repeats, taken)
        for item, entry in zip(own, file.entries, strict=True):
            lacks_it = modes.get(item.series) == {OPPOSITE.get(entry.specular)}
            item.completes = lacks_it and register.modes is not None
            used = taken.get(item.series) if item.taken and not item.is_reference else None
            is_free = item.evidence not in _FIRM and item.sample not in register.unmeasured
            if (
                used
                and is_free
                and not item.completes
                and (not item.position or item.position in used)
            ):
                name = f"{item.sample[:180]} ({stem_of(file.name)})"
                in_use.add(renamed.setdefault(item.sample, names.unused(name, in_use)))
        if register.repeats is not None:
            repeats = {**repeats, **{names.folded(old): new for old, new in renamed.items()}}
        for item, entry in zip(own, file.entries, strict=True):
            if item.sample in renamed and item.evidence not in _FIRM:
                item.sample, item.is_kept_apart = renamed[item.sample], True
            batch = entry.batch if item.taken and item.evidence != CHOICE else ""
            if batch and lot_key(batches.setdefault(item.sample, batch)) != lot_key(batch):
                if item.evidence == CODE or item.sample in register.unmeasured:
                    item.question = item.question or "batch"
                else:
                    item.sample, item.is_kept_apart = f"{item.sample[:190]} ({batch})", True
            item.position = entry.choice.get("position", item.position)
            if item.taken:
                taken.setdefault(item.series, set()).add(item.position)
                modes.setdefault(item.series, set()).add(entry.specular)


def _is_stage_in_doubt(file: File, entry: Entry, register: Register) -> bool:
    """Its two names give different stages, one in the wrong unit, or only say "after"."""
    if "stage" not in register.series or "stage" in entry.choice:
        return False
    texts = [entry.name] if file.stage is not None else [entry.name, stem_of(file.name)]
    stages = {names.without_stage(names.bare(text))[1] for text in texts} - {None}
    if len({names.without_stage(item.name)[1] for item in file.entries}) > 1:
        # A file of several stages is often named after one of them.
        stages = {names.without_stage(entry.name)[1]} - {None} or stages
    is_untold = not stages and file.stage is None and any(map(names.says_after, texts))
    units = {names.stage_unit(text) for text in texts} - {"", register.stage_unit}
    return len(stages) > 1 or is_untold or bool(units)


def _doubt(file: File, entry: Entry, item: Proposal, register: Register) -> str:
    """The question that a reading raises wherever it is placed, if any."""
    if entry.was_excluded:
        return "excluded"
    if _is_stage_in_doubt(file, entry, register):
        return "stage"
    is_coded = register.is_by_hand and (names.has_code(entry.name) or names.has_code(file.name))
    return "code" if is_coded and item.evidence == NAME and not names.has_code(item.sample) else ""


def _shots(file: File) -> tuple[list[Entry], dict[int, int]]:
    """Its entries, with what was chosen for one mode holding for both; and each follower's lead."""
    entries, leads = list(file.entries), dict[int, int]()
    pairs = names.twins((entry.name, entry.specular) for entry in entries)
    for index, other in pairs.items():
        own, told = file.entries[index], file.entries[other].choice
        choice = {name: value for name, value in told.items() if name != "taken"} | {**own.choice}
        taken = choice.pop("taken", own.taken or choice.get("is_reference", False))
        name = names.without_mode(own.name)
        entries[index] = own._replace(name=name, choice=choice, taken=taken, specular="both")
    for first, second in pairs.items():
        if first < second and entries[first].choice == entries[second].choice:
            is_swapped = entries[second].taken and not entries[first].taken
            leads |= {first: second} if is_swapped else {second: first}
    return entries, leads


def propose(files: Sequence[File], register: Register) -> list[list[Proposal]]:
    """A proposal for each entry of each file. Both specular modes of a shot go to one position."""
    shots = [_shots(file) for file in files]
    leading = [
        file._replace(entries=[entry for at, entry in enumerate(entries) if at not in leads])
        for file, (entries, leads) in zip(files, shots, strict=True)
    ]
    proposed = []
    for number, ((entries, leads), found) in enumerate(
        zip(shots, _propose(leading, register), strict=True)
    ):
        own = dict(zip((at for at in range(len(entries)) if at not in leads), found, strict=True))
        for at, lead in leads.items():
            own[lead].shot = number, lead
            own[at] = item = replace(own[lead], taken=entries[at].taken, follows=True)
            is_open = item.taken and not item.is_reference and item.evidence != CHOICE
            item.question = "excluded" if is_open and entries[at].was_excluded else ""
        proposed.append([own[at] for at in range(len(entries))])
    return proposed


def _propose(files: Sequence[File], register: Register) -> list[list[Proposal]]:
    """Where names clash, the earlier file keeps its own."""
    # Files that wait beside these, and specimens that are measured, show a series going on.
    beside = [register.without_series(stem_of(name))[0] for name in register.other_files]
    if register.has_specimens:
        beside += [f"{key[0]}-{at}" for key, used in register.positions.items() for at in used]
    split = partial(names.split, has_specimens=register.has_specimens, beside=beside)
    by_file = _drafts(files, register, split)
    drafts = [item for own in by_file for item in own]
    entries = [entry for file in files for entry in file.entries]
    for item, entry, parts in zip(drafts, entries, split([i.sample for i in drafts]), strict=True):
        if not item.evidence and not item.position:
            known = register.named(parts.sample)
            item.sample, item.position = (known or parts).sample, parts.position
            item.evidence, item.is_guess = NAME if known else "", item.is_guess or parts.is_guess
        item.sample, item.position = item.sample[:_NAME_LENGTH], item.position[:_POSITION_LENGTH]
        item.is_guess |= not (item.position or item.evidence == CODE)
        item.taken = entry.taken
        for name in entry.choice.keys() - {"position"}:
            setattr(item, name, entry.choice[name])
        if "sample" in entry.choice:
            item.evidence, item.question, item.is_guess = CHOICE, "", False
    for file, own in zip(files, by_file, strict=True):
        for item, entry in zip(own, file.entries, strict=True):
            if item.evidence != CHOICE:
                item.question = item.question or _doubt(file, entry, item, register)
    _keep_apart(files, by_file, register)
    waiting = register.unmeasured - {item.sample for item in drafts if item.taken}
    for item in drafts:
        if not item.taken or item.is_reference:
            item.question = ""
        elif waiting and register.is_by_hand and not item.evidence:
            item.question = item.question or "unknown"
    return by_file


def positions_for(places: Sequence[Proposal], taken: Mapping[Series, set[str]]) -> list[str]:
    """Each one's own position, or else the next free number."""
    last, used = Counter[Series](), {(item.series, item.position) for item in places}

    def next_free(series: Series) -> str:
        while True:
            last[series] += 1
            text = str(last[series])
            if text not in taken.get(series, ()) and (series, text) not in used:
                return text

    of_shots: dict[Any, str] = {}

    completed = Counter[Series]()

    def position(item: Proposal) -> str:
        if item.completes and not item.position:
            completed[item.series] += 1
            return str(completed[item.series])
        if item.shot and item.shot not in of_shots:
            of_shots[item.shot] = item.position or next_free(item.series)
        return of_shots.get(item.shot) or item.position or next_free(item.series)

    return list(map(position, places))
