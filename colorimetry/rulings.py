"""The versions of the calculations, and the rulings that each one brought.

An issued protocol is verified under its own version, so a change that can move a figure, a U or a
verdict is a new ruling here. Code asks `method.follows(Ruling.NAME)`, and keeps the other branch.
"""

from enum import Enum, unique

# The last is stored with every outcome.
CORE_VERSIONS = ("1.0", "2.0", "3.0")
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

    EXPOSURE_CORRECTED = "3.0", "Surface reflection hides a dark coat's change (ГОСТ Р 71216, 8.1)."
    EVERY_STAGE_OF_EVERY_PANEL = "3.0", "A panel must not conform by missing its last stage."
    BEFORE_EXPOSURE = "3.0", "A plain limit says nothing of what exposure did."
    UNDER_WAY = "3.0", "A stage that has not come is no fault of the test."
    POINTS_AT_EACH_STAGE = "3.0", "A stage is a measurement like any other (ГОСТ Р 71216, 7.7)."
    WHITE_BACKING_MISSING = "3.0", "A coat must not conform over black for want of the white."
    ONE_LOT = "3.0", "Another alphabet or version must not part a lot (ГОСТ 32278, 8.4)."
    NATURAL_RANGES = "3.0", "Nothing fails ρv ≤ 2, which was meant in per cent."
    IMPOSSIBLE_RESULT = "3.0", "No coat is lighter over black than over white."
    TOO_FEW_POINTS = "3.0", "A sample must not fail only because Student's k is large."
    HUE_OF_A_WHITE = "3.0", "ΔC* and ΔH* are not for whites (ГОСТ Р 71216, 8.6)."
    FORBIDDEN_GEOMETRY = "3.0", "It departs from the standard (ГОСТ Р 71216, 7.2.3)."
    UNLIKE_FILTERS = "3.0", "A polariser or a UV filter changes the colour that is measured."
    ERROR_OF_GLASS = "3.0", "Coordinates may err by 2 % at most (ГОСТ 32278, 6.4.8)."
    WARNINGS = (
        "3.0",
        "A repeated file, or a wrong scale or label, gives a plausible figure.",
    )
    NO_COMFORT_IN_FAILURE = "3.0", "What fails is not called slight, or free of metamerism."
    LIGHT_TO_THREE_DECIMALS = "3.0", "τv = 0.6951 must not meet ≥ 0.70."
    U_TO_THE_LAST_DIGIT = "3.0", "A result and its U end at the same digit, which each check names."
    REFERENCE_POINTS = "3.0", "A reference's points scatter as a sample's do."
    DRIFT = "3.0", "An instrument's errors do not cancel between two days."
    ALLOWED_REPEATABILITY = "3.0", "Without it, a difference on one instrument has a U of 0.01."
    OWN_CHARACTERISTICS = "3.0", "A coat whose gloss fails must not conform on its colour."
    BOTH_MODES = "3.0", "A sphere gives both specular modes at once, and each may be limited."


Rulings = frozenset[Ruling]


def rulings_of(core: str) -> Rulings:
    """Those of this version and of every earlier one."""
    known = CORE_VERSIONS[: CORE_VERSIONS.index(core) + 1]
    return frozenset(ruling for ruling in Ruling if ruling.since in known)


LATEST = rulings_of(CORE_VERSION)
