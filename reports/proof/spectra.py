"""Finding a protocol's readings in the instruments' files that it carries."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from colorimetry import formats
from colorimetry.formats.core.source import Source
from colorimetry.messages import Refusal
from colorimetry.methods import Job
from colorimetry.readings import Reading
from reports.snapshot import Snapshot, Upload

# A reader sorts by wavelength, so it may have gone through the file more than once.
PASSES = 3
_WITH_POINT = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


@dataclass
class Tracing:
    """Each point is named as "sample / position".

    `misread` are among a file's numbers, but today's reader takes that file otherwise. `elsewhere`
    were typed in, or come from files that are not attached.
    """

    found: int = 0
    misread: dict[str, list[str]] = field(default_factory=dict)
    elsewhere: int = 0
    missing: list[str] = field(default_factory=list)
    idle_files: list[str] = field(default_factory=list)


def trace(snapshot: Snapshot, contents: Mapping[str, bytes]) -> Tracing:
    """`contents` are the attached files, by SHA-256. A file's reading vouches for one point."""
    names, left = {}, {}
    for sample in Job.from_json(snapshot["job"]).samples:
        for point in sample.points:
            names[point.key] = " / ".join(filter(None, [sample.name, point.position]))
            left[point.key] = point.reading
    tracing, uploads = Tracing(), snapshot["uploads"]
    files = [_File(item, contents.get(item["sha256"], b"")) for item in uploads if item["file"]]
    for file in files:
        for key in file.read(left):
            tracing.found += 1
            del left[key]
    for file in files:
        for key in file.search(left):
            tracing.misread.setdefault(file.upload["name"], []).append(names[key])
            del left[key]
        # In format 2 a file may hold only the order's reference, which is stored as a mean.
        if not file.taken and "points" not in file.upload:
            tracing.idle_files.append(file.upload["name"])
    for key, reading in left.items():
        if _may_be_elsewhere(key, reading, uploads):
            tracing.elsewhere += 1
        else:
            tracing.missing.append(names[key])
    return tracing


def _may_be_elsewhere(key: str, reading: Reading, uploads: Sequence[Upload]) -> bool:
    """Format 1 does not say which file a point is from. Its typed values have none."""
    for upload in uploads:
        if key in upload.get("points", ()):
            return not upload["file"]
    is_withheld = any(not upload["file"] and "points" not in upload for upload in uploads)
    return is_withheld or not uploads or not reading.has_spectrum


def _digits(value: float) -> float:
    """Without what a change of scale leaves in the last places."""
    return float(f"{value:.9g}")


def _identity(reading: Reading) -> tuple[Any, ...]:
    if not reading.has_spectrum and reading.coordinates:
        return reading.coordinates.space, *map(_digits, reading.coordinates.values)
    numbers = np.concatenate([reading.wavelengths, reading.values])
    return reading.quantity, (numbers + 0.0).astype(np.float32).tobytes()


def _contradicts(read: Reading, stated: Reading) -> bool:
    """A person may fill in only what the file leaves unsaid."""
    pairs = (read.geometry, stated.geometry), (read.specular, stated.specular)
    return any(own and own != given for own, given in pairs)


class _File:
    def __init__(self, upload: Upload, data: bytes) -> None:
        self.upload, self._data = upload, data
        self.taken: list[Reading] = []
        self._restated: list[str] = []

    def _own(self, points: Mapping[str, Reading]) -> dict[str, Reading]:
        return {key: points[key] for key in self.upload.get("points", points) if key in points}

    def read(self, points: Mapping[str, Reading]) -> list[str]:
        """The keys of those that today's reader gives."""
        wanted, keys, used = self._own(points), list[str](), set[int]()
        for choices in self._choices({reading.quantity for reading in wanted.values()}):
            readings = self._readings(choices) if wanted else []
            places: dict[tuple[Any, ...], list[int]] = {}
            for place in reversed(range(len(readings))):
                if place not in used:
                    places.setdefault(_identity(readings[place]), []).append(place)
            for key, stated in list(wanted.items()):
                if free := places.get(_identity(stated)):
                    agreeing = (p for p in reversed(free) if not _contradicts(readings[p], stated))
                    free.remove(place := next(agreeing, free[-1]))
                    used.add(place)
                    self.taken.append(wanted.pop(key))
                    is_restated = _contradicts(readings[place], stated)
                    (self._restated if is_restated else keys).append(key)
            if len(used) == len(readings) > 0:
                break
        return keys

    def _choices(self, quantities: set[str]) -> Iterator[dict[str, Any]]:
        """The technician's answers or, since format 1 did not keep them, each that fits."""
        answers = {name: self.upload.get(name) or None for name in ("quantity", "scale")}
        for expected in sorted(quantities):
            yield answers | {"expected": expected}
        if "scale" in self.upload:
            return
        for quantity in sorted(quantities):
            for scale in (None, "percent", "fraction"):
                yield {"quantity": None if quantity == "coordinates" else quantity, "scale": scale}
        if "transmittance" in quantities:
            yield {"quantity": "absorbance"}

    def _readings(self, choices: dict[str, Any]) -> Sequence[Reading]:
        layout = self.upload.get("layout") or None
        with suppress(Refusal):
            return formats.read(self._data, layout=layout, max_points=None, **choices).readings
        return []

    def search(self, points: Mapping[str, Reading]) -> list[str]:
        """The keys of those that an earlier reader could have made of the file's numbers."""
        keys = [key for key in self._restated if key in points]
        wanted = {key: own for key, own in self._own(points).items() if key not in keys}
        for numbers in self._numbers() if wanted else ():
            free = Counter(numbers)
            for reading in self.taken:
                _take(reading, numbers, free, in_order=False)
            for key, reading in list(wanted.items()):
                if _take(reading, numbers, free, in_order=True):
                    self.taken.append(wanted.pop(key))
                    keys.append(key)
        return keys

    def _numbers(self) -> Iterator[list[float]]:
        """With the comma as a decimal mark, and as a separator."""
        try:
            text = Source(self._data).text.replace("−", "-")
        except Refusal:
            return
        pointed = re.sub(r"(?<=\d),(?=\d)", ".", text)
        ways = [text, pointed] if _is_separated_by_commas(text) else [pointed]
        for spelled in dict.fromkeys(ways):
            yield [_digits(float(number)) for number in _WITH_POINT.findall(spelled)]


def _is_separated_by_commas(text: str) -> bool:
    return bool(re.search(r"\d,\d+,\d|\.\d+,\d|\d,\d+\.\d", text))


def _as_written(reading: Reading) -> Iterator[list[float]]:
    """As fractions, percentages, or absorbances."""
    is_bare = not reading.has_spectrum and reading.coordinates
    values = list(reading.coordinates.values) if reading.coordinates and is_bare else reading.values
    for scale in (1, 0.01 if is_bare else 100):
        yield [_digits(value * scale) for value in values]
    if reading.quantity == "transmittance" and min(values) > 0:
        yield [_digits(round(-math.log10(value), 12)) for value in values]


def _take(reading: Reading, numbers: list[float], free: Counter[float], *, in_order: bool) -> bool:
    """Each number of the file is used once, so a good sample's cannot also stand for a bad one."""
    for values in _as_written(reading):
        needed = Counter(values)
        if any(free[value] < count for value, count in needed.items()):
            continue
        if not in_order or _in_order(values, numbers) or _in_order(values[::-1], numbers):
            free.subtract(needed)
            return True
    return False


def _in_order(values: list[float], numbers: list[float]) -> bool:
    passes = iter(numbers * PASSES)
    return all(value in passes for value in values)
