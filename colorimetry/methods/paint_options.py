"""The conditions that the three paint standards choose from."""

from collections.abc import Iterable

from colorimetry.messages import Message, say
from colorimetry.methods.base import Option
from colorimetry.readings import GEOMETRIES
from colorimetry.rulings import Ruling
from colorimetry.tables import ILLUMINANTS, OBSERVERS

FRESNEL_RHO0 = 0.04


def named(group: str, values: Iterable[str | int]) -> tuple[tuple[str | int, Message], ...]:
    return tuple((value, say(f"{group}.{value}")) for value in values)


def mode_option(*modes: str, group: str = "mode") -> Option:
    """The first mode is the default."""
    return Option("mode", "choice", modes[0], named(group, modes))


def _factor(name: str, default: float) -> Option:
    return Option(name, "number", default, minimum=0.1, maximum=10.0, advanced=True)


def _exposure_choice(name: str, *values: str) -> Option:
    return Option(name, "choice", values[0], named(name, values), advanced=True, group="exposure")


_COATINGS = ("plain", "metallic", "pearl", "fluorescent", "translucent", "retroreflective")
_LIGHTS = named("illuminant", ILLUMINANTS)

ILLUMINANT = Option("illuminant", "choice", "D65", _LIGHTS)
OBSERVER = Option("observer", "choice", 10, named("observer", OBSERVERS))
GEOMETRY = Option(
    "geometry", "choice", "", (("", say("geometry.any")), *named("geometry", GEOMETRIES))
)
RHO0 = Option(
    "rho0", "number", FRESNEL_RHO0, minimum=0.0, maximum=0.2, hint=say("hint.rho0"), advanced=True
)
NEAR_WHITE = Option("near_white", "flag", False, hint=say("hint.near_white"))
ARBITRATION = Option("arbitration", "flag", False, hint=say("hint.arbitration"))
EXTRA_ILLUMINANTS = Option("extra_illuminants", "choices", (), _LIGHTS, advanced=True)
METAMERISM_PAIR = (
    Option("metamerism_first", "choice", "D65", _LIGHTS, advanced=True),
    Option("metamerism_second", "choice", "A", _LIGHTS, advanced=True),
)
FORMULA_FACTORS = (
    _factor("cmc_l", 2.0),
    _factor("cmc_c", 1.0),
    _factor("kL", 1.0),
    _factor("kC", 1.0),
    _factor("kH", 1.0),
)
EXPOSURE = (
    Option(
        "exposure",
        "text",
        "",
        maximum=200,
        hint=say("hint.exposure"),
        advanced=True,
        group="exposure",
    ),
    _exposure_choice("exposure_unit", "hours", "cycles"),
    _exposure_choice("exposure_against", "before", "control"),
    _exposure_choice("exposure_formula", "dE76", "dE_cmc", "dE2000"),
    Option(
        "exposure_uncorrected",
        "flag",
        False,
        hint=say("hint.exposure_uncorrected"),
        advanced=True,
        group="exposure",
        ruling=Ruling.EXPOSURE_CORRECTED,
    ),
)
CONTROL = Option(
    "control", "flag", False, hint=say("hint.control"), advanced=True, group="exposure"
)
COATING = Option(
    "coating",
    "choice",
    "plain",
    named("coating", _COATINGS),
    hint=say("hint.coating"),
    advanced=True,
    group="coating",
)
