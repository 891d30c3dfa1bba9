"""Proposing where the readings of several files go, from all their names together."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from labsite.orders.intake import naming, plans, settling
from labsite.orders.intake.naming import Place
from labsite.orders.models import Order, Upload
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH, natural

_STEM_LENGTH = 60
_CODE = re.compile(r"k([0-9]+) ([0-9]+)")


def stem_of(upload: Upload) -> str:
    return PurePath(upload.name).stem[:_STEM_LENGTH].strip() or upload.name[:_STEM_LENGTH]


class Register:
    """The order's samples, as a name in a file may point to them."""

    def __init__(self, order: Order, measured: set[str | None]) -> None:
        self.order_id = order.pk
        rows = list(order.samples.filter(is_excluded=False).values_list("name", "number"))
        self.numbers = dict(rows)
        self.unmeasured = self.numbers.keys() - measured
        self._by_number = {number: name for name, number in rows}
        self._by_folded = defaultdict(list)
        for name in self.numbers:
            self._by_folded[naming.folded(name)].append(name)

    def coded(self, text: str) -> str | None:
        code = _CODE.fullmatch(naming.folded(text))
        is_ours = code and code[1] == str(self.order_id)
        return self._by_number.get(int(code[2])) if code and is_ours else None

    def named(self, text: str) -> str | None:
        if text in self.numbers:
            return text
        alike = self._by_folded.get(naming.folded(text), [])
        return alike[0] if len(alike) == 1 else None

    def find(self, label: str) -> tuple[Place, bool] | None:
        """The place, and whether a label's code gave it."""
        for head in naming.heads(label) if self.numbers else ():
            if name := self.coded(head.sample):
                return Place(name, head.position), True
            name = self.named(head.sample)
            # "RAL 5015-3" is a point of "RAL 5015" only if that awaits its measurements.
            if name and (not head.position or name in self.unmeasured):
                is_guess = bool(head.position) and not re.search(r"\d", name)
                return Place(name, head.position, is_guess), False
        return None


@dataclass
class _Item:
    upload: Upload
    row: plans.Row
    label: str
    stage: float | None = None
    backing: str = ""
    is_coded: bool = False
    from_file: bool = False


def _items(uploads: Sequence[Upload], register: Register) -> Iterable[_Item]:
    """A file's name stands for its readings where it says more than theirs do."""
    labels = {item.pk: [naming.bare(row["name"]) for row in item.rows] for item in uploads}
    names = {
        upload.pk: {
            label
            for label, row in zip(labels[upload.pk], upload.rows, strict=True)
            if not row.get("is_standard")
        }
        for upload in uploads
    }
    files_with = Counter(name for own in names.values() for name in own)
    for upload in uploads:
        stem, own = naming.bare(stem_of(upload)), names[upload.pk]
        if register.find(stem):
            by_stem = not any(register.find(name) for name in own if files_with[name] == 1)
        elif len(own) == 1 and len(uploads) > 1:
            (name,) = own
            says_more = (
                naming.propose([stem])[0].position and not naming.propose([name])[0].position
            )
            by_stem = not register.find(name) and bool(files_with[name] > 1 or says_more)
        else:
            by_stem = False
        for own_label, row in zip(labels[upload.pk], upload.rows, strict=True):
            from_file = by_stem and not row.get("is_standard")
            label = stem if from_file else own_label or stem
            yield _Item(upload, row, label, from_file=from_file and len(own) > 1)


def _take_series(items: Sequence[_Item], order: Order) -> None:
    """The stage and the backing: from the reading's name, else as set for its file."""
    asked = plans.series_asked(order)
    for item in items:
        stem, plan = stem_of(item.upload), item.upload.plan
        if "backing" in asked:
            item.label, named = naming.without_backing(item.label)
            item.backing = named or plan.get("backing") or naming.without_backing(stem)[1]
        if "stage" in asked:
            item.label, stage = naming.without_stage(item.label)
            stages = (stage, plan.get("stage"), naming.without_stage(stem)[1])
            item.stage = next((value for value in stages if value is not None), None)


def _keep_apart(
    items: Sequence[_Item], register: Register, taken: dict[settling.Series, set[str]]
) -> None:
    """Instruments name readings "1", "2"… in every file, so a name joins readings from elsewhere
    only if it was registered, or states a position that its sample does not have yet."""
    by_file = defaultdict(list)
    for item in items:
        by_file[item.upload].append(item)
    names = {*register.numbers, *(item.row["sample"] for item in items)}
    names.update(name for name, _stage, _backing in taken if name)
    for upload, own in by_file.items():
        counted = [item for item in own if item.row["taken"]]
        clashing = {
            item.row["sample"]
            for item in counted
            if not item.row["is_fixed"]
            and not item.is_coded
            and (used := taken.get(settling.series_of(item.row)))
            and (not item.row["position"] or item.row["position"] in used)
        } - register.unmeasured
        renamed = {}
        for name in sorted(clashing):
            apart = f"{name[: NAME_LENGTH - 2 * _STEM_LENGTH]} ({stem_of(upload)})"
            renamed[name] = naming.unused(apart, names)
            names.add(renamed[name])
        for item in own:
            if not item.row["is_fixed"] and not item.is_coded:
                item.row["sample"] = renamed.get(item.row["sample"], item.row["sample"])
        for item in counted:
            taken[settling.series_of(item.row)].add(item.row["position"])


def propose(order: Order, uploads: Sequence[Upload], elsewhere: Sequence[plans.Row]) -> Register:
    """Place each row that no person has. `elsewhere` are other files' rows that will count."""
    taken = settling.positions_taken(order, elsewhere)
    register = Register(order, {name for name, _stage, _backing in taken})
    uploads = sorted(uploads, key=lambda upload: (natural(upload.name), upload.pk))
    items = list(_items(uploads, register))
    _take_series(items, order)
    is_glass = order.standard.subject == "glass"
    inferred = naming.propose([item.label for item in items], expects_series=is_glass)
    for item, place in zip(items, inferred, strict=True):
        # Rows stored by the first release may have been arranged, and do not say so.
        if item.row.setdefault("is_fixed", True):
            continue
        if found := register.find(item.label):
            place, item.is_coded = found
        elif found := register.find(place.sample):
            place, item.is_coded = place._replace(sample=found[0].sample), found[1]
        item.row.update(
            {
                "sample": place.sample[:NAME_LENGTH],
                "position": place.position[:POSITION_LENGTH],
                "is_guess": place.is_guess
                or item.from_file
                or not (place.position or item.is_coded),
                "stage": item.stage or None,
                "backing": item.backing,
            }
        )
    _keep_apart(items, register, taken)
    return register
