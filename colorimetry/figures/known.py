"""Every further figure, in the order in which they are printed."""

from colorimetry.figures.base import Figure, Formula
from colorimetry.figures.contrast import ContrastRatio
from colorimetry.figures.fidelity import FidelityAndGamut
from colorimetry.figures.light import LightReflectance, LightTransmittance
from colorimetry.figures.quadrangle import Quadrangle
from colorimetry.figures.sdcm import Sdcm
from colorimetry.figures.whiteness import Whiteness
from colorimetry.figures.yellowness import Yellowness

FORMULAS: tuple[Formula, ...] = (
    ContrastRatio(),
    Whiteness(),
    Yellowness(),
    LightTransmittance(),
    LightReflectance(),
    Quadrangle(),
    Sdcm(),
    FidelityAndGamut(),
)
FIGURES = {figure.key: figure for formula in FORMULAS for figure in formula.figures}
_BY_KEY = {figure.key: formula for formula in FORMULAS for figure in formula.figures}


def figures_for(subject: str) -> tuple[Figure, ...]:
    return tuple(figure for figure in FIGURES.values() if figure.subject == subject)


def formula_of(key: str) -> Formula:
    return _BY_KEY[key]
