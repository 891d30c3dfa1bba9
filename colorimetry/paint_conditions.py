"""What a paint's conditions set, alike for its results and for their uncertainties."""

from collections.abc import Mapping
from typing import Any

from colorimetry.ciede2000 import delta_e_2000
from colorimetry.cmc import delta_e_cmc
from colorimetry.readings import Floats

Conditions = Mapping[str, Any]
WEIGHTED = ("dE_cmc", "dE2000")


def rho0_of(conditions: Conditions) -> float | None:
    return conditions["rho0"] if conditions["mode"] == "corrected" else None


def metamerism_pair(conditions: Conditions) -> list[str]:
    names = ("metamerism_first", "metamerism_second")
    return [conditions[name] for name in names if name in conditions]


def weighted_difference(
    key: str, reference: Floats, sample: Floats, conditions: Conditions
) -> Floats:
    """dE_cmc or dE2000, with the factors that the conditions set."""
    if key == "dE_cmc":
        return delta_e_cmc(reference, sample, conditions["cmc_l"], conditions["cmc_c"])
    return delta_e_2000(reference, sample, conditions["kL"], conditions["kC"], conditions["kH"])
