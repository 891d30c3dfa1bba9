"""The laboratory's own characteristics, such as gloss, and the values typed in for them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

KINDS = ("number", "text")
RESULTS = ("mean", "worst")
MOST_DECIMALS = 6


@dataclass(frozen=True)
class OwnCharacteristic:
    """A definition as it stood when the job was made. Its `key` is none of the standards'.

    `kind` is of `KINDS`, and a "text" is a description. `result` says which of `RESULTS` several
    readings give. `uncertainty` is the expanded one that is stated for the test method.
    """

    key: str
    name: str
    unit: str = ""
    test_method: str = ""
    kind: str = "number"
    decimals: int = 1
    result: str = "mean"
    uncertainty: float | None = None
    unaccredited: bool = False

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class TypedValue:
    """A number's `readings`, or a description's `text` and whether it `conforms`, or `not_tested`.

    `instrument` is the key of what measured it, and `uncertainty` that instrument's stated U.
    """

    characteristic: str
    readings: Sequence[float] = ()
    text: str = ""
    conforms: bool | None = None
    not_tested: bool = False
    instrument: str = ""
    uncertainty: float | None = None
    day: date | None = None

    def to_json(self) -> dict[str, Any]:
        day = self.day and self.day.isoformat()
        return asdict(self) | {"readings": list(self.readings), "day": day}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "TypedValue":
        day = data.get("day")
        return cls(**{**data, "day": date.fromisoformat(day) if day else None})
