"""The command line's grammar, with its help in the user's language."""

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence

from colorimetry.cct import CCT_RANGE
from colorimetry.messages import say
from colorimetry.methods import METHODS
from colorimetry.methods.paint_options import RHO0
from colorimetry.tables import ILLUMINANTS, OBSERVERS
from colorimetry.terminal import commands

LANGUAGES = ("en", "ru")
_QUANTITIES = ("reflectance", "transmittance", "absorbance", "emission", "photons")


def system_language() -> str:
    names = (os.environ.get(variable) for variable in ("LC_ALL", "LC_MESSAGES", "LANG"))
    return "ru" if next(filter(None, names), "").startswith("ru") else "en"


def _rho0(text: str) -> float:
    try:
        if RHO0.allows(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise ArgumentTypeError(f"must be a number from {RHO0.minimum} to {RHO0.maximum}")


def _kelvins(text: str) -> int:
    if text.isdecimal() and CCT_RANGE[0] <= int(text) <= CCT_RANGE[1]:
        return int(text)
    raise ArgumentTypeError("must be a colour temperature in kelvins, such as 4000")


def _parser(language: str) -> ArgumentParser:
    def about(topic: str) -> str:
        return say(f"terminal.help.{topic}").text(language)

    def default(value: str) -> str:
        return say("terminal.help.default", value=value).text(language)

    common = ArgumentParser(add_help=False)
    common.add_argument("--json", action="store_true", help=about("json"))
    common.add_argument("--quantity", choices=_QUANTITIES, help=about("unsaid"))
    common.add_argument("--scale", choices=("percent", "fraction"), help=about("unsaid"))
    common.add_argument("--language", choices=LANGUAGES, default=language, help=default(language))
    common.add_argument("--layout", metavar="FILE.json", help=about("layout"))
    errors = ArgumentParser(add_help=False)
    errors.add_argument("--errors", metavar="FILE.json", help=about("errors"))
    lighting = ArgumentParser(add_help=False)
    lighting.add_argument("--illuminant", type=str.upper, choices=ILLUMINANTS, help=default("D65"))
    lighting.add_argument("--observer", type=int, choices=list(OBSERVERS), help=default("10"))

    parser = ArgumentParser(
        "python -m colorimetry", description=say("terminal.help").text(language)
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    added = {}
    for command, parents in (
        (commands.read, [common]),
        (commands.colour, [common, lighting, errors]),
        (commands.compare, [common, lighting, errors]),
        (commands.lamp, [common, errors]),
    ):
        name = command.__name__
        added[name] = subparsers.add_parser(
            name, parents=parents, help=about(name), description=about(name)
        )
        added[name].set_defaults(command=command)
    for_objects = [key for key, method in METHODS.items() if not method.measures_emission]
    added["colour"].add_argument("--method", choices=for_objects, help=default("gost-r-71216"))
    added["compare"].add_argument("--rho0", type=_rho0, help=about("rho0"))
    for name in ("errors", "layout"):
        added["compare"].add_argument(
            f"--reference-{name}", metavar="FILE.json", help=about(f"reference_{name}")
        )
    added["lamp"].add_argument("--declared", type=_kelvins, metavar="K", help=about("declared"))
    added["compare"].add_argument("reference", metavar="REFERENCE")
    for sub in added.values():
        sub.add_argument("file", metavar="FILE")
    return parser


def parse(arguments: Sequence[str] | None) -> Namespace:
    first_look = ArgumentParser(add_help=False)
    first_look.add_argument("--language", nargs="?")
    chosen = first_look.parse_known_args(arguments)[0].language
    parser = _parser(chosen if chosen in LANGUAGES else system_language())
    options = parser.parse_args(arguments)
    if getattr(options, "reference_errors", None) and not options.errors:
        parser.error("--reference-errors needs --errors, for the instrument that measured FILE")
    return options
