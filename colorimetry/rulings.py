"""The versions of the calculations, and the rulings that each one brought.

An issued protocol is verified under its own version, so a change that can move a figure, a U or a
verdict is a new ruling here. Code asks `method.follows(Ruling.NAME)`, and keeps the other branch.
"""

from enum import Enum, unique
from functools import cache

# The last is stored with every outcome.
CORE_VERSIONS = ("1.0", "2.0")
CORE_VERSION = CORE_VERSIONS[-1]


@unique
class Ruling(Enum):
    """`since` is the version that brought it."""

    def __init__(self, since: str, reason: str) -> None:
        self.since, self.reason = since, reason

    STAGES_AND_FURTHER_FIGURES = "2.0", "Stages, backings and further figures can be asked for."
    OWN_UNCERTAINTY = "2.0", "One typed U cannot serve a dark colour and a light one."
    REPEATS_AVERAGED_FIRST = "2.0", "A position measured twice must not count twice."
    UNEVEN_POINTS = "2.0", "A mean does not describe points that disagree or that all fail."
    IMPOSSIBLE_READING = "2.0", "A negative or too light a colour is the instrument's fault."
    SPARSE_LAMP = "2.0", "A lamp's lines may hide in a gap of its spectrum."
    FLUORESCENCE = "2.0", "What glows was measured for the instrument's own lamp alone."
    HUE_ON_CIRCLE = "2.0", "358° and 2° are neighbours, and a grey has no hue."
    PURPLE_HAS_NO_WAVELENGTH = "2.0", "A colour with no λd, or no λc, is outside a limit on it."
    BOUNDS_OF_NATURE = "2.0", "No error carries C* below 0, or an index above 100."
    NO_ROOM_FOR_GUARD_BAND = "2.0", "Where no value could conform, the U is at fault."
    BATCHES_OF_GLASS = "2.0", "Products that fail together must not pass apart."
    DARK_GLASS_JUDGED = "2.0", "X, Y, Z exist where L*, a*, b* do not (ГОСТ 32278, 6.4.3)."
    UNSTATED_SETUP = "2.0", "What is compared must be known to share a geometry and a mode."
    SPECIAL_COATINGS = "2.0", "They are within the method only by agreement (ГОСТ Р 71216, 1)."
    ARBITRATION_BY_AGREEMENT = "2.0", "The parties may agree other conditions (ГОСТ Р 71216, 11.2)."
    REASON_FOR_EACH_CHECK = "2.0", "Each limit with no verdict says why."
    NO_COMFORT_IN_DOUBT = "2.0", "Words must not reassure where there is no verdict."


Rulings = frozenset[Ruling]


@cache
def rulings_of(core: str = CORE_VERSION) -> Rulings:
    """Those of this version and of every earlier one."""
    known = CORE_VERSIONS[: CORE_VERSIONS.index(core) + 1]
    return frozenset(ruling for ruling in Ruling if ruling.since in known)
