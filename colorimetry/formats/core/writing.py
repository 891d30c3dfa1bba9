"""What the writers share."""

from collections.abc import Iterable
from datetime import UTC, datetime

from colorimetry.formats.core.words import printable
from colorimetry.readings import Reading

CREATOR = "ColorLab"


def exact(value: float) -> str:
    """The shortest digits that read back as the same number."""
    return repr(float(value)).removesuffix(".0")


def exact_all(values: Iterable[float]) -> list[str]:
    return [exact(value) for value in values]


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def details(reading: Reading) -> dict[str, str]:
    """A reading's particulars, under keys that the readers know. What is unstated is empty."""
    found = {
        "MEASURED_AT": reading.measured_at.isoformat() if reading.measured_at else "",
        "INSTRUMENT": printable(reading.instrument),
        "GEOMETRY": reading.geometry,
        "SPECULAR": reading.specular,
    }
    if reading.serial:
        found["INSTRUMENT_SERIAL"] = printable(reading.serial)
    stated = {
        "BATCH": reading.batch,
        "POLARIZATION": reading.polarisation,
        "UV_MODE": reading.uv_filter,
    }
    found |= {key: printable(text) for key, text in stated.items() if text}
    if reading.is_standard:
        found["ROLE"] = "standard"
    if own := reading.coordinates:
        found |= {"ILLUMINANT": own.illuminant, "OBSERVER": str(own.observer or "")}
    return found | {key.upper(): exact(value) for key, value in sorted(reading.stated.items())}
