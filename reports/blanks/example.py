"""An invented order of three panels, to show and try a blank with where no real one serves."""

import numpy as np

from colorimetry.methods import Job, Limit, Point, Sample, Specification, evaluate
from colorimetry.readings import Reading
from reports.snapshot import FORMAT, Laboratory, Signer, Snapshot
from reports.wording import phrase

_WAVELENGTHS = np.arange(380.0, 781, 5)
_DAY = "2026-01-15"


def _panel(gain: float) -> Reading:
    values = gain * (0.08 + 0.3 * np.exp(-(((_WAVELENGTHS - 460) / 60) ** 2)))
    return Reading("", "reflectance", _WAVELENGTHS, values, geometry="d/8", specular="included")


def signers(language: str) -> list[Signer]:
    person = {key: phrase(f"example.{key}", language) for key in ("name", "position")}
    return [
        Signer(role=role, name=person["name"], position=person["position"], at=f"{_DAY}T12:00:00")
        for role in ("tested", "approved")
    ]


def example(laboratory: Laboratory, language: str) -> Snapshot:
    """It is marked as a demonstration. One of its panels does not conform."""
    invented = phrase("example", language)
    samples = [
        Sample(str(number), f"{invented} {number}", [Point(str(number), "1", _panel(gain))], "1")
        for number, gain in enumerate((1.01, 0.98, 1.08), 1)
    ]
    job = Job(
        "gb-11186.3" if language == "zh" else "gost-r-71216",
        samples,
        {"1": Specification({}, _panel(1), [Limit("dE76", upper=1.0, uncertainty=0.15)])},
        {"temperature": 23, "humidity": 50},
    )
    return {
        "format": FORMAT,
        "language": language,
        "demo": True,
        "laboratory": laboratory,
        "customer": {"name": invented, "address": invented},
        "order": {
            "number": "0/00",
            "product": invented,
            "maker": invented,
            "basis": invented,
            "sampling": "",
            "sampled_by_customer": True,
            "condition": invented,
            "received_on": _DAY,
            "tested_from": _DAY,
            "tested_to": _DAY,
            "deviations": "",
            "observations": "",
        },
        "specifications": {
            "1": {
                "name": invented,
                "version": 1,
                "document": invented,
                "reference_name": invented,
                "reference_preparation": invented,
            }
        },
        "samples": {
            sample.key: {"marking": "", "batch": "", "preparation": invented, "features": ""}
            for sample in samples
        },
        "equipment": [],
        "uploads": [],
        "job": job.to_json(),
        "outcome": evaluate(job),
        "signers": signers(language),
    }
