"""The illuminant and the specular mode that an order's page is looked at in.

Figures in any but the specification's are worked out for the page, and never stored or judged.
"""

from collections.abc import Sequence
from typing import NamedTuple

from colorimetry.methods import Job, Method, Specification
from colorimetry.methods.base import MODE_MARKS
from colorimetry.methods.results import SampleResult
from colorimetry.tables import ILLUMINANTS
from labsite.accounts.access import Request
from labsite.orders.models import Order
from labsite.orders.results.inputs import Inputs
from reports.results.viewing import viewed

_AT_HAND = ("D65", "A", "F11")


class Position(NamedTuple):
    """Of a switch. `query` leads to it."""

    label: str
    query: str
    is_current: bool


class Viewing:
    def __init__(
        self, request: Request, method: Method, rules: Specification, *, has_both_modes: bool
    ) -> None:
        self.request, conditions = request, method.complete(rules.conditions)
        self.own = {"light": conditions.get("illuminant", ""), "mode": conditions.get("mode", "")}
        self.offered = {"light": list(ILLUMINANTS) if method.modes else [], "mode": []}
        if has_both_modes and method.modes:
            included = method.modes[0] if self.own["mode"] == "excluded" else self.own["mode"]
            self.offered["mode"] = [included, "excluded"]
        self.asked = {
            name: value
            for name, own in self.own.items()
            if (value := request.GET.get(name, "")) != own and value in self.offered[name]
        }

    def __bool__(self) -> bool:
        """Whether the figures are other than those that were judged."""
        return bool(self.asked)

    def _current(self, name: str) -> str:
        return str(self.asked.get(name, self.own[name]))

    def _positions(self, name: str, values: Sequence[str]) -> list[Position]:
        positions = []
        for value in values:
            query = self.request.GET.copy()
            query.setlist(name, [] if value == self.own[name] else [value])
            label = MODE_MARKS.get(value, value)
            positions.append(Position(label, query.urlencode(), value == self._current(name)))
        return positions

    @property
    def _lights_at_hand(self) -> list[str]:
        wanted = dict.fromkeys([self.own["light"], *_AT_HAND, self._current("light")])
        return [name for name in wanted if name in self.offered["light"]]

    @property
    def lights(self) -> list[Position]:
        return self._positions("light", self._lights_at_hand)

    @property
    def other_lights(self) -> list[Position]:
        rest = [name for name in self.offered["light"] if name not in self._lights_at_hand]
        return self._positions("light", rest)

    @property
    def modes(self) -> list[Position]:
        return self._positions("mode", self.offered["mode"])

    @property
    def words(self) -> str:
        mode = MODE_MARKS[self._current("mode")] if self.offered["mode"] else ""
        return ", ".join(filter(None, [self._current("light"), mode]))

    def of(self, order: Order, samples: Sequence[int]) -> tuple[Job, dict[str, SampleResult]]:
        job = Inputs.of(order, samples).job
        return viewed(job, self.asked.get("light", ""), self.asked.get("mode", ""))
