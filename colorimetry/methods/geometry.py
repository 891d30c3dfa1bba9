"""Readings of different geometry or specular mode are never compared or averaged."""

from collections.abc import Iterable, Sequence

from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import SPECULAR_MODES, Reading

DIRECTIONAL = ("45/0", "0/45")


def specular_name(specular: str) -> Message:
    """A specular mode in words. One that is not ours keeps its file's own."""
    if specular in SPECULAR_MODES:
        return say(f"specular.{specular}")
    return say("specular.other", words=specular)


def specular_of(reading: Reading) -> str:
    """A reading's specular mode. A directional geometry excludes it (ГОСТ Р 71216 7.2.2.3)."""
    return "excluded" if reading.geometry in DIRECTIONAL else reading.specular


def first_stated(values: Iterable[str]) -> str:
    return next(filter(None, values), "")


def require_setup(reading: Reading, geometry: str, specular: str) -> None:
    """Raise `Refusal` for another geometry or mode. What is unstated contradicts nothing."""
    if geometry and reading.geometry and reading.geometry != geometry:
        raise Refusal(say("reading.wrong_geometry", found=reading.geometry, needed=geometry))
    if reading.geometry in DIRECTIONAL and "included" in (specular, reading.specular):
        raise Refusal(say("reading.directional", geometry=reading.geometry))
    found = specular_of(reading)
    if specular and found and found != specular:
        names = {"found": specular_name(found), "needed": specular_name(specular)}
        raise Refusal(say("reading.wrong_specular", **names))


def require_one_setup(readings: Sequence[Reading]) -> None:
    geometries = sorted({reading.geometry for reading in readings} - {""})
    if len(geometries) > 1:
        raise Refusal(say("reason.mixed_geometry", found=", ".join(geometries)))
    if len({specular_of(reading) for reading in readings} - {""}) > 1:
        raise Refusal(say("reason.mixed_specular"))
