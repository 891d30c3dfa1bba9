"""Figures beyond the five standards, from the same spectra. A module holds one formula."""

from colorimetry.figures.base import Figure, Formula, Setting
from colorimetry.figures.batch import Further, further_figures, operands_of
from colorimetry.figures.fidelity import Fidelity, colour_fidelity
from colorimetry.figures.known import FIGURES, FORMULAS, figures_for, formula_of
from colorimetry.figures.quadrangle import DECLARED_CCTS

__all__ = [
    "DECLARED_CCTS",
    "FIGURES",
    "FORMULAS",
    "Fidelity",
    "Figure",
    "Formula",
    "Further",
    "Setting",
    "colour_fidelity",
    "figures_for",
    "formula_of",
    "further_figures",
    "operands_of",
]
