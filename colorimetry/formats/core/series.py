"""A reading as its file spells it, before its quantity and scale are settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np

from colorimetry.formats.core.table import Table
from colorimetry.messages import Message, say
from colorimetry.readings import Coordinates, Floats

_NOTHING = np.empty(0)


class Hint(NamedTuple):
    """A quantity or scale that a file only implies."""

    value: str
    reason: Message


def usual(value: str) -> Hint:
    return Hint(value, say("file.because_format"))


class Origin(NamedTuple):
    """Where in a table a reading stood. Its `lane` is a column, or with `in_rows` a row.

    `points`, `names` and `facts` are places along the lane; `axis` is the wavelengths' lane,
    and `header` the row that heads a table of rows.
    """

    table: Table
    in_rows: bool
    lane: int
    points: Sequence[int]
    axis: int | None = None
    names: Sequence[int] = ()
    facts: Sequence[int] = ()
    header: int = 0


@dataclass(eq=False)
class Series:
    """`quantity`, `scale` and `basis` hold only what the file states. Wavelengths ascend, in nm.

    `unread` holds a statement of the "quantity" or the "scale" that was not understood.
    `is_raw` means that the values are a detector's counts.
    """

    name: str = ""
    wavelengths: Floats = field(default_factory=lambda: _NOTHING)
    values: Floats = field(default_factory=lambda: _NOTHING)
    quantity: str = ""
    scale: str = ""
    quantity_hint: Hint | None = None
    scale_hint: Hint | None = None
    coordinates: Coordinates | None = None
    stated: dict[str, float] = field(default_factory=dict)
    geometry: str = ""
    specular: str = ""
    measured_at: datetime | None = None
    instrument: str = ""
    serial: str = ""
    is_standard: bool = False
    batch: str = ""
    polarisation: str = ""
    uv_filter: str = ""
    basis: str = ""
    is_raw: bool = False
    unread: dict[str, str] = field(default_factory=dict)
    sheet: str = ""
    origins: list[Origin] = field(default_factory=list)

    @property
    def has_spectrum(self) -> bool:
        return self.values.size > 0
